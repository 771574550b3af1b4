"""The three models with scenarios. A tonne through the furnace costs 15, and one to the landfill 50."""

import pytest

import optc
from optc.models.support.library import report_pictures
from optc.plugins.benders import warm_start
from optc.solvers.highs.backend import HighsModel


def futures(*scenarios):
    return {
        (number, "town", "mixed", period): tonnes
        for number, scenario in enumerate(scenarios)
        for period, tonnes in enumerate(scenario, start=1)
    }


def cost(name, data, **options):
    result = optc.load(name, data).solve(threads=1, gap=1e-7, **options)
    assert (result.status, result.verified) == ("optimal", True)
    return pytest.approx(result.objective)


def test_flows_wait_in_m1_and_not_in_m2(town):
    data = town(generated=futures([60], [140]), likelihood={0: 0.75, 1: 0.25}, unplaced_cost=200)
    assert cost("waste-m1", data) == 80 * 15
    assert cost("waste-m2", data) == 60 * 15 + 0.25 * 80 * 200


def test_running_is_decided_before_the_scenario(town):
    # The furnace would pay with 140 t, but 60 t are below its minimum.
    limits = [{"site": "furnace", "side": "intake", "of": "mixed", "minimum": 80}]
    assert cost("waste-m1", town(generated=futures([60], [140]), Limits=limits)) == 100 * 50


def test_multistage_cannot_see_the_next_period(town):
    # The furnace takes 100 t in all. Burying costs 50 now, and 75 in period 2, which brings 0 t or 100 t.
    data = town(
        2, generated=futures([100, 0], [100, 100]), transport_cost_in={("town", "landfill", "mixed", 2): 75}
    )
    data["Limits"] = [{"site": "furnace", "side": "intake", "of": "all", "horizon_maximum": 100}]
    assert cost("waste-m1", data) == (1500 + (5000 + 1500)) / 2
    assert cost("waste-multistage", data) == 1500 + 7500 / 2


def test_more_information_never_costs_more():
    m1, multistage, m2 = (cost(f"waste-{name}", "example").expected for name in ("m1", "multistage", "m2"))
    assert m1 <= multistage + 1e-3 < m2


def test_benders_agrees():
    assert cost("waste-m1", "example", method="benders") == cost("waste-m1", "example").expected


def test_benders_agrees_when_scenarios_lend_each_other_their_starts(monkeypatch):
    monkeypatch.setattr(warm_start, "LEAST_ROWS", 1)
    lent, start_from = [], HighsModel.start_from
    monkeypatch.setattr(HighsModel, "start_from", lambda *arguments: lent.append(start_from(*arguments)))
    assert cost("waste-m1", "example", method="benders", workers=1) == cost("waste-m1", "example").expected
    assert lent


def test_measures(town):
    data = town(generated=futures([60], [140]), unplaced_cost=200)
    waiting, early = (optc.load(name, data).measures().to_json() for name in ("waste-m1", "waste-m2"))
    assert [waiting[name] for name in ("RP", "EVPI", "VSS")] == pytest.approx([1500, 0, 0])
    # Collecting the mean, 100 t, is impossible when only 60 t come.
    assert (early["EVPI"], early["EEV"]) == (pytest.approx(40 * (200 - 15)), "inf")


def test_pictures_show_expected_flows(town):
    data = town(
        generated=futures([60], [140]), likelihood={0: 0.75, 1: 0.25}, capacity_in={("landfill", 1): 20}
    )
    problem = optc.load("waste-m1", data)
    flows, use, _, unplaced = report_pictures(problem.formulation, problem.solve(threads=1))
    texts = [
        text for trace in flows.views["Whole plan: all commodities"]["data"] for text in trace.get("text", [])
    ]
    assert "furnace: 80 t in, 14 t out" in texts
    assert use.views["Per cent of capacity"]["data"][0]["z"] == [[16]]
    assert (unplaced.figure["data"][0]["y"], unplaced.figure["data"][0]["z"]) == (["furnace: ash"], [[2]])
