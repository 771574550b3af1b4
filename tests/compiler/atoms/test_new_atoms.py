"""The generic code, on kinds of atom that the language does not have yet."""

import math
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import optc
from optc.compiler.arrays import fold
from optc.compiler.atoms.atom import Atom, Curvature, Monotonicity, Sign
from optc.compiler.atoms.catalogue import atom_named
from optc.compiler.atoms.log import LOG
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.ir.program import Cone
from optc.compiler.ir.targets import MOSEK
from optc.dsl.check.calls import BUILT_IN
from optc.dsl.signatures import SIGNATURES, Signature
from tests.support.models import compiled


def log_of_negative(writer, uses):
    LOG.cone_form(writer, replace(uses, calls=Calls.of(-uses.calls.arguments)))


def below_each(writer, uses):
    groups = uses.calls.groups
    writer.state(uses.values.take(groups) - uses.calls.arguments, "<=", "below")


def below_both(writer, uses):
    for line in (uses.calls.argument(0), -uses.calls.argument(1) + 4.0):
        writer.state(uses.values - line, "<=", "below")


def huber_form(writer, uses):
    """t ≥ u² + 2 d w, where w ≥ |x − u|: the argument is in rows with both signs."""
    x, delta = uses.calls.argument(0), uses.calls.argument(1).constant
    u, w = writer.free("inner", uses.size), writer.free("outer", uses.size)
    for sign in (1.0, -1.0):
        writer.state(w - (x - u) * sign, ">=", "outer_is")
    half = Affine.of_constants(np.full(uses.size, 0.5))
    writer.cones(Cone.ROTATED, Calls.of(uses.values - w * (2 * delta), half, u), uses.guards)


def concave(name, value, monotonicity, form, **more):
    facts = {"sign": Sign.ANY, "curvature": Curvature.CONCAVE, "monotonicity": monotonicity}
    return Atom(name=name, value=value, cone_form=form, **facts, **more)


NEW = [
    # log(−x)
    concave(
        "neglog",
        lambda x: LOG.value(-x),
        Monotonicity.DECREASING,
        log_of_negative,
        domain=(-np.inf, 0.0),
        pole=True,
        cone=LOG.cone,
        nonlinear_form=lambda writer, uses: writer.define(
            uses, writer.call(LOG, Calls.of(-uses.calls.arguments)), "neglog_is"
        ),
    ),
    # min(x, 4 − y) for x, y ≥ 0. Like the next, its value hides a NaN in an argument.
    concave(
        "room",
        lambda x, y: np.where((x < 0) | (y < 0), np.nan, np.fmin(x, 4 - y)),
        (Monotonicity.INCREASING, Monotonicity.DECREASING),
        below_both,
        domain=(0.0, np.inf),
    ),
    # min(x) for x ≥ 1
    concave(
        "weakest",
        lambda groups, x, size: fold(
            np.minimum, groups, np.where(x < 1, np.nan, np.fmin(x, 99)), size, np.inf
        ),
        Monotonicity.INCREASING,
        below_each,
        domain=(1.0, np.inf),
        aggregate=True,
    ),
    Atom(
        name="huber",
        value=lambda x, d: np.where(np.abs(x) <= d, x**2, 2 * d * np.abs(x) - d**2),
        sign=Sign.NONNEGATIVE,
        monotonicity=(Monotonicity.INCREASING_IN_ABS, Monotonicity.DATA),
        curvature=Curvature.CONVEX,
        cone=Cone.ROTATED,
        cone_form=huber_form,
    ),
]


@pytest.fixture(autouse=True)
def new_atoms(monkeypatch):
    for atom, arity in zip(NEW, (1, 2, None, 2), strict=True):
        monkeypatch.setitem(SIGNATURES, atom.name, Signature(atom.name, arity))
        monkeypatch.setitem(BUILT_IN, atom.name, BUILT_IN["abs"])
        module = SimpleNamespace(**{atom.name.upper(): atom})
        monkeypatch.setitem(sys.modules, f"optc.compiler.atoms.{atom.name}", module)
    yield
    atom_named.cache_clear()


