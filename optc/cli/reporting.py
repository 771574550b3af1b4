"""`--report`: writing the HTML page, with a library model's own pictures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from optc.cli import terminal
from optc.dsl.diagnostics import ModelError
from optc.outputs import write_text

if TYPE_CHECKING:
    from optc.analysis.compare.cases import CompiledCase
    from optc.analysis.compare.comparison import Comparison
    from optc.analysis.measures.measures import Measures
    from optc.analysis.report.pages import Pictures
    from optc.compiler.ground.formulation import Formulation
    from optc.driver.result.result import Result

flag = click.option(
    "--report",
    type=click.Path(path_type=Path, readable=False, dir_okay=False),
    metavar="PAGE.html",
    help="Write a page that opens in a browser, offline.",
)


def write_solution(path: Path, formulation: Formulation, result: Result) -> None:
    """The page of `optc solve`."""
    from optc.analysis.report.pages import solve_page

    write_text(path, solve_page(formulation, result, _pictures(formulation, result)))


def write_measures(path: Path, measures: Measures) -> None:
    """The page of `optc measures`."""
    from optc.analysis.report.pages import measures_page

    write_text(path, measures_page(measures, _pictures(measures.formulation, measures.result)))


def write_comparison(path: Path, cases: Sequence[CompiledCase], comparison: Comparison) -> None:
    """The page of `optc compare`."""
    from optc.analysis.report.pages import compare_page

    pairs = zip(cases, comparison.outcomes, strict=True)
    pictures = {case.name: _pictures(case.formulation, outcome.result) for case, outcome in pairs}
    write_text(path, compare_page(cases[0].formulation.instance.model, comparison, pictures))


def _pictures(formulation: Formulation, result: Result) -> Pictures:
    """An edited library model that can no longer be drawn still gets the rest of its report."""
    from optc.models.support.library import report_pictures

    try:
        return report_pictures(formulation, result)
    except ModelError as problem:
        terminal.show(replace(found, severity="warning") for found in problem.diagnostics)
        return ()
