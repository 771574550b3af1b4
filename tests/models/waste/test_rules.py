"""Each rule on a network small enough to cost on paper, with the rule and without it.

A tonne through the furnace costs 10 + 0.2 × 25 = 15, and one to the landfill 50.
"""

from dataclasses import replace

import numpy as np
import pytest

import optc
from optc.compiler.data.reading import read
from optc.compiler.pipeline import formulate
from optc.driver.options import Options
from optc.driver.solving import solve
from optc.dsl.loading import load
from optc.models.support.library import model_path, report_pictures
from optc.models.waste import generators

WASTE = load(model_path("waste"))
FURNACE, BURN, ASH = "furnace", ("town", "furnace", "mixed"), ("furnace", "landfill", "ash")


def solved(data, *without):
    kept = tuple(each for each in WASTE.declarations if each.name not in without)
    assert len(kept) == len(WASTE.declarations) - len(without)
    model = replace(WASTE, declarations=kept)
    result = solve(formulate(model, read(model, [data])), Options(threads=1, gap=0))
    assert (result.status, result.verified) == ("optimal", True)
    return result


def costs(data, *rules):
    return pytest.approx((solved(data).objective, solved(data, *rules).objective), abs=1e-3)


def limit(side, group, **values):
    return {"Limits": [{"site": FURNACE, "side": side, "of": group, **values}]}


def test_collection(town):
    assert costs(town(), "collected") == (1500, 0)


def test_transformation(town):
    assert costs(town(), "transformed") == (1500, 1000)


def test_yields_may_add_up_to_more_than_one(town):
    assert solved(town(**{"yield": {(FURNACE, "mixed", "ash"): 1.2}})).objective == pytest.approx(4000)


def test_profits_and_costs_by_period(town):
    data = town(2, intake_profit={(FURNACE, "mixed"): 4, ("landfill", "ash"): -5}, running_cost={FURNACE: 70})
    data |= {"output_profit_in": {(FURNACE, "ash", 2): 10}, "transport_cost_in": {(*BURN, 1): 12}}
    result = solved(data | {"km": {BURN: 3, ASH: 10}, "treatment": {FURNACE: "burning"}})
    expected = {"cost_of_transport": 3200, "cost_of_treatment": 200, "cost_of_running": 140, "revenue": 1000}
    assert {name: float(result[name]) for name in expected} == pytest.approx(expected)
    assert result.objective == pytest.approx(2540)
    assert float(result["tonne_km"]) == pytest.approx(200 * 3 + 40 * 10)
    assert dict(iter(result["tonnes_by_treatment"])) == pytest.approx({"burning": 200, "destination": 40})
    assert result["plant_use"][FURNACE, 1] == pytest.approx(0.2)


def test_capacity(town):
    assert costs(town(capacity={FURNACE: 60}), "plant.within_capacity") == (60 * 15 + 40 * 50, 1500)


@pytest.mark.parametrize(("side", "group", "most"), [("intake", "all", 60), ("output", "ash", 12)])
def test_maximum(town, side, group, most):
    assert costs(town(**limit(side, group, maximum=most)), "plant.at_most") == (60 * 15 + 40 * 50, 1500)


@pytest.mark.parametrize(("side", "group", "least"), [("intake", "mixed", 101), ("output", "all", 21)])
def test_a_plant_below_its_minimum_stops(town, side, group, least):
    assert costs(town(**limit(side, group, minimum=least)), "plant.at_least") == (5000, 1500)


def test_a_named_group(wet_town):
    data = wet_town(Groups=["fuel"], GroupMembers=[("fuel", "mixed"), ("fuel", "wet")])
    assert costs(data | limit("intake", "fuel", minimum=130), "plant.at_least") == (3500 + 30 * 40, 3500)


def test_a_stopped_plant_without_limits_takes_nothing(town):
    data = town(capacity={}, running_cost={FURNACE: 4000})
    assert costs(data, "plant.stopped", "tight.only_if_running") == (5000, 1500)
    assert costs(data, "tight.only_if_running") == (5000, 5000)


def test_least_ratio(wet_town):
    data = wet_town(
        Ratios=[{"site": FURNACE, "side": "intake", "a": "wet", "b": "mixed", "least_ratio": 0.5}]
    )
    assert costs(data, "plant.ratio_at_least") == (3500 + 50 * 40, 3500)


def test_most_ratio(wet_town):
    data = wet_town(Ratios=[{"site": FURNACE, "side": "intake", "a": "mixed", "b": "all", "most_ratio": 0.8}])
    assert costs(data, "plant.ratio_at_most") == (3500 + 25 * 40, 3500)


