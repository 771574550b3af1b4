"""The numbers of a Python program: a table of records for each family, packed as whole arrays."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import assert_never

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.arrays.keys import SCALAR, KeyTable
from optc.compiler.arrays.labels import FIRST_TEXT, is_text
from optc.compiler.ir import program as ir
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.targets import Target

Part = ir.Variables | ir.Constraints | ir.Goal
# How to make a list of values: a word that `unpack.Tables` knows, then its arguments.
Layout = tuple[object, ...]

_NARROW = ("<i1", "<i2", "<i4")


class PackedData:
    """`chunks` are the data file: a line of JSON, then the arrays that it points into.

    `has_variables` says whether any record holds single variables, and not only terms.
    """

    def __init__(self, program: ir.Program, target: Target, names: Mapping[Part, str]) -> None:
        self._program, self._target, self._offset = program, target, 0
        self._factors: dict[KeyTable, Layout] = {}
        self.chunks: list[bytes] = []
        self.has_variables = False
        tables = {
            name: {"keys": self._keys(part), "records": self._records(part)} for part, name in names.items()
        }
        variables = [names[family] for family in program.variables]
        contents = {"texts": program.labels.texts, "variables": variables, "tables": tables}
        self.chunks.insert(0, json.dumps(contents, separators=(",", ":")).encode() + b"\n")

    def _keys(self, part: Part) -> list[Layout]:
        keys = SCALAR if isinstance(part, ir.Goal) else part.keys
        for factor in keys.factors:
            if factor not in self._factors:
                labels = [self._labels(column) for column in factor.columns()]
                self._factors[factor] = ("tuples", *labels) if labels else ("empty", factor.size)
        return [self._factors[factor] for factor in keys.factors]

    def _records(self, part: Part) -> Layout:
        match part:
            case ir.Variables():
                return self._bounds(part.columns)
            case ir.Goal():
                return self._goal(part)
            case ir.LinearRows():
                return ("tuples", self._terms(part.body), self._array(part.limit))
            case ir.Cones() if self._target.plain_cone_entries:
                return self._runs(part.starts, self._variables(part.entries.columns))
            case ir.Cones():
                entries = ("tuples", self._terms(part.entries), self._array(part.entries.constant))
                cones = self._runs(part.starts, entries)
                return cones if part.weights is None else ("tuples", self._array(part.weights), cones)
            case ir.SpecialOrderedSets():
                return self._runs(part.starts, self._variables(part.columns))
            case ir.Indicators():
                switch = self._variables(part.switches), self._array(part.active)
                return ("tuples", *switch, self._terms(part.body), self._array(part.limit))
            case ir.NonlinearRows():
                arguments = self._variables(part.arguments)
                if part.exponents is not None:
                    arguments = self._runs(part.starts, ("tuples", arguments, self._array(part.exponents)))
                return ("tuples", self._variables(part.results), arguments)
            case _:
                assert_never(part)

    def _bounds(self, columns: slice) -> Layout:
        program = self._program
        lower, upper, integer = program.lower[columns], program.upper[columns], program.integer[columns]
        types = integer.astype(np.int64) + (integer & (lower >= 0) & (upper <= 1))
        named = ("words", ["real", "integer", "binary"], self._array(types))
        return ("tuples", named, self._array(lower), self._array(upper))

    def _goal(self, goal: ir.Goal) -> Layout:
        fields = [self._terms(goal.linear), self._array(goal.linear.constant)]
        if quadratic := goal.quadratic:
            pairs = self._variables(quadratic.first), self._variables(quadratic.second)
            products = ("tuples", self._array(quadratic.coefficients), *pairs)
            fields.append(self._runs(np.array([0, len(quadratic.first)]), products))
        return ("tuples", *fields)

    def _labels(self, codes: Ints) -> Layout:
        texts = is_text(codes)
        return ("labels", self._array(texts), self._array(codes - texts * FIRST_TEXT))

    def _terms(self, rows: Affine) -> Layout:
        return ("terms", self._array(rows.starts), self._array(rows.columns), self._array(rows.coefficients))

    def _variables(self, columns: Ints) -> Layout:
        self.has_variables = True
        return ("variables", self._array(columns))

    def _runs(self, starts: Ints, items: Layout) -> Layout:
        return ("runs", self._array(starts), items)

    def _array(self, values: Floats | Ints | Mask) -> Layout:
        """Stored in the narrowest type that is exact, and once only if all the values are equal."""
        least, most = (values.min().item(), values.max().item()) if len(values) else (0, 0)
        repeats = len(values) if least == most else 1
        kept = values[:1] if least == most else values
        reach = max(-least, most)
        dtype = next((dtype for dtype in _NARROW if reach < 2 ** (8 * int(dtype[2]) - 1)), None)
        if dtype is None or (values.dtype.kind == "f" and (kept != np.rint(kept)).any()):
            dtype = f"<{values.dtype.kind}8"
        self.chunks.append(kept.astype(dtype, copy=False).tobytes())
        offset, self._offset = self._offset, self._offset + len(self.chunks[-1])
        return ("array", dtype, offset, len(kept), repeats)
