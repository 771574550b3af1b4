"""Passing on a solver's progress, without slowing it down."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

from optc.compiler.arrays import Floats
from optc.solvers.base import OnProgress, Progress

_SECONDS_BETWEEN = 0.2


@dataclass(frozen=True, eq=False)
class Improvement(Progress):
    """Progress with the solution that made it, which is the answer if the solver has to be given up."""

    values: Floats


class ProgressReporter:
    """Tells of the first bound and of each better solution at once, and otherwise a few times a second."""

    def __init__(self, progress: OnProgress | None) -> None:
        self._progress = progress
        self._began = time.monotonic()
        self._last = Progress(0.0, None, None)

    def __call__(
        self, bound: float = -math.inf, best: float = math.inf, values: Floats | None = None
    ) -> None:
        if not self._progress:
            return
        now, last = Progress(time.monotonic() - self._began, finite(bound), finite(best)), self._last
        is_news = now.best != last.best or (last.bound is None and now.bound is not None)
        if values is not None or is_news or now.seconds >= last.seconds + _SECONDS_BETWEEN:
            self._last = now
            self._progress(now if values is None else Improvement(now.seconds, now.bound, now.best, values))


def finite(value: float) -> float | None:
    """Solvers write infinity as 1e20 or more."""
    return float(value) if abs(value) < 1e20 else None
