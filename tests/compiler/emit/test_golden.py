"""Each example through each target: the text is as stored in tests/golden, and reaches the known optimum.

After a deliberate change, refresh them with `REFRESH_GOLDEN=1 pytest tests/compiler/emit/test_golden.py`.
"""

import os
import re

import pytest

import optc
from optc.compiler.emit.formats import FORMATS
from optc.compiler.ir.targets import NotAccepted
from tests.support.examples import EXAMPLES
from tests.support.paths import ROOT
from tests.support.targets import optimum

GOLDEN = ROOT / "tests/golden"
LONG_FRACTION = re.compile(r"\d+\.\d{11,}")


def is_held(example, format_name):
    return not ("cones" in example.needs and format_name in ("lp", "mps"))


def stored(example, format_name):
    stem = f"for_{format_name}" if FORMATS[format_name].is_python else "model"
    return GOLDEN / example.name / (stem + FORMATS[format_name].suffix)


def portable(text):
    """A factorisation's last digits differ between processors, and can move a line break."""
    if not LONG_FRACTION.search(text):
        return text.splitlines()
    return LONG_FRACTION.sub(lambda match: f"{float(match[0]):.9g}", text).split()


@pytest.mark.parametrize("format_name", FORMATS)
@pytest.mark.parametrize("example", EXAMPLES, ids=str)
def test_golden(example, format_name):
    problem, path = optc.load(example.model, example.data), stored(example, format_name)
    if not is_held(example, format_name):
        with pytest.raises(NotAccepted, match=r"model\.opt:\d+"):
            problem.compile(format_name)
        return
    text = problem.compile(format_name)
    if os.environ.get("REFRESH_GOLDEN"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
    assert portable(text) == portable(path.read_text("utf-8"))
    assert optimum(format_name, path) == pytest.approx(example.optimum, rel=1e-5)


def test_no_file_is_left_over():
    expected = {stored(example, name) for example in EXAMPLES for name in FORMATS if is_held(example, name)}
    assert {path for path in GOLDEN.glob("*/*") if path.is_file()} == expected
