"""The pages: one for a solve, one for a comparison, and one for the stochastic measures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from optc.analysis.report import figures
from optc.analysis.report.binding import binding_grids
from optc.analysis.report.grids import Grid, GridColumn, grid_of
from optc.analysis.report.pictures import Chart
from optc.analysis.report.rendering import render_page
from optc.compiler.ground.formulation import Formulation
from optc.driver.result.result import Result
from optc.dsl.ast.model import Model

if TYPE_CHECKING:
    from optc.analysis.compare.comparison import Comparison
    from optc.analysis.compare.differences import Difference
    from optc.analysis.measures.measures import Measures

# A text is a finished SVG drawing.
Pictures = Sequence[Chart | str]


def solve_page(formulation: Formulation, result: Result, pictures: Pictures = ()) -> str:
    """The result, with its decisions, reports, binding constraints and search."""
    return render_page("solve", formulation.instance.model, **_solution(formulation, result, pictures))


def measures_page(measures: Measures, pictures: Pictures = ()) -> str:
    """The stochastic measures, followed by the solution of the scenario program."""
    values = {name: value for name, value in measures.figures.values.items() if np.isfinite(value)}
    optima = [name for name in ("WS", "SPEV", "EPEV", "EVRS", "EEV") if name in values and "RP" in values]
    chart = figures.bars(optima, [values[name] - values["RP"] for name in optima], "difference from RP")
    return render_page(
        "measures",
        measures.formulation.instance.model,
        measures=measures.lines(),
        remarks=measures.remarks(),
        chart=Chart("Beside the scenario program's optimum", chart) if optima else None,
        **_solution(measures.formulation, measures.result, pictures),
    )


def compare_page(model: Model, comparison: Comparison, pictures: Mapping[str, Pictures]) -> str:
    """The cases side by side, and each one's changes. `pictures` are by the name of the case."""
    outcomes = comparison.outcomes
    names = [outcome.name for outcome in outcomes]
    views = {
        name: figures.bars(names, [outcome.result.objectives.get(name) for outcome in outcomes], name)
        for name in dict.fromkeys(name for outcome in outcomes for name in outcome.result.objectives)
    }
    changes = {
        outcome.name: [_change_grid(model, difference, outcome.name) for difference in outcome.changes]
        for outcome in outcomes[1:]
    }
    chart = Chart("Objective by case", views=views) if views else None
    return render_page(
        "compare", model, comparison=comparison, chart=chart, changes=changes, pictures=pictures
    )


def _solution(formulation: Formulation, result: Result, pictures: Pictures) -> dict[str, object]:
    model = formulation.instance.model
    reports, variables = result.reports.values(), result.variables.values()
    return {
        "result": result,
        "descriptions": {declaration.name: declaration.description for declaration in model.declarations},
        "pictures": pictures,
        "convergence": figures.convergence(result.history),
        "reports": [grid_of(model, table, hide_zeros=False) for table in reports if not table.is_scalar],
        "variables": [grid_of(model, table, hide_zeros=True) for table in variables if not table.is_scalar],
        "constraints": list(binding_grids(formulation, result)) if result.verified else [],
    }


def _change_grid(model: Model, difference: Difference, case: str) -> Grid:
    ranked = difference.ranked()
    numbers = ranked.base, ranked.table.values, ranked.change, ranked.percent.round(2)
    columns = list(map(GridColumn, ("base", case, "change", "%"), numbers))
    return Grid(model, ranked.table, columns, difference.summary)