@pytest.mark.parametrize(("side", "most"), [("intake", 150), ("output", 30)])
def test_horizon_limit(town, side, most):
    data = town(2, **limit(side, "all", horizon_maximum=most))
    assert costs(data, "plant.over_horizon") == (150 * 15 + 50 * 50, 3000)


@pytest.mark.parametrize(("lengths", "stopped"), [({1: 2, 2: 2}, 2), ({1: 3, 2: 2, 3: 5}, 1)])
def test_a_shutdown_lasts_its_length_or_to_the_end(town, lengths, stopped):
    rows = [
        {"facility": FURNACE, "start": start, "shutdown_length": length} for start, length in lengths.items()
    ]
    assert costs(town(3, Shutdowns=rows), "shutdown.taken") == (4500 + 3500 * stopped, 4500)


@pytest.mark.parametrize(("tonnes", "cost"), [(100, 50 * 40 + 50 * 10 + 1500), (50, 50 * 50)])
def test_economies_of_scale(town, tonnes, cost):
    # A further 40 a tonne up to 50 t, and 10 beyond. By the chord, 17.5, the furnace would pay at 50 t.
    data = town(generated={("town", "mixed", 1): tonnes})
    curve = {"Tariffs": [(*BURN, 1), (*BURN, 2)], "tariff_tonnes": {(*BURN, 1): 50, (*BURN, 2): 200}}
    curve["tariff_cost"] = {(*BURN, 1): 2000, (*BURN, 2): 3500}
    assert (solved(data | curve).objective, solved(data).objective) == pytest.approx((cost, 15 * tonnes))


def digester(town, periods, **more):
    return town(periods, Digestion=[(FURNACE, "mixed")], delay={(FURNACE, "mixed"): 2}, **more)


def test_a_digester_delays_its_output(town):
    result = solved(digester(town, 3))
    assert [result["flow"][(*ASH, t)] for t in (1, 2, 3)] == pytest.approx([0, 0, 20])
    assert (result.objective, solved(town(3)).objective) == pytest.approx((3500, 4500))


def test_a_digester_has_a_capacity(town):
    # Periods 1 and 3 take 100 t each, and period 2 the 50 t that fit beside either.
    data = digester(town, 3, digester_capacity={FURNACE: 150})
    assert costs(data, "digester_full") == (250 * 10 + 500 + 50 * 50, 3500)


def test_what_is_carried_over_opens_the_next_plan(town):
    first = solved(digester(town, 1))
    second = solved(digester(town, 1, opening_batch=list(first["carried_over"])))
    third = solved(digester(town, 1, opening_batch=list(second["carried_over"])))
    assert [row[-1] for row in second["carried_over"]] == pytest.approx([100, 100])
    assert [plan.objective for plan in (first, second, third)] == pytest.approx([1000, 1000, 1500])


def test_storage_at_a_source(town):
    # The furnace is closed in period 1. 60 t wait at 2 a tonne; the other 40 and the opening 10 are buried.
    data = town(2, capacity_in={(FURNACE, 1): 0})
    store = {
        "site": "town",
        "commodity": "mixed",
        "store_capacity": 60,
        "holding_cost": 2,
        "opening_stock": 10,
    }
    result = solved(data | {"Stores": [store], "holding_cost_in": {("town", "mixed", 2): 99}})
    assert (result.objective, solved(data).objective) == pytest.approx((50 * 50 + 120 + 160 * 15, 6500))


def test_storage_at_a_facility(town):
    data = town(2, transport_cost_in={(*ASH, 1): 75})
    stored = data | {
        "Stores": [{"site": FURNACE, "commodity": "ash", "store_capacity": 20, "holding_cost": 30}]
    }
    assert (solved(stored).objective, solved(data).objective) == pytest.approx((3000 + 20 * 30, 4000))


def mix(trigger, required):
    rule = {
        "site": FURNACE,
        "much": "mixed",
        "needs": "wet",
        "trigger_share": trigger,
        "required_share": required,
    }
    return {"MixRules": [rule]}


@pytest.mark.parametrize(("trigger", "required", "wet"), [(0.5, 0.2, 25), (0.8, 0.5, 25), (1, 0.5, 0)])
def test_mix_rule(wet_town, trigger, required, wet):
    assert costs(wet_town(**mix(trigger, required)), "mixed") == (3500 + 40 * wet, 3500)


def test_the_mix_rule_holds_whenever_it_is_triggered(wet_town):
    rng, seen = np.random.default_rng(0), set()
    for _ in range(10):
        trigger, required = rng.uniform(0.3, 0.95), rng.uniform(0.05, 0.45)
        profit = {(FURNACE, "wet"): rng.uniform(0, 39)}
        intake = solved(wet_town(**mix(trigger, required), intake_profit=profit))["intake"]
        mixed, wet = intake[FURNACE, "mixed", 1], intake[FURNACE, "wet", 1]
        triggered = mixed > trigger * (mixed + wet) + 1e-5
        assert not triggered or wet >= required * (mixed + wet) - 1e-5
        seen.add(triggered)
    assert seen == {True, False}


