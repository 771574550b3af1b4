import random
import subprocess
import sys

import pytest

from optc.dsl.diagnostics import ModelError, Source
from optc.dsl.loading import loads
from optc.dsl.parse.tokens import tokenize
from optc.editor.formatter import format_source
from tests.support.random_texts import ROOT, from_grammar, model_files, mutated

MESSY = """

#Title


set   S=1 .. 10 by 2   var x [ S ]:integer>=-1,≤2 ^ 3 # why
template t( a ){var y
      # Its cap.
constraint c:a<=y}
minimize m :
sum ( x[i]×2 for i in S
if i>1 )
 # second
        −max( {“a”:1} ,
- 1
   )
   # end"""
TIDY = """#Title

set S = 1..10 by 2
var x[S]: integer >= -1, <= 2^3  # why
template t(a) {
    var y
    # Its cap.
    constraint c: a <= y
}
minimize m:
    sum(x[i] * 2 for i in S
        if i > 1)
    # second
    - max({"a": 1},
        -1
    )
# end
"""


def layout(text):
    return format_source(Source("m.opt", text))


def fmt(*arguments, **options):
    return subprocess.run([sys.executable, "-m", "optc", "fmt", *arguments], capture_output=True, **options)


def test_layout():
    assert layout(MESSY) == TIDY


def test_descriptions_stay_with_their_declarations():
    model = loads(layout("# loose\n\n\n  # first\nvar a var b # trailing\nvar c"))
    assert [found.description for found in model.declarations] == ["first", "", ""]


@pytest.mark.parametrize("path", model_files(), ids=lambda path: str(path.relative_to(ROOT)))
def test_our_models_are_formatted(path):
    assert layout(path.read_text("utf-8")) == path.read_text("utf-8")


def words(text):
    return [token.text.rstrip(" \t") for token in tokenize(text)]


def test_any_text_keeps_its_tokens_and_comments_and_settles_at_once():
    rng = random.Random(3)
    spaces = [" "] * 8 + ["\n", "\n\n\n  ", " # note \n", "\n# own\n"]
    texts = ["".join(word + rng.choice(spaces) for word in words(from_grammar(rng))) for _ in range(100)]
    texts += [mutated(path.read_text("utf-8"), rng) for path in rng.choices(model_files(), k=60)]
    settled = 0
    for text in [*texts, "set S = 1 .. .5", ""]:
        try:
            once = layout(text)
        except ModelError:
            continue
        assert (words(once), layout(once)) == (words(text), once)
        settled += 1
    assert settled > 102


def test_the_command_keeps_the_encoding_and_spares_a_broken_file(tmp_path):
    messy, broken = "var größe>=0\r\n".encode("utf-16"), b"var   x >="
    (tmp_path / "a.opt").write_bytes(messy)
    checked = fmt("--check", tmp_path)
    assert (checked.returncode, (tmp_path / "a.opt").read_bytes()) == (1, messy)
    assert b"a.opt" in checked.stdout

    (tmp_path / "0.opt").write_bytes(broken)
    done = fmt(tmp_path)
    assert (done.returncode, (tmp_path / "0.opt").read_bytes()) == (1, broken)
    assert b"0.opt:1:9" in done.stderr
    assert (tmp_path / "a.opt").read_bytes() == "var größe >= 0\r\n".encode("utf-16")
    assert fmt("--check", tmp_path / "a.opt").returncode == 0


def test_standard_input():
    assert fmt("-", input=MESSY.encode()).stdout.decode() == TIDY
