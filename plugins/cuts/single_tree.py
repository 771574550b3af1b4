"""One search tree in SCIP, which asks the oracle about every whole-numbered point that it meets.

SCIP holds no solutions: it prunes by the ledger's best cost. A node for which there is no cut left is
closed, and its bound is remembered, so a cut too fine for SCIP's tolerances can only widen the gap.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyscipopt as scip

from optc.compiler.arrays import Floats
from optc.plugins.cuts.form import Form, Rows
from optc.plugins.cuts.ledger import Ledger
from optc.plugins.cuts.master import CutMaster, CutOracle, same_point, violated
from optc.plugins.cuts.outcome import SolverFailure
from optc.plugins.cuts.scaling import without_faint_terms
from optc.plugins.workers import Stopped
from optc.solvers.base import OptionValue
from optc.solvers.scip.model import ScipModel

_RESULT = scip.SCIP_RESULT
_LAST = -9_000_000
_WIDEST_BRANCH = 1000
_SETTINGS: dict[str, OptionValue] = {
    # These would reason from the master alone, as if no more rows were to come.
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "misc/catchctrlc": False,
}
# Best bound first and rounding cuts at every node, so that the oracle is asked as seldom as possible.
_FEW_POINTS = {
    "nodeselection/bfs/stdpriority": 10**6,
    "nodeselection/bfs/maxplungedepth": 0,
    "branching/pscost/priority": 10**6,
    "separating/aggregation/freq": 1,
    "separating/aggregation/maxroundsroot": 20,
    "separating/cmir/freq": 1,
}


def _side(limit: float) -> float | None:
    return limit if math.isfinite(limit) else None


class _SingleTree:
    def __init__(self, form: Form, oracle: CutOracle, ledger: Ledger) -> None:
        self.form, self.oracle, self.ledger = form, oracle, ledger
        self.model = scip.Model()
        self.model.hideOutput()
        self.columns = [
            self.model.addVar(vtype="I" if whole else "C", lb=_side(lower), ub=_side(upper), obj=cost)
            for whole, lower, upper, cost in zip(form.integer, form.lower, form.upper, form.cost, strict=True)
        ]
        self.model.addObjoffset(form.constant)
        self.terms = [scip.scip.Term(column) for column in self.columns]
        self.add(form.rows, cuts=False)
        self.last: dict[object, Floats] = {}
        self.cutoff = self.closed = math.inf
        self.delayed: set[int] = set()
        self.fault: BaseException | None = None

    def add(self, rows: Rows, cuts: bool = True) -> None:
        starts, columns, values = (
            a.tolist() for a in (rows.matrix.indptr, rows.matrix.indices, rows.matrix.data)
        )
        for row, (lower, upper) in enumerate(zip(rows.lower, rows.upper, strict=True)):
            body = scip.Expr({self.terms[columns[k]]: values[k] for k in range(starts[row], starts[row + 1])})
            self.model.addCons(scip.ExprCons(body, _side(lower), _side(upper)), removable=cuts)

    def point(self) -> Floats:
        return np.array([self.model.getSolVal(None, column) for column in self.columns])

    def guarded(self, step: Callable[[], Any], otherwise: Any) -> dict[str, Any]:
        """An exception cannot pass through SCIP, so it is kept, and nothing after it is believed."""
        if self.fault is None:
            try:
                return {"result": step()}
            except BaseException as fault:
                self.fault = fault
        self.model.interruptSolve()
        return {"result": otherwise}

    def take_stock(self) -> None:
        self.ledger.prove(self.bound())
        self.ledger.check_time()
        self.tighten()
        if self.ledger.closed:
            self.model.interruptSolve()

    def tighten(self) -> None:
        if self.ledger.best < self.cutoff:
            self.cutoff = self.ledger.best
            self.model.setObjlimit(self.cutoff)

    def bound(self) -> float:
        bound = float(self.model.getDualbound())
        return min(
            math.copysign(math.inf, bound) if self.model.isInfinity(abs(bound)) else bound,
            self.cutoff,
            self.closed,
        )

    def enforce(self) -> Any:
        self.take_stock()
        point = self.point()
        cost = float(self.form.cost @ point) + self.form.constant
        if self.cut_off(point, self.oracle.examine):
            return _RESULT.CONSADDED
        if self.oracle.unsettled(point):
            if self.put_off(cost):
                return _RESULT.BRANCHED
            if self.cut_off(point, self.oracle.settle):
                return _RESULT.CONSADDED
        if not self.ledger.within(self.ledger.gap / 2, cost):
            # Rounding may hide the cut; it cannot once the integers are fixed.
            for column in self.model.getPseudoBranchCands()[0]:
                if column.getUbLocal() - column.getLbLocal() < _WIDEST_BRANCH:
                    self.model.branchVar(column)
                    return _RESULT.BRANCHED
        self.closed = min(self.closed, cost)
        return _RESULT.CUTOFF

    def cut_off(self, point: Floats, source: Callable[[Floats], Rows]) -> bool:
        """False if there are no cuts, or if the last ones from this source left the point where it was."""
        cuts = without_faint_terms(source(point), self.form)
        self.tighten()
        if not len(violated(cuts, point)) or same_point(self.last.get(source), point):
            return False
        self.last[source] = point
        self.add(cuts)
        return True

    def put_off(self, cost: float) -> bool:
        """Sends the node back to the queue if another is more promising, and may make it needless."""
        best = self.model.getBestboundNode()
        node = self.model.getCurrentNode()
        if best is None or node.getNumber() in self.delayed:
            return False
        if best.getLowerbound() >= node.getLowerbound() - 1e-7 * max(1.0, abs(cost)):
            return False
        self.delayed.add(self.model.createChild(0.0, node.getLowerbound()).getNumber())
        return True

    def separate(self) -> Any:
        self.take_stock()
        point = self.point()
        cuts = violated(without_faint_terms(self.oracle.separate(point), self.form), point)
        if same_point(self.last.get(None), point):
            return _RESULT.DIDNOTFIND
        self.last[None] = point
        self.add(cuts)
        return _RESULT.CONSADDED if len(cuts) else _RESULT.DIDNOTFIND


class _Handler(scip.Conshdlr):  # type: ignore[misc]
    def __init__(self, tree: _SingleTree) -> None:
        self.tree = tree

    def consenfolp(self, *_: object) -> dict[str, Any]:
        return self.tree.guarded(self.tree.enforce, _RESULT.CUTOFF)

    def consenfops(self, *_: object) -> dict[str, Any]:
        return {"result": _RESULT.SOLVELP}

    def conssepalp(self, *_: object) -> dict[str, Any]:
        return self.tree.guarded(self.tree.separate, _RESULT.DIDNOTRUN)

    def conscheck(self, *_: object) -> dict[str, Any]:
        return {"result": _RESULT.INFEASIBLE}

    def conslock(self, _: object, kind: int, up: int, down: int) -> None:
        for column in self.tree.columns:
            self.model.addVarLocksType(column, kind, up + down, up + down)


class _Watch(scip.Eventhdlr):  # type: ignore[misc]
    def __init__(self, tree: _SingleTree) -> None:
        self.tree = tree

    def eventinit(self) -> None:
        self.model.catchEvent(scip.SCIP_EVENTTYPE.NODEFOCUSED, self)

    def eventexec(self, _: object) -> None:
        self.tree.guarded(self.tree.take_stock, None)


def search_one_tree(
    master: CutMaster,
    oracle: CutOracle,
    ledger: Ledger,
    options: Mapping[str, OptionValue],
    separating: bool = False,
    costly: bool = False,
) -> None:
    """The master's relaxation must be bounded. `costly` says that the oracle has points to settle."""
    tree = _SingleTree(master.form, oracle, ledger)
    model = tree.model
    model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
    model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
    model.setSeparating(scip.SCIP_PARAMSETTING.FAST)
    if costly:
        model.setParams(_FEW_POINTS)
    model.setParam("numerics/feastol", 1e-7)
    ScipModel.set_options(tree, options)  # type: ignore[arg-type]
    model.setParams({**_SETTINGS, "limits/time": min(ledger.deadline.seconds_left, 1e19)})
    model.includeConshdlr(
        _Handler(tree),
        *("oracle", "what the master does not hold"),
        enfopriority=_LAST,
        chckpriority=_LAST,
        sepafreq=0 if separating else -1,
        needscons=False,
    )
    model.includeEventhdlr(_Watch(tree), "stock", "keeps the ledger up to date")
    tree.tighten()
    try:
        model.optimize()
    except Exception as problem:
        raise tree.fault or SolverFailure(f"SCIP could not solve the master problem: {problem}") from problem
    if tree.fault:
        raise tree.fault
    status = model.getStatus()
    if status in ("unbounded", "inforunbd"):
        raise SolverFailure("SCIP found the master problem unbounded")
    ledger.prove(tree.bound())
    if status == "timelimit":
        raise Stopped
