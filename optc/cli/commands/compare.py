"""`optc compare`: what-if cases beside the base."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from optc.cli import flags, terminal
from optc.cli.progress import showing_progress
from optc.driver.result.display import number
from optc.outputs import write_text

if TYPE_CHECKING:
    from optc.analysis.compare.cases import Case
    from optc.analysis.compare.comparison import CaseOutcome, Comparison
    from optc.driver.options import Options

BASE = "base"
_SETTING = re.compile(r"\s*[\w.]+\s*(\[.*\])?\s*=", re.DOTALL)


@click.command("compare")
@flags.model_and_data
@click.option(
    "--case",
    "cases",
    metavar="NAME=DATA",
    multiple=True,
    help="A file, a folder or a setting such as n=3, laid over the base. Repeat a name to add to its case.",
)
@click.option(
    "--plan",
    "plans",
    metavar="NAME=DATA",
    multiple=True,
    help="A case that holds whole variables: the entries that it does not list are 0.",
)
@flags.solving
@click.option(
    "--top",
    type=click.IntRange(min=0),
    default=5,
    metavar="N",
    help="Changes to list for each table; by default 5.",
)
@flags.report
@flags.progress
@flags.as_json
def command(
    arguments: flags.ModelArguments,
    cases: tuple[str, ...],
    plans: tuple[str, ...],
    options: Options,
    top: int,
    report: Path | None,
    progress: bool | None,
    as_json: bool,
) -> int:
    """Solve what-if cases, and show them beside the base.

    A case that gives values for a variable holds it at them. A result file holds every variable.
    """
    from optc.analysis.compare.cases import CompiledCase, compile_case, in_case
    from optc.analysis.compare.comparison import compare
    from optc.models.support.library import with_methods

    wanted, given = _cases(cases, plans), arguments.inputs
    overlays = [source for case in wanted for source in case.sources if isinstance(source, Path)]
    start = [options.start] if isinstance(options.start, Path) else []
    arguments.reading(*overlays, *start).refuse_overwriting(report)
    problem = arguments.load()
    # Every case is compiled before any is solved, so that a mistake in the last shows at once.
    ready = [CompiledCase(BASE, problem.formulation, {})]
    ready += [
        compile_case(problem.formulation, problem.data, case, given.decimal, given.encoding)
        for case in wanted
    ]
    terminal.show(warning for case in ready for warning in case.warnings)
    with showing_progress(progress) as on_progress:
        comparison = compare(ready, with_methods(problem.model, options), options, on_progress)

    for outcome in comparison.outcomes:
        terminal.show(in_case(outcome.name, note) for note in outcome.result.notes)
    if as_json:
        terminal.echo_json(comparison.to_json(top))
    else:
        terminal.echo("\n\n".join(_summary(comparison, top)))
    if report:
        from optc.analysis.report.pages import compare_page
        from optc.cli.summary import pictures_of

        pairs = zip(ready, comparison.outcomes, strict=True)
        pictures = {case.name: pictures_of(case.formulation, outcome.result) for case, outcome in pairs}
        write_text(report, compare_page(problem.model, comparison, pictures))
    return comparison.exit_status


def _cases(cases: Sequence[str], plans: Sequence[str]) -> list[Case]:
    from optc.analysis.compare.cases import Case

    found: dict[str, Case] = {}
    for flag, text in [*(("--case", text) for text in cases), *(("--plan", text) for text in plans)]:
        name, _, data = (part.strip() for part in text.partition("="))
        if not (name and data):
            raise click.BadParameter(f"'{text}' is not NAME=DATA.", param_hint=flag)
        if name == BASE:
            message = f"'{BASE}' is the data without a case; choose another name."
            raise click.BadParameter(message, param_hint=flag)
        case = replace(found.get(name, Case(name)), plan=flag == "--plan")
        if _SETTING.match(data) and not Path(data).exists():
            found[name] = replace(case, settings=(*case.settings, data))
        else:
            found[name] = replace(case, sources=(*case.sources, Path(data)))
    if not found:
        raise click.UsageError("Give at least one --case NAME=DATA.")
    return list(found.values())


def _summary(comparison: Comparison, top: int) -> Iterator[str]:
    outcomes = comparison.outcomes
    rows = [["status", *(outcome.status_text for outcome in outcomes)]]
    for name, figures in comparison.headlines().items():
        rows.append([name, *(f"{_figure(value)} {_percent(change)}".rstrip() for value, change in figures)])
    yield terminal.table(["", *(outcome.name for outcome in outcomes)], rows)
    for outcome in outcomes:
        if details := list(_details(outcome, top)):
            yield click.style(terminal.printable(outcome.name) + ":", bold=True) + "\n" + "\n\n".join(details)


def _details(outcome: CaseOutcome, top: int) -> Iterator[str]:
    from optc.cli.summary import diagnosis

    if outcome.held:
        held = ", ".join(f"{count:,} of {name}" for name, count in outcome.held.items())
        yield f"held at given values: {held}"
    yield from diagnosis(outcome.result)
    for difference in outcome.changes:
        ranked = difference.ranked(top)
        header = [*ranked.table.header[:-1], BASE, outcome.name, "change"]
        rows = [
            [*row[:-3], *map(_figure, row[-3:-1]), _percent(row[-1]).strip("()")] for row in ranked.rows()
        ]
        heading = f"{ranked.table.name}: {difference.summary}"
        heading += f"; the largest {top}" if 0 < top < difference.count else ""
        yield heading + ("\n" + terminal.table(header, rows, keys=len(header) - 3) if rows else "")
    if outcome.variables and not any(difference.count for difference in outcome.variables.values()):
        yield "no decision changed"


def _figure(value: object) -> str:
    return number(value, missing="-")


def _percent(change: object) -> str:
    return f"({change:+.2f}%)" if isinstance(change, float) and change == change else ""
