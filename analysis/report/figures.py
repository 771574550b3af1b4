"""The report's own charts, and any figure as the JSON that Plotly draws."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optc.analysis.report.pictures import Chart
from optc.solvers.base import Progress

# These hold a figure's own markup, and take labels only through `%{...}`.
_TEMPLATES = ("hovertemplate", "texttemplate")


def convergence(history: Sequence[Progress]) -> Chart | None:
    """The incumbent and the dual bound over time; None unless one of them moved."""
    if len({(state.best, state.bound) for state in history}) < 2:
        return None
    seconds = [state.seconds for state in history]
    lines = {"best solution": [state.best for state in history], "bound": [state.bound for state in history]}
    traces = [
        {"type": "scatter", "name": name, "x": seconds, "y": values, "line": {"shape": "hv"}}
        for name, values in lines.items()
    ]
    layout = {"xaxis": {"title": {"text": "seconds"}}, "yaxis": {"title": {"text": "objective"}}}
    caption = "The optimum lies between the two lines."
    return Chart("Convergence", {"data": traces, "layout": {**layout, "height": 320}}, caption)


def bars(names: Sequence[str], values: Sequence[float | None], axis: str) -> dict[str, Any]:
    """A figure with a horizontal bar for each name."""
    trace = {"type": "bar", "orientation": "h", "y": list(names), "x": list(values)}
    return {
        "data": [{**trace, "texttemplate": "%{x:,.6~r}", "cliponaxis": False, "hoverinfo": "skip"}],
        "layout": {
            "height": 110 + 36 * len(names),
            "xaxis": {"title": {"text": axis}},
            "yaxis": {"type": "category", "autorange": "reversed", "ticks": "outside"},
        },
    }


def plotly_json(value: Any) -> Any:
    """Lists, dictionaries and finite numbers only, with the markup that Plotly would obey made text."""
    match value:
        case str():
            return html.escape(value, quote=False).replace("\n", "<br>")
        case Mapping():
            return {key: item if key in _TEMPLATES else plotly_json(item) for key, item in value.items()}
        case np.ndarray() | np.generic():
            return plotly_json(value.tolist())
        case list() | tuple() | range():
            return list(map(plotly_json, value))
        case float() if not math.isfinite(value):
            return None
    return value
