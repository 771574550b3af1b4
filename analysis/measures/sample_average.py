"""Sample average approximation: how far the solution for a sample of the scenarios can be trusted.

The interval for two stages is the multiple replications procedure of Mak, Morton and Wood (1999): on a
fresh sample, a plan's cost less that sample's optimum overstates the plan's true gap, on average. With more
stages a sample's tree sees ahead, and flatters any plan; so there the plan is costed on every scenario, and
only the optimum is estimated from below.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from optc.analysis.measures.scenarios import draw_sample, last_stage
from optc.analysis.measures.study import Experiment, ExperimentOutcome, Study
from optc.compiler.arrays import Floats
from optc.solvers.base import usage_error

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Sampling:
    """`size` scenarios are drawn by their probabilities, with replacement; then `replications` more sets."""

    size: int
    seed: int = 0
    replications: int = 10
    held_out: int | None = None

    def __post_init__(self) -> None:
        counts = ("sample", self.size, 1), ("seed", self.seed, 0), ("replications", self.replications, 2)
        for name, count, least in (*counts, ("held-out set", self.held_out or self.size, 1)):
            if not (isinstance(count, int) and least <= count < 2**63):
                raise usage_error(f"the {name} must be a whole number, {least} or more, not `{count}`")


@dataclass(frozen=True)
class Stability:
    """All in the objective's own sense, but the gap, which is how much worse than the best a plan is.

    `in_sample` has each replication's optimum, and `out_of_sample` the value of its first stage on the
    held-out set, whose size is None if it is the whole set. `value` is that of the first sample's.
    """

    sampling: Sampling
    held_out: int | None
    in_sample: tuple[float, ...]
    out_of_sample: tuple[float, ...]
    value: float
    gap: float
    gap_limit: float


def mean_and_deviation(values: tuple[float, ...]) -> tuple[float, float]:
    """The mean, and the sample's standard deviation."""
    if not np.isfinite(values).all():
        return sum(values), math.nan if np.isnan(values).any() else math.inf
    return float(np.mean(values)), float(np.std(values, ddof=1))


def assess_stability(
    study: Study, sampling: Sampling, first: ExperimentOutcome, *, separable: bool
) -> Stability:
    """`study` is of every scenario, and `first` the outcome for the sample that the seed itself draws."""
    weights, multistage = study.all_scenarios.probabilities, last_stage(study.instance) > 2
    for_held_out, *generators = np.random.default_rng(sampling.seed).spawn(sampling.replications + 1)
    samples = [draw_sample(weights, sampling.size, generator) for generator in generators]
    size = sampling.held_out or max(1000, 10 * sampling.size)
    whole = multistage or len(weights) <= size
    held_out = study.all_scenarios if whole else draw_sample(weights, size, for_held_out)

    outcomes = study.run("each sample", [Experiment(sample) for sample in samples])
    plans = list(map(study.first_stage, (first, *outcomes)))
    value, *tried = study.costs_of("the held-out scenarios", plans, held_out)
    dual_bounds = np.array([outcome.dual_bound for outcome in outcomes])
    with np.errstate(invalid="ignore"):
        if not separable or plans[0] is None:
            gaps = np.full(len(samples), np.nan)
        elif multistage or value == np.inf:
            gaps = value - dual_bounds
        else:
            fixed = study.run("the plan on each sample", [Experiment(each, plans[0]) for each in samples])
            gaps = np.array([outcome.cost for outcome in fixed]) - dual_bounds
    return Stability(
        sampling,
        None if whole else size,
        tuple(study.sign * outcome.cost for outcome in outcomes),
        tuple(float(study.sign * cost) for cost in tried),
        float(study.sign * value),
        *_gap_estimate(gaps),
    )


def _gap_estimate(gaps: Floats) -> tuple[float, float]:
    """The mean, and its one-sided upper confidence limit by Student's t."""
    from scipy.special import stdtrit

    mean, deviation = mean_and_deviation(tuple(gaps.tolist()))
    limit = mean + stdtrit(len(gaps) - 1, CONFIDENCE) * deviation / math.sqrt(len(gaps))
    return float(np.maximum(mean, 0)), float(np.maximum(limit, 0))
