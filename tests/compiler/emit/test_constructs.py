"""Each kind of constraint, through the formats that hold it, against an optimum worked out on paper."""

import math

import numpy as np
import pytest

import optc
from optc.compiler.emit.formats import FORMATS, build
from optc.compiler.ir.program import Cone, Cones, Indicators, NonlinearRows, SpecialOrderedSets
from tests.support.programs_by_hand import affine
from tests.support.targets import printed_optimum

conic = pytest.mark.parametrize("format_name", ["mosek", "cbf"])
algebraic = pytest.mark.parametrize("format_name", ["pyomo", "scip"])


def add_cones(draft, cone, cones, **fields):
    """Each cone is a list of entries, and each entry a number or a dictionary of terms."""
    entries = [entry for each in cones for entry in each]
    terms = [entry if isinstance(entry, dict) else {} for entry in entries]
    constants = [0 if isinstance(entry, dict) else entry for entry in entries]
    starts = np.cumsum([0, *map(len, cones)])
    keys = list(range(len(cones))) if len(cones) > 1 else None
    draft.add(Cones, cone.name, keys, cone=cone, entries=affine(terms, constants), starts=starts, **fields)


@conic
def test_all_five_cones_together(draft, solved, format_name):
    t = draft.var("t", list(range(8)))
    add_cones(draft, Cone.SECOND_ORDER, [[{t[0]: 1}, 3, 4], [{t[1]: 2}, 1, 2, 2]])
    add_cones(draft, Cone.ROTATED, [[{t[2]: 1}, 4, 6]])
    add_cones(draft, Cone.POWER, [[{t[3]: 1}, 1, 2], [{t[4]: 1}, 1, 3]], weights=np.array([0.5, 0.25]))
    add_cones(draft, Cone.EXPONENTIAL, [[{t[5]: 1}, 2, 3]])
    add_cones(draft, Cone.SEMIDEFINITE, [[{t[6]: 1}, 2, 4, 3, 0, 1], [1, {t[7]: -1}, 9]])
    draft.goal(dict.fromkeys(t, 1))
    least = [5, 1.5, 4.5, 4, 81, 2 * math.exp(1.5), 2**2 / 4 + 3**2, -3]
    assert solved(draft.program(), format_name) == pytest.approx(sum(least), rel=1e-6)


@conic
@pytest.mark.parametrize(
    ("cone", "entries", "least"), [(Cone.SECOND_ORDER, [1, 1], 2), (Cone.EXPONENTIAL, [1, 2], 8)]
)
def test_integers_with_cones(draft, solved, format_name, cone, entries, least):
    t = draft.var("t", integer=True)
    add_cones(draft, cone, [[{t: 1}, *entries]])
    draft.goal({t: 1})
    assert solved(draft.program(), format_name) == pytest.approx(least)


@algebraic
def test_a_cone_of_plain_variables(draft, solved, format_name):
    t, u = draft.var("t", lower=0), draft.var("u", ["a", "b"], lower=[3, 4])
    add_cones(draft, Cone.SECOND_ORDER, [[{t: 1}, {u[0]: 1}, {u[1]: 1}]])
    draft.goal({t: 1})
    assert solved(draft.program(), format_name) == pytest.approx(5, abs=1e-5)


@algebraic
@pytest.mark.parametrize("keys", [None, ["a"], [("a", 1)]])
@pytest.mark.parametrize(("order", "most"), [(1, 5), (2, 6)])
def test_special_ordered_sets(draft, solved, format_name, keys, order, most):
    x = draft.var("x", [1, 2, 3], 0, [5, 4, 1])
    columns, starts = np.array([x[0], x[2], x[1]]), np.array([0, 3])
    draft.add(SpecialOrderedSets, "few", keys, order=order, columns=columns, starts=starts)
    draft.goal(dict.fromkeys(x, 1), maximize=True)
    assert solved(draft.program(), format_name) == pytest.approx(most)


