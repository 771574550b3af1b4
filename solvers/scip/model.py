"""A program as a SCIP model."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from optc.compiler.arrays import Ints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import (
    Cones,
    Indicators,
    LinearRows,
    NonlinearRows,
    Program,
    Sense,
    SpecialOrderedSets,
)


class Loaded:
    """A silent `model` with the program's first goal, and its `variables` in the order of the columns.

    PySCIPOpt takes one row at a time, so this is the one place that visits each.
    """

    def __init__(self, program: Program) -> None:
        self.model = model = pyscipopt.Model()
        model.hideOutput()
        columns = zip(program.lower.tolist(), program.upper.tolist(), program.integer.tolist(), strict=True)
        self.variables = [
            model.addVar("", _type(lower, upper, integer), lower, upper) for lower, upper, integer in columns
        ]
        self._terms = [Term(variable) for variable in self.variables]
        for family in program.constraints:
            match family:
                case LinearRows():
                    self._add_rows(family)
                case Cones():
                    self._add_cones(family)
                case SpecialOrderedSets():
                    self._add_ordered_sets(family)
                case Indicators():
                    self._add_indicators(family)
                case NonlinearRows():
                    self._add_nonlinear(family)
        for goal in program.goals[:1]:
            model.setObjective(next(self._sums(goal.linear)), "maximize" if goal.maximize else "minimize")
            model.addObjoffset(float(goal.linear.constant[0]))

    def _sums(self, rows: Affine) -> Iterator[Any]:
        terms = [self._terms[column] for column in rows.columns.tolist()]
        coefficients = rows.coefficients.tolist()
        for start, end in pairwise(rows.starts.tolist()):
            yield Expr(dict(zip(terms[start:end], coefficients[start:end], strict=True)))

    def _groups(self, columns: Ints, starts: Ints) -> Iterator[list[Any]]:
        members = [self.variables[column] for column in columns.tolist()]
        return (members[start:end] for start, end in pairwise(starts.tolist()))

    def _add_rows(self, rows: LinearRows) -> None:
        # A lazy row stays out of the relaxation until a point violates it, and leaves when it is long slack.
        flags = {"initial": False, "removable": True} if rows.lazy else {}
        for body, limit in zip(self._sums(rows.body), rows.limit.tolist(), strict=True):
            self.model.addCons(_compared(body, rows.sense, limit), **flags)

    def _add_cones(self, cones: Cones) -> None:
        """SCIP is accurate and quick with the root of squares of plain variables, and with no other form."""
        for bound, *others in self._groups(cones.entries.columns, cones.starts):
            if others:
                self.model.addCons(pyscipopt.sqrt(pyscipopt.quicksum(x * x for x in others)) <= bound)

    def _add_ordered_sets(self, sets: SpecialOrderedSets) -> None:
        # SCIP fails when it must fix a set's member that presolving has replaced by a sum.
        self.model.setParam("presolving/donotmultaggr", True)
        add = self.model.addConsSOS1 if sets.order == 1 else self.model.addConsSOS2
        for members in self._groups(sets.columns, sets.starts):
            add(members, list(range(1, len(members) + 1)))

    def _add_indicators(self, rows: Indicators) -> None:
        records = self._sums(rows.body), rows.limit.tolist(), rows.switches.tolist(), rows.active.tolist()
        for body, limit, switch, active in zip(*records, strict=True):
            self.model.addConsIndicator(body <= limit, self.variables[switch], activeone=active)

    def _add_nonlinear(self, rows: NonlinearRows) -> None:
        exponents = iter([] if rows.exponents is None else rows.exponents.tolist())
        for result, members in zip(rows.results, self._groups(rows.arguments, rows.starts), strict=True):
            if rows.function == "monomial":
                value = math.prod(_power(member, next(exponents)) for member in members)
            elif rows.function == "xlogx":
                value = members[0] * pyscipopt.log(members[0])
            else:
                value = getattr(pyscipopt, rows.function)(members[0])
            self.model.addCons(_compared(self.variables[result] - value, rows.sense, 0.0))


def _type(lower: float, upper: float, integer: bool) -> str:
    return "C" if not integer else "B" if lower >= 0 and upper <= 1 else "I"


def _power(base: Any, exponent: float) -> Any:
    # PySCIPOpt spells a whole power out as a product, however long.
    return base ** int(exponent) if exponent in (1, 2) else pyscipopt.scip.buildGenExprObj(base) ** exponent


def _compared(body: Any, sense: Sense, limit: float) -> Any:
    return ExprCons(body, lhs=None if sense == "<=" else limit, rhs=None if sense == ">=" else limit)
