"""A new atom is one signature, and takes no name from any model."""

import json
import subprocess
import sys

import pytest

from optc.dsl.ast import expressions as e
from optc.dsl.check.calls import BUILT_IN
from optc.dsl.loading import loads
from optc.dsl.parse.tokens import RESERVED
from optc.dsl.signatures import SIGNATURES
from tests.support.paths import ROOT

# In a new process, the entries are there before anything else is imported, as if they were in the file.
WITH_NEW_ATOMS = r"""
import json
from pathlib import Path
from optc.dsl.signatures import SIGNATURES, Signature

for new in (Signature("bend", 2), Signature("soft_top", None), Signature("mode", None, data_only=True)):
    SIGNATURES[new.name] = new

from optc.dsl.diagnostics import Source
from optc.dsl.loading import analyse
from optc.editor.highlighting import OptLexer, textmate_grammar
from optc.editor.latex.document import display
from optc.editor.lsp.symbols import completions, hover

def check(body):
    return analyse(Source("", f"set S var x[S] var y\nconstraint c: {body} <= 1"), Path())

good = check("bend(y, 1) + soft_top(x[i] for i in S)")
mistakes = ("bend(y)", "bent(y, 1)", "soft_top(S)", "mode(y, 1)")
print(json.dumps({
    "ast": [(type(term).__name__, term.name) for term in good.model.declarations[-1].body.operands[0].terms],
    "errors": [(found.message, found.hint) for body in mistakes for found in check(body).errors],
    "latex": display(good.model),
    "hover": hover(good.symbols["c"]),
    "completion": completions(good, 0)["soft_top"],
    "colour": str(next(OptLexer().get_tokens("bend(y, 1)"))[0]),
    "textmate": textmate_grammar(),
}))
"""


def test_a_new_atom_needs_only_its_signature():
    seen = json.loads(subprocess.check_output([sys.executable, "-c", WITH_NEW_ATOMS]))
    assert seen["ast"] == [["Function", "bend"], ["Aggregate", "soft_top"]]
    assert seen["errors"] == [
        ["`bend` takes 2 arguments, but is given 1", ""],
        ["there is no function `bent`", "did you mean `bend`?"],
        ["`soft_top` takes numbers, but `S` is a set", "write `soft_top(i for i in S)`"],
        [
            "`mode` applies to data and in reports, but here `c` has it on variables",
            "approximate it with `piecewise`",
        ],
    ]
    assert r"\operatorname{bend}(y, 1) + \operatorname{soft\_top}(x_{i} \mid i \in S)" in seen["latex"]
    assert seen["hover"].endswith("Construct: `bend` of variables, `soft_top` of variables")
    assert (seen["completion"], seen["colour"]) == ("function", "Token.Name.Builtin")
    assert seen["textmate"] == (ROOT / "editor/vscode/opt.tmLanguage.json").read_text()


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_signature_resolves_to_its_own_atom(name):
    signature = SIGNATURES[name]
    arguments = ", ".join(["true" if signature.of_conditions else "1"] * (signature.arity or 3))
    body = loads(f"let a = {name}({arguments})").declarations[0].body
    assert (type(body), body.name) == (e.Function if signature.arity else e.Aggregate, name)
    assert name not in RESERVED


@pytest.mark.parametrize("name", BUILT_IN)
def test_no_built_in_takes_a_name_from_a_model(name):
    def body(text):
        return loads(text.replace("@", name)).declarations[-1].body

    for declaration in ("param @", "var @", "set @", "let @ = 1"):
        assert body(f"{declaration} let a = @").declaration.name == name
    assert body("var @[1..2] let a = @[1]").declaration.name == name
    assert body("let a[@ in 1..2] = @").index.name == name
    assert body("template @(n) { let v = n } apply t = @(7) let a = t.v").declaration.body.value == 7
    for definitions in (
        "def @(n) = 7 let a = @(1)",
        "def f(@) = @ let a = f(7)",
        "def @(n) = 7 def f(n) = @(n) let a = f(1)",
        "def g(n) = 7 def f(@) = @(1) let a = f(g)",
    ):
        assert body(definitions).value == 7