@pytest.mark.parametrize("format_name", ["scip", "mosek"])
@pytest.mark.parametrize(("reward", "most"), [(1, 8), (10, 12)])
def test_indicators_on_either_value(draft, solved, format_name, reward, most):
    x, on = draft.var("x"), draft.var("on", None, 0, 1, True)
    switches, active = np.array([on, on]), np.array([True, False])
    body, limit = affine([{x: 1}, {x: 2}]), np.array([2.0, 16])
    draft.add(Indicators, "mode", [1, 0], switches=switches, active=active, body=body, limit=limit)
    draft.goal({x: 1, on: reward}, maximize=True)
    assert solved(draft.program(), format_name) == pytest.approx(most)


@algebraic
@pytest.mark.parametrize(
    ("function", "exponents", "most"),
    [
        ("exp", None, math.exp(3)),
        ("log", None, math.log(3)),
        ("xlogx", None, 3 * math.log(3)),
        ("monomial", [1.5], 3**1.5),
        ("monomial", [2, 1], 36),
        ("monomial", [1, -1], 1.5),
    ],
)
def test_nonlinear_rows(draft, solved, format_name, function, exponents, most):
    y, x = draft.var("y"), draft.var("x", ["a", "b"], [1, 2], [3, 4])
    count = len(exponents or [1])
    fields = {"results": np.array([y]), "arguments": np.array(x[:count]), "starts": np.array([0, count])}
    exponents = exponents and np.array(exponents, float)
    draft.add(NonlinearRows, "curve", function=function, sense="<=", exponents=exponents, **fields)
    draft.goal({y: 1}, maximize=True)
    assert solved(draft.program(), format_name) == pytest.approx(most, rel=1e-5)


def test_lazy_rows_are_not_initial_in_scip(draft):
    x = draft.var("x")
    draft.row("eager", {x: 1}, "<=", 2)
    draft.row("later", {x: 1}, "<=", 1, lazy=True)
    model = build(draft.program(), "scip")
    assert {row.name: row.isInitial() for row in model.getConss()} == {"eager": True, "later": False}


def test_a_scip_program_that_only_its_lazy_rows_bound_has_an_optimum(tmp_path):
    problem = optc.loads(
        """var a var b var c var d >= 0
        minimize f: -2 * a + 3 * b + 2 * c + 2 * d
        lazy constraint k:
            3 * c + 3 * d <= a and 2 * a + 3 * d <= 3 * c and -2 * b <= 5 and b + 3 * c <= a"""
    )
    problem.compile("scip", tmp_path / "lazy.py")
    assert printed_optimum(tmp_path / "lazy.py") == pytest.approx(problem.solve(solver="highs").objective)


def add_unknown_function(draft):
    one = np.array([0])
    draft.add(
        NonlinearRows, "odd", function="sinh", results=one, sense="<=", arguments=one, starts=np.arange(2)
    )


def add_exponential_cone(draft):
    add_cones(draft, Cone.EXPONENTIAL, [[{0: 1}, {0: 1}, {0: 1}]])


def add_ordered_set(draft):
    draft.add(SpecialOrderedSets, "odd", order=1, columns=np.array([0]), starts=np.arange(2))


@pytest.mark.parametrize(
    ("add", "format_name"),
    [
        *((add_unknown_function, name) for name in FORMATS),
        *((add_exponential_cone, name) for name in ("pyomo", "scip", "lp", "mps")),
        *((add_ordered_set, name) for name in ("mosek", "lp", "mps", "cbf")),
    ],
)
def test_a_family_is_never_left_out_or_taken_for_another(draft, written, tmp_path, add, format_name):
    draft.var("x")
    add(draft)
    with pytest.raises((NotImplementedError, AssertionError), match=r"odd|sinh|EXPONENTIAL"):
        written(draft.program(), format_name)
    assert not list(tmp_path.iterdir())
