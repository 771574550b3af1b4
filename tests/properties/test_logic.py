"""Random logic and piecewise models against enumeration, under every encoding and solver."""

from functools import lru_cache

import pytest

import optc
from optc.compiler.ir.targets import Encodings
from optc.compiler.rewrites.lowering import lower
from optc.solvers.catalogue import SOLVERS
from tests.properties.logic_models import GRID, POINTS, LogicModel
from tests.properties.pinning import pinned
from tests.properties.seeds import seeded

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

WAYS = [
    ("flat", "highs", "auto", "auto"),
    ("flat", "highs", "incremental", "hull"),
    ("flat", "highs", "logarithmic", "big-m"),
    ("flat", "scip", "auto", "auto"),
    ("flat", "scip", "sos2", "indicator"),
    ("flat", "scip", "incremental", "big-m"),
    ("flat", "scip", "logarithmic", "hull"),
    ("curved", "scip", "auto", "auto"),
    ("curved", "scip", "incremental", "big-m"),
    ("curved", "scip", "logarithmic", "hull"),
]


@lru_cache(maxsize=32)
def case(seed, shape):
    model = LogicModel(seed, curved=shape == "curved")
    return model, optc.loads(model.text)


def samples(model, count):
    """Points with their objective, or None where one copy, and only one, is made infeasible."""
    allowed = [[at for at, value in enumerate(copy) if value is not None] for copy in model.best]
    if not all(allowed):
        return
    for number in range(count):
        places = [model.random.choice(each) for each in allowed]
        copy = model.random.randrange(model.copies)
        if number % 2 and (barred := [at for at, value in enumerate(model.best[copy]) if value is None]):
            places[copy] = model.random.choice(barred)
        objectives = [best[at] for best, at in zip(model.best, places, strict=True)]
        values = {name: [POINTS[at][name] for at in places] for name in GRID}
        values["r"] = [k / 2 for k in values["k"]]
        yield values, None if None in objectives else float(sum(objectives))


@pytest.mark.parametrize(("shape", "solver", "piecewise", "logic"), WAYS)
@seeded(10)
def test_every_encoding_agrees_with_enumeration(seed, shape, solver, piecewise, logic):
    model, problem = case(seed, shape)
    print(model.text)
    model.random.seed(f"{seed} {solver} {piecewise}")

    program = lower(problem.formulation, SOLVERS[solver].target, Encodings(piecewise, logic))
    for values, objective in samples(model, 6):
        assert pinned(SOLVERS[solver], program, values) == pytest.approx(objective, abs=1e-3), values

    result = problem.solve(solver=solver, piecewise=piecewise, logic=logic, gap=0, threads=1, time_limit=60)
    assert result.status == ("infeasible" if model.optimum is None else "optimal"), result.notes
    assert result.objective == pytest.approx(model.optimum, abs=1e-3)


@pytest.mark.parametrize("shape", ["flat", "curved"])
@seeded(10)
def test_the_verifier_agrees_with_enumeration(seed, shape):
    model, problem = case(seed, shape)
    print(model.text)
    model.random.seed(seed)
    for values, objective in samples(model, 20):
        verdict = problem.verify(
            {"variables": {name: [*enumerate(each, 1)] for name, each in values.items()}}
        )
        assert verdict.holds == (objective is not None), values
        if verdict.holds:
            assert verdict.objectives["goal"] == pytest.approx(objective, abs=1e-9), values
        else:
            assert verdict.violations[0].diagnostic.label
