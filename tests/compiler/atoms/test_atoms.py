"""Every atom is complete, and what it states of itself is true of its value. A new one is found by itself."""

from dataclasses import replace
from importlib import import_module
from pkgutil import iter_modules

import numpy as np
import pytest

import optc
from optc.compiler import atoms
from optc.compiler.atoms.atom import Atom, Curvature, Monotonicity, Sign
from optc.compiler.atoms.catalogue import atom_named
from optc.compiler.atoms.entropy import ENTROPY
from optc.compiler.atoms.exp import EXP
from optc.compiler.atoms.exp_perspective import EXP_PERSPECTIVE
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.rewrites.bound_propagation import atom_bounds
from optc.dsl.signatures import SIGNATURES

FILES = {module.name for module in iter_modules(atoms.__path__)} - {"atom", "catalogue"}
ATOMS = [getattr(import_module(f"optc.compiler.atoms.{name}"), name.upper()) for name in sorted(FILES)]
ON_VARIABLES = [atom for atom in ATOMS if atom.takes_variables]
# Rewrites find these in products, so they have no signature.
UNWRITTEN = (ENTROPY, EXP_PERSPECTIVE)
OF_NUMBERS = [
    atom for atom in ON_VARIABLES if atom not in UNWRITTEN and not SIGNATURES[atom.name].of_conditions
]
CALLS, ROUNDING = 300, 1e-9


def each(chosen):
    return pytest.mark.parametrize("atom", chosen, ids=lambda atom: atom.name)


def arity(atom):
    return 2 if atom in UNWRITTEN else SIGNATURES[atom.name].arity or 3


def calls_of(points):
    return Calls.of(*map(Affine.of_constants, points.T))


def value(atom, points):
    with np.errstate(all="ignore"):
        return atom.at(calls_of(points), points.ravel())


def monotonicities(atom):
    return atom.monotonicity if isinstance(atom.monotonicity, tuple) else [atom.monotonicity] * arity(atom)


def sample(atom, seed, size=CALLS):
    """A row of arguments for each call, inside the domain. Those that must be data are all 1.5."""
    low, high = np.clip([-3, 3], *atom.domain)
    points = np.random.default_rng(seed).uniform(low + 0.05, high - 0.05, (size, arity(atom)))
    points[:, [kind is Monotonicity.DATA for kind in monotonicities(atom)]] = 1.5
    if atom is EXP_PERSPECTIVE:
        points[:, 1] = 0.5 + np.abs(points[:, 1])
    return points


def test_every_signature_has_its_atom_and_every_atom_its_signature():
    assert {atom_named(name).name for name in SIGNATURES} == FILES - {atom.name for atom in UNWRITTEN}


@each(ATOMS)
def test_it_has_a_value_in_its_domain_and_none_outside(atom):
    assert np.isfinite(value(atom, sample(atom, 0))).all()
    for outside in (atom.domain[0] - 0.5, atom.domain[1] + 0.5, *[0.0] * atom.pole):
        if np.isfinite(outside):
            assert np.isnan(value(atom, np.full((1, arity(atom)), outside))).all()


@each([atom for atom in ATOMS if atom.aggregate])
def test_an_aggregate_ignores_the_order_of_its_items(atom):
    points = sample(atom, 1)
    assert not isinstance(atom.monotonicity, tuple)
    assert value(atom, points) == pytest.approx(value(atom, points[:, [2, 0, 1]]))


@each([atom for atom in ATOMS if atom.cone_form])
def test_it_has_a_value_at_the_ends_of_its_domain_but_for_a_pole(atom):
    """An alternative that is not taken may leave the atom's arguments there."""
    for end in atom.domain:
        if np.isfinite(end) and not (atom.pole and end == 0):
            assert np.isfinite(value(atom, np.full((1, arity(atom)), end))).all()


@each([atom for atom in ON_VARIABLES if atom.aggregate and np.isinf(atom.of_nothing)])
def test_an_infinite_value_over_nothing_is_neutral_as_an_item(atom):
    """The grounder drops such items."""
    points = sample(atom, 13)
    assert value(atom, np.c_[points, np.full(CALLS, atom.of_nothing)]) == pytest.approx(value(atom, points))


@each(ON_VARIABLES)
def test_its_sign(atom):
    values = value(atom, sample(atom, 2))
    assert atom.sign.value[0] <= values.min() <= values.max() <= atom.sign.value[1]


@each(ON_VARIABLES)
def test_its_monotonicity(atom):
    points, others = sample(atom, 3), sample(atom, 4)
    kinds = monotonicities(atom)
    assert len(kinds) == arity(atom)
    for place, kind in enumerate(kinds):
        moved = points.copy()
        moved[:, place] = others[:, place]
        rise, old, new = value(atom, moved) - value(atom, points), points[:, place], moved[:, place]
        direction = {
            Monotonicity.INCREASING: new - old,
            Monotonicity.DECREASING: old - new,
            Monotonicity.INCREASING_IN_ABS: np.abs(new) - np.abs(old),
            Monotonicity.DATA: 0,
            Monotonicity.NONE: 0,
        }[kind]
        assert (rise * direction >= -ROUNDING).all()


