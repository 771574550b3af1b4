"""A model that is changed and solved again, in any solver. A single solve is the case with no changes.

    model = HIGHS.load(form)
    model.add_rows(cuts)
    solution = model.solve(settings)

`PersistentModel` does what is common to all solvers: scaling, the cases that need no solver, and telling
unbounded from infeasible. It keeps the whole form, so whatever change a solver cannot make in place is
made by loading the form again.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows, whole_bounds
from optc.compiler.tolerances import ROUNDING
from optc.solvers import scaling
from optc.solvers.base import OnProgress, Settings, Solution
from optc.solvers.interrupts import catching_interrupts, interrupted
from optc.solvers.scaling import Scaling


class LoadedModel:
    """A form inside a solver. Each change is as in `PersistentModel`, and returns whether it was made."""

    def solve(self, settings: Settings, progress: OnProgress | None) -> Solution:
        """As a backend's `solve`, from where the last solve ended."""
        raise NotImplementedError

    def add_rows(self, rows: Rows) -> bool:
        """Appends rows."""
        return False

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Affine) -> bool:
        """Appends continuous columns."""
        return False

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> bool:
        """Changes the bounds of columns."""
        return False

    def set_limits(self, rows: Ints, lower: Floats, upper: Floats) -> bool:
        """Changes the limits of rows."""
        return False

    def set_costs(self, columns: Ints, cost: Floats) -> bool:
        """Changes linear costs."""
        return False

    def basis(self) -> object:
        """Where the last solve ended, or None."""
        return None

    def start_from(self, basis: object) -> None:
        """Sets where the next solve starts."""


Bounds = Floats | float
Solve = Callable[[Form, Settings, OnProgress | None], Solution]
Load = Callable[[Form, Settings], LoadedModel | None]


