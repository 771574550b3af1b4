"""What each figure means for this model, in a plain sentence."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from optc.analysis.measures.sampling import CONFIDENCE, Stability, spread
from optc.analysis.measures.scenarios import probabilities_of
from optc.compiler.arrays.labels import quoted
from optc.dsl.ast.model import Objective

if TYPE_CHECKING:
    from optc.analysis.measures.measuring import Measures

Line = tuple[str, float, str]

_STOPS = {
    "time_limit": "The time limit was reached before every figure was known.",
    "interrupted": "Interrupted before every figure was known.",
    "error": "A solve failed, so not every figure is known.",
}


def text(measures: Measures) -> str:
    found = lines(measures)
    names = max((len(name) for name, _, _ in found), default=0)
    values = max((len(_shown(value)) for _, value, _ in found), default=0)
    table = [f"{name:{names}}  {_shown(value):>{values}}  {meaning}" for name, value, meaning in found]
    return "\n\n".join(filter(None, ["\n".join(table), "\n".join(remarks(measures))]))


def lines(measures: Measures) -> list[Line]:
    """The name, value and meaning of each figure that is known."""
    figures, objective = measures.figures, measures.formulation.instance.model.all(Objective)[0]
    goal, best = f"`{objective.name}`", measures["RP"]
    if math.isinf(best):
        return [
            ("RP", best, f"The scenario program is {measures.result.status}, so there is nothing to measure.")
        ]
    count = len(probabilities_of(measures.formulation.instance))
    reference = f"scenario {quoted(figures.reference)}" if figures.reference is not None else ""
    worst = -math.inf if objective.sense == "maximize" else math.inf

    def optimum(name: str, usual: str, subject: str) -> Line:
        if math.isinf(value := measures[name]):
            return name, value, f"{subject} is {'infeasible' if value == worst else 'unbounded'}."
        return name, value, usual

    def plan(name: str, value: float, made: str) -> Line:
        if name == "EEV" and measures["EV"] == worst:
            return name, value, "The mean values give no plan to try."
        if value == worst:
            return name, value, f"A first stage planned for {made} cannot be carried out in every scenario."
        return name, value, f"The expected {goal} with the first stage planned for {made}."

    def gain(name: str, value: float, cause: str, if_infinite: str) -> Line:
        if math.isinf(value):
            return name, value, if_infinite
        share = f" ({value / abs(best):.1%})" if abs(best) > abs(value) / 100 else ""
        effect = f"improves the expected {goal} by {_shown(value)}{share}" if value else "gains nothing"
        return name, value, f"{cause} {effect}."

    needed = "Planning for the scenarios is essential: the mean values give no plan that always works."
    found = [
        ("RP", best, f"The best expected {goal}, planning for {count:,} scenario{'s' * (count != 1)}."),
        optimum(
            "WS", f"The expected {goal} if the scenario were always known in advance.", "One scenario alone"
        ),
        optimum(
            "EV", f"The {goal} promised when every random value is at its mean.", "The model of mean values"
        ),
        plan("EEV", measures["EEV"], "the mean values"),
        gain("EVPI", measures["EVPI"], "A perfect forecast", "With a perfect forecast there is no limit."),
        gain("VSS", measures["VSS"], "Planning for the scenarios, and not for their mean,", needed),
        *(
            gain(
                f"VSS {stage}",
                value,
                f"Not following the mean values' plan through stage {stage}",
                f"The mean values' plan cannot always be followed through stage {stage}.",
            )
            for stage, value in enumerate(figures.vss_by_stage if len(figures.vss_by_stage) > 1 else (), 1)
        ),
        optimum(
            "SPEV", f"A bound on RP from pairing {reference} with each of the others.", "One of the pairs"
        ),
        plan("EVRS", measures["EVRS"], f"{reference} alone"),
        plan("EPEV", measures["EPEV"], f"the best pair with {reference}"),
    ]
    return [line for line in found if not math.isnan(line[1])]


def remarks(measures: Measures) -> list[str]:
    found = []
    if any(not math.isnan(measures[name]) for name in ("EEV", "EVRS", "EPEV")):
        found.append("Where several plans are optimal, EEV, VSS, EVRS and EPEV depend on which was found.")
    if measures.stability:
        found += _on_sampling(measures.stability)
    return [*found, _STOPS[measures.stop]] if measures.stop in _STOPS else found


def _on_sampling(found: Stability) -> list[str]:
    def about(values: tuple[float, ...]) -> str:
        mean, deviation = spread(values)
        return f"{_shown(mean)} on average, with a standard deviation of {_shown(deviation)}"

    sampling = found.sampling
    others = "every scenario" if found.held_out is None else f"{found.held_out:,} held-out draws"
    sentences = [
        f"These figures are for a sample of {sampling.size:,} draws, with seed {sampling.seed}.",
        f"In sample: the optima of {sampling.replications} more such samples are {about(found.in_sample)}.",
    ]
    if failing := sum(map(math.isinf, found.out_of_sample)):
        sentences.append(f"Out of sample: {failing} of their first stages have no optimum on {others}.")
    else:
        sentences.append(f"Out of sample: on {others}, their first stages give {about(found.out_of_sample)}.")
    if math.isinf(found.value) or math.isinf(found.gap_limit):
        sentences.append("This sample's first stage does not work in every scenario: take a larger sample.")
    elif not math.isnan(found.gap_limit):
        sentences.append(
            f"This sample's first stage gives {_shown(found.value)} there, and with"
            f" {CONFIDENCE:.0%} confidence is within {_shown(found.gap_limit)} of the true optimum."
        )
    return sentences


def _shown(value: float) -> str:
    if math.isnan(value):
        return "unknown"
    return f"{value:.0f}" if 1e8 <= abs(value) < 1e15 else f"{value:.8g}"
