"""Where a solve runs, so that it can be stopped and yet a small one loses no time.

| Form                                         | Runs                                                     |
|----------------------------------------------|----------------------------------------------------------|
| Small, continuous, with a linear objective   | On the caller's thread: no step of it can take long.     |
| Large, unless the simplex method solves it   | In a child process, which must first start.              |
| Any other                                    | On another thread, which is kept for more.               |

The simplex method looks at the clock at every step, and its basis must stay here for the next solve. Nor does
the `optc` command start a process for a search without a deadline: the Ctrl-C that stops one ends both.
"""

from __future__ import annotations

import math
from contextlib import suppress
from types import ModuleType

import numpy as np

from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Cone
from optc.solvers.base import OnProgress, Settings, Solution
from optc.solvers.interrupts import ends_the_program
from optc.solvers.persistent import LoadedModel
from optc.solvers.watchdog import ThreadRun, watch

_SMALL, _LARGE = 5_000, 50_000
# A semidefinite cone is a dense block in an interior-point method, of which so many entries cost one term.
_DENSE_ENTRIES = 30


def size_of(form: Form) -> float:
    """About how many terms a solver must hold."""
    cones, square = form.cones, form.quadratic
    terms = form.width + len(form.rows.body.columns) + len(cones.entries.columns)
    terms += sum(family.size for family in form.special) + (len(square.first) if square else 0)
    dense = np.square(cones.sizes[cones.are(Cone.SEMIDEFINITE)], dtype=float).sum() if len(cones) else 0
    return float(terms + dense / _DENSE_ENTRIES)


def is_small(form: Form) -> bool:
    """Whether even the whole of its relaxation is solved in a moment."""
    return size_of(form) < _SMALL


class WatchedBackend:
    """A backend's `solve` and `load`, held to the deadline and to Ctrl-C."""

    def __init__(self, backend: ModuleType, has_simplex: bool) -> None:
        self._backend, self._has_simplex = backend, has_simplex

    def solve(self, form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
        """As the backend's."""
        solve = self._backend.solve
        if not _is_search(form) and not form.quadratic and is_small(form):
            solution: Solution = solve(form, settings, progress)
            return solution
        ends_with_us = ends_the_program.is_set() and settings.deadline == math.inf and _is_search(form)
        if self._needs_process(form) and not ends_with_us:
            from optc.solvers.processes import NoProcess, ProcessRun

            with suppress(NoProcess):
                return watch(ProcessRun(self._backend.__name__, form, settings), settings, progress)
        return watch(ThreadRun(lambda run: solve(form, settings, run.tell)), settings, progress)

    def load(self, form: Form, settings: Settings) -> LoadedModel | None:
        """A loaded model is not watched, so there is none for a form that a solver may be lost in."""
        return None if _is_search(form) or self._needs_process(form) else self._backend.load(form, settings)

    def _needs_process(self, form: Form) -> bool:
        by_simplex = self._has_simplex and not (_is_search(form) or form.quadratic or len(form.cones))
        return not by_simplex and size_of(form) >= _LARGE


def _is_search(form: Form) -> bool:
    return bool(form.special) or bool(form.integer.any())
