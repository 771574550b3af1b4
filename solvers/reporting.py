"""Passing on a solver's progress, without slowing it down."""

from __future__ import annotations

import math
import time

from optc.solvers.base import OnProgress, Progress

_SECONDS_BETWEEN = 0.2


class ProgressReporter:
    """Tells of each better solution at once, and otherwise a few times a second."""

    def __init__(self, progress: OnProgress | None) -> None:
        self._progress = progress
        self._began = time.monotonic()
        self._last = Progress(0.0, None, None)

    def __call__(self, bound: float = -math.inf, best: float = math.inf) -> None:
        if not self._progress:
            return
        now = Progress(time.monotonic() - self._began, finite(bound), finite(best))
        if now.best != self._last.best or now.seconds >= self._last.seconds + _SECONDS_BETWEEN:
            self._last = now
            self._progress(now)


def finite(value: float) -> float | None:
    """Solvers write infinity as 1e20 or more."""
    return float(value) if abs(value) < 1e20 else None
