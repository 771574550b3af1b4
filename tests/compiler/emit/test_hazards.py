"""Emitted numbers that a solver would misjudge are warned of, or guarded against."""

import warnings

import pytest

import optc
from optc.compiler.emit.hazards import hazards, needed_tolerance
from optc.compiler.ir.targets import MPS, SCIP
from tests.support.models import compiled


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("var x\nvar y\nconstraint c: y <= 1e-12 * x", "`c` has a coefficient of size 1e-12"),
        ("var x\nconstraint c: 1e16 * x <= 1", "`c` has a coefficient of size 1e+16"),
        ("var x\nconstraint c: 1e12 * x <= 1e21", "`c` has a limit of size 1e+21"),
        ("var x\nconstraint c: x >= 3e-9", "`c` has a limit of size 3e-09"),
        ("var w\nvar x >= 0, <= 5e-9", "`x` has a bound of size 5e-09"),
        ("var x\nminimize o: 1e-8 * x", "`o` has a coefficient of size 1e-08"),
        ("var x\nminimize o: x + 1e-10 * x^2", "`o` has a coefficient of size 1e-10"),
        ("var x\nminimize o: x + 1e-8 * x^2", "`o` has a coefficient of size 1e-08"),
        ("var x\nvar b: binary\nconstraint c: x >= 1e-8 * b", "an integer's coefficient of size 1e-08"),
        ("var x\nvar b: binary\nconstraint c: x <= 5e9 * b", "an integer's coefficient of size 5e+09"),
        ("var x\nconstraint c: x > 1000", "margin of 0.0001"),
    ],
)
def test_a_warning_is_at_the_statement(model, words):
    (warning,) = hazards(compiled(model, MPS), sets_tolerance=False)
    assert words in warning.message
    assert (warning.severity, warning.span.line) == ("warning", model.count("\n") + 1)


@pytest.mark.parametrize(
    "model",
    [
        "var x <= 1e30\nvar y >= 1e-6\nminimize o: x + 1e-7 * y\nconstraint c: 1e-8 * x + 1e12 * y >= 0",
        "var x\nconstraint c: x > 5",
        "var x\nconstraint c: x > 1e9",
        "var n: integer\nconstraint c: n > 1e6",
    ],
)
def test_ordinary_numbers_give_none(model):
    assert hazards(compiled(model, MPS), sets_tolerance=False) == []


def test_a_tiny_exponential_is_warned_of():
    text = "var a >= -9, <= -6\nvar b\nconstraint c: 10^a + 10^(2 * a) <= b"
    (warning,) = hazards(compiled(text, SCIP), sets_tolerance=True)
    assert "near solvers' tolerance of 0" in warning.message


def test_a_program_tightens_its_tolerance_as_far_as_it_can():
    assert needed_tolerance(compiled("var x\nconstraint c: x > 5", MPS)) is None
    program = compiled("var x\nconstraint c: x > 500", MPS)
    assert (needed_tolerance(program), hazards(program, sets_tolerance=True)) == (1e-8, [])
    program = compiled("option strict_margin = 1e-4\nvar x\nconstraint c: x > 1e9", MPS)
    assert (needed_tolerance(program), len(hazards(program, sets_tolerance=True))) == (1e-9, 1)


BONUS = """var x >= 0, <= 5000
var y >= 0, <= 5000
maximize bonus: 50 * count(x > 1000) + 50 * count(y > 1000)
constraint budget: x + y <= 2000"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("target", ["scip", "pyomo"])
def test_a_strict_comparison_stays_strict_in_a_program(target):
    program = {"__name__": "emitted"}
    exec(optc.loads(BONUS).compile(target), program)
    assert program["solve"](program["build"]()) == pytest.approx(50)


def test_a_mosek_task_has_the_tolerance():
    mosek = pytest.importorskip("mosek")
    assert optc.loads(BONUS).to_mosek().getdouparam(mosek.dparam.mio_tol_abs_relax_int) == 1e-9


@pytest.mark.parametrize("target", ["lp", "mps", "cbf"])
def test_a_file_warns_only_of_a_margin_that_it_relies_on(target):
    with pytest.warns(UserWarning, match="kept strict by a margin of 0.0001"):
        optc.loads(BONUS).compile(target)
    with warnings.catch_warnings(action="error"):
        optc.loads(BONUS.replace("maximize", "minimize")).compile(target)
