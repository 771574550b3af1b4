"""Lark's parser: its grammar, long texts, and its cache in every state."""

import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import PIPE, Popen

import lark
import pytest

from optc.dsl.diagnostics import ModelError, Source
from optc.dsl.loading import loads
from optc.dsl.parse import lalr
from optc.dsl.parse.parser import parse
from optc.dsl.parse.tokens import RESERVED, SOFT_WORDS

SMALL_GRAMMAR = 'statement: "var" NAME -> {}\n%declare NAME\n'


def test_every_keyword_of_the_grammar_is_known_to_the_tokens():
    assert set(re.findall(r'"([a-z]+)"', lalr.GRAMMAR.read_text())) == RESERVED | SOFT_WORDS


def test_twenty_thousand_statements():
    file = parse(Source("", "".join(f"var x{n} >= 0\n" for n in range(20_000))))
    assert (len(file.statements), file.errors) == (20_000, [])


def test_a_sum_of_fifty_thousand_terms_is_one_flat_node():
    text = "let a = " + " + ".join(["x"] * 50_000)
    (statement,) = parse(Source("", text)).statements
    assert (len(statement.inside("value").nodes), statement.depth) == (50_000, 4)
    with pytest.raises(ModelError, match=r"expected a value after `\+`"):
        loads(text + " +")


class Starts:
    """Parses as a new process would, with a grammar that is quick to build."""

    def __init__(self, folder):
        self.folder, self.grammar = folder / "cache", folder / "small.lark"
        self.grammar.write_text(SMALL_GRAMMAR.format("declared"))

    def kind(self):
        lalr._load_parser.cache_clear()
        return parse(Source("", "var x")).statements[0].kind

    def files(self):
        return {file: file.stat().st_mtime_ns for file in self.folder.rglob("*.pickle")}


@pytest.fixture
def starts(tmp_path, monkeypatch, capfd, caplog):
    starts = Starts(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(starts.folder))
    monkeypatch.setattr(lalr, "GRAMMAR", starts.grammar)
    yield starts
    lalr._load_parser.cache_clear()
    assert (*capfd.readouterr(), caplog.get_records("call")) == ("", "", [])


def test_the_second_start_reads_the_cache(starts, monkeypatch):
    assert starts.kind() == "declared"
    written = starts.files()
    monkeypatch.setattr(sys.modules["lark.lark"], "load_grammar", None)
    assert (starts.kind(), starts.files(), len(written)) == ("declared", written, 1)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[::-1],
        # Lark alone would load this one.
        lambda content: content.replace(b"declared", b"declined"),
    ],
    ids=["empty", "truncated", "garbage", "another grammar"],
)
def test_a_damaged_cache_is_replaced(starts, damage):
    starts.kind()
    (file,) = starts.files()
    file.write_bytes(damage(file.read_bytes()))
    assert starts.kind() == "declared"
    assert len(starts.files()) == 1
    assert not file.exists()


def test_a_new_grammar_or_version_has_its_own_cache(starts, monkeypatch):
    starts.kind()
    starts.grammar.write_text(SMALL_GRAMMAR.format("changed"))
    assert starts.kind() == "changed"
    for module, name in ((lark, "__version__"), (sys, "version")):
        monkeypatch.setattr(module, name, "99.0")
        assert starts.kind() == "changed"
    assert len(starts.files()) == 4


def test_the_cache_is_private_and_in_the_home_folder(starts, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", "relative")
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(starts.folder))
    starts.kind()
    (file,) = starts.files()
    assert sys.platform == "win32" or file.parent.stat().st_mode & 0o077 == 0


def test_a_cache_folder_that_cannot_be_made(starts):
    starts.folder.write_text("a file is in the way")
    assert starts.kind() == "declared"


def test_a_cache_file_that_cannot_be_written(starts, monkeypatch):
    monkeypatch.setattr(lalr, "_find_cache_file", lambda key: starts.folder / "absent" / "new.pickle")
    assert (starts.kind(), starts.files()) == ("declared", {})


def test_no_home(starts, monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setattr(os.path, "expanduser", lambda path: path)
    assert starts.kind() == "declared"
    assert not Path("~").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no user ids")
def test_the_folder_of_another_user_is_not_used(starts, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
    assert (starts.kind(), starts.files()) == ("declared", {})


def test_threads_share_one_parser(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    lalr._load_parser.cache_clear()
    sources = [Source("", "let a = " + " + ".join(["1"] * terms)) for terms in range(2000, 2008)]
    with ThreadPoolExecutor(8) as pool:
        sums = [file.statements[0].inside("value") for file in pool.map(parse, sources)]
    assert [len(node.nodes) for node in sums] == list(range(2000, 2008))
    assert lalr._load_parser.cache_info().misses == 1


def test_processes_that_start_at_once_and_import_lark_only_to_parse(tmp_path):
    script = (
        "import sys; from optc.dsl.loading import loads\n"
        "print('lark' in sys.modules, loads('var x').declarations[0].name)"
    )
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path)}
    for count in (3, 1):
        command = [sys.executable, "-c", script]
        runs = [Popen(command, env=environment, stdout=PIPE, stderr=PIPE, text=True) for _ in range(count)]
        assert [run.communicate() for run in runs] == [("False x\n", "")] * count
    assert list(tmp_path.rglob("*.pickle"))