def test_unplaced_waste_shows_where_and_when(town):
    result = solved(town(2, capacity={FURNACE: 60}, capacity_in={("landfill", 2): 22}))
    assert result.objective == pytest.approx(2900 + 60 * 15 + 10 * 50 + 30 * 1000)
    assert [result["unplaced"]["town", "mixed", t] for t in (1, 2)] == pytest.approx([0, 30])


def circular(town, stations, profit, **more):
    """A ring of transfer stations. A tonne costs 1 on each lane, and earns `profit` at the first."""
    data, ring = town(**more), [f"s{number}" for number in range(stations)]
    lanes = [("town", "s0", "mixed"), ("s0", "landfill", "mixed")]
    lanes += [(a, b, "mixed") for a, b in zip(ring, ring[1:] + ring[:1], strict=True)]
    data["Sites"] += ring
    data["role"] |= dict.fromkeys(ring, "facility")
    data["capacity"] |= dict.fromkeys(ring, 500)
    data["Lanes"] += lanes
    data["transport_cost"] |= dict.fromkeys(lanes, 1)
    data["Conversions"] += [(site, "mixed", "mixed") for site in ring]
    data["yield"] |= {(site, "mixed", "mixed"): 1 for site in ring}
    return data | {"intake_profit": {("s0", "mixed"): profit}}


@pytest.mark.parametrize("stations", [2, 7])
def test_profitable_circles_are_refused(town, stations):
    assert solved(circular(town, stations, stations)).objective == pytest.approx(100 * (2 - stations))
    with pytest.raises(optc.ModelError, match=r"(?s)no_profitable_circle.*s0.*round in circles"):
        solved(circular(town, stations, stations + 0.5))


def test_allowed_circles_are_named_in_the_report(town):
    problem = optc.load("waste", circular(town, 3, 4, allow_circles=1))
    flows, *_ = report_pictures(problem.formulation, problem.solve(threads=1))
    assert "round in circles through s0, s1, s2" in flows.caption


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"role": {"town": "source", FURNACE: "facility", "landfill": "source"}}, "lane_ends"),
        ({"generated": {("town", "wet", 1): 5}}, "lane_has_supply"),
        ({"generated": {("town", "mixed", 1): 5, ("town", "wet", 1): 5}}, "way_out"),
        ({"Conversions": [], "yield": {}}, "converted"),
        ({"yield": {(FURNACE, "mixed", "ash"): 20}}, "yield_is_fraction"),
        ({"capacity": {"town": 5}}, "source_capacity"),
        ({"running_cost": {"landfill": 5}}, "runs"),
        ({"output_profit": {("landfill", "ash"): 5}}, "destination_price"),
        ({"haul_rate": 1, "transport_cost": {}}, "located"),
        ({"transport_cost": {BURN: 10}}, "priced"),
        ({"Groups": ["fuel"]}, "group_name"),
        (limit("output", "mixed", maximum=1), "limit_applies"),
        (limit("intake", "all", minimum=2, maximum=1), "limit_order"),
        (
            {"Ratios": [{"at": FURNACE, "side": "intake", "a": "mixed", "b": "all", "most_ratio": 30}]},
            "ratio_is",
        ),
        ({"intake_profit": {("landfill", "mixed"): -2000}}, "unplaced_is_dear"),
        (
            {"Tariffs": [(*BURN, 2)], "tariff_tonnes": {(*BURN, 2): 5}, "tariff_cost": {(*BURN, 2): 5}},
            "tariff_order",
        ),
        ({"Digestion": [{"at": FURNACE, "of": "wet", "delay": 1}]}, "digestion_applies"),
        ({"Stores": [(FURNACE, "mixed")]}, "store_applies"),
        ({"digester_capacity": {FURNACE: 5}}, "digests"),
        ({"Stores": [{"at": "town", "of": "mixed", "store_capacity": 1, "opening_stock": 2}]}, "stock_fits"),
    ],
)
def test_a_planners_mistake_is_caught(town, change, check):
    with pytest.raises(optc.ModelError, match=f"the check `{check}"):
        solved(town(**change))


@pytest.mark.parametrize("seed", range(3))
def test_the_tightening_changes_no_optimum(seed):
    data = generators.known(np.random.default_rng(seed), periods=3)
    store = {"site": "town 1", "commodity": "residual", "store_capacity": 9000, "opening_stock": 9000}
    with_it, without = costs(data | {"Stores": [store]}, "tight.only_if_running").expected
    assert with_it == pytest.approx(without, rel=1e-7)