@each(ON_VARIABLES)
def test_its_curvature(atom):
    first, second = sample(atom, 5), sample(atom, 6)
    sag = (value(atom, first) + value(atom, second)) / 2 - value(atom, (first + second) / 2)
    convex, concave = bool((sag >= -ROUNDING).all()), bool((sag <= ROUNDING).all())
    found = {
        (True, True): "AFFINE",
        (True, False): "CONVEX",
        (False, True): "CONCAVE",
        (False, False): "NONE",
    }
    assert atom.curvature is Curvature[found[convex, concave]]


@each([atom for atom in ATOMS if atom.cone_form])
def test_its_bounds_hold_its_values(atom):
    low, middle, high = np.sort([sample(atom, seed) for seed in (7, 8, 9)], axis=0)
    with np.errstate(all="ignore"):
        lower, upper = atom_bounds(atom, calls_of(middle), low.ravel(), high.ravel())
    for points in (low, middle, high):
        assert (lower - ROUNDING <= value(atom, points)).all()
        assert (value(atom, points) <= upper + ROUNDING).all()


@each([atom for atom in ATOMS if atom.integral])
def test_it_is_an_integer_where_it_says_so(atom):
    for count in (1, 2, 3) if atom.aggregate else (None,):
        points = np.ceil(sample(atom, 10))[:, :count]
        values = value(atom, points)[np.broadcast_to(atom.integral(calls_of(points)), CALLS)]
        assert (values == np.rint(values)).all()


def check_optimum(atom, points, sense, solver):
    """The sum of the atom at some points, held by rows that bound propagation cannot see through.

    Call k of an aggregate has only the first k + 1 items, so that one statement has calls of several sizes.
    """
    low, high = np.clip([-4, 4], *atom.domain)
    names = ["at" if kind is Monotonicity.DATA else "x" for kind in monotonicities(atom)]
    listed = ", ".join(f"{name}[k, {place}]" for place, name in enumerate(names))
    call = f"{atom.name}({'x[k, j] for j in J if j <= k' if atom.aggregate else listed})"
    text = f"""set K = 0..{len(points) - 1}
    set J = 0..{arity(atom) - 1}
    param at[K, J]
    var x[K, J] >= {low + 0.01 * atom.pole}, <= {high}
    var slack[K, J]
    var t[K]
    {sense} total: sum(t[k] for k in K)
    constraint bound[k in K]: t[k] {">=" if sense == "minimize" else "<="} {call}
    constraint held[k in K, j in J]: x[k, j] + slack[k, j] == at[k, j] == x[k, j] - slack[k, j]"""
    result = optc.loads(text, {"at": dict(np.ndenumerate(points))}).solve(solver=solver, gap=1e-7)
    rows = [row[None, : k + 1 if atom.aggregate else None] for k, row in enumerate(points)]
    assert (result.status, result.verified) == ("optimal", True)
    expected = sum(value(atom, row)[0] for row in rows)
    assert result.objective == pytest.approx(expected, abs=1e-5 if solver == "clarabel" else 1e-3)


@each([atom for atom in OF_NUMBERS if atom.curvature is not Curvature.NONE])
def test_its_convex_side_is_conic_and_reaches_its_value(atom):
    points, sense = sample(atom, 11, 4), "maximize" if atom.curvature is Curvature.CONCAVE else "minimize"
    check_optimum(atom, points, sense, "clarabel")


@each([atom for atom in OF_NUMBERS if atom.definition or atom.integer_form or atom.nonlinear_form])
@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_either_side_reaches_its_value_in_a_global_solve(atom, sense):
    points = sample(atom, 12, 3)
    check_optimum(atom, points, sense, "scip")


def test_an_atom_that_takes_variables_must_say_everything():
    with pytest.raises(TypeError, match="needs a sign, a monotonicity, a curvature"):
        Atom(name="half", value=np.exp, sign=Sign.ANY, cone_form=EXP.cone_form)
    with pytest.raises(TypeError, match="must be convex or concave"):
        replace(EXP, curvature=Curvature.NONE)


@pytest.mark.parametrize("objective", ["x + norm(1, 2)", "norm(x, 2)"])
def test_a_signature_without_an_atom_is_never_taken_for_another(monkeypatch, objective):
    monkeypatch.delattr("optc.compiler.atoms.norm.NORM")
    atom_named.cache_clear()
    with pytest.raises(NotImplementedError, match=r"compiler/atoms/norm\.py"):
        optc.loads(f"var x >= 0\nminimize o: {objective}").solve()


def test_the_other_side_is_refused_if_the_atom_has_no_form_for_it(monkeypatch):
    monkeypatch.setattr(EXP, "nonlinear_form", None)
    with pytest.raises(optc.ModelError, match=r"`exp\(x\)` is not convex here"):
        optc.loads("var x >= 0, <= 1\nmaximize o: exp(x)").solve()


@pytest.mark.parametrize("wrong", [{"arity": 2}, {"arity": None}, {"data_only": False}])
def test_a_signature_at_odds_with_its_atom_is_an_error(monkeypatch, wrong):
    monkeypatch.setitem(SIGNATURES, "sin", replace(SIGNATURES["sin"], **wrong))
    atom_named.cache_clear()
    with pytest.raises(TypeError, match="`sin` and its signature differ"):
        atom_named("sin")
