"""Solving the base and each case, and setting their figures side by side."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optc.analysis.compare.cases import CompiledCase
from optc.analysis.compare.differences import Difference, agree, percent_change
from optc.driver.options import Options
from optc.driver.result.json_file import json_value
from optc.driver.result.result import Result
from optc.driver.result.values import Values
from optc.driver.solving import solve
from optc.dsl.diagnostics import Diagnostic
from optc.solvers.base import Memory, OnProgress

FORMAT = 1


@dataclass(frozen=True, eq=False)
class CaseOutcome:
    """`held` counts the entries held. There are differences only where both answers are verified.

    `reports` leaves out the scalars, which are among the comparison's headlines.
    """

    name: str
    result: Result
    held: Mapping[str, int]
    variables: Mapping[str, Difference]
    reports: Mapping[str, Difference]

    @property
    def changes(self) -> list[Difference]:
        """The reports, and then the variables, in which something changed."""
        return [each for each in (*self.reports.values(), *self.variables.values()) if each.count]

    @property
    def status_text(self) -> str:
        """The status, with the gap or the failure to verify where there is one."""
        result = self.result
        if result.max_violation is not None and not result.verified:
            return "not verified"
        if result.status == "feasible" and result.gap is not None and math.isfinite(result.gap):
            return f"feasible, gap {result.gap:.2%}"
        return result.status


@dataclass(frozen=True, eq=False)
class Comparison:
    """The base comes first."""

    outcomes: Sequence[CaseOutcome]

    @property
    def exit_status(self) -> int:
        """That a case is infeasible or unbounded is an answer; of the base, it is a fault."""
        base, *cases = (outcome.result.exit_status for outcome in self.outcomes)
        return max([base, *(status for status in cases if status != 3)])

    def headlines(self) -> dict[str, list[tuple[Any, float | None]]]:
        """For each objective and scalar report, its value and percentage change in each outcome."""
        base, *cases = (_headlines(outcome.result) for outcome in self.outcomes)
        return {
            name: [
                (base.get(name), None),
                *((case.get(name), percent_change(base.get(name), case.get(name))) for case in cases),
            ]
            for name in dict.fromkeys(name for figures in (base, *cases) for name in figures)
        }

    def to_json(self, most: int) -> dict[str, Any]:
        """`most` limits the rows of changed decisions, for each variable."""
        headlines, documents = self.headlines(), []
        for place, outcome in enumerate(self.outcomes):
            document = replace(outcome.result, variables={}, duals={}).to_json()
            document = {key: document[key] for key in document if key not in ("format", "variables", "duals")}
            if place:
                document["held"] = dict(outcome.held)
                document["percent"] = {name: figures[place][1] for name, figures in headlines.items()}
                document["report_changes"] = _changes(outcome.reports, None)
                document["decision_changes"] = _changes(outcome.variables, most)
            documents.append({"name": outcome.name, **document})
        return {"format": FORMAT, "base": documents[0], "cases": documents[1:]}


def compare(
    cases: Sequence[CompiledCase], options: Options, when_holding: Options, progress: OnProgress | None = None
) -> Comparison:
    """The first of `cases` is the base. After Ctrl-C, the cases that were not begun stay unknown.

    A library model's own method would not see held values, so those cases have their own options.
    """
    outcomes: list[CaseOutcome] = []
    # Starting from the base's optimum saves time, and spares changes among equal optima that mean nothing.
    memory = Memory()
    for case in cases:
        if outcomes and outcomes[-1].result.stop == "interrupted":
            result = Result(status="unknown", stop="interrupted")
        else:
            chosen, start = when_holding if case.held else options, replace(memory) if outcomes else memory
            result = _check_held_values(case, solve(case.formulation, chosen, progress, memory=start))
        held = {variable.name: int((~np.isnan(values)).sum()) for variable, values in case.held.items()}
        variables = reports = {}
        if outcomes and (base := outcomes[0].result).verified and result.verified:
            tables = {name: table for name, table in result.reports.items() if not table.is_scalar}
            variables = _differences(base.variables, result.variables)
            reports = _differences(base.reports, tables)
        outcomes.append(CaseOutcome(case.name, result, held, variables, reports))
    return Comparison(outcomes)


def _check_held_values(case: CompiledCase, result: Result) -> Result:
    """The verifier knows only the model's own statements, so the held values are checked here."""
    for variable, held in case.held.items() if result.verified else ():
        found, columns = result.variables[variable.name].values, case.formulation.columns(variable)
        held = np.clip(held, case.formulation.lower[columns], case.formulation.upper[columns])
        if (moved := ~np.isnan(held) & ~agree(held, found)).any():
            note = Diagnostic(f"the solver did not keep `{variable.name}` at its held values", variable.span)
            amount = float(np.abs(held - found)[moved].max())
            return replace(
                result, status="unknown", verified=False, max_violation=amount, notes=(*result.notes, note)
            )
    return result


def _headlines(result: Result) -> dict[str, Any]:
    scalars = {name: table[()] for name, table in result.reports.items() if table.is_scalar}
    return {**result.objectives, **scalars} if result.verified else {}


def _differences(base: Mapping[str, Values], case: Mapping[str, Values]) -> dict[str, Difference]:
    return {
        name: Difference.between(base[name], table)
        for name, table in case.items()
        if {base[name].values.dtype.kind, table.values.dtype.kind} <= set("fib")
    }


def _changes(differences: Mapping[str, Difference], most: int | None) -> dict[str, object]:
    return {
        name: {"count": difference.count, "rows": json_value(difference.ranked(most).rows())}
        for name, difference in differences.items()
        if difference.count
    }
