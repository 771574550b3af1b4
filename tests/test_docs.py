"""The examples in the README and in docs/ run, page by page, in a folder that has a copy of examples/.

A block with a title is written to that file. In a `console` block each `$ optc` or `$ python` line is run,
and what it prints must be the lines below it, where `...` stands for anything. An untitled `python` block
is executed, and an untitled `opt` block is parsed.
"""

import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from optc.cli.main import main
from optc.dsl.diagnostics import Source
from optc.dsl.parse.parser import parse
from tests.support.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^( *)```(\w*)(?: title="([^"]+)")?\n(.*?)^\1```$', re.MULTILINE | re.DOTALL)

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def matches(expected, printed):
    """With nothing expected, anything will do. Runs of blanks and line ends count as one blank."""
    pattern = ".*".join(re.escape(" ".join(part.split())) for part in expected.split("..."))
    return not pattern or re.fullmatch(pattern, " ".join(printed.split())) is not None


def run_session(text):
    for entry in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        line, _, expected = entry.partition("\n")
        program, *arguments = shlex.split(line, comments=True)
        if program == "python":
            done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
            status, printed = done.returncode, done.stderr + done.stdout
        else:
            assert program in ("optc", "./run-optc"), f"only optc and python are run; put `{line}` in `sh`"
            done = CliRunner().invoke(main, arguments, prog_name="optc", catch_exceptions=False)
            status, printed = done.exit_code, done.stderr + done.stdout
        assert matches(expected, printed), f"$ {line}\n{printed}"
        assert status == 0 or (expected.strip(". \n") and status != 70), f"$ {line}\n{printed}"


@every_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    namespace = {"__name__": "example"}
    for _, language, title, indented in BLOCK.findall(page.read_text(encoding="utf-8")):
        text = textwrap.dedent(indented)
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif language == "console":
            run_session(text)
        elif language == "python":
            exec(compile(text, str(page), "exec"), namespace)
        elif language == "opt":
            assert not parse(Source(page.name, text)).errors


def test_matching_can_fail():
    assert matches("optimal: ... = 42\n...", "optimal: total =  42\nverified")
    assert not matches("optimal: ... = 42", "optimal: total = 421")


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = [target for target in re.findall(r"\]\(([^)#\s]+)[^)]*\)", prose) if "://" not in target]
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []


def test_every_command_and_flag_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    context = click.Context(main)
    wanted = set()
    for name in main.list_commands(context):
        options = [each for each in main.get_command(context, name).params if isinstance(each, click.Option)]
        wanted |= {(f"optc {name}",), *(tuple(option.opts) for option in options if not option.hidden)}
    assert [names for names in wanted if not any(re.search(rf"{name}\b", manual) for name in names)] == []
