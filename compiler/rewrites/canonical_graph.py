"""One statement's graph in canonical form, with bounds on every column."""

from __future__ import annotations

from typing import Any

import numpy as np

from optc.compiler.arrays import Floats, Growing, Mask, every
from optc.compiler.arrays.labels import subscripted
from optc.compiler.arrays.numerics import is_whole
from optc.compiler.atoms.atom import Atom
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import Graph
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Interval, Operator
from optc.compiler.rewrites.bound_propagation import PropagatedBounds, atom_bounds, interval
from optc.dsl.ast.expressions import Expr


class CanonicalGraph(Graph):
    """`expr` is the source that new columns are attributed to, and `roles` has the name of each family."""

    def __init__(
        self, formulation: Formulation, propagated: PropagatedBounds, expr: Expr, *, has_cones: bool
    ) -> None:
        super().__init__(formulation.width)
        self.formulation, self.propagated = formulation, propagated
        self.expr, self.has_cones = expr, has_cones
        self.roles: list[str] = []
        self._lower, self._upper = Growing(propagated.lower), Growing(propagated.upper)
        self._integer = Growing(formulation.integer)

    @property
    def lower(self) -> Floats:
        """Each column's propagated lower bound."""
        return self._lower.values

    @property
    def upper(self) -> Floats:
        """Each column's propagated upper bound."""
        return self._upper.values

    @property
    def integer(self) -> Mask:
        """Whether each column is declared or made an integer."""
        return self._integer.values

    def node(
        self, function: Atom | Operator, calls: Calls, bounds: Interval, role: str = "", **details: Any
    ) -> Affine:
        """Columns that stand for calls, whose values lie within `bounds`."""
        details.setdefault("guards", lit.always(calls.size))

        if calls.size:
            self.roles.append(role or function.name.lower())
            # NaN, and an end that is infinite on the wrong side, bound nothing.
            self._lower.append(np.where(bounds[0] < np.inf, bounds[0], -np.inf), calls.size)
            self._upper.append(np.where(bounds[1] > -np.inf, bounds[1], np.inf), calls.size)
            self._integer.append(function is Operator.BINARY, calls.size)
        return self.append(function, calls, expr=self.expr, **details)

    def as_written(self, atom: Atom, calls: Calls) -> Affine:
        """A new column for each call of an atom."""
        return self.node(atom, calls, atom_bounds(atom, calls, *self.bounds(calls.arguments)))

    def call(self, atom: Atom, calls: Calls) -> Affine:
        """The value of each call of an atom, simplified."""
        if atom.simplify:
            return atom.simplify(self, calls)
        values = atom.at(calls, calls.arguments.constant)
        folded = every(calls.groups, calls.arguments.counts == 0, calls.size) & ~np.isnan(values)
        nodes = self.as_written(atom, calls.take(~folded))
        return Affine.placed(calls.size, [(~folded, nodes)]) + np.where(folded, values, 0)

    def free(
        self,
        role: str,
        size: int,
        lower: Floats | float = -np.inf,
        upper: Floats | float = np.inf,
        integer: Mask | bool = False,
    ) -> Affine:
        """Columns that an encoding needs, with bounds that are part of it."""
        calls = Calls(Affine.zeros(0), np.broadcast_to(np.int64(0), size + 1), np.empty(0))
        columns = self.node(Operator.NONE, calls, (np.full(size, lower), np.full(size, upper)), role)
        self.integer[self.size - size :] = integer
        return columns

    def bounds(self, rows: Affine, poles: Mask | bool = False) -> Interval:
        """The least and the greatest value of each merged row. Of `poles`, an end at 0 is checked too."""
        lower, upper = interval(rows, self.lower, self.upper)
        vague = (rows.counts > 1) & (np.isinf(lower) | np.isinf(upper) | ((lower < 0) & (upper > 0)))
        if np.any(poles):
            vague |= poles & (rows.counts > 1) & ((lower == 0) | (upper == 0))
        if vague.any():
            least, most = self.propagated.as_stated(rows.take(vague))
            lower[vague], upper[vague] = np.maximum(lower[vague], least), np.minimum(upper[vague], most)
        return lower, upper

    def is_nonnegative(self, calls: Calls) -> Mask:
        """For each base of some monomials. A fractional power confines its own."""
        return np.logical_or(self.bounds(calls.arguments)[0] >= 0, ~is_whole(calls.weights))

    def is_of_binaries(self, rows: Affine) -> Mask:
        """The rows that have terms, all of them binaries."""
        columns = rows.columns
        binary = self.integer[columns] & (self.lower[columns] >= 0) & (self.upper[columns] <= 1)
        return every(rows.rows, binary, rows.size) & (rows.counts > 0)

    def is_multiple_of(self, rows: Affine, function: Atom | Operator) -> Mask:
        """The rows that are a number times one call."""
        single: Mask = (rows.counts == 1) & (rows.constant == 0)
        single[single] = self.is_call(rows.columns[rows.starts[:-1][single]], function)
        return single

    def name(self, column: int) -> str:
        """A column as the user wrote it, for a message."""
        if column >= self.width:
            return self.families[int(self.family_of(np.array([column]))[0])].expr.span.quoted()
        family = next(found for found in self.formulation.variables if column < found.start + found.size)
        keys = map(self.formulation.instance.labels.key, family.keys.row(column - family.start))
        return f"`{subscripted(family.origin.name, keys)}`"
