"""Benders and outer approximation on models as users write them."""

import numpy as np
import pytest

import optc
from optc.plugins.benders.structure import TARGET, describe
from tests.support.models import compiled, formulated
from tests.support.paths import ROOT

EXAMPLES = ROOT / "examples"
pytestmark = pytest.mark.filterwarnings("ignore:.*is never used")
PLANTS = """
set Plants = 1..3
set Days = 1..6
param price[Plants]
param rent[Plants]
scenarios day in Days
random need
var built[Plants]: binary
var size[p in Plants] >= 0, <= 10
var made[Plants] >= 0, <= 10 stage 2
var short >= 0, <= 30 stage 2
let bill = sum(price[p] * made[p] for p in Plants) + 9 * short
let outlay = sum(rent[p] * built[p] + size[p] for p in Plants) + 3
constraint exists[p in Plants]: size[p] <= 10 * built[p]
constraint fits[p in Plants]: made[p] <= size[p]
constraint met: sum(made[p] for p in Plants) + short >= need
"""
ENDINGS = {
    "mean": "minimize cost: outlay + expect(bill)",
    "maximised": "maximize gain: 100 - outlay - expect(bill)",
    "cvar": "minimize cost: outlay + cvar(bill, 0.7)",
    "worst": "minimize cost: outlay + worst(bill)",
    "squares": "minimize cost: outlay + expect(bill + sum(made[p]^2 for p in Plants) / 4)",
    "master-cone": "minimize cost: outlay + norm(size[p] for p in Plants) + expect(bill)",
    "exponential": "minimize cost: outlay + expect(bill + exp(short / 5))",
    "chance": "minimize cost: outlay + expect(bill)\nconstraint sure: probability(short <= 0) >= 0.8",
    "logic": "minimize cost: outlay + expect(bill)\nconstraint one: made[1] <= 2 or made[2] <= 2",
    "mean-row": "minimize cost: outlay + expect(bill)\nconstraint seldom: expect(short) <= 0.1",
    "two-objectives": "minimize first: expect(short)\nminimize second: outlay + expect(bill)",
    "no-objective": "constraint none: short <= 0",
    "infeasible": "minimize cost: outlay\nconstraint little: short + sum(size[p] for p in Plants) <= 2",
    "unbounded": "var gift >= 0 stage 2\nconstraint more: gift >= short\nmaximize gifts: expect(gift)",
}


def plants(seed):
    rng = np.random.default_rng(seed)
    ranges = {"price": (1, 5, 3), "rent": (4, 15, 3), "need": (4, 24, 6)}
    drawn = {
        name: rng.choice(range(low, high), size, replace=False) for name, (low, high, size) in ranges.items()
    }
    return {name: dict(enumerate(values.tolist(), 1)) for name, values in drawn.items()}


@pytest.mark.parametrize("method", ["benders", "outer-approximation"])
@pytest.mark.parametrize("ending", ENDINGS)
def test_agrees_with_direct(ending, method):
    problem = optc.loads(PLANTS + ENDINGS[ending], plants(len(ending)))
    expected, found = problem.solve(gap=1e-7), problem.solve(method=method, gap=1e-7)
    assert (found.status, found.method, found.solver) == (expected.status, method, "scip")
    assert found.status == (ending if ending in ("infeasible", "unbounded") else "optimal")
    if found.status == "optimal":
        assert found.verified
        assert found.objectives == pytest.approx(expected.objectives, rel=1e-5, abs=1e-5)


def test_the_farmer_of_birge_and_louveaux():
    result = optc.load(EXAMPLES / "farmer/model.opt", EXAMPLES / "farmer/data.yaml").solve(method="benders")
    assert result.status == "optimal" and result.verified
    assert result.objective == pytest.approx(108_390, abs=1e-3)


def described(text, data=None, master=()):
    return describe(formulated(text, data), compiled(text, TARGET, data), master)


def test_the_structure_of_a_two_stage_model():
    data = plants(0) | {"need": dict(enumerate([5, 7, 5, 9, 7, 5], 1))}
    structure = described(PLANTS + ENDINGS["mean"] + "\nrandom date = day", data)
    assert structure.to_json() == {
        "master": {"built": 3, "size": 3},
        "master_rows": {"exists": 3},
        "blocks": 6,
        "block_columns": {"made": 18, "short": 6},
        "linking_rows": {"fits": 18},
        "identical": [3, 2],
        "integer_blocks": 0,
        "conic_blocks": 0,
        "suggested": False,
    }
    assert "linking rows: fits (18)" in str(structure)
    assert described(PLANTS + ENDINGS["mean"], data, master=["built"]).blocks == 1


