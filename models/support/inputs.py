"""A model's sets and parameters by name, with defaults filled in, for methods and pictures."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import Key
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.state import Instance
from optc.dsl.ast.expressions import IndexValue, Kind, Use


class ModelData:
    """A name that the model does not declare is a `KeyError`, and a missing value a `ModelError`."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._declared = {declaration.name: declaration for declaration in instance.model.declarations}

    def members(self, name: str) -> list[Any]:
        """A set's keys, or its tuples of keys."""
        return self._keys(self._instance.sets[self._declared[name]])

    def array(self, name: str) -> Floats:
        """A parameter's numbers in the order of its domain, flat."""
        return self._values(name).astype(np.float64)

    def number(self, name: str) -> float:
        """The value of a parameter that has no index."""
        return float(self._values(name).item())

    def table(self, name: str) -> dict[Any, Any]:
        """A parameter's values by key, or by tuple of keys."""
        declaration, values = self._declared[name], self._values(name)
        plain = self._instance.labels.keys(values) if declaration.kind is Kind.KEY else values.tolist()
        return dict(zip(self._keys(self._instance.domain(declaration)), plain, strict=True))

    def _values(self, name: str) -> NDArray[Any]:
        declaration = self._declared[name]
        span = declaration.span
        use = Use(span, declaration, tuple(IndexValue(span, index) for index in declaration.indices))
        return Evaluator(self._instance).as_kind(declaration.kind, use, self._instance.frame(declaration))

    def _keys(self, table: KeyTable) -> list[Any]:
        columns: list[list[Key]] = [self._instance.labels.keys(column) for column in table.columns()]
        if not columns:
            return [()]
        return columns[0] if len(columns) == 1 else list(zip(*columns, strict=True))
