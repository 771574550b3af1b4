"""A form as a SCIP model."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator
from itertools import pairwise
from typing import Any, Literal, assert_never

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from optc.compiler.arrays import Floats, Ints, starts_of
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import ConeRows, Form, Rows
from optc.compiler.ir.program import Indicators, NonlinearRows, SpecialOrderedSets
from optc.solvers.base import SolverOptions
from optc.solvers.own_options import set_options

# The least feasibility tolerance that SCIP is given.
TIGHTEST = 1e-7


class ScipModel:
    """A silent `model` that holds the form, and its `variables` in the order of the columns.
    `entries` are the variables that stand for the entries of cones.

    PySCIPOpt takes one row at a time, so this is the one place that visits each.
    """

    def __init__(self, form: Form) -> None:
        self.model = model = pyscipopt.Model()
        model.hideOutput()
        model.setParam("misc/catchctrlc", False)
        columns = (each.tolist() for each in (form.lower, form.upper, form.integer, form.cost))
        self.variables = [
            model.addVar("", _type(lower, upper, integer), lower, upper, cost)
            for lower, upper, integer, cost in zip(*columns, strict=True)
        ]
        model.addObjoffset(form.constant)
        self._terms = [Term(variable) for variable in self.variables]
        self.add_rows(form.rows, lazy=() if form.lazy is None else set(form.lazy.tolist()))
        self._add_cones(form.cones)
        for family in form.special:
            match family:
                case SpecialOrderedSets():
                    self._add_ordered_sets(family)
                case Indicators():
                    self._add_indicators(family)
                case NonlinearRows():
                    self._add_nonlinear(family)
                case _:
                    assert_never(family)

    def set_options(self, options: SolverOptions) -> None:
        """Sets SCIP's own parameters, by name."""
        known = self.model.getParams() if options else {}
        set_options("SCIP", options, known, known.get, self.model.setParam)

    def add_rows(self, rows: Rows, lazy: Container[int] = (), removable: bool = False) -> None:
        """A lazy row stays out of the relaxation until a point violates it, and leaves when long slack."""
        sides = zip(self._sums(rows.body), rows.lower.tolist(), rows.upper.tolist(), strict=True)
        for row, (body, lower, upper) in enumerate(sides):
            waits = row in lazy
            self.model.addCons(ExprCons(body, lower, upper), initial=not waits, removable=removable or waits)

    def values(self, point: Any) -> Floats:
        """The columns' values in one of SCIP's solutions or, for None, in the present relaxation's."""
        return np.array([self.model.getSolVal(point, x) for x in self.variables], np.float64)

    def _sums(self, rows: Affine) -> Iterator[Any]:
        terms = [self._terms[column] for column in rows.columns.tolist()]
        coefficients = rows.coefficients.tolist()
        for start, end in pairwise(rows.starts.tolist()):
            yield Expr(dict(zip(terms[start:end], coefficients[start:end], strict=True)))

    def _groups(self, columns: Ints, starts: Ints) -> Iterator[list[Any]]:
        members = [self.variables[column] for column in columns.tolist()]
        return (members[start:end] for start, end in pairwise(starts.tolist()))

    def _add_cones(self, cones: ConeRows) -> None:
        """Each entry is a variable of its own."""
        heads = np.isin(np.arange(cones.entries.size), cones.firsts).tolist()
        self.entries = [self.model.addVar("", "C", 0.0 if head else None) for head in heads]
        constants = cones.entries.constant.tolist()
        for entry, terms, constant in zip(self.entries, self._sums(cones.entries), constants, strict=True):
            self.model.addCons(entry - terms == constant)
        for start, end in pairwise(starts_of(cones.sizes).tolist()):
            bound, *others = self.entries[start:end]
            if others:
                self.model.addCons(pyscipopt.sqrt(pyscipopt.quicksum(x * x for x in others)) <= bound)

    def _add_ordered_sets(self, sets: SpecialOrderedSets) -> None:
        self.model.setParam("presolving/donotmultaggr", True)
        add = {1: self.model.addConsSOS1, 2: self.model.addConsSOS2}[sets.order]
        for members in self._groups(sets.columns, sets.starts):
            add(members, list(range(1, len(members) + 1)))

    def _add_indicators(self, rows: Indicators) -> None:
        records = self._sums(rows.body), rows.limit.tolist(), rows.switches.tolist(), rows.active.tolist()
        for body, limit, switch, active in zip(*records, strict=True):
            self.model.addConsIndicator(body <= limit, self.variables[switch], activeone=active)

    def _add_nonlinear(self, rows: NonlinearRows) -> None:
        """In the unit of its result, with each argument's unit taken out of the function."""
        exponents = iter([] if rows.exponents is None else rows.exponents.tolist())
        result_units, argument_units = (each.tolist() for each in rows.units)
        units = iter(argument_units)
        groups = zip(rows.results, result_units, self._groups(rows.arguments, rows.starts), strict=True)
        for result, result_unit, members in groups:
            if rows.function == "monomial":
                powers = [(member, next(units), next(exponents)) for member in members]
                factor = math.prod(unit**exponent for _, unit, exponent in powers) / result_unit
                value = factor * math.prod(_power(member, exponent) for member, _, exponent in powers)
            else:
                value = _function(rows.function, members[0], next(units), result_unit)
            lower, upper = (None if rows.sense == open_ else 0.0 for open_ in ("<=", ">="))
            self.model.addCons(ExprCons(self.variables[result] - value, lower, upper))


def _type(lower: float, upper: float, integer: bool) -> str:
    return "C" if not integer else "B" if lower >= 0 and upper <= 1 else "I"


def _function(name: Literal["exp", "log", "xlogx"], x: Any, unit: float, result_unit: float) -> Any:
    if name == "exp":
        return pyscipopt.exp(x if unit == result_unit == 1 else unit * x - math.log(result_unit))
    plain = pyscipopt.log(x) if name == "log" else x * pyscipopt.log(x)
    if unit == result_unit == 1:
        return plain
    if name == "log":
        return (plain + math.log(unit)) * (1 / result_unit)
    return (plain + math.log(unit) * x) * (unit / result_unit)


def _power(base: Any, exponent: float) -> Any:
    # PySCIPOpt spells a whole power out as a product, however long.
    return base ** int(exponent) if exponent in (1, 2) else pyscipopt.scip.buildGenExprObj(base) ** exponent
