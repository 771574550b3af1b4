"""One solve in HiGHS, which starts where `Settings.memory` says that a solve of a similar form ended."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Program
from optc.solvers.base import REFUSED, Memory, OnProgress, Settings, Solution
from optc.solvers.highs.model import HighsModel, load

__all__ = ["load", "solve"]

# After a change of costs the old basis is feasible, and the primal method needs a tenth of the steps.
_PRIMAL_IF_FEASIBLE = {"simplex_strategy": 0}


def solve(form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
    """A tight solve ignores the memory, so as not to repeat where the last one went wrong."""
    memory = None if settings.tight or form.quadratic else settings.memory
    shape, continuous = (len(form.rows), form.width), not form.integer.any()
    similar = memory if memory and memory.shape == shape else None
    keeps = continuous and not settings.options
    revised = _revise_idle(similar, form) if similar and keeps and settings.start is None else None
    if not (model := revised or load(form, settings)):
        return REFUSED
    if similar and settings.start is None:
        if not continuous:
            settings = replace(settings, start=similar.values)
        elif similar.basis is not None:
            settings = replace(settings, options={**_PRIMAL_IF_FEASIBLE, **settings.options})
            if not revised:
                model.start_from(similar.basis)
    solution = model.solve(settings, progress)
    if memory and solution.status == "optimal":
        # A model that is solved just once should not go on holding a solver's memory.
        memory.idle[:] = [(model, form)] if similar and keeps else []
        memory.shape, memory.values, memory.basis = (
            shape,
            solution.values,
            model.basis() if continuous else None,
        )
    return solution


def _revise_idle(memory: Memory, new: Form) -> HighsModel | None:
    """The idle model with the new costs, bounds and limits, if it has the same matrix."""
    try:
        model, old = memory.idle.pop()
    except IndexError:
        return None
    before, after = (
        (body.starts, body.columns, body.coefficients) for body in (old.rows.body, new.rows.body)
    )
    same = (one is other or np.array_equal(one, other) for one, other in zip(before, after, strict=True))
    if not isinstance(model, HighsModel) or old.width != new.width or not all(same):
        return None
    priced = np.flatnonzero(new.cost != old.cost)
    bounded = np.flatnonzero((new.lower != old.lower) | (new.upper != old.upper))
    limited = np.flatnonzero((new.rows.lower != old.rows.lower) | (new.rows.upper != old.rows.upper))
    model.highs.changeObjectiveOffset(new.constant)
    changes = (
        model.set_costs(priced, new.cost[priced]),
        model.set_bounds(bounded, new.lower[bounded], new.upper[bounded]),
        model.set_limits(limited, new.rows.lower[limited], new.rows.upper[limited]),
    )
    return model if all(changes) else None


def loaded(program: Program, settings: Settings) -> Any:
    """The library's own object, holding the program; or None if HiGHS refuses the numbers."""
    model = load(Form.of(program), settings)
    return model and model.highs
