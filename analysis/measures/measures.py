"""The measures of a model, as JSON, and each with a plain sentence on what it means."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from optc.analysis.measures.definitions import Figures
from optc.analysis.measures.sample_average import CONFIDENCE, Stability, mean_and_deviation
from optc.analysis.measures.scenarios import probabilities_of
from optc.analysis.measures.study import objective_sign
from optc.compiler.arrays.labels import quoted
from optc.compiler.ground.formulation import Formulation
from optc.driver.result.display import aligned, counted, number
from optc.driver.result.json_file import json_value
from optc.driver.result.result import Result
from optc.dsl.ast.model import Objective
from optc.dsl.diagnostics import Diagnostic
from optc.solvers.base import Stop

# A figure's name, its value and its meaning.
Line = tuple[str, float, str]

_STOPS = {
    "time_limit": "The time limit was reached before every figure was known.",
    "interrupted": "Interrupted before every figure was known.",
    "error": "A solve failed, so not every figure is known.",
}


@dataclass(frozen=True, eq=False, repr=False)
class Measures:
    """`measures["EVPI"]` is one figure, and `result` the solution of the scenario program."""

    formulation: Formulation
    result: Result
    stop: Stop
    notes: tuple[Diagnostic, ...]
    figures: Figures
    stability: Stability | None = None

    def __getitem__(self, name: str) -> float:
        return self.figures.values[name]

    def __str__(self) -> str:
        table = aligned([(name, number(value), meaning) for name, value, meaning in self.lines()], "<><")
        return "\n\n".join(filter(None, ["\n".join(table), "\n".join(self.remarks())]))

    @property
    def exit_status(self) -> int:
        """What `optc measures` exits with."""
        by_stop = {"finished": 0, "time_limit": 4, "interrupted": 4, "error": 5}
        return self.result.exit_status or by_stop[self.stop]

    def to_json(self) -> dict[str, Any]:
        """What `optc measures --json` prints."""
        solved = replace(self.result, variables={}, duals={}, reports={}, notes=self.notes).to_json()
        kept = ("format", "status", "verified", "solver", "method", "conflict", "runaway", "notes")
        document = {name: solved[name] for name in kept if name in solved} | {"stop": self.stop}
        document |= self.figures.values | {
            "VSS_by_stage": self.figures.vss_by_stage,
            "reference": self.figures.reference,
            "meanings": {name: meaning for name, _, meaning in self.lines()},
            "remarks": self.remarks(),
        }
        if self.stability:
            document["sample"] = _sample_document(self.stability)
        return dict(json_value(document))

    def lines(self) -> list[Line]:
        """The name, value and meaning of each figure that is known."""
        return [line for line in _explain_figures(self) if not math.isnan(line[1])]

    def remarks(self) -> list[str]:
        """What else a reader should know: ties between plans, the sample's stability, an early stop."""
        ties = "Where several plans are optimal, EEV, VSS, EVRS and EPEV depend on which was found."
        found = [] if all(math.isnan(self[name]) for name in ("EEV", "EVRS", "EPEV")) else [ties]
        if self.stability:
            found += _sampling_remarks(self.stability)
        return found if self.stop == "finished" else [*found, _STOPS[self.stop]]


def _explain_figures(measures: Measures) -> Iterator[Line]:
    figures, instance = measures.figures, measures.formulation.instance
    goal, best = f"`{instance.model.all(Objective)[0].name}`", measures["RP"]
    if math.isinf(best):
        yield "RP", best, f"The scenario program is {measures.result.status}, so there is nothing to measure."
        return
    reference = f"scenario {quoted(figures.reference)}" if figures.reference is not None else ""
    worst = objective_sign(instance) * math.inf

    def optimum(name: str, subject: str, meaning: str) -> Line:
        if math.isinf(value := measures[name]):
            meaning = f"{subject} is {'infeasible' if value == worst else 'unbounded'}."
        return name, value, meaning

    def plan(name: str, made: str) -> Line:
        value = measures[name]
        if name == "EEV" and measures["EV"] == worst:
            return name, value, "The mean values give no plan to try."
        if value == worst:
            return name, value, f"A first stage planned for {made} cannot be carried out in every scenario."
        return name, value, f"The expected {goal} with the first stage planned for {made}."

    def gain(name: str, value: float, cause: str, if_infinite: str) -> Line:
        share = f" ({value / abs(best):.1%})" if abs(best) > abs(value) / 100 else ""
        effect = f"improves the expected {goal} by {number(value)}{share}" if value else "gains nothing"
        return name, value, if_infinite if math.isinf(value) else f"{cause} {effect}."

    scenarios = counted(len(probabilities_of(instance)), "scenario")
    yield "RP", best, f"The best expected {goal}, planning for {scenarios}."
    yield optimum(
        "WS", "One scenario alone", f"The expected {goal} if the scenario were always known in advance."
    )
    yield optimum(
        "EV", "The model of mean values", f"The {goal} promised when every random value is at its mean."
    )
    yield plan("EEV", "the mean values")
    yield gain("EVPI", measures["EVPI"], "A perfect forecast", "With a perfect forecast there is no limit.")
    needed = "Planning for the scenarios is essential: the mean values give no plan that always works."
    yield gain("VSS", measures["VSS"], "Planning for the scenarios, and not for their mean,", needed)
    for stage, value in enumerate(figures.vss_by_stage if len(figures.vss_by_stage) > 1 else (), 1):
        cause = f"Not following the mean values' plan through stage {stage}"
        if_infinite = f"The mean values' plan cannot always be followed through stage {stage}."
        yield gain(f"VSS {stage}", value, cause, if_infinite)
    yield optimum(
        "SPEV", "One of the pairs", f"A bound on RP from pairing {reference} with each of the others."
    )
    yield plan("EVRS", f"{reference} alone")
    yield plan("EPEV", f"the best pair with {reference}")


def _sampling_remarks(found: Stability) -> list[str]:
    def about(values: tuple[float, ...]) -> str:
        mean, deviation = (number(each, "unknown") for each in mean_and_deviation(values))
        return f"{mean} on average, with a standard deviation of {deviation}"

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
            f"This sample's first stage gives {number(found.value, 'unknown')} there, and with"
            f" {CONFIDENCE:.0%} confidence is within {number(found.gap_limit)} of the true optimum."
        )
    return sentences


def _sample_document(found: Stability) -> dict[str, Any]:
    def summary(values: tuple[float, ...]) -> dict[str, Any]:
        mean, deviation = mean_and_deviation(values)
        return {"values": values, "mean": mean, "deviation": deviation}

    return vars(found.sampling) | {
        "held_out": found.held_out,
        "value": found.value,
        "in_sample": summary(found.in_sample),
        "out_of_sample": summary(found.out_of_sample),
        "gap": found.gap,
        "gap_interval": [0.0, found.gap_limit],
        "confidence": CONFIDENCE,
    }
