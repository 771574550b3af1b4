"""A waste plan's pictures in a report: flows, plant use, shutdowns and shortages."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from optc.analysis.report.pictures import Chart, Figure
from optc.compiler.arrays import Floats
from optc.driver.result.result import Result
from optc.models.picture import COLOURS, GREY
from optc.models.support.inputs import ModelData
from optc.models.waste.plan import NEGLIGIBLE, WastePlan

_COLOURS = (*COLOURS, "#000000", "#b8b800")
_MARKERS = {"source": ("circle", 5), "facility": ("square", 11), "destination": ("diamond", 8)}
_WIDTHS = (0.6, 1.5, 3, 5.5)
# Every pair of a period and a commodity has a view only while the page stays small.
_MAX_VIEWS = 300
_MAX_SHORTAGES = 30


def charts(inputs: ModelData, result: Result) -> list[Chart]:
    """The map of flows, and those of the other charts that have something to show."""
    plan = WastePlan(inputs, result)
    plants = [_plant_use(plan), _calendar(plan)] if plan.facilities else []
    return [_flows(plan), *plants, *_shortages(plan)]


def _flows(plan: WastePlan) -> Chart:
    carried = np.array([str(commodity) for *_, commodity in plan.lanes])
    moving = dict.fromkeys(carried[plan.flow.sum(axis=1) > NEGLIGIBLE].tolist())
    whats = {"all commodities": np.ones(len(carried), bool)} | {name: carried == name for name in moving}
    whens = {"Whole plan": plan.flow.sum(axis=1)}
    whens |= zip(map(str, plan.periods), plan.flow.T, strict=True)
    every_pair = len(whats) * len(whens) <= _MAX_VIEWS
    views = {
        f"{when}: {what}": _map(plan, plan.links(tonnes * chosen))
        for row, (when, tonnes) in enumerate(whens.items())
        for column, (what, chosen) in enumerate(whats.items())
        if every_pair or not (row and column)
    }
    caption = "A line has the colour of the treatment that it leads to, and is wider for more tonnes."
    if circling := plan.facilities_on_cycles():
        caption += f" Waste goes round in circles through {', '.join(map(str, circling))}."
    return Chart("Flows", caption=caption, views=views)


def _map(plan: WastePlan, links: dict[tuple[Any, Any], float]) -> Figure:
    kinds = {kind: _COLOURS[at % len(_COLOURS)] for at, kind in enumerate(plan.inputs.members("Treatments"))}
    largest = max(links.values(), default=1.0)
    lines: dict[tuple[Any, float], list[Any]] = defaultdict(list)
    tonnes_of: dict[Any, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for (start, end), tonnes in links.items():
        width = _WIDTHS[min(len(_WIDTHS) - 1, int(len(_WIDTHS) * (tonnes / largest) ** 0.5))]
        lines[plan.treatment[end], width] += [start, end, None]
        tonnes_of[end][0] += tonnes
        tonnes_of[start][1] += tonnes
    traces = [
        {"mode": "lines", "line": {"color": kinds[kind], "width": width}, "opacity": 0.6, "hoverinfo": "skip"}
        | {"showlegend": False, "legendgroup": str(kind), **_scatter(plan, sites)}
        for (kind, width), sites in lines.items()
    ]
    groups = defaultdict(list)
    for site, role in plan.role.items():
        if site in tonnes_of or role == "facility":
            groups[plan.treatment[site], role].append(site)
    for (kind, role), sites in groups.items():
        (symbol, size), shade = _MARKERS[role], GREY if role == "source" else kinds[kind]
        marker = {"color": shade, "size": size, "symbol": symbol, "line": {"color": "white", "width": 1}}
        texts = ["{}: {:,.0f} t in, {:,.0f} t out".format(site, *tonnes_of[site]) for site in sites]
        labels = {"name": str(kind), "legendgroup": str(kind), "text": texts, "hoverinfo": "text"}
        traces.append({"mode": "markers", "marker": marker, **labels, **_scatter(plan, sites)})
    axes = {"xaxis": {"visible": False}, "yaxis": {"visible": False, "scaleanchor": "x"}}
    return {"data": traces, "layout": {**axes, "height": 520, "showlegend": True, "hovermode": "closest"}}


def _scatter(plan: WastePlan, sites: list[Any]) -> dict[str, Any]:
    x, y = ([None if site is None else round(plan.places[site][at], 2) for site in sites] for at in (0, 1))
    return {"type": "scatter", "x": x, "y": y}


def _plant_use(plan: WastePlan) -> Chart:
    tonnes = plan.by_period("plant_intake", len(plan.facilities))
    capacity = plan.inputs.table("capacity_in")
    room = np.array([[capacity[plant, period] for period in plan.periods] for plant in plan.facilities])
    is_limited = (room > 0) & np.isfinite(room)
    share = np.divide(100 * tonnes, room, out=np.full(room.shape, np.nan), where=is_limited)
    views = {
        "Per cent of capacity": _heatmap(plan, plan.facilities, share, _ramp("#0072b2"), zmin=0, zmax=100),
        "Tonnes taken": _heatmap(plan, plan.facilities, tonnes, _ramp("#0072b2"), zmin=0),
    }
    return Chart("Plant use", caption="A plant with no capacity has no percentage.", views=views)


def _calendar(plan: WastePlan) -> Chart:
    state = 1 - plan.by_period("running", len(plan.facilities)).round()
    starts = plan.table("shutdown.start")
    length = plan.inputs.table("shutdown_length")
    for plant, period, chosen in starts:
        if chosen > 0.5:
            first = plan.periods.index(period)
            state[plan.facilities.index(plant), first : first + int(length[plant, period])] = 2
    names, shades = ["running", "stopped by choice", "shutdown"], ["#dcebe4", "#e69f00", "#8b1a1a"]
    scale = [[(at + side) / 3, shade] for at, shade in enumerate(shades) for side in (0, 1)]
    bar = {"tickvals": [0, 1, 2], "ticktext": names}
    figure = _heatmap(plan, plan.facilities, state, scale, zmin=-0.5, zmax=2.5, colorbar=bar, hoverinfo="x+y")
    return Chart("Shutdown calendar", figure)


def _shortages(plan: WastePlan) -> list[Chart]:
    keys, tonnes = plan.unplaced()
    totals = tonnes.sum(axis=1)
    rows = np.argsort(-totals, kind="stable")[: min(_MAX_SHORTAGES, (totals > NEGLIGIBLE).sum())]
    if not len(rows):
        return []
    names = ["{}: {}".format(*keys[row]) for row in rows]
    figure = _heatmap(plan, names, tonnes[rows], _ramp("#d55e00"), zmin=0)
    caption = f"{totals.sum():,.1f} tonnes find no place. These are the largest amounts."
    return [Chart("Unplaced waste", figure, caption)]


def _ramp(colour: str) -> list[list[Any]]:
    return [[0, "#f4f4f4"], [1, colour]]


def _heatmap(plan: WastePlan, rows: list[Any], values: Floats, scale: list[list[Any]], **more: Any) -> Figure:
    cells = [[None if np.isnan(value) else value for value in row] for row in values.round(1).tolist()]
    labels = {"x": list(map(str, plan.periods)), "y": list(map(str, rows)), "name": ""}
    trace = {"type": "heatmap", **labels, "z": cells, "colorscale": scale, "xgap": 1, "ygap": 1, **more}
    axis = {"type": "category", "automargin": True}
    side = {**axis, "autorange": "reversed", "dtick": 1}
    return {"data": [trace], "layout": {"xaxis": axis, "yaxis": side, "height": 150 + 18 * len(rows)}}
