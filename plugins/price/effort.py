"""How hard a solver tries on a block."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from itertools import count

from optc.compiler.ir.matrix import Form
from optc.plugins.price.pricers import Request
from optc.solvers.base import Settings, Solution
from optc.solvers.catalogue import Solver

_FIRST_NODES, _FIRST_SECONDS = 30, 10.0


class PricingEffort:
    """A short search gets more nodes whenever it has missed a point that the exact one finds.

    A solver whose record says that it may stall is stopped when it runs far longer than before, and is
    started again with another seed unless it has an improving point.
    """

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._nodes = _FIRST_NODES
        self._seconds = _FIRST_SECONDS if solver.reseed_option else math.inf

    def solve(self, form: Form, request: Request, settings: Settings) -> Solution:
        """A short search or, if the request is exact, one that ends with a proof or an improving point."""
        brief = {} if request.exact else self._solver.node_limits(self._nodes)
        options = {**self._solver.quick_options, **brief, **settings.options}
        for attempt in count(1):
            began, seconds = time.monotonic(), min(self._seconds, request.deadline.seconds_left)
            solution = self._solver.solve(form, replace(settings, options=options).within(seconds))
            improves, taken = _surely_improves(solution, request), time.monotonic() - began
            if solution.stop != "time_limit":
                self._seconds = max(self._seconds, 4 * taken)
            # The job's deadline, or a time limit among the user's options, is no stall.
            stalled = solution.stop == "time_limit" and self._seconds <= min(seconds, taken)
            if not stalled or improves or not request.exact:
                break
            self._seconds *= 4
            options[self._solver.reseed_option] = attempt
        if request.exact and improves:
            self._nodes = min(2 * self._nodes, 100 * _FIRST_NODES)
        return solution


def _surely_improves(solution: Solution, request: Request) -> bool:
    """Whether the master is sure to take the point, so that no proof is needed yet."""
    if solution.objective is None or math.isinf(request.threshold):
        return False
    return solution.objective < request.threshold - 1e-3 * max(1, abs(request.threshold))
