"""The inner problem of a robust statement: the most that a linear function reaches on the uncertainty set.

The compiler takes this problem's dual. Here it is solved as it stands, so the two check each other.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Ints, joined, tally, totals
from optc.compiler.arrays.components import connected_components
from optc.compiler.ground.formulation import Formulation
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import ConeRows, Form, Rows
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.verify.readings import Terms, largest
from optc.dsl.ast.model import Assumption, Uncertain
from optc.dsl.diagnostics import Diagnostic, error
from optc.solvers.base import Settings, SolverError
from optc.solvers.catalogue import CLARABEL, solver_for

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
    def _set(self) -> Form:
        from optc.compiler.rewrites.lowering import lower

        form = Form.of(lower(self._formulation.uncertainty_set(), CLARABEL.target))
        assert not (form.special or form.integer.any()), "an uncertainty set is continuous and conic"
        return form

    @cached_property
    def _parts(self) -> Ints:
        """For each column of the set, a number shared with the columns that some assumption ties it to."""
        body, cones = self._set.rows.body, self._set.cones
        columns = np.r_[body.columns, cones.entries.columns]
        owners = np.r_[body.rows, body.size + cones.owners[cones.entries.rows]]
        linked = owners[:-1] == owners[1:]
        return connected_components(columns[:-1][linked], columns[1:][linked], self._set.width)

    def _maximisers(self, directions: Affine) -> Floats:
        """For each term, its uncertain value in the row's worst case."""
        # A piece is the terms of one row in one part of the set. Pieces in different parts share a copy.
        codes = self._parts[directions.columns] * directions.size + directions.rows
        distinct, pieces = np.unique(codes, return_inverse=True)
        parts = distinct // directions.size
        copies = (np.arange(len(parts)) - np.searchsorted(parts, parts))[pieces]
        width = self._set.width
        batches, copies = np.divmod(copies, max(1, _COLUMNS_AT_ONCE // width))
        columns, found = copies * width + directions.columns, np.empty(len(pieces))
        for terms in np.split(np.argsort(batches, kind="stable"), np.cumsum(np.bincount(batches))[:-1]):
            found[terms] = self._maximise(columns[terms], directions.coefficients[terms], pieces[terms])
        return found

    def _maximise(self, columns: Ints, coefficients: Floats, pieces: Ints) -> Floats:
        solver = solver_for(self._set)
        distinct, pieces = np.unique(pieces, return_inverse=True)
        sizes = largest(np.abs(coefficients), pieces, len(distinct))[pieces]
        assumption = self._instance.model.all(Assumption)[0]
        copied = _side_by_side(self._set, int(columns.max()) // self._set.width + 1)
        copied = replace(copied, cost=totals(columns, -coefficients / sizes, copied.width))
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


def _side_by_side(form: Form, count: int) -> Form:
    """`count` copies of a continuous conic form, which share no column, and have no cost."""

    def shifted(rows: Affine) -> Affine:
        stack = Affine.stacked([rows] * count)
        return stack.with_columns(stack.columns + np.repeat(np.arange(count) * form.width, len(rows.columns)))

    rows, cones, width = form.rows, form.cones, form.width * count
    kinds, sizes, weights = cones.kinds, cones.sizes, cones.weights
    return Form(
        cost=np.zeros(width),
        lower=np.tile(form.lower, count),
        upper=np.tile(form.upper, count),
        integer=np.zeros(width, bool),
        rows=Rows(shifted(rows.body), np.tile(rows.lower, count), np.tile(rows.upper, count)),
        cones=ConeRows(
            shifted(cones.entries), np.tile(kinds, count), np.tile(sizes, count), np.tile(weights, count)
        ),
    )
