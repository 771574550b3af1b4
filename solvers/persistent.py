"""A model that is changed and solved again, in any solver. A single solve is the case with no changes.

    model = HIGHS.load(form)
    model.add_rows(cuts)
    solution = model.solve(settings)

`PersistentModel` does what is common to all solvers: scaling, checking proofs, the cases that need no
solver, and telling unbounded from infeasible. It keeps the whole form, so whatever change a solver cannot
make in place is made by loading the form again.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows, whole_bounds
from optc.compiler.tolerances import RESOLUTION
from optc.solvers.base import OnProgress, Settings, Solution, SolverOptions
from optc.solvers.interrupts import catching_interrupts, interrupted
from optc.solvers.proving import check_claim, is_in_doubt, solve_again
from optc.solvers.scaling.factors import Units
from optc.solvers.scaling.transform import Scaling, in_units, scaled_limits, scaled_rows
from optc.solvers.weakening import SoundRanges, as_proved, unsound_options

# A loaded model is scaled anew once its costs have shrunk by this factor, or grown by a power of it.
_MISFIT = 16.0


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


@dataclass(frozen=True, kw_only=True)
class Backend:
    """A solver's functions, and what its record says that a model must know of it."""

    name: str
    solve: Solve
    load: Load | None
    gives_duals: bool
    ends_at_vertex: bool
    other_settings: tuple[SolverOptions, ...]
    objective_options: tuple[str, ...]
    sound_ranges: SoundRanges


