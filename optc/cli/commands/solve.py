"""`optc solve`: solve, verify, and write the result."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from optc.cli import flags, terminal
from optc.cli.progress import showing_progress
from optc.dsl.diagnostics import Diagnostic, ModelError
from optc.outputs import write_text

if TYPE_CHECKING:
    from optc.api import Problem
    from optc.driver.options import Options
    from optc.driver.result.result import Result


@click.command("solve")
@flags.model_data_and_sample
@flags.solving
@click.option(
    "-o",
    "--output",
    type=click.Path(readable=False),
    multiple=True,
    help="Write the result to a .json file, an .xlsx workbook, a .parquet file, or a folder of CSV files.",
)
@click.option("--no-zeros", is_flag=True, help="Leave zeros out of a workbook, a folder or a Parquet file.")
@click.option("--grid", is_flag=True, help="Lay out tables of two keys as grids, in a workbook or a folder.")
@click.option("--record", is_flag=True, help="Add the run's flags and data to a workbook or a folder.")
@flags.report
@click.option("--plot", type=flags.PATH, metavar="FILE.svg", help="Draw a library model's solution.")
@click.option("--duals", is_flag=True, help="Print the duals too.")
@click.option("--all", "everything", is_flag=True, help="Print every row, zeros included.")
@flags.progress
@flags.as_json
def command(
    arguments: flags.ModelArguments,
    options: Options,
    output: tuple[str, ...],
    no_zeros: bool,
    grid: bool,
    record: bool,
    report: Path | None,
    plot: Path | None,
    duals: bool,
    everything: bool,
    progress: bool | None,
    as_json: bool,
) -> int:
    """Solve a model, and verify the answer.

    MODEL is a .opt file or the name of a library model. Ctrl-C stops with the best solution so far.
    """
    from optc.cli.summary import summary
    from optc.models.support.library import has_picture

    asked = [("zeros", False)] * no_zeros + [("grid", True)] * grid + [("record", True)] * record
    layouts = _layouts(output, dict(asked))
    arguments.refuse_overwriting(*dict.fromkeys(map(Path, output)), report, plot)
    # A result may replace the one that it started from, and nothing else may.
    if isinstance(options.start, Path):
        arguments.reading(options.start).refuse_overwriting(report, plot)
    if plot and plot.suffix.lower() != ".svg":
        raise click.BadParameter(f"'{plot}' is not an .svg file.", param_hint="--plot")
    problem = arguments.load()
    if plot and not has_picture(problem.model):
        raise click.UsageError(f"'{arguments.model}' has no picture; only some library models do.")
    with showing_progress(progress) as on_progress:
        result = problem.solve_with(options, on_progress)

    # Files come first, so that a closed pipe does not lose them.
    writers: list[Callable[[], None]] = [
        partial(result.write, destination, **chosen) for destination, chosen in layouts
    ]
    writers += [partial(_write_plot, plot, problem, result)] if plot else []
    writers += [partial(_write_report, report, problem, result)] if report else []
    failures = _write_each(writers)
    terminal.show([*result.notes, *failures])
    if as_json:
        terminal.echo_json(result.to_json_text())
    else:
        terminal.echo(summary(result, duals=duals, everything=everything))
    return result.exit_status or (terminal.Exit.MODEL if failures else 0)


def _layouts(output: tuple[str, ...], asked: dict[str, bool]) -> list[tuple[str, dict[str, bool]]]:
    """Each destination with those of the options `asked` for that its kind of file takes."""
    from optc.driver.result.result import OPTIONS, suffix_of

    layouts = []
    for destination in output:
        if (taken := OPTIONS.get(suffix_of(destination))) is None:
            message = f"'{destination}' is not a .json file, an .xlsx workbook, a .parquet file or a folder/."
            raise click.BadParameter(message, param_hint="-o")
        layouts.append((destination, {option: asked[option] for option in asked if option in taken}))
    for option, value in asked.items():
        if not any(option in chosen for _, chosen in layouts):
            raise click.UsageError(
                f"--{'' if value else 'no-'}{option} needs -o with an .xlsx workbook or a folder/."
            )
    return layouts


def _write_each(writers: list[Callable[[], None]]) -> list[Diagnostic]:
    """One file that cannot be written must not cost the user the others, or the summary."""
    failures: list[Diagnostic] = []
    for write in writers:
        try:
            write()
        except ModelError as failure:
            failures += failure.diagnostics
        except Exception:
            traceback.print_exc()
            failures.append(Diagnostic("a file was not written, through a fault in optc; please report it"))
    return failures


def _write_report(path: Path, problem: Problem, result: Result) -> None:
    from optc.analysis.report.pages import solve_page
    from optc.cli.summary import pictures_of

    write_text(path, solve_page(problem.formulation, result, pictures_of(problem.formulation, result)))


def _write_plot(path: Path, problem: Problem, result: Result) -> None:
    from optc.models.support.library import picture

    if (svg := picture(problem.formulation, result)) is None:
        terminal.show([Diagnostic(f"there is no solution to draw in `{path}`", severity="warning")])
    else:
        write_text(path, svg)
