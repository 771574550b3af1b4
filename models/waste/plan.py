"""A solved plan as arrays, for drawing. With scenarios, flows are their expectations."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from optc.compiler.arrays import Floats
from optc.driver.result.result import Result
from optc.driver.result.values import Values
from optc.models.support.inputs import ModelData
from optc.models.support.projection import on_map

# Less than this many tonnes is a solver's rounding.
NEGLIGIBLE = 1e-4


class WastePlan:
    """`flow[lane, period]` is in tonnes, and `places` are on a flat map."""

    def __init__(self, inputs: ModelData, result: Result) -> None:
        self.inputs, self.result = inputs, result
        self.places = on_map(inputs)
        self.role, self.treatment = inputs.table("role"), inputs.table("treatment")
        self.periods, self.lanes = inputs.members("Periods"), inputs.members("Lanes")
        self.facilities = inputs.members("Facilities")
        self.flow = self.by_period("flow", len(self.lanes))

    def table(self, name: str) -> Values:
        """The models with scenarios keep their shared names under `plan`."""
        return self.result[name if name in self.result else f"plan.{name}"]

    def by_period(self, name: str, rows: int) -> Floats:
        """A table whose last key is the period."""
        values = self.table(name).values.astype(np.float64)
        if values.size == rows * len(self.periods):
            return values.reshape(rows, len(self.periods))
        weights = self.inputs.array("likelihood")
        weights = weights[weights > 0]
        return np.average(values.reshape(len(weights), rows, len(self.periods)), axis=0, weights=weights)

    def links(self, tonnes: Floats) -> dict[tuple[Any, Any], float]:
        """The lanes' tonnes, added up over commodities."""
        links: dict[tuple[Any, Any], float] = defaultdict(float)
        for lane in np.flatnonzero(tonnes > NEGLIGIBLE).tolist():
            links[self.lanes[lane][:2]] += float(tonnes[lane])
        return links

    def unplaced(self) -> tuple[list[tuple[Any, Any]], Floats]:
        """Sites and commodities, and their tonnes in each period."""
        is_known = "unplaced" in self.result
        tables = {"unplaced": "Gives"} if is_known else {"excess": "Streams", "stranded": "Makes"}
        keys = {name: self.inputs.members(members) for name, members in tables.items()}
        tonnes = np.concatenate([self.by_period(name, len(rows)) for name, rows in keys.items()])
        return [row for rows in keys.values() for row in rows], tonnes

    def facilities_on_cycles(self) -> list[Any]:
        """The facilities to which waste returns, in a period, after leaving them."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        steps = self.inputs.members("circles.Steps")
        if not steps:
            return []
        lane = {key: number for number, key in enumerate(self.lanes)}
        nodes = list(dict.fromkeys(node for step in steps for node in (step[:2], step[2:])))
        ends = np.array([[nodes.index(step[:2]), nodes.index(step[2:])] for step in steps])
        found: set[int] = set()
        for used in (self.flow[[lane[f, g, v] for f, _, g, v in steps]] > NEGLIGIBLE).T:
            graph = coo_array((np.ones(used.sum()), tuple(ends[used].T)), shape=(len(nodes), len(nodes)))
            parts = connected_components(graph, connection="strong")[1]
            found.update(np.flatnonzero(np.bincount(parts)[parts] > 1).tolist())
        return list(dict.fromkeys(nodes[node][0] for node in sorted(found)))
