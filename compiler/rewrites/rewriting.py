"""Lowering a formulation that is not linear as it stands."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, first_true
from optc.compiler.arrays.keys import SCALAR, KeyTable, numbered
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.statements import GroundConstraint, GroundObjective
from optc.compiler.ir.calls import Operator
from optc.compiler.ir.program import Cone, Constraints, Goal, LinearRows, NonlinearRows, Program, Variables
from optc.compiler.ir.switches import with_binary_switches
from optc.compiler.ir.targets import Encodings, Target
from optc.compiler.ir.uses import EPIGRAPH
from optc.compiler.rewrites import encoding, quadratic_objective
from optc.compiler.rewrites.bound_propagation import PropagatedBounds
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.canonicalise import Canonicaliser
from optc.compiler.rewrites.diagonalise import with_squares
from optc.compiler.rewrites.findings import Findings
from optc.compiler.rewrites.linear import plain_goal, plain_rows
from optc.compiler.rewrites.output import Output, Renumber
from optc.compiler.rewrites.robust import UncertaintySet
from optc.compiler.rewrites.writer import Writer

_LARGEST_USEFUL_BOUND = 1e9


class Rewriting:
    """A program that grows statement by statement, with the columns that each one's encoding adds."""

    def __init__(
        self,
        formulation: Formulation,
        target: Target,
        encodings: Encodings,
        findings: Findings,
        lower_uncertainty_set: Callable[[Formulation], Program],
    ) -> None:
        self._formulation, self._target, self._encodings = formulation, target, encodings
        self._findings, self._variables = findings, list(formulation.variables)
        self._lower, self._upper = [formulation.lower], [formulation.upper]
        self._integer = [formulation.integer]
        # Where a bound is only the range of a call's value, and no part of its encoding.
        self._implied: list[Mask] = [np.zeros(formulation.width, dtype=bool)]
        self._constraints: list[Constraints] = []
        self._goals: list[Goal] = []

        @cache
        def uncertainty() -> UncertaintySet:
            bounds = PropagatedBounds(formulation.uncertainty_set())
            return UncertaintySet(lower_uncertainty_set(formulation), (bounds.lower, bounds.upper))

        self._uncertainty, self._bounds = uncertainty, PropagatedBounds(formulation)

    def add_constraint(self, statement: GroundConstraint) -> None:
        """Canonicalises and encodes a constraint."""
        if (rows := plain_rows(statement)) is not None:
            self._constraints += rows
            return
        writer, _ = self._canonicalise(statement, statement.keys, self._findings)
        encoding.encode(writer, self._uncertainty)
        self._close(writer, [])

    def add_objective(self, statement: GroundObjective) -> None:
        """Adds a goal, after all the constraints. It stays quadratic only if the whole program can."""
        if goal := plain_goal(statement):
            self._goals.append(goal)
            return
        quadratic = self._target.quadratic_objective and len(self._formulation.objectives) == 1
        if not (quadratic and self._is_linear and self._objective(statement, keep_squares=True)):
            self._objective(statement, keep_squares=False)

    def _objective(self, statement: GroundObjective, *, keep_squares: bool) -> bool:
        """With `keep_squares`, this changes nothing unless the rest of the objective is linear too."""
        origin, findings = statement.origin, Findings()
        side = -1.0 if origin.sense == "maximize" else 1.0
        writer, canonicaliser = self._canonicalise(statement, SCALAR, findings)
        graph = writer.graph
        graph.expr = origin.body
        body, quadratic = canonicaliser.substitute(statement.body), None
        if keep_squares:
            body, quadratic = quadratic_objective.split(writer, body, side)
        else:
            body = with_squares(graph, body)
            writer.polarities.add(body * side, EPIGRAPH)
        encoding.encode(writer, self._uncertainty)
        if quadratic and (
            not writer.output.is_linear or graph.integer[self._columns_in_use(writer, [body.columns])].any()
        ):
            return False
        squared = [quadratic.first, quadratic.second] if quadratic else []
        renumber = self._close(writer, [body.columns, *squared])
        if quadratic:
            pairs = renumber(quadratic.first), renumber(quadratic.second)
            quadratic = replace(quadratic, first=np.minimum(*pairs), second=np.maximum(*pairs))
        self._goals.append(Goal(origin, side < 0, body.with_columns(renumber(body.columns)), quadratic))
        self._findings.constructs += findings.constructs
        self._findings.big_ms += findings.big_ms
        return True

    @property
    def _is_linear(self) -> bool:
        return not self._has_integers and all(isinstance(family, LinearRows) for family in self._constraints)

    @property
    def _has_integers(self) -> bool:
        return any(integer.any() for integer in self._integer)

    def _canonicalise(
        self, statement: GroundConstraint | GroundObjective, keys: KeyTable, findings: Findings
    ) -> tuple[Writer, Canonicaliser]:
        origin, has_cones = statement.origin, Cone.SECOND_ORDER in self._target.cones
        graph = CanonicalGraph(self._formulation, self._bounds, origin.body, has_cones=has_cones)
        canonicaliser = Canonicaliser(statement.graph, graph, self._uncertainty)
        return Writer(graph, Output(origin, keys), self._target, self._encodings, findings), canonicaliser

    @staticmethod
    def _columns_in_use(writer: Writer, more: list[Ints]) -> Ints:
        used = np.zeros(writer.graph.size, dtype=bool)
        for columns in [*writer.output.columns(), *more]:
            used[columns] = True
        return np.flatnonzero(used[writer.graph.width :]) + writer.graph.width

    def _close(self, writer: Writer, more: list[Ints]) -> Renumber:
        """Gives the statement's columns that are in use their places in the program, role by role."""
        graph, origin = writer.graph, writer.output.origin
        used = self._columns_in_use(writer, more)
        if not self._target.integers and (at := first_true(graph.integer[used])) is not None:
            graph.expr = graph.families[graph.family_of(used[at : at + 1])[0]].expr
            problem = f"{graph.expr.span.quoted()} is not convex, and needs binary variables"
            raise writer.refusal(problem, "use `--solver highs` or `--solver scip`")
        families, names = graph.family_of(used), list(dict.fromkeys(graph.roles))
        roles = np.array([names.index(role) for role in graph.roles], np.int64)[families]
        order = np.argsort(roles, kind="stable")
        used, start = used[order], sum(map(len, self._lower))
        numbers = np.arange(graph.size)
        numbers[used] = start + np.arange(len(used))
        for role, size in zip(names, np.bincount(roles, minlength=len(names)).tolist(), strict=True):
            if size:
                self._variables.append(Variables(origin=origin, keys=numbered(size), role=role, start=start))
                start += size
        self._lower.append(graph.lower[used])
        self._upper.append(graph.upper[used])
        self._integer.append(graph.integer[used])
        calls = np.array(
            [found.function not in (Operator.NONE, Operator.BINARY) for found in graph.families], bool
        )
        self._implied.append(calls[families[order]])
        self._constraints += writer.output.families(numbers.__getitem__)
        return numbers.__getitem__

    def program(self) -> Program:
        """The program of all that was added."""
        # Ranges help a search by branching. In a convex program they would only take shares of the duals.
        searched = self._has_integers or NonlinearRows in map(type, self._constraints)

        def bounds_of(parts: list[Floats], loosest: float) -> Floats:
            bounds = np.concatenate(parts)
            useless = np.abs(bounds) > _LARGEST_USEFUL_BOUND if searched else True
            return np.where(np.concatenate(self._implied) & useless, loosest, bounds)

        bounds = bounds_of(self._lower, -np.inf), bounds_of(self._upper, np.inf)
        lower, upper = with_binary_switches(*bounds, self._constraints)
        return Program(
            source=self._formulation.instance.model.source,
            labels=self._formulation.instance.labels,
            variables=tuple(self._variables),
            lower=lower,
            upper=upper,
            integer=np.concatenate(self._integer),
            constraints=tuple(self._constraints),
            goals=tuple(self._goals),
        )
