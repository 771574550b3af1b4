"""A result as a person reads it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import click
import numpy as np

from optc.cli import terminal
from optc.compiler.ground.formulation import Formulation
from optc.compiler.tolerances import SMALLEST_GAP
from optc.driver.result.display import aligned, counted, number
from optc.driver.result.result import Result
from optc.driver.result.values import Values, nonzero
from optc.dsl.diagnostics import ModelError
from optc.models.support.library import report_pictures

if TYPE_CHECKING:
    from optc.analysis.report.pages import Pictures

_MOST_ROWS = 20
_STOPS = {
    "time_limit": "the time limit was reached",
    "interrupted": "interrupted",
    "error": "the solve failed",
}


def summary(result: Result, *, duals: bool, everything: bool) -> str:
    """The status, any diagnosis and the tables. Without `everything`, just their first nonzero rows."""
    parts = ["\n".join(_heading(result)), *diagnosis(result)]
    parts += _tables(result.variables, everything, zeros=everything)
    parts += _tables(result.reports, everything, zeros=True)
    if duals and result.duals:
        parts.append(click.style("Duals: the change in the objective per unit of right-hand side", dim=True))
        parts += _tables(result.duals, everything, zeros=everything)
    elif duals and result.variables:
        parts.append("There are no duals: only continuous convex models have them.")
    return "\n\n".join(parts)


def _heading(result: Result) -> Iterator[str]:
    colour = "red" if not result.verified else "green" if result.status == "optimal" else "yellow"
    yield terminal.headline(result.status, colour, result.objectives)
    if result.stop != "finished":
        yield f"stopped: {_STOPS[result.stop]}"
    if result.bound is not None and np.isfinite(result.bound):
        if result.gap is None:
            yield f"bound {number(result.bound)}"
        elif result.status != "optimal" or result.gap > SMALLEST_GAP:
            yield f"bound {number(result.bound)}, gap {result.gap * 100:.2g}%"
    how = result.solver or "optc"
    how += "" if result.method == "direct" else f" with {result.method}"
    how += ", proof checked" if result.bound_checked else ""
    how += f", {sum(result.seconds.values()):.2f} s"
    if result.verified:
        yield f"verified against the model ({how})"
    elif result.max_violation is not None:
        yield click.style("NOT VERIFIED", fg="red", bold=True) + f": the answer breaks the model ({how})"
    else:
        yield f"no solution ({how})"


def diagnosis(result: Result) -> Iterator[str]:
    """A paragraph on the IIS of an infeasible result, or on the unbounded ray of an unbounded one."""
    if result.conflict:
        rest = "" if result.conflict_minimal is False else " (without any one of them, the rest can)"
        lines = [f"These cannot hold together{rest}:" if len(result.conflict) > 1 else "This cannot hold:"]
        lines += aligned([("", each.place, str(each)) for each in result.conflict], "<<<")
        if len(lines) > 2 * _MOST_ROWS + 1:
            lines[2 * _MOST_ROWS :] = [f"  … and {len(lines) - 2 * _MOST_ROWS:,} more; --json lists them all"]
        yield terminal.printable("\n".join(lines))
    if runaway := result.runaway:
        yield terminal.printable(f"{runaway.place}  {runaway}; is a bound or a constraint missing?")


def pictures_of(formulation: Formulation, result: Result) -> Pictures:
    """A library model's own, for `--report`. One that is edited beyond drawing gets just a warning."""
    try:
        return report_pictures(formulation, result)
    except ModelError as problem:
        terminal.show(replace(found, severity="warning") for found in problem.diagnostics)
        return ()


def _tables(section: Mapping[str, Values], everything: bool, *, zeros: bool) -> Iterator[str]:
    """The scalars together, and then each table."""
    if scalars := [values for values in section.values() if values.is_scalar]:
        yield "\n".join(map(_scalar, scalars))
    yield from (_table(values, everything, zeros) for values in section.values() if not values.is_scalar)


def _scalar(values: Values) -> str:
    cells = ", ".join(number(cell) for row in values.flat_rows() for cell in row)
    return terminal.printable(f"{values.name} = {cells}")


def _table(values: Values, everything: bool, zeros: bool) -> str:
    if len(values) == 0:
        return f"{values.name} has no rows"
    rows = np.arange(len(values)) if zeros else np.flatnonzero(nonzero(values.values))
    if len(rows) == 0:
        return f"{values.name} is 0 throughout"
    shown = values.take(rows if everything else rows[:_MOST_ROWS])
    text = terminal.table(values.header, shown.flat_rows(), keys=values.domain.width)
    omitted = [counted(len(rows) - len(shown), "more row")] if len(shown) < len(rows) else []
    omitted += [counted(len(values) - len(rows), "zero")] if len(rows) < len(values) else []
    if not omitted:
        return text
    remedy = "; --all shows them" if len(shown) < len(rows) else ""
    return text + "\n" + click.style(f"(and {' and '.join(omitted)}{remedy})", dim=True)