X = "var x >= -3, <= 5 var y >= -3, <= 5 var z: binary\n"


@pytest.mark.filterwarnings("ignore:the variable")
@pytest.mark.parametrize("logic", ["auto", "hull"])
@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (X + "maximize o: neglog(x) + x / 2", math.log(2) - 1),
        (X + "maximize o: neglog(abs(x - 1) - 3)", math.log(3)),
        (X + "maximize o: x constraint c: neglog(x) >= 1 or x <= -2.9", -math.e),
        (X + "maximize o: x constraint c: neglog(x) >= 1 or x <= 4", 4),
        # The argument is never in the domain, so the other alternative must be left possible.
        ("var x >= 1, <= 5 maximize o: x constraint c: neglog(x) >= 0 or x <= 2", 2),
        (X + "maximize o: room(x, y) - x / 2", 2),
        (X + "maximize o: room(x, abs(y - 2)) + y / 2", 5),
        (X + "maximize o: (if z then room(x, y) else 1) - x - y", 7),
        (X + "maximize o: (if z then room(x, y) + 8 else 1) - x - y", 8),
        (X + "minimize o: x + y constraint c: weakest(x, y) >= 0", 2),
        (X + "minimize o: x + y constraint c: weakest(x, y) >= 0 or x + y >= -1", -1),
        # The slope is 2x up to x = 2, so x = 1.5; with a kink at 1 it never passes 2, so x = 5.
        (X + "minimize o: huber(x, 2) - 3 * x", -2.25),
        (X + "minimize o: huber(x, 1) - 3 * x", -6),
        (X + "minimize o: x + 3 * z constraint c: huber(x, 1) <= 3 or z", -2),
    ],
)
def test_the_optimum(text, optimum, logic):
    result = optc.loads(text).solve(logic=logic, gap=1e-7)
    assert (result.status, result.verified) == ("optimal", True)
    assert result.objective == pytest.approx(optimum, abs=1e-4)


def test_in_an_expectation_and_a_report_with_duals():
    result = optc.loads("""set S = 1..2
        scenarios s in S
        random used = 2 * s - 1
        var x >= 0
        maximize o: expect(room(x, used))
        constraint cap: x <= 2
        report inside = room(x, 3)
        report outside = room(x, -1)""").solve()
    assert result.objective == pytest.approx((2 + 1) / 2)
    assert float(result.duals["cap"]) == pytest.approx(0.5)
    assert float(result.reports["inside"]) == pytest.approx(1)
    assert math.isnan(float(result.reports["outside"]))


@pytest.mark.parametrize("call", ["room(x, 1)", "room(1, log(x))", "weakest(x, 2)"])
def test_an_argument_with_no_value_fails_verification(call):
    problem = optc.loads(f"var x >= -3, <= 5 constraint c: {call} >= 0")
    assert problem.verify({"variables": {"x": 2}}).holds
    assert not problem.verify({"variables": {"x": -1}}).holds


def test_a_copy_of_an_argument_has_room_on_the_domains_side_of_a_pole():
    text = "var x >= 1, <= 5 maximize o: x constraint c: neglog(x) >= 0 or x <= 2"
    program = compiled(text, MOSEK)
    (copy,) = (family.columns for family in program.variables if family.role == "argument")
    assert program.lower[copy] < program.upper[copy] <= 0


def test_monotonicity_and_not_the_rows_of_a_form_decides_what_composes():
    # The norm is 5, and 2 × 2 × 5 − 2² is 16.
    result = optc.loads("var x >= 3 var y >= 4 minimize o: huber(norm(x, y), 2)").solve(solver="clarabel")
    assert result.objective == pytest.approx(16)


def test_an_argument_that_must_be_data():
    with pytest.raises(optc.ModelError, match="this argument of `huber` must be data"):
        optc.loads("var x var d >= 1 minimize o: huber(x, d)").solve()
