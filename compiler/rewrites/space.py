"""One statement's graph in normal form, with the range of every column."""

from __future__ import annotations

from typing import Any

import numpy as np

from optc.compiler.arrays import Floats, Growing, Ints, Mask, every, first_true
from optc.compiler.arrays.labels import subscripted
from optc.compiler.ground import literals as sw
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import Calls, Function, Graph, Nodes
from optc.compiler.instance.numerics import is_whole, shown
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites.bound_propagation import Interval, Ranges, interval, least_terms
from optc.dsl.ast.expressions import Expr


class Space(Graph):
    """`expr` is the source that new columns are attributed to, and `roles` has the name of each family."""

    def __init__(self, formulation: Formulation, ranges: Ranges, expr: Expr, *, has_cones: bool) -> None:
        super().__init__(formulation.width)
        self.formulation, self.ranges, self.expr, self.has_cones = formulation, ranges, expr, has_cones
        self.roles: list[str] = []
        self._lower, self._upper = Growing(ranges.lower), Growing(ranges.upper)
        self._integer = Growing(formulation.integer)

    @property
    def lower(self) -> Floats:
        return self._lower.values

    @property
    def upper(self) -> Floats:
        return self._upper.values

    @property
    def integer(self) -> Mask:
        return self._integer.values

    def node(
        self, function: Function, calls: Calls, span: Interval, role: str = "", **details: Any
    ) -> Affine:
        """Columns that stand for calls, whose values lie within `span`."""
        details.setdefault("guards", sw.always(calls.size))
        columns = self.append(Nodes(function, self.size, calls, expr=self.expr, **details))
        if calls.size:
            self.roles.append(role or function.name.lower())
            self._lower.append(
                np.where(np.isnan(span[0]) | (span[0] == np.inf), -np.inf, span[0]), calls.size
            )
            self._upper.append(
                np.where(np.isnan(span[1]) | (span[1] == -np.inf), np.inf, span[1]), calls.size
            )
            self._integer.append(function is Function.SWITCH, calls.size)
        return Affine.of_columns(columns)

    def free(
        self,
        role: str,
        size: int,
        lower: Floats | float = -np.inf,
        upper: Floats | float = np.inf,
        integer: Mask | bool = False,
    ) -> Affine:
        """Columns that an encoding needs, with bounds that are part of it."""
        calls = Calls(Affine.of_constants(np.empty(0)), np.broadcast_to(np.int64(0), size + 1), np.empty(0))
        columns = self.node(Function.NONE, calls, (np.full(size, lower), np.full(size, upper)), role)
        self.integer[self.size - size :] = integer
        return columns

    def binaries(self, role: str, size: int) -> Affine:
        return self.free(role, size, 0.0, 1.0, True)

    def span(self, rows: Affine) -> Interval:
        """The least and the greatest value of each merged row."""
        lower, upper = interval(rows, self.lower, self.upper)
        vague = (rows.counts > 1) & (np.isinf(lower) | np.isinf(upper) | ((lower < 0) & (upper > 0)))
        if vague.any():
            stated = self.ranges.as_stated(rows.take(vague))
            lower[vague], upper[vague] = (
                np.maximum(lower[vague], stated[0]),
                np.minimum(upper[vague], stated[1]),
            )
        return lower, upper

    def is_nonnegative(self, calls: Calls) -> Mask:
        """For each base of some monomials. A fractional power confines its own."""
        return np.logical_or(self.span(calls.arguments)[0] >= 0, ~is_whole(calls.weights))

    def is_of_binaries(self, rows: Affine) -> Mask:
        columns = rows.columns
        binary = self.integer[columns] & (self.lower[columns] >= 0) & (self.upper[columns] <= 1)
        return every(rows.rows, binary, rows.size) & (rows.counts > 0)

    def is_multiple_of(self, rows: Affine, function: Function) -> Mask:
        """The rows that are a number times one call."""
        single: Mask = (rows.counts == 1) & (rows.constant == 0)
        single[single] = self.is_call(rows.columns[rows.starts[:-1][single]], function)
        return single

    def name(self, column: int) -> str:
        if column >= self.width:
            return self.families[int(self.family_of(np.array([column]))[0])].expr.span.quoted()
        family = next(found for found in self.formulation.variables if column < found.start + found.size)
        keys = map(self.formulation.instance.labels.key, family.keys.row(column - family.start))
        return f"`{subscripted(family.origin.name, keys)}`"

    def missing_bound(self, row: Affine) -> str:
        """Why one row has no finite upper limit, down to a variable where there is one."""
        term = first_true(np.isinf(least_terms(row, self.upper, self.lower)))
        assert term is not None
        column, above = int(row.columns[term]), bool(row.coefficients[term] > 0)
        inner: Ints = np.array([column])
        while (inner >= self.width).any():
            found = self.calls(inner[inner >= self.width]).arguments.columns
            inner = found[np.isinf(self.lower[found]) | np.isinf(self.upper[found])]
            if len(mine := inner[inner < self.width]):
                column = int(mine[0])
                above = bool(np.isinf(self.upper[column]) and (above or np.isfinite(self.lower[column])))
                break
        return f"{self.name(column)} has no {'upper' if above else 'lower'} bound"

    def bounds_behind(self, row: Affine) -> str:
        """The bounds that make one row's upper limit, the weightiest first."""
        order, told = np.argsort(-np.abs(least_terms(row, self.upper, self.lower)), kind="stable"), []
        for term in order[:3]:
            column, above = int(row.columns[term]), row.coefficients[term] > 0
            bound = (self.upper if above else self.lower)[column]
            declared = self.formulation.upper if above else self.formulation.lower
            source = "from its arguments" if column >= self.width else "from the constraints"
            source = "declared" if column < self.width and declared[column] == bound else source
            told.append(f"{self.name(column)} {'<=' if above else '>='} {shown(bound)} ({source})")
        return ", ".join(told) + (", …" if len(order) > 3 else "")
