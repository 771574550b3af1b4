"""Corners of linear programs, through every format. Each optimum can be seen by inspection."""

import numpy as np
import pytest

from optc.compiler.emit.formats import FORMATS
from optc.compiler.ir.program import Quadratic
from optc.compiler.ir.targets import NotAccepted
from tests.support.mosek_tasks import task_optimum
from tests.support.targets import NoOptimum, read_by_highs, read_by_mosek, read_by_scip

every_format = pytest.mark.parametrize("format_name", FORMATS)
INF = np.inf

# lower, upper, integer, then the least and the greatest value within -50 and 50.
BOUNDS = [
    (-INF, INF, False, -50, 50),
    (-INF, INF, True, -50, 50),
    (0, INF, False, 0, 50),
    (0, INF, True, 0, 50),
    (0, 1, True, 0, 1),
    (1, 1, True, 1, 1),
    (0, 0, True, 0, 0),
    (0, 0, False, 0, 0),
    (-INF, -3.5, False, -50, -3.5),
    (-INF, -3, True, -50, -3),
    (-INF, 0, False, -50, 0),
    (-INF, 1, True, -50, 1),
    (-7.25, -2, False, -7.25, -2),
    (-7.5, 2.5, True, -7, 2),
    (2, INF, True, 2, 50),
    (-4, INF, False, -4, 50),
    (0, 9, True, 0, 9),
    (-1.5, -1.5, False, -1.5, -1.5),
]


@every_format
@pytest.mark.parametrize(("maximize", "constant"), [(False, -12.5), (True, -12.5), (False, 3), (True, 3)])
def test_bounds_sense_and_constant(draft, solved, written, format_name, maximize, constant):
    lower, upper, integer, least, most = zip(*BOUNDS, strict=True)
    keys = list(range(len(BOUNDS)))
    x = draft.var("x", keys, lower, upper, integer)
    draft.rows("a", keys, [{j: 1} for j in x], "<=", [50 + 0.5 * whole for whole in integer])
    draft.rows("b", keys, [{j: -1} for j in x], "<=", [50 + 0.5 * whole for whole in integer])
    draft.goal({j: j + 1 for j in x}, constant, maximize)
    expected = pytest.approx(np.dot(np.array(x) + 1, most if maximize else least) + constant)
    assert solved(draft.program(), format_name) == expected
    if format_name in ("lp", "mps"):
        assert task_optimum(read_by_mosek(written(draft.program(), format_name))) == expected


@every_format
@pytest.mark.parametrize("bounds", [(3, 2, False), (0, -1, False), (0.2, 0.8, True)])
def test_crossed_bounds_of_an_unused_variable_are_infeasible(draft, solved, format_name, bounds):
    draft.goal({draft.var("x", lower=0): 1})
    draft.var("y", ["a"], *bounds)
    with pytest.raises(NoOptimum, match="infeasible"):
        solved(draft.program(), format_name)


@every_format
@pytest.mark.parametrize("has_variable", [False, True])
@pytest.mark.parametrize(("sense", "limit"), [(">=", 1), ("<=", -1), ("==", 2)])
def test_an_empty_row_is_infeasible(draft, solved, format_name, has_variable, sense, limit):
    if has_variable:
        draft.goal({draft.var("x", lower=0): 1})
    draft.row("never", {}, sense, limit)
    with pytest.raises(NoOptimum, match="infeasible"):
        solved(draft.program(), format_name)


@every_format
def test_unbounded(draft, solved, format_name):
    x, y = draft.var("x", ["a", "b"], lower=0)
    draft.row("apart", {x: 1, y: -1}, "<=", 1)
    draft.goal({x: 1}, maximize=True)
    with pytest.raises(NoOptimum, match="unbounded"):
        solved(draft.program(), format_name)


@every_format
def test_no_objective(draft, solved, format_name):
    draft.row("objective", {draft.var("x"): 1}, ">=", 3)
    assert solved(draft.program(), format_name) == 0


@every_format
@pytest.mark.parametrize("keys", [None, [], ["a"]])
def test_a_constant_objective_and_no_rows(draft, solved, format_name, keys):
    if keys is not None:
        draft.var("x", keys)
    draft.goal({}, 7, maximize=True)
    assert solved(draft.program(), format_name) == 7


@pytest.mark.parametrize("format_name", ["lp", "mps"])
def test_variables_in_no_row_are_kept(draft, written, format_name):
    draft.var("idle", [1, 2, 3], [0, 0, -INF], [INF, 1, INF], [False, True, True])
    draft.goal({draft.var("x", lower=0): 1})
    path = written(draft.program(), format_name)
    names = {"idle(1)", "idle(2)", "idle(3)", "x"}
    assert set(read_by_highs(path).getLp().col_names_) == names
    model = read_by_scip(path)
    assert {variable.name for variable in model.getVars()} == names


@pytest.mark.parametrize("format_name", ["lp", "mps", "pyomo"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_quadratic_objective(draft, solved, written, format_name, sign):
    # (x - y)^2 + 2 (y - 3)^2 with x <= 0 is least at y = 2.
    x, y = draft.var("x", upper=0), draft.var("y")
    squares = Quadratic(np.array([y, x, x]), np.array([y, y, x]), sign * np.array([3.0, -2, 1]))
    draft.goal({y: -12 * sign}, 18 * sign, sign < 0, quadratic=squares)
    assert solved(draft.program(), format_name) == pytest.approx(6 * sign, abs=1e-5)
    if format_name != "pyomo":
        task = read_by_mosek(written(draft.program(), format_name))
        assert sorted(task.getqobj()[-1]) == sorted([6 * sign, -2 * sign, 2 * sign])
        assert sorted(task.getc()) == sorted([0, -12 * sign, 18 * sign])


def two_goals(draft):
    x, y = draft.var("x", ["a", "b"], 0, 4)
    draft.row("both", {x: 1, y: 1}, "<=", 6)
    draft.goal({x: 1, y: 1}, 10, maximize=True, name="most")
    draft.goal({x: 1}, 1, name="least")
    return draft.program()


@pytest.mark.parametrize("format_name", ["pyomo", "scip", "mosek"])
def test_the_first_of_several_objectives_is_printed(draft, solved, format_name):
    assert solved(two_goals(draft), format_name) == pytest.approx(16)


@pytest.mark.parametrize("format_name", ["lp", "mps", "cbf"])
def test_files_refuse_a_second_objective(draft, written, tmp_path, format_name):
    with pytest.raises(NotAccepted, match=r"(?s)`least` is a second.*--to pyomo") as refusal:
        written(two_goals(draft), format_name)
    assert refusal.value.line == 1
    assert not list(tmp_path.iterdir())