class PersistentModel:
    """A minimisation, made by `Solver.load`. Rows and columns are numbered in the order in which they came.

    A change never fails: if the solver will not take its numbers, the next solve says so.
    """

    def __init__(self, backend: Backend, form: Form) -> None:
        self._backend = backend
        # Its vectors are changed in place, and its matrix lacks the rows, columns and values of `_added`.
        self._form = form
        self._added: list[tuple[Ints, Ints, Floats]] = []
        self._has_integers = bool(form.integer.any())
        self._loaded: LoadedModel | None = None
        self._first_bounds = form.lower.copy(), form.upper.copy()
        self._units, self._scaling = Units.as_given(form), Scaling()
        # The number of rows when the units were chosen, and whether there were costs.
        self._chosen_for = -1, False
        self._may_misfit = False
        # The rows that had no terms when their factors were chosen.
        self._were_blank = np.empty(0, bool)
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

    def _choose_units(self, centre: Floats | None) -> Units:
        """A column that is fixed for this solve has other sizes in the next, so its first bounds count."""
        form, (lower, upper) = self.form, self._first_bounds
        free, added = form.lower < form.upper, slice(len(lower), None)
        lower = np.where(free, form.lower, np.r_[lower, form.lower[added]])
        upper = np.where(free, form.upper, np.r_[upper, form.upper[added]])
        return Units.of(replace(form, lower=lower, upper=upper), centre)

    def add_rows(self, rows: Rows) -> None:
        """Appends rows, such as cuts."""
        old, body = self._form.rows, rows.body
        self._added.append((len(old) + body.rows, body.columns, body.coefficients))
        lower, upper = np.append(old.lower, rows.lower), np.append(old.upper, rows.upper)
        self._form = replace(self._form, rows=Rows(old.body, lower, upper))
        if loaded := self._loaded_within(rows.lower, rows.upper):
            factors = self._units.row_factors(rows)
            self._scaling = replace(self._scaling, rows=np.append(self._scaling.rows, factors))
            self._were_blank = np.append(self._were_blank, body.counts == 0)
            self._keep_if(loaded.add_rows(scaled_rows(rows, factors, self._scaling.columns)))

    def add_columns(self, cost: Floats, lower: Bounds, upper: Bounds, entries: Affine) -> None:
        """Appends continuous columns. Row k of `entries` has the k-th one's coefficients, by row number."""
        first = self._form.width
        self._added.append((entries.columns, first + entries.rows, entries.coefficients))
        self._form, self._may_misfit = self._form.with_columns(cost, lower, upper), True
        self._units = self._units.with_columns(len(cost))
        lower, upper = self._form.lower[first:], self._form.upper[first:]
        if loaded := self._loaded_within(lower, upper):
            self._scaling = replace(self._scaling, columns=self._units.columns)
            scaled = in_units(entries, self._scaling.rows)
            suits = self._rows_suit(entries)
            self._keep_if(suits and loaded.add_columns(cost * self._scaling.cost, lower, upper, scaled))

    def set_bounds(self, columns: Ints, lower: Bounds, upper: Bounds) -> None:
        """Changes the bounds of distinct columns."""
        form = self._form
        form.lower[columns], form.upper[columns] = lower, upper
        if self._has_integers:
            form.lower[:], form.upper[:] = whole_bounds(form.lower, form.upper, form.integer)
        lower, upper = form.lower[columns], form.upper[columns]
        if loaded := self._loaded_within(lower, upper):
            self._keep_if(
                loaded.set_bounds(columns, *scaled_limits(lower, upper, 1 / self._units_of(columns)))
            )

    def set_limits(self, rows: Ints, lower: Bounds, upper: Bounds) -> None:
        """Changes the least and the most that distinct rows may be."""
        limits = self._form.rows
        limits.lower[rows], limits.upper[rows] = lower, upper
        lower, upper = limits.lower[rows], limits.upper[rows]
        if loaded := self._loaded_within(lower, upper):
            factors = np.take(self._scaling.rows, rows)
            self._keep_if(loaded.set_limits(rows, *scaled_limits(lower, upper, factors)))

    def set_costs(self, columns: Ints, cost: Floats | float) -> None:
        """Changes the costs of distinct columns."""
        self._form.cost[columns], self._may_misfit = cost, True
        if self._loaded:
            factors = self._units_of(columns) * self._scaling.cost
            self._keep_if(self._loaded.set_costs(columns, self._form.cost[columns] * factors))

    def basis(self) -> object:
        """Where the last solve ended, for `start_from`. None unless the solver has warm starts."""
        return self._loaded.basis() if self._loaded else None

    def start_from(self, basis: object) -> None:
        """Starts the next solve from the `basis` of a model of the same size in the same solver."""
        self._basis = basis

    def solve(self, settings: Settings | None = None, progress: OnProgress | None = None) -> Solution:
        """Minimises the model as it stands, from where the last solve ended if the solver can."""
        settings = settings or Settings()
        unsound = unsound_options(settings.options, self._backend.sound_ranges)
        shown = (lambda now: progress(replace(now, bound=None))) if progress and unsound else progress
        with nullcontext() if settings.inner_loop else catching_interrupts():
            if interrupted():
                return Solution("unknown", "interrupted")
            found = self._solve_scaled(settings, shown)
            if found.status == "unbounded" and found.values is None:
                found = self._unbounded_or_infeasible(found, settings)
        if found.status == "unknown":
            found = replace(found, values=None)
        if found.stop == "error":
            return replace(found, message=f"{self._backend.name} failed: {found.message}")
        return as_proved(found, settings, unsound) if settings.options else found

    def _solve_scaled(self, settings: Settings, progress: OnProgress | None) -> Solution:
        rows, priced = self._chosen_for
        outgrown = len(self._form.rows) > 2 * rows or (not priced and self._form.cost.any())
        outgrown = outgrown and not (settings.keep_units and rows >= 0)
        if outgrown:
            self._chosen_for = len(self._form.rows), bool(self._form.cost.any())
            given = settings.keep_units
            self._units = Units.as_given(self._form) if given else self._choose_units(settings.centre)
        if self._loaded and (outgrown or (self._may_misfit and not self._costs_suit())):
            self._basis, self._loaded = self._basis or self._loaded.basis(), None
        self._may_misfit, scaled, backend = False, None, self._backend
        if not self._loaded:
            if found := _solve_trivial(self.form):
                return found
            self._scaling = self._units.scaling(self.form)
            scaled, self._were_blank = self._scaling.apply(self.form), self._form.rows.body.counts == 0
            self._loaded = backend.load(scaled, settings) if backend.load else None
        if self._loaded and self._basis is not None:
            self._loaded.start_from(self._basis)
        self._basis = None
        found = self._run(self._scaling, settings, progress, self._loaded, scaled)
        settled = settings.inner_loop and found.status == "infeasible"
        if settled or not (self._is_checked(settings) and is_in_doubt(found, self._scaling)):
            return found

        def run_again(scaling: Scaling, options: SolverOptions) -> Solution:
            return self._run(scaling, replace(settings, options={**options, **settings.options}, memory=None))

        return solve_again(self.form, found, run_again, backend.other_settings)

    def _run(
        self,
        scaling: Scaling,
        settings: Settings,
        progress: OnProgress | None = None,
        loaded: LoadedModel | None = None,
        scaled: Form | None = None,
    ) -> Solution:
        """One run in these units: of the `loaded` model, or else of the form, perhaps `scaled` already."""
        backend, checked, asked = self._backend, self._is_checked(settings), settings
        if not scaling.is_identity:
            settings = scaling.apply_to_settings(settings, backend.objective_options)
        if checked or not loaded:
            scaled = scaled or scaling.apply(self.form)
        if checked and scaled and (scaled.cost.any() or scaled.quadratic):
            settings = replace(settings, duals=True)
        progress = scaling.undo_progress(progress)
        found = (
            loaded.solve(settings, progress)
            if loaded
            else backend.solve(scaled or self.form, settings, progress)
        )
        if checked and scaled:
            found = check_claim(scaled, found, at_vertex=backend.ends_at_vertex and not scaled.quadratic)
            found = found if asked.duals else replace(found, duals=None)
        return scaling.undo(replace(found, resolution=max(RESOLUTION, found.resolution)))

    def _is_checked(self, settings: Settings) -> bool:
        """The simplex method is trusted in an inner loop, where a check would take as long as the solve."""
        form, backend = self._form, self._backend
        trusted = settings.inner_loop and backend.ends_at_vertex and not form.quadratic
        void = unsound_options(settings.options, backend.sound_ranges)
        return backend.gives_duals and not (trusted or void or self._has_integers or form.special)

    def _units_of(self, columns: Ints) -> Floats | float:
        units = self._scaling.columns
        return units[columns] if isinstance(units, np.ndarray) else units

    def _costs_suit(self) -> bool:
        return _MISFIT**-3 <= self._units.cost_factor(self._form) / self._scaling.cost <= _MISFIT

    def _rows_suit(self, entries: Affine) -> bool:
        """Whether new columns are neither vast in a row, nor all that is in one and faint."""
        if not len(entries.columns):
            return True
        sizes = np.abs(entries.coefficients) * np.take(self._scaling.rows, entries.columns)
        if (faint := sizes < _MISFIT**-2).any():
            faint &= self._were_blank[entries.columns]
        self._were_blank[entries.columns] = False
        return not faint.any() and bool(sizes.max() <= _MISFIT**6)

    def _unbounded_or_infeasible(self, claim: Solution, settings: Settings) -> Solution:
        """A form with no optimum is unbounded if it has a point, which is then given as `values`."""
        feasibility = PersistentModel(replace(self._backend, load=None), self.form.without_objective())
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
        return Solution("infeasible", checked=True)
    if form.width or len(form.cones):
        return None
    weights = (rows.lower > 0).astype(np.float64) - (rows.upper < 0)
    if weights.any():
        return Solution("infeasible", farkas=weights, checked=True)
    none, value = np.empty(0), form.constant
    return Solution(
        "optimal", "finished", none, value, value, duals=weights, reduced_costs=none, checked=True
    )