@pytest.mark.parametrize(("ending", "blocks"), [("cvar", 6), ("worst", 6), ("mean-row", 1)])
def test_a_risk_measure_does_not_tie_the_scenarios_together(ending, blocks):
    assert described(PLANTS + ENDINGS[ending], plants(0)).blocks == blocks


def test_a_multistage_model_splits_after_its_first_stage():
    """Birge and Louveaux's savings plan, whose optimum they give as -1.514."""
    text = """
    set Assets = 1..2
    param returns[1..2, Assets] = [[1.25, 1.14], [1.06, 1.12]]
    scenarios path in 0..7
    random growth[t in 1..3, a in Assets] stage t + 1 = returns[1 + floor(path / 2^(3 - t)) % 2, a]
    var hold[t in 1..3, Assets] >= 0 stage t
    var over >= 0 stage 4
    var short >= 0 stage 4
    let wealth[t in 1..3] = sum(growth[t, a] * hold[t, a] for a in Assets)
    maximize utility: expect(over - 4 * short)
    constraint held[t in 1..3]: sum(hold[t, a] for a in Assets) == (if t > 1 then wealth[t - 1] else 55)
    constraint outcome: wealth[3] - 80 == over - short
    """
    structure = described(text)
    assert (structure.master, structure.blocks) == ({"hold": 2}, 2)
    assert optc.loads(text).solve(method="benders").objective == pytest.approx(-1.514, abs=1e-3)


def test_integer_recourse_is_suggested_only_under_a_binary_master():
    text = """
    scenarios s in 1..8
    random load = s
    var open: binary
    var trucks: integer >= 0 stage 2
    minimize cost: 3 * open + expect(trucks)
    constraint enough: 2 * trucks + 5 * open >= load
    """
    assert described(text).suggested
    loose = text.replace("open: binary", "open >= 0")
    assert described(loose) is None
    with pytest.raises(optc.ModelError, match="not binary") as refusal:
        optc.loads(loose).solve(method="benders")
    assert refusal.value.line == 5
    both = optc.loads(loose).solve(method="benders", master=["open", "trucks"])
    assert both.objective == pytest.approx(optc.loads(loose).solve().objective)


@pytest.mark.parametrize("method", ["benders", "outer-approximation"])
def test_a_model_that_is_not_convex_is_refused(method):
    text = "var a >= 1, <= 4\nvar b >= 1, <= 4\nvar on: binary\nminimize f: a * b - a + on"
    with pytest.raises(optc.ModelError) as refusal:
        optc.loads(text).solve(method=method)
    assert refusal.value.line == 4


@pytest.mark.parametrize("method", ["benders", "outer-approximation"])
@pytest.mark.parametrize(
    ("text", "objective"),
    [
        ("minimize f: 3", 3),
        ("var x >= 1\nminimize f: x + 2", 3),
        ("var x: integer >= 0\nmaximize f: x\nconstraint c: 2 * x <= 7", 3),
        ("var x >= 0\nvar y >= 0\nmaximize f: x + y\nconstraint a: x + 2 * y <= 3\nconstraint b: y <= x", 3),
        ("var x: integer >= 0.2, <= 0.8\nminimize f: x", None),
        ("var x: binary\nminimize f: x\nconstraint never: 0 * x >= 1", None),
    ],
)
def test_models_with_nothing_to_split(text, objective, method):
    result = optc.loads(text).solve(method=method)
    assert result.status == ("infeasible" if objective is None else "optimal")
    assert objective is None or result.objective == pytest.approx(objective)


@pytest.mark.parametrize("method", ["benders", "outer-approximation"])
@pytest.mark.parametrize("unit", [1e-2, 1e3, 1e4, 1e7])
def test_the_unit_of_a_square_never_makes_the_answer_wrong(unit, method):
    """With sites 2 and 3 open the loads are 4 and 2, at a cost of 6.5 + 6; with 1 and 2, of 5 + 7.2."""
    text = f"""
    param fixed[1..3] = [1, 4, 2.5]
    param width[1..3] = [1, 4, 2]
    var open[1..3]: binary
    var load[1..3] >= 0
    minimize cost: sum({unit} * fixed[s] * open[s] + load[s]^2 / width[s] / {unit} for s in 1..3)
    constraint need: sum(load[s] for s in 1..3) == 6 * {unit}
    constraint link[s in 1..3]: load[s] <= 6 * {unit} * open[s]
    """
    result = optc.loads(text).solve(method=method)
    assert result.bound is None or result.bound <= 12.2 * unit * (1 + 1e-6)
    if unit < 1e5 or result.status == "optimal":
        assert (result.status, result.objective) == ("optimal", pytest.approx(12.2 * unit, rel=1e-4))
