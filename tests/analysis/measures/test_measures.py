import json
import math
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.optimize import linprog

from optc.analysis.measures.measuring import measure
from optc.analysis.measures.sample_average import Sampling
from optc.cli.main import main
from optc.compiler.data.reading import read
from optc.driver.options import Options
from optc.dsl.diagnostics import ModelError
from optc.dsl.loading import loads
from optc.plugins import workers

FARMER = """
set Crops = {"wheat", "corn", "beets"}
param factor[1..3] = [1.2, 1, 0.8]
param usual[Crops] = [2.5, 3, 20]     param seed[Crops] = [150, 230, 260]   param feed[Crops] = [200, 240, 0]
param buying[Crops] = [238, 210, 999] param selling[Crops] = [170, 150, 36]
scenarios w in 1..3
random yield[c in Crops] = usual[c] * factor[w]
var plant[Crops] >= 0
var buy[Crops] >= 0 stage 2
var sell[c in Crops] >= 0, <= (if c == "beets" then 6000 else inf) stage 2
var dump[Crops] >= 0 stage 2
minimize cost: sum(seed[c] * plant[c] for c in Crops)
    + expect(sum(buying[c] * buy[c] - selling[c] * sell[c] - 10 * dump[c] for c in Crops))
constraint land: sum(plant[c] for c in Crops) <= 500
constraint cattle[c in Crops]: yield[c] * plant[c] + buy[c] - sell[c] - dump[c] >= feed[c]
"""

NEWSVENDOR = """
set Days
param chance[Days]
scenarios d in Days: chance[d]
random demand default 20
var order >= 0
var sold >= 0 stage 2
maximize profit: expect(5 * sold) - 2 * order
constraint both: sold <= order and sold <= demand
"""
DAYS = {
    "chance": {"never": 0, "slow": 0.2, "usual": 0.5, "busy": 0.3},
    "demand": {"slow": 10, "busy": 40, "never": 99},
}


def measured(text, data=None, options=None, **settings):
    model = loads(text)
    return measure(model, read(model, [data] if data else [], ()), options or Options(workers=1), **settings)


@pytest.mark.parametrize("solver", ["highs", "clarabel", "scip"])
def test_the_farmer_of_birge_and_louveaux(solver):
    found = measured(FARMER, options=Options(solver=solver, workers=1))
    published = {"RP": -108390, "WS": -115405.56, "EV": -118600, "EEV": -107240, "EVPI": 7015.56, "VSS": 1150}
    assert {name: found[name] for name in published} == pytest.approx(published, abs=0.05)
    assert (found.figures.reference, found.exit_status) == (3, 0)


def test_pairs_by_hand():
    # With "slow" at 0.2, the pairs order 20 and 40, for 50 and 90; ordering 10 always gives 30.
    found = measured(NEWSVENDOR, DAYS)
    expected = {
        "RP": 50,
        "WS": 72,
        "EV": 72,
        "EEV": 48,
        "EVPI": 22,
        "VSS": 2,
        "SPEV": 65,
        "EVRS": 30,
        "EPEV": 50,
    }
    assert found.figures.values == pytest.approx(expected)
    assert "A perfect forecast improves the expected `profit` by 22 (44.0%)." in str(found)
    busy = measured(NEWSVENDOR, DAYS, reference="busy", pairs=False)
    assert busy["EVRS"] == pytest.approx(5 * 24 - 2 * 40) and math.isnan(busy["SPEV"])


def random_program(seed, sense):
    """Three stages of stock, on a tree whose eight paths part at each."""
    generator = np.random.default_rng(seed)
    demand = np.stack([np.repeat(generator.permutation(30)[:2], 4), generator.permutation(30)[:8]], axis=1)
    chance, price = generator.dirichlet(np.ones(8)), generator.uniform(1, 9, 3)
    text = f"""
    param table[0..7, 2..3] = {demand.tolist()}  param chance[0..7] = {chance.tolist()}
    param price[1..3] = {price.tolist()}
    scenarios s in 0..7: chance[s]
    random demand[t in 2..3] stage t = table[s, t]
    var buy[t in 1..3] >= 0 stage t
    {sense} total: {"-" if sense == "maximize" else ""}expect(sum(t * price[t] * buy[t] for t in 1..3))
    constraint met[t in 2..3]: sum(buy[k] for k in 1..t) >= sum(demand[k] for k in 2..t)
    """
    return text, demand, chance, price * [1, 2, 3]


def by_hand(demand, chance, price, fixed=()):
    """Columns: the first purchase, one for each branch, and one for each path."""
    branches = np.unique(demand[:, 0], return_inverse=True)[1]
    paths = np.zeros((len(chance), 3, 3 + len(chance)))
    for path, branch in enumerate(branches):
        paths[path, [0, 1, 2], [0, 1 + branch, 3 + path]] = 1
    rows = paths.cumsum(axis=1)[:, 1:].reshape(-1, paths.shape[2])
    bounds = [(0, None)] * paths.shape[2]
    for stage, value in enumerate(fixed):
        for column in np.flatnonzero(paths[:, stage].any(axis=0)):
            bounds[column] = value, value
    found = linprog(
        np.einsum("s,t,stc->c", chance, price, paths), -rows, -demand.cumsum(axis=1).ravel(), bounds=bounds
    )
    return (found.fun, paths[0] @ found.x) if found.success else (math.inf, None)


