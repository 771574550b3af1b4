"""The inner problem of a robust statement: the most that a linear function reaches on the uncertainty set.

The compiler takes this problem's dual. Here it is solved as it stands, so the two check each other.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import Floats, Ints, joined, owners, starts_of, tally, totals
from optc.compiler.arrays.components import connected_components
from optc.compiler.arrays.keys import numbered
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cones, Constraints, Goal, LinearRows, Program, Variables
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.verify.readings import Terms, largest
from optc.dsl.ast.model import Assumption, Uncertain
from optc.dsl.diagnostics import Diagnostic, error
from optc.solvers.base import Settings, SolverError
from optc.solvers.catalogue import CLARABEL, HIGHS, Solver

if TYPE_CHECKING:
    from optc.compiler.ground.formulation import Formulation

# Copies of the set are solved side by side, since a small solve is all overhead.
_COLUMNS_AT_ONCE = 2000


class WorstCase:
    """Maximises linear functions over a model's uncertainty set."""

    def __init__(self, formulation: Formulation) -> None:
        self._formulation, self._instance = formulation, formulation.instance

    def __call__(self, directions: Affine) -> Terms:
        """For each row, its greatest value and its largest term there."""
        directions = directions.merged()
        rows, coefficients = directions.rows, directions.coefficients
        if not np.isfinite(coefficients).all():
            broken = tally(rows[~np.isfinite(coefficients)], directions.size) > 0
            most, sizes = self(directions.keeping(~broken[rows]))
            return np.where(broken, np.nan, most), sizes
        if self._instance.model.all(Assumption) and len(coefficients):
            terms = coefficients * self._maximisers(directions)
        else:
            lower, upper = (bounds[directions.columns] for bounds in self._box)
            terms = coefficients * np.where(coefficients > 0, upper, lower)
        # Where the set has no end, the coefficient must be 0, as nearly as a solver can make it.
        terms[np.isinf(terms) & (np.abs(coefficients) <= FEASIBILITY)] = 0
        sizes = np.where(np.isinf(terms), 0, np.abs(terms))
        return totals(rows, terms, directions.size), largest(sizes, rows, directions.size)

    @cached_property
    def _box(self) -> tuple[Floats, Floats]:
        evaluator, lower, upper = Evaluator(self._instance), [], []
        for uncertain in self._instance.model.all(Uncertain):
            frame = self._instance.frame(uncertain)
            free = np.full(frame.size, np.inf)
            lower.append(np.max([-free, *(evaluator.number(end, frame) for end in uncertain.lower)], axis=0))
            upper.append(np.min([free, *(evaluator.number(end, frame) for end in uncertain.upper)], axis=0))
        return joined(lower, np.float64), joined(upper, np.float64)

    @cached_property
    def _set(self) -> tuple[Program, Solver]:
        from optc.compiler.rewrites.lowering import lower

        program = lower(self._formulation.uncertainty_set(), CLARABEL.target)
        return program, CLARABEL if program.all(Cones) else HIGHS

    @cached_property
    def _parts(self) -> Ints:
        """For each column of the set, a number shared with the columns that some assumption ties it to."""
        program = self._set[0]
        links = [np.empty((2, 0), np.int64)]
        for family in program.constraints:
            assert isinstance(family, LinearRows | Cones)
            terms = family.body if isinstance(family, LinearRows) else family.entries
            owner = (
                terms.rows if isinstance(family, LinearRows) else owners(np.diff(family.starts))[terms.rows]
            )
            links.append(np.array([terms.columns[:-1], terms.columns[1:]])[:, owner[:-1] == owner[1:]])
        tails, heads = np.hstack(links)
        return connected_components(tails, heads, program.width)

    def _maximisers(self, directions: Affine) -> Floats:
        """For each term, its uncertain value in the row's worst case."""
        # A piece is the terms of one row in one part of the set. Pieces in different parts share a copy.
        codes = self._parts[directions.columns] * directions.size + directions.rows
        distinct, pieces = np.unique(codes, return_inverse=True)
        parts = distinct // directions.size
        copies = (np.arange(len(parts)) - np.searchsorted(parts, parts))[pieces]
        width = self._set[0].width
        batches, copies = np.divmod(copies, max(1, _COLUMNS_AT_ONCE // width))
        columns, found = copies * width + directions.columns, np.empty(len(pieces))
        for terms in np.split(np.argsort(batches, kind="stable"), np.cumsum(np.bincount(batches))[:-1]):
            found[terms] = self._maximise(columns[terms], directions.coefficients[terms], pieces[terms])
        return found

    def _maximise(self, columns: Ints, coefficients: Floats, pieces: Ints) -> Floats:
        program, solver = self._set
        distinct, pieces = np.unique(pieces, return_inverse=True)
        sizes = largest(np.abs(coefficients), pieces, len(distinct))[pieces]
        linear = Affine.of_terms(np.zeros(len(columns), np.int64), columns, coefficients / sizes, 1)
        assumption = self._instance.model.all(Assumption)[0]
        copied = _side_by_side(program, int(columns.max()) // program.width + 1)
        copied = replace(copied, goals=(Goal(assumption, True, linear),))
        solution = solver.solve(copied, Settings(tight=True, duals=False))
        if solution.status != "optimal":
            solution = solver.solve(copied, Settings(duals=False))
        if solution.status == "optimal" and solution.values is not None:
            return solution.values[columns]
        if solution.status == "infeasible":
            raise error("the uncertainty set is empty", assumption.span)

        found = np.zeros(len(columns))
        if len(distinct) > 1:
            for half in (pieces % 2 == 0, pieces % 2 == 1):
                found[half] = self._maximise(columns[half], coefficients[half], pieces[half])
            return found
        if solution.status != "unbounded":
            message = f"{solver.target.name} could not find the worst case on the uncertainty set"
            raise SolverError(Diagnostic(message, assumption.span, solution.message))
        significant = np.abs(coefficients) > FEASIBILITY * np.maximum(sizes, 1)
        if significant.all():
            return np.copysign(np.inf, coefficients)
        if significant.any():
            found[significant] = self._maximise(
                columns[significant], coefficients[significant], pieces[significant]
            )
        return found


def _side_by_side(program: Program, count: int) -> Program:
    """`count` copies of a continuous conic program, which share no column."""

    def copied(rows: Affine) -> Affine:
        shifts = np.repeat(np.arange(count) * program.width, len(rows.columns))
        stack = Affine.stacked([rows] * count)
        return stack.with_columns(stack.columns + shifts)

    families: list[Constraints] = []
    for family in program.constraints:
        keys = numbered(family.size * count)
        if isinstance(family, LinearRows):
            limit = np.tile(family.limit, count)
            families.append(replace(family, keys=keys, body=copied(family.body), limit=limit, pricing=None))
        else:
            assert isinstance(family, Cones)
            starts = starts_of(np.tile(np.diff(family.starts), count))
            weights = None if family.weights is None else np.tile(family.weights, count)
            entries = copied(family.entries)
            families.append(replace(family, keys=keys, entries=entries, starts=starts, weights=weights))
    columns = Variables(origin=program.variables[0].origin, keys=numbered(program.width * count), start=0)
    return replace(
        program,
        variables=(columns,),
        lower=np.tile(program.lower, count),
        upper=np.tile(program.upper, count),
        integer=np.tile(program.integer, count),
        constraints=tuple(families),
    )
