"""The stochastic measures. With z(x, s) the least cost of the first stage x in scenario s:

    RP    = min_x E z(x, s)        the recourse problem
    WS    = E min_x z(x, s)        wait and see;                      EVPI = RP − WS
    EV    = min_x z(x, E s)        the expected value problem, with the optimum x̄
    EEV   = E z(x̄, s)              the expected result of using x̄;    VSS = EEV − RP

A pair is the reference scenario r, with its own probability, and one other with all the rest. SPEV is the
mean of the pairs' optima. EVRS is E z(x, s) for the optimum x of r alone, and EPEV the least of that and the
same for each pair's optimum. So WS ≤ SPEV ≤ RP ≤ EPEV ≤ EVRS. All are worked out as costs, and get the
objective's own sense at the end.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from optc.analysis.measures.scenarios import ScenarioSet, last_stage
from optc.analysis.measures.study import Experiment, ExperimentOutcome, Study
from optc.compiler.arrays import Floats
from optc.compiler.arrays.labels import Key, canonical, quoted
from optc.compiler.instance.state import Instance
from optc.compiler.tolerances import ZERO
from optc.dsl.diagnostics import suggest
from optc.solvers.base import usage_error

NAMES = ("RP", "WS", "EV", "EEV", "EVPI", "VSS", "SPEV", "EVRS", "EPEV")
_DIFFERENCES = ("EVPI", "VSS")


@dataclass(frozen=True)
class Figures:
    """Each of `NAMES` in the objective's own sense, or NaN where it is not known."""

    values: dict[str, float]
    vss_by_stage: tuple[float, ...] = ()
    reference: Key | None = None


def _scenario_keys(instance: Instance) -> list[Key]:
    assert instance.scenarios
    return instance.labels.keys(instance.scenarios.column(0))


def scenario_row(instance: Instance, name: Key) -> int:
    """Where the scenario that the user names is among the instance's."""
    keys = _scenario_keys(instance)
    if canonical(name) in keys:
        return keys.index(canonical(name))
    hint = suggest(str(name), map(str, keys)) or "scenarios of probability 0, or not sampled, do not count"
    raise usage_error(f"there is no scenario {quoted(canonical(name))}", hint)


def compute_figures(study: Study, best: float, gap: float, reference: int | None, *, pairs: bool) -> Figures:
    """`best` is the cost of the scenario program, proved within `gap`."""

    def excess(higher: float, lower: float) -> float:
        """A difference that is below zero only by the solvers' gaps is zero."""
        relative = (higher - lower) / (max(abs(best), min(abs(higher), abs(lower))) or 1)
        return 0.0 if -max(2 * gap, ZERO) <= relative <= ZERO / 100 else higher - lower

    weights = study.all_scenarios.probabilities
    (mean,) = study.run("the mean values", [Experiment(None)])
    by_stage = _mean_plan_costs(study, mean)
    alone = study.run(
        "each scenario alone", [Experiment(_scenario_set({row: 1})) for row in range(len(weights))]
    )
    own = np.array([outcome.cost for outcome in alone])
    costs = dict.fromkeys(NAMES, math.nan) | {"RP": best, "WS": _weighted_mean(own, weights), "EV": mean.cost}
    costs |= {"EEV": by_stage[0], "EVPI": excess(best, costs["WS"]), "VSS": excess(by_stage[0], best)}
    if reference is None and not np.isnan(own).any():
        reference = int(own.argmax())
    if reference is not None:
        costs |= _reference_figures(study, reference, alone[reference], pairs)

    return Figures(
        {
            name: float(cost if name in _DIFFERENCES else study.sign * cost) + 0.0
            for name, cost in costs.items()
        },
        tuple(float(excess(cost, best)) for cost in by_stage),
        None if reference is None else _scenario_keys(study.instance)[reference],
    )


def _scenario_set(probabilities: dict[int, float]) -> ScenarioSet:
    return ScenarioSet(np.array(list(probabilities)), np.array(list(probabilities.values()), np.float64))


def _weighted_mean(costs: Floats, weights: Floats) -> float:
    with np.errstate(invalid="ignore"):
        return float((costs * weights).sum() / weights.sum())


def _mean_plan_costs(study: Study, mean: ExperimentOutcome) -> Floats:
    stages = range(1, last_stage(study.instance))
    if mean.plan is None:
        return np.full(len(stages), np.inf if mean.cost == np.inf else np.nan)
    plans = [study.fixed_through(stage, mean.plan) for stage in stages]
    return study.costs_of("the plan for the mean values", plans, study.all_scenarios)


def _reference_figures(
    study: Study, reference: int, alone: ExperimentOutcome, pairs: bool
) -> dict[str, float]:
    weights = study.all_scenarios.probabilities
    others = np.flatnonzero(np.arange(len(weights)) != reference) if pairs else np.empty(0, np.int64)
    share, rest = weights[reference], weights[others].sum()
    pair_sets = [_scenario_set({reference: share, other: rest}) for other in others.tolist()]
    paired = study.run("each pair", [Experiment(pair) for pair in pair_sets])
    outcomes = [alone, *paired]
    plans = list(map(study.first_stage, outcomes))
    tried = study.costs_of(
        "the pairs' plans" if pairs else "the reference's plan", plans, study.all_scenarios
    )
    tried[[outcome.cost == np.inf for outcome in outcomes]] = np.inf
    if not pairs:
        return {"EVRS": tried[0]}
    # An unbounded pair has no plan to try.
    planned = tried[[outcome.cost != -np.inf for outcome in outcomes]]
    optima = np.array([outcome.cost for outcome in paired])
    return {
        "SPEV": _weighted_mean(optima, weights[others]) if paired else alone.cost,
        "EVRS": tried[0],
        "EPEV": planned.min() if len(planned) else math.nan,
    }