@pytest.mark.parametrize(("sense", "sign"), [("minimize", 1), ("maximize", -1)])
@pytest.mark.parametrize("seed", range(8))
def test_the_chain_of_bounds_and_each_definition(seed, sense, sign):
    text, demand, chance, price = random_program(seed, sense)
    found = measured(text)
    chain = [sign * found[name] for name in ("WS", "SPEV", "RP", "EPEV", "EVRS")]
    assert all(low <= high + 1e-7 for low, high in pairwise(chain))

    def first_fixed(plan, stages=1):
        return by_hand(demand, chance, price, plan[:stages])[0]

    best = by_hand(demand, chance, price)[0]
    alone = [by_hand(demand[[s]], [1], price) for s in range(8)]
    worst = max(range(8), key=lambda s: alone[s][0])
    others, share = [s for s in range(8) if s != worst], chance[worst]
    pairs = [by_hand(demand[[worst, s]], [share, 1 - share], price) for s in others]
    promised, mean_plan = by_hand((chance @ demand)[None], [1], price)
    expected = {
        "RP": best,
        "WS": chance @ [cost for cost, _ in alone],
        "EV": promised,
        "EEV": first_fixed(mean_plan),
        "SPEV": chance[others] @ [cost for cost, _ in pairs] / (1 - share),
        "EVRS": first_fixed(alone[worst][1]),
        "EPEV": min(first_fixed(plan) for _, plan in [alone[worst], *pairs]),
    }
    assert {name: sign * found[name] for name in expected} == pytest.approx(expected)
    assert found.figures.vss_by_stage == pytest.approx(
        [first_fixed(mean_plan, t) - best for t in (1, 2)], abs=1e-7
    )


def test_an_infeasible_evaluation_is_infinite():
    text = (
        "scenarios s in 1..2  random load = 10 * s  var size  maximize z: -size  constraint c: size >= load"
    )
    document = measured(text).to_json()
    assert [document[name] for name in ("RP", "EEV", "VSS", "VSS_by_stage")] == [-20, "-inf", "inf", ["inf"]]
    found = measured(text + "  constraint small: size <= 15")
    assert (found.exit_status, found["RP"], len(found.to_json()["conflict"])) == (3, -math.inf, 2)


def test_a_subscript_has_no_mean_but_the_rest_is_measured():
    found = measured(
        """
        set Ports = 1..2
        scenarios s in 1..2
        random port = s
        var stock[Ports] >= 0
        minimize z: sum(stock[p] for p in Ports)
        constraint c: stock[port] >= 1
        """
    )
    assert (found["EVPI"], math.isnan(found["EV"])) == (1, True)
    assert "the mean values" in found.notes[0].message


@pytest.mark.parametrize(
    "term", ["worst(sold)", "cvar(sold, 0.9)", "expect(sold)^2", "expect(abs(sold - expect(sold)))"]
)
def test_the_objective_must_be_an_expectation(term):
    with pytest.raises(ModelError, match="expectation"):
        measured(NEWSVENDOR.replace("maximize profit:", f"let risk = {term}  maximize profit: -risk +"), DAYS)


def test_a_constraint_across_scenarios_gets_a_warning():
    found = measured(NEWSVENDOR + "constraint waste: expect(order - sold) <= 1", DAYS)
    assert "`waste` ties the scenarios together" in found.notes[0].message


def test_other_processes_give_the_same_figures():
    text = random_program(0, "minimize")[0]
    original, shared = workers.Workers._places, []

    def once_ready(self):
        while len(places := original(self)) < 2 and self._team:
            pass
        return places

    def collect(self, worker, original=workers.Workers._collect):
        shared.append(original(self, worker))
        return shared[-1]

    with (
        mock.patch.multiple(workers, WORTH_SHARING=0, WORTH_SENDING=0),
        mock.patch.multiple(workers.Workers, _places=once_ready, _collect=collect),
    ):
        found = measured(text, options=Options(workers=2))
    assert shared and None not in shared
    assert found.figures.values == pytest.approx(measured(text).figures.values)


UNIFORM = NEWSVENDOR.replace("set Days\nparam chance[Days]", "").replace("Days: chance[d]", "1..200")
UNIFORM = UNIFORM.replace("default 20", "= d")


def true_profit(order):
    return 5 * np.minimum(order, np.arange(1, 201)).mean() - 2 * order


def test_the_interval_covers_the_true_gap():
    covered = 0
    for seed in range(6):
        found = measured(UNIFORM, sampling=Sampling(6, seed, replications=5), pairs=False)
        value = true_profit(float(found.result["order"]))
        assert found.stability.value == pytest.approx(value)
        assert max(found.stability.out_of_sample) <= true_profit(120) + 1e-9
        assert found.stability.gap_limit < 100
        covered += true_profit(120) - value <= found.stability.gap_limit + 1e-9
    assert covered >= 5


def test_draws_follow_the_seed_and_the_probabilities():
    def sample(size, seed):
        return measured(NEWSVENDOR, DAYS, sampling=Sampling(size, seed, 2), pairs=False)

    assert sample(30, 1).to_json() == sample(30, 1).to_json()
    assert sample(30, 1)["WS"] != sample(30, 2)["WS"]
    assert sample(10**6, 1)["WS"] == pytest.approx(72, abs=0.2)


def test_the_command(tmp_path):
    (tmp_path / "farm.opt").write_text(FARMER)

    def run(*flags):
        return CliRunner().invoke(main, ["measures", str(tmp_path / "farm.opt"), "--workers", "1", *flags])

    done = run("--json", "--progress", "--reference", "1", "-o", str(tmp_path / "m.json"))
    assert json.loads(done.stdout) == json.loads((tmp_path / "m.json").read_text())
    assert (done.exit_code, json.loads(done.stdout)["reference"]) == (0, 1)
    assert "solving each pair" in done.stderr
    assert "95% confidence" in run("--sample", "5", "--replications", "2").stdout
    assert run("--reference", "9").exit_code == 2
    assert run("--time-limit", "0").exit_code == 4
