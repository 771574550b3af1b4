"""Constraints and objectives, with the data filled in."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.ground import logic, traits, uncertain_terms
from optc.compiler.ground.graph import Graph, Implication, Place, Step
from optc.compiler.ground.grounder import Grounder
from optc.compiler.ground.scenario_tree import ScenarioTree
from optc.compiler.instance.frame import unit
from optc.compiler.ir import fingerprints
from optc.compiler.ir.affine import Affine
from optc.dsl.ast.model import Formula, Objective
from optc.dsl.records import record


@record
class GroundConstraint:
    """`rows` are the places in `keys` that are in force, or None for all.

    Where scenarios repeat each other's rows, `graph` has only the first, and `every_step` has them all.
    """

    origin: Formula
    keys: KeyTable
    graph: Graph
    rows: Ints | None = None
    every_step: Sequence[Step] = ()

    @property
    def parts(self) -> int:
        """How many comparisons each row has duals for."""
        return traits.count_comparisons(self.origin.body)


@record
class GroundObjective:
    """One row, over the columns of its graph."""

    origin: Objective
    body: Affine
    graph: Graph


def ground_constraint(grounder: Grounder, origin: Formula, rows: Ints | None = None) -> GroundConstraint:
    """Grounds a constraint, or only the given rows of its domain."""
    instance, graph, tree = grounder.evaluator.instance, grounder.graph, grounder.columns.tree
    keys, frame = instance.domain(origin), instance.frame(origin, rows)
    logic.require(grounder, origin.body, frame, True, Place(np.arange(keys.size) if rows is None else rows))
    steps = graph.steps
    if origin.scenario and tree:
        graph.steps = [
            _drop_repeats(step, keys, tree) if isinstance(step, Implication) else step for step in graph.steps
        ]
    return GroundConstraint(origin, keys, graph, rows, steps)


def ground_objective(grounder: Grounder, origin: Objective) -> GroundObjective:
    """Grounds an objective, at its worst over any uncertain values."""
    body = grounder.number(origin.body, unit()).merged()
    grounder.check_finite(body, origin.body, unit(), constants=True)
    side = 1.0 if origin.sense == "minimize" else -1.0
    return GroundObjective(
        origin, uncertain_terms.at_worst(grounder, body, side, origin.body, unit()), grounder.graph
    )


def _drop_repeats(rule: Implication, keys: KeyTable, tree: ScenarioTree) -> Implication:
    """Scenarios that share a node repeat its rows; the first of them keeps each."""
    scenarios = tree.leaders.shape[1]
    if rule.place is None or (len(tree.stages) <= 2 and tree.nodes_at(2) == scenarios):
        return rule
    entries = rule.place.rows % (keys.size // scenarios)
    marks = fingerprints.paired(fingerprints.of_rows(rule.body), fingerprints.paired(entries, rule.literals))
    return rule.take(Grouping([marks], len(marks)).is_first)
