"""The language's worked cases, through the command line.

A case starts at `=== name`, and `--- path` starts another of its files. Its `#>` lines say how to run it
(`with FLAGS`, `command NAME`) and what to expect: `FIELD = VALUE`, `conflict NAMES`, `[or] error WORDS` or
`or warning WORDS`.
"""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.support.paths import ROOT


def cases():
    for path in sorted((ROOT / "tests/conformance").glob("*.cases")):
        for block in re.split(r"^=== ", path.read_text("utf-8"), flags=re.MULTILINE)[1:]:
            name, _, body = block.partition("\n")
            model, *rest = re.split(r"^--- (\S+)\n", body, flags=re.MULTILINE)
            files = {"model.opt": model, **dict(zip(rest[::2], rest[1::2], strict=True))}
            for flags in re.findall(r"^#> with (.*)", model, re.MULTILINE) or [""]:
                yield pytest.param(files, flags, id=f"{name} {flags}".strip())


def field(result, path):
    names, bracket, keys = path.partition("[")
    for name in names.split(".", 1):
        result = result[name]
    return {tuple(row[:-1]): row[-1] for row in result}[tuple(json.loads(bracket + keys))] if keys else result


def near(expected, within):
    if isinstance(expected, list):
        return [near(item, within) for item in expected]
    if isinstance(expected, str | bool):
        return expected
    return pytest.approx(expected, abs=within or 1e-5 * max(1, abs(expected)))


@pytest.mark.parametrize(("files", "flags"), list(cases()))
def test_a_case_gives_what_it_states(cli, desk, files, flags):
    (desk / "data.json").unlink()
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")
    lines = re.findall(r"^#> (?!with)(.*)", files["model.opt"], re.MULTILINE)
    command = next((line.split()[1] for line in lines if line.startswith("command")), "solve")
    data = [word for path in Path().glob("data*") for word in ("-d", path.name)]

    run = cli([command, "model.opt", *data, "--json", "--gap", "3e-6", *shlex.split(flags)])

    # The quoted source does not count, but the words beside its carets do.
    message = re.sub(r"^\d+ \| .*", "", run.err, flags=re.MULTILINE)
    for line in lines:
        if line.startswith("or warning") and all(word in message for word in line.split()[2:]):
            assert run.status == 1 or (run.status in (0, 3) and "warning" in message)
            return
        if line.startswith("error") or (line.startswith("or error") and run.status == 1):
            assert run.status == 1
            assert [word for word in line.partition("error")[2].split() if word not in message] == []
            return
    if run.json.get("status") in ("infeasible", "unbounded"):
        assert run.status == 3
    else:
        assert (run.status, run.json.get("status", "optimal")) == (0, "optimal"), run.err
    for line in lines:
        if line.startswith("conflict"):
            assert {entry["name"] for entry in run.json["conflict"]} == set(line.split()[1:])
        elif not line.startswith(("or ", "command")):
            path, expected, within = re.fullmatch(r"(.+?) = (.+?)(?: \+- (\S+))?", line).groups()
            assert field(run.json, path) == near(json.loads(expected), float(within or 0))
