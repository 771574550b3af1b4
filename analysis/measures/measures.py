"""The measures of a model, as JSON, and each with a plain sentence on what it means."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

from optc.analysis.measures.definitions import Figures
from optc.analysis.measures.sample_average import CONFIDENCE, Stability, mean_and_deviation
from optc.analysis.measures.scenarios import probabilities_of
from optc.compiler.arrays.labels import quoted
from optc.compiler.ground.formulation import Formulation
from optc.driver.result.display import counted, number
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
    figures: Figures = field(default_factory=Figures)
    stability: Stability | None = None
    notes: tuple[Diagnostic, ...] = ()

    def __getitem__(self, name: str) -> float:
        return self.figures.values[name]

    def __str__(self) -> str:
        found = self.lines()
        names = max((len(name) for name, _, _ in found), default=0)
        values = max((len(number(value)) for _, value, _ in found), default=0)
        table = [f"{name:{names}}  {number(value):>{values}}  {meaning}" for name, value, meaning in found]
        return "\n\n".join(filter(None, ["\n".join(table), "\n".join(self.remarks())]))

    @property
    def exit_status(self) -> int:
        """What `optc measures` exits with."""
        return (
            self.result.exit_status
            or {"finished": 0, "time_limit": 4, "interrupted": 4, "error": 5}[self.stop]
        )

    def to_json(self) -> dict[str, Any]:
        """What `optc measures --json` prints."""
        solved = replace(self.result, variables={}, duals={}, reports={}, notes=self.notes).to_json()
        kept = ("format", "status", "verified", "solver", "method", "conflict", "runaway", "notes")
        document = {name: solved[name] for name in kept if name in solved} | {"stop": self.stop}
        document |= {name: json_value(value) for name, value in self.figures.values.items()}
        document["VSS_by_stage"] = json_value(list(self.figures.vss_by_stage))
        document["reference"] = self.figures.reference
        document["meanings"] = {name: meaning for name, _, meaning in self.lines()}
        document["remarks"] = self.remarks()
        if self.stability:
            document["sample"] = _sample_document(self.stability)
        return document

    def lines(self) -> list[Line]:
        """The name, value and meaning of each figure that is known."""
        figures, objective = self.figures, self.formulation.instance.model.all(Objective)[0]
        goal, best = f"`{objective.name}`", self["RP"]
        if math.isinf(best):
            status = self.result.status
            return [("RP", best, f"The scenario program is {status}, so there is nothing to measure.")]
        count = len(probabilities_of(self.formulation.instance))
        reference = f"scenario {quoted(figures.reference)}" if figures.reference is not None else ""
        worst = -math.inf if objective.sense == "maximize" else math.inf

        def optimum(name: str, subject: str, meaning: str) -> Line:
            if math.isinf(value := self[name]):
                return name, value, f"{subject} is {'infeasible' if value == worst else 'unbounded'}."
            return name, value, meaning

        def plan(name: str, made: str) -> Line:
            value = self[name]
            if name == "EEV" and self["EV"] == worst:
                return name, value, "The mean values give no plan to try."
            if value == worst:
                return (
                    name,
                    value,
                    f"A first stage planned for {made} cannot be carried out in every scenario.",
                )
            return name, value, f"The expected {goal} with the first stage planned for {made}."

        def gain(name: str, value: float, cause: str, if_infinite: str) -> Line:
            if math.isinf(value):
                return name, value, if_infinite
            share = f" ({value / abs(best):.1%})" if abs(best) > abs(value) / 100 else ""
            effect = f"improves the expected {goal} by {number(value)}{share}" if value else "gains nothing"
            return name, value, f"{cause} {effect}."

        needed = "Planning for the scenarios is essential: the mean values give no plan that always works."
        found = [
            ("RP", best, f"The best expected {goal}, planning for {counted(count, 'scenario')}."),
            optimum(
                "WS",
                "One scenario alone",
                f"The expected {goal} if the scenario were always known in advance.",
            ),
            optimum(
                "EV",
                "The model of mean values",
                f"The {goal} promised when every random value is at its mean.",
            ),
            plan("EEV", "the mean values"),
            gain("EVPI", self["EVPI"], "A perfect forecast", "With a perfect forecast there is no limit."),
            gain("VSS", self["VSS"], "Planning for the scenarios, and not for their mean,", needed),
            *(
                gain(
                    f"VSS {stage}",
                    value,
                    f"Not following the mean values' plan through stage {stage}",
                    f"The mean values' plan cannot always be followed through stage {stage}.",
                )
                for stage, value in enumerate(
                    figures.vss_by_stage if len(figures.vss_by_stage) > 1 else (), 1
                )
            ),
            optimum(
                "SPEV", "One of the pairs", f"A bound on RP from pairing {reference} with each of the others."
            ),
            plan("EVRS", f"{reference} alone"),
            plan("EPEV", f"the best pair with {reference}"),
        ]
        return [line for line in found if not math.isnan(line[1])]

    def remarks(self) -> list[str]:
        """What else a reader should know: ties between plans, the sample's stability, an early stop."""
        found = []
        if any(not math.isnan(self[name]) for name in ("EEV", "EVRS", "EPEV")):
            found.append(
                "Where several plans are optimal, EEV, VSS, EVRS and EPEV depend on which was found."
            )
        if self.stability:
            found += _on_sampling(self.stability)
        return found if self.stop == "finished" else [*found, _STOPS[self.stop]]


def _on_sampling(found: Stability) -> list[str]:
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
        return {
            "values": json_value(list(values)),
            "mean": json_value(mean),
            "deviation": json_value(deviation),
        }

    return {
        "size": found.sampling.size,
        "seed": found.sampling.seed,
        "replications": found.sampling.replications,
        "held_out": found.held_out,
        "value": json_value(found.value),
        "in_sample": summary(found.in_sample),
        "out_of_sample": summary(found.out_of_sample),
        "gap": json_value(found.gap),
        "gap_interval": [0.0, json_value(found.gap_limit)],
        "confidence": CONFIDENCE,
    }
