"""Duals in a scenario tree. The scenarios of one node repeat its rows, and a solver prices only one."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, places_in_groups, totals
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ground.graph import Implication, Nodes
from optc.compiler.ground.statements import GroundConstraint
from optc.compiler.ir import fingerprints


def share_within_nodes(constraint: GroundConstraint, table: Floats, scenarios: int) -> None:
    """Scenarios in which a comparison is the same row share one dual: each gets the sum of theirs."""
    marks = np.zeros(table.shape, np.int64)
    columns = np.arange(constraint.graph.size)
    for step in constraint.every_step:
        if isinstance(step, Nodes):
            columns[step.columns] = _fingerprints(step, columns)
        elif isinstance(step, Implication) and step.place:
            rows = fingerprints.of_rows(step.body.with_columns(columns[step.body.columns]))
            marks[step.place.rows, step.place.part] += rows
    entries = np.arange(table.size) % max(table.size // scenarios, 1)
    leaders = Grouping([entries, marks.ravel()], table.size).leaders
    table[:] = totals(leaders, table.ravel(), table.size)[leaders].reshape(table.shape)


def _fingerprints(nodes: Nodes, columns: Ints) -> Ints:
    """Of calls by their content, since each scenario has calls of its own."""
    calls, points = nodes.calls, nodes.points
    arguments = fingerprints.of_rows(calls.arguments.with_columns(columns[calls.arguments.columns]))
    places = places_in_groups(calls.groups, calls.size) + fingerprints.of_numbers(calls.weights)
    marks = fingerprints.of_runs(fingerprints.paired(arguments, places), calls.starts)
    if points:
        corners = fingerprints.paired(fingerprints.of_numbers(points.xs), fingerprints.of_numbers(points.ys))
        marks += fingerprints.of_runs(corners, points.starts)
    return marks + nodes.start
