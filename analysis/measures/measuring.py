"""From a model with scenarios to its measures."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from optc.analysis.measures.experiments import outcome_of, sign_of
from optc.analysis.measures.figures import Figures, figures, scenario_row
from optc.analysis.measures.sampling import CONFIDENCE, Sampling, Stability, spread, stability
from optc.analysis.measures.scenarios import instance_of, sampled
from optc.analysis.measures.study import OnStep, settled, studying
from optc.analysis.measures.suitability import check_objective, coupling_in
from optc.compiler.arrays.labels import Key
from optc.compiler.data.tables import Data
from optc.compiler.pipeline import formulate_instance
from optc.driver.options import Options
from optc.driver.result.result import Result
from optc.driver.result.writing import plain
from optc.driver.solving import solve
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import Diagnostic
from optc.solvers.base import Stop
from optc.solvers.interrupts import catching_interrupts

if TYPE_CHECKING:
    from optc.compiler.ground.formulation import Formulation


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
        from optc.analysis.measures.wording import text

        return text(self)

    @property
    def exit_status(self) -> int:
        return self.result.exit_status or {"finished": 0, "error": 5}.get(self.stop, 4)

    def to_json(self) -> dict[str, Any]:
        from optc.analysis.measures.wording import lines, remarks

        solved = replace(self.result, variables={}, duals={}, reports={}, notes=self.notes).to_json()
        kept = ("format", "status", "verified", "solver", "method", "conflict", "runaway", "notes")
        document = {name: solved[name] for name in kept if name in solved} | {"stop": self.stop}
        document |= {name: plain(value) for name, value in self.figures.values.items()}
        document["VSS_by_stage"] = plain(list(self.figures.vss_by_stage))
        document["reference"] = self.figures.reference
        document["meanings"] = {name: meaning for name, _, meaning in lines(self)}
        document["remarks"] = remarks(self)
        if self.stability:
            document["sample"] = _sample_document(self.stability)
        return document


def measure(
    model: Model,
    data: Data,
    options: Options | None = None,
    *,
    reference: Key | None = None,
    pairs: bool = True,
    sampling: Sampling | None = None,
    on_step: OnStep | None = None,
) -> Measures:
    """With `sampling` the measures are those of the sample, followed by its stability."""
    instance = instance_of(model, data)
    check_objective(model)
    coupling = coupling_in(model)
    options = settled(options or Options(), model)
    measured = sampled(instance, sampling.size, sampling.seed) if sampling else instance
    row = None if reference is None else scenario_row(measured, reference)
    formulation = formulate_instance(measured)
    assert options.time_limit is not None and options.gap is not None
    deadline = time.monotonic() + options.time_limit

    with catching_interrupts():
        if on_step:
            on_step("the scenario program", 0, 1)
        result = solve(formulation, options)
        found = Measures(formulation, result, result.stop, notes=result.notes)
        best = outcome_of(result, measured)
        if best.plan is None:
            found.figures.values["RP"] = best.cost * sign_of(instance)
            return replace(found, stop="error" if best.failed else result.stop)
        with studying(measured, formulation, options, deadline, on_step) as study:
            found = replace(found, figures=figures(study, best.cost, options.gap, row, pairs=pairs))
            notes = [*result.notes, *filter(None, [coupling]), *study.notes.values()]
            found = replace(found, stop=study.stop, notes=tuple(notes))
        if sampling and found.stop == "finished":
            with studying(instance, formulation, options, deadline, on_step) as study:
                found = replace(found, stability=stability(study, sampling, best, separable=not coupling))
                found = replace(found, stop=study.stop, notes=(*notes, *study.notes.values()))
    return found


def _sample_document(found: Stability) -> dict[str, Any]:
    def summary(values: tuple[float, ...]) -> dict[str, Any]:
        mean, deviation = spread(values)
        return {"values": plain(list(values)), "mean": plain(mean), "deviation": plain(deviation)}

    return {
        "size": found.sampling.size,
        "seed": found.sampling.seed,
        "replications": found.sampling.replications,
        "held_out": found.held_out,
        "value": plain(found.value),
        "in_sample": summary(found.in_sample),
        "out_of_sample": summary(found.out_of_sample),
        "gap": plain(found.gap),
        "gap_interval": [0.0, plain(found.gap_limit)],
        "confidence": CONFIDENCE,
    }