class PersistentModel:
    """A minimisation, made by `Solver.load`. Rows and columns are numbered in the order in which they came.

    A change never fails: if the solver will not take its numbers, the next solve says so.
    """

    def __init__(self, solver_name: str, form: Form, solve: Solve, load: Load | None = None) -> None:
        self._solver_name, self._solve, self._load = solver_name, solve, load
        # Its vectors are changed in place, and its matrix lacks the rows, columns and values of `_added`.
        self._form = form
        self._added: list[tuple[Ints, Ints, Floats]] = []
        self._has_integers = bool(form.integer.any())
        self._loaded: LoadedModel | None = None
        self._scaling = Scaling()
        # What the loaded model's scaling is checked by, after a change that it may not suit.
        self._row_sizes, self._may_misfit = np.empty(0), False
        self._basis: object = None

    @property
    def form(self) -> Form:
        """The model as it now stands. Later changes write to its vectors."""
        if self._added:
            rows = self._form.rows
            terms = [(rows.body.rows, rows.body.columns, rows.body.coefficients), *self._added]
            row, column, value = map(np.concatenate, zip(*terms, strict=True))
            body = Affine.of_terms(row, column, value, len(rows))
            self._form, self._added = replace(self._form, rows=replace(rows, body=body)), []
        return self._form

    def add_rows(self, rows: Rows) -> None:
        """Appends rows, such as cuts."""
        old, body = self._form.rows, rows.body
        self._added.append((len(old) + body.rows, body.columns, body.coefficients))
        lower, upper = np.append(old.lower, rows.lower), np.append(old.upper, rows.upper)
        self._form = replace(self._form, rows=Rows(old.body, lower, upper))
        if loaded := self._loaded_within(rows.lower, rows.upper):
            factors = scaling.row_factors(rows)
            self._scaling = Scaling(self._scaling.cost, np.append(self._scaling.rows, factors))
            self._row_sizes = np.append(self._row_sizes, scaling.row_sizes(body))
            self._keep_if(loaded.add_rows(scaling.scaled_rows(rows, factors)))

    def add_columns(self, cost: Floats, lower: Bounds, upper: Bounds, entries: Affine) -> None:
        """Appends continuous columns. Row k of `entries` has the k-th one's coefficients, by row number."""
        first = self._form.width
        self._added.append((entries.columns, first + entries.rows, entries.coefficients))
        self._form, self._may_misfit = self._form.with_columns(cost, lower, upper), True
        lower, upper = self._form.lower[first:], self._form.upper[first:]
        if loaded := self._loaded_within(lower, upper):
            np.maximum.at(self._row_sizes, entries.columns, np.abs(entries.coefficients))
            scaled = scaling.in_units(entries, np.asarray(self._scaling.rows))
            self._keep_if(loaded.add_columns(cost * self._scaling.cost, lower, upper, scaled))

    def set_bounds(self, columns: Ints, lower: Bounds, upper: Bounds) -> None:
        """Changes the bounds of distinct columns."""
        form = self._form
        form.lower[columns], form.upper[columns] = lower, upper
        if self._has_integers:
            form.lower[:], form.upper[:] = whole_bounds(form.lower, form.upper, form.integer)
        lower, upper = form.lower[columns], form.upper[columns]
        if loaded := self._loaded_within(lower, upper):
            self._keep_if(loaded.set_bounds(columns, lower, upper))

    def set_limits(self, rows: Ints, lower: Bounds, upper: Bounds) -> None:
        """Changes the least and the most that distinct rows may be."""
        limits, self._may_misfit = self._form.rows, True
        limits.lower[rows], limits.upper[rows] = lower, upper
        lower, upper = limits.lower[rows], limits.upper[rows]
        if loaded := self._loaded_within(lower, upper):
            factors = np.take(self._scaling.rows, rows)
            self._keep_if(loaded.set_limits(rows, lower * factors, upper * factors))

    def set_costs(self, columns: Ints, cost: Floats | float) -> None:
        """Changes the costs of distinct columns."""
        self._form.cost[columns], self._may_misfit = cost, True
        if self._loaded:
            self._keep_if(self._loaded.set_costs(columns, self._form.cost[columns] * self._scaling.cost))

    def basis(self) -> object:
        """Where the last solve ended, for `start_from`. None unless the solver has warm starts."""
        return self._loaded.basis() if self._loaded else None

    def start_from(self, basis: object) -> None:
        """Starts the next solve from the `basis` of a model of the same size in the same solver."""
        self._basis = basis

    def solve(self, settings: Settings | None = None, progress: OnProgress | None = None) -> Solution:
        """Minimises the model as it stands, from where the last solve ended if the solver can."""
        settings = settings or Settings()
        with nullcontext() if settings.inner_loop else catching_interrupts():
            if interrupted():
                return Solution("unknown", "interrupted")
            found = self._solve_scaled(settings, progress)
            if found.status == "unbounded" and found.values is None:
                found = self._unbounded_or_infeasible(found, settings)
        if found.stop == "error":
            return replace(found, message=f"{self._solver_name} failed: {found.message}")
        return found

    def _solve_scaled(self, settings: Settings, progress: OnProgress | None) -> Solution:
        if self._loaded and self._may_misfit and not self._scaling_suits():
            self._basis, self._loaded = self._basis or self._loaded.basis(), None
        self._may_misfit = False
        if not self._loaded:
            if found := _solve_trivial(self.form):
                return found
            scaled, self._scaling = scaling.raise_small_numbers(self.form)
            self._loaded = self._load(scaled, settings) if self._load else None
            if self._loaded:
                self._row_sizes = scaling.row_sizes(self._form.rows.body)
        if self._loaded and self._basis is not None:
            self._loaded.start_from(self._basis)
        self._basis = None
        solve = self._loaded.solve if self._loaded else partial(self._solve, scaled)
        return self._scaling.undo(solve(settings, self._scaling.undo_progress(progress)))

    def _scaling_suits(self) -> bool:
        form, rows = self._form, self._scaling.rows
        return scaling.suits_costs(self._scaling.cost, form) and scaling.suits_rows(
            rows, self._row_sizes, form.rows
        )

    def _unbounded_or_infeasible(self, claim: Solution, settings: Settings) -> Solution:
        """A form with no optimum is unbounded if it has a point, which is then given as `values`."""
        feasibility = PersistentModel(self._solver_name, self.form.without_objective(), self._solve)
        point = feasibility._solve_scaled(replace(settings, duals=False), None)
        if point.status in ("optimal", "feasible"):
            return replace(claim, values=point.values)
        return Solution("infeasible") if point.status == "unbounded" else replace(point, bound=None)

    def _loaded_within(self, lower: Floats, upper: Floats) -> LoadedModel | None:
        """The loaded model, which is given up rather than shown bounds that cross."""
        self._keep_if(_can_hold(lower, upper))
        return self._loaded

    def _keep_if(self, changed_in_place: bool) -> None:
        if not changed_in_place:
            self._loaded = None


def _can_hold(lower: Floats, upper: Floats) -> bool:
    """Whether there is a number between each pair of bounds."""
    return bool(((lower <= upper) & (lower < np.inf) & (upper > -np.inf)).all())


def _solve_trivial(form: Form) -> Solution | None:
    """The answer if bounds cross, or there is nothing to choose."""
    rows = form.rows
    if not _can_hold(form.lower, form.upper) or not _can_hold(rows.lower, rows.upper):
        return Solution("infeasible")
    if form.width or len(form.cones):
        return None
    weights = (rows.lower > ROUNDING).astype(np.float64) - (rows.upper < -ROUNDING)
    if weights.any():
        return Solution("infeasible", farkas=weights)
    none, value = np.empty(0), form.constant
    return Solution("optimal", "finished", none, value, value, duals=weights, reduced_costs=none)
