"""How hard a solver tries on a block."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from itertools import count

from optc.compiler.ir.matrix import Form
from optc.plugins.price.pricers import Request
from optc.plugins.price.solver_choice import node_limits
from optc.solvers.base import OptionValue, Settings, Solution
from optc.solvers.catalogue import Solver

_SLOW_HEURISTICS = ("alns", "mpec", "multistart", "nlpdiving", "rens", "rins", "undercover")
# What costs more than it gains on a small problem that is solved many times. A solver needs no entry.
_QUICK: dict[str, dict[str, OptionValue]] = {
    "highs": {"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False},
    "scip": {
        **{f"heuristics/{name}/freq": -1 for name in _SLOW_HEURISTICS},
        **{f"separating/{name}/freq": -1 for name in ("aggregation", "gomory", "rlt", "zerohalf")},
        # Once a square is multiplied out, rounding can hide the cone that it is in.
        "expr/pow/expandmaxexponent": 1,
        "presolving/maxrestarts": 0,
        "propagating/obbt/freq": -1,
        "branching/relpscost/maxreliable": 1,
    },
}
# The solvers that are restarted when they stall, and the option that gives them another seed.
_SEED_OPTIONS = {"scip": "randomization/randomseedshift"}
_FIRST_NODES, _FIRST_SECONDS = 30, 10.0


class PricingEffort:
    """A short search gets more nodes whenever it has missed a point that the exact one finds.

    SCIP now and then stalls on a cone for ever, where another seed takes a second. So it is stopped
    when it runs far longer than before, and is started again unless it has an improving point.
    """

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._nodes = _FIRST_NODES
        self._seconds = _FIRST_SECONDS if solver.name in _SEED_OPTIONS else math.inf

    def solve(self, form: Form, request: Request, settings: Settings) -> Solution:
        """A short search or, if the request is exact, one that ends with a proof or an improving point."""
        brief = {} if request.exact else node_limits(self._solver, self._nodes)
        options = {**_QUICK.get(self._solver.name, {}), **brief, **settings.options}
        for attempt in count(1):
            began, seconds = time.monotonic(), min(self._seconds, request.deadline.seconds_left)
            solution = self._solver.solve(form, replace(settings, options=options).within(seconds))
            improves = _surely_improves(solution, request)
            if solution.stop != "time_limit":
                self._seconds = max(self._seconds, 4 * (time.monotonic() - began))
            stalled = solution.stop == "time_limit" and self._seconds <= seconds < math.inf
            if not stalled or improves or not request.exact:
                break
            self._seconds *= 4
            options[_SEED_OPTIONS[self._solver.name]] = attempt
        if request.exact and improves:
            self._nodes = min(2 * self._nodes, 100 * _FIRST_NODES)
        return solution


def _surely_improves(solution: Solution, request: Request) -> bool:
    """Whether the master is sure to take the point, so that no proof is needed yet."""
    if solution.objective is None or math.isinf(request.threshold):
        return False
    return solution.objective < request.threshold - 1e-3 * max(1, abs(request.threshold))
