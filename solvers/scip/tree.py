"""Branch and cut in SCIP, through a constraint handler that accepts no solution."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form, Rows
from optc.solvers.base import Settings, Solution
from optc.solvers.branch_and_cut import SearchTree, TreeCallbacks
from optc.solvers.interrupts import interrupted
from optc.solvers.placement import is_small
from optc.solvers.scip import SCIP
from optc.solvers.scip.model import TIGHTEST, ScipModel
from optc.solvers.watchdog import ThreadRun, watch
from optc.solvers.weakening import unsound_options

T = TypeVar("T")
# Calls a function on the thread of the method.
Ask = Callable[[Callable[[], Any]], Any]
_RESULTS = {"cut": SCIP_RESULT.CONSADDED, "branched": SCIP_RESULT.BRANCHED, "closed": SCIP_RESULT.CUTOFF}
_LAST = -9_000_000
_WIDEST_BRANCH = 1000
# These would reason from the form alone, as if no more rows were to come.
_NO_DUAL_REDUCTIONS = {
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
}
# Best bound first, and rounding cuts at every node.
_FEW_POINTS = {
    "nodeselection/bfs/stdpriority": 10**6,
    "nodeselection/bfs/maxplungedepth": 0,
    "branching/pscost/priority": 10**6,
    "separating/aggregation/freq": 1,
    "separating/aggregation/maxroundsroot": 20,
    "separating/cmir/freq": 1,
}


class _ScipTree(ScipModel):
    """A `SearchTree`. `fault` is the first exception that a callback raised."""

    def __init__(self, form: Form, ask: Ask, proves: bool) -> None:
        super().__init__(replace(form, lazy=None))
        self._ask, self._proves = ask, proves
        self._postponed: set[int] = set()
        self.fault: BaseException | None = None

    def point(self) -> Floats:
        return self.values(None)

    def dual_bound(self) -> float:
        bound = float(self.model.getDualbound()) if self._proves else -math.inf
        return math.copysign(math.inf, bound) if self.model.isInfinity(abs(bound)) else bound

    def add_cuts(self, cuts: Rows) -> None:
        self.add_rows(cuts, removable=True)

    def set_cutoff(self, cost: float) -> None:
        if cost < self.model.getObjlimit():
            self.model.setObjlimit(cost)

    def branch(self) -> bool:
        for column in self.model.getPseudoBranchCands()[0]:
            if column.getUbLocal() - column.getLbLocal() < _WIDEST_BRANCH:
                self.model.branchVar(column)
                return True
        return False

    def postpone(self) -> bool:
        best, node = self.model.getBestboundNode(), self.model.getCurrentNode()
        bound = node.getLowerbound()
        if best is None or node.getNumber() in self._postponed:
            return False
        if best.getLowerbound() >= bound - 1e-7 * max(1.0, abs(bound)):
            return False
        self._postponed.add(self.model.createChild(0.0, bound).getNumber())
        return True

    def guard(self, callback: Callable[[SearchTree], T], otherwise: T) -> T:
        if self.fault is None:
            try:
                answer: T = self._ask(partial(callback, self))
                return answer
            except BaseException as fault:
                self.fault = fault
        self.model.interruptSolve()
        return otherwise


class _Handler(Conshdlr):  # type: ignore[misc]
    def __init__(self, tree: _ScipTree, callbacks: TreeCallbacks) -> None:
        self._tree, self._callbacks = tree, callbacks

    def consenfolp(self, *_: object) -> dict[str, Any]:
        return {"result": _RESULTS[self._tree.guard(self._callbacks.at_integer_point, "closed")]}

    def consenfops(self, *_: object) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}

    def conssepalp(self, *_: object) -> dict[str, Any]:
        added = self._tree.guard(self._callbacks.at_fractional_point, False)
        return {"result": SCIP_RESULT.CONSADDED if added else SCIP_RESULT.DIDNOTFIND}

    def conscheck(self, *_: object) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE}

    def conslock(self, _: object, kind: int, up: int, down: int) -> None:
        for column in self._tree.variables:
            self.model.addVarLocksType(column, kind, up + down, up + down)


def branch_and_cut(form: Form, callbacks: TreeCallbacks, settings: Settings) -> Solution:
    """SCIP calls back seldom in a large form, so that is searched on another thread, and watched."""
    if is_small(form):
        return _search(form, callbacks, settings, lambda function: function())
    found = watch(ThreadRun(lambda run: _search(form, callbacks, settings, run.ask)), settings, None)
    return replace(found, bound=-math.inf) if found.bound is None else found


def _search(form: Form, callbacks: TreeCallbacks, settings: Settings, ask: Ask) -> Solution:
    """With no presolve and no heuristics, since SCIP does not see the whole problem."""
    tree = _ScipTree(form, ask, proves=not unsound_options(settings.options, SCIP.sound_ranges))
    model = tree.model
    if interrupted():
        return Solution("unknown", "interrupted", bound=-math.inf)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.FAST)
    model.setParams({"numerics/feastol": TIGHTEST, **(_FEW_POINTS if callbacks.costly else {})})
    tree.set_options(settings.options)
    model.setParams({**_NO_DUAL_REDUCTIONS, "limits/time": min(settings.seconds_left, 1e19)})
    model.includeConshdlr(
        _Handler(tree, callbacks),
        *("callbacks", "what the form does not hold"),
        enfopriority=_LAST,
        chckpriority=_LAST,
        sepafreq=0 if callbacks.separates else -1,
        needscons=False,
    )
    focused = [SCIP_EVENTTYPE.NODEFOCUSED]
    model.attachEventHandlerCallback(lambda *_: tree.guard(callbacks.at_node, None), focused)
    try:
        model.optimizeNogil()
    except Exception as problem:
        if not tree.fault:
            return Solution("unknown", "error", message=str(problem))
    if tree.fault:
        raise tree.fault
    if (ending := model.getStatus()) in ("unbounded", "inforunbd"):
        return Solution("unknown", "error", message="its relaxation is unbounded")
    return Solution("unknown", "time_limit" if ending == "timelimit" else "finished", bound=tree.dual_bound())
