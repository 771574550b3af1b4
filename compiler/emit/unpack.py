"""Reads what `pack` writes. A large program carries a copy of the class, so it imports nothing of optc."""

import itertools
import json
from typing import Any

import numpy as np


class Tables:
    """The model's numbers, by name. They are packed as one line of JSON, which points into arrays."""

    def __init__(self, packed: bytes) -> None:
        end = packed.index(b"\n")
        self._contents = json.loads(packed[:end])
        self._arrays = memoryview(packed)[end + 1 :]
        self._columns: list[tuple[str, Any]] = []
        for name in self._contents["variables"]:
            self._columns += [(name, key) for key in self._keys(name)]

    def __getitem__(self, name: str) -> Any:
        records = self._values(*self._contents["tables"][name]["records"])
        table = dict(zip(self._keys(name), records, strict=True))
        return table.get((), table)

    def _keys(self, name: str) -> list[Any]:
        factors = [self._values(*factor) for factor in self._contents["tables"][name]["keys"]]
        keys: list[Any] = [sum(parts, ()) for parts in itertools.product(*factors)]
        return [key[0] if len(key) == 1 else key for key in keys]

    def _values(self, layout: str, *parts: Any) -> list[Any]:
        if layout == "array":
            dtype, offset, count, repeats = parts
            return list(np.frombuffer(self._arrays, dtype, count, offset).tolist() * repeats)
        if layout == "empty":
            return [()] * int(parts[0])
        if layout == "words":
            return [parts[0][code] for code in self._values(*parts[1])]
        fields = [self._values(*part) for part in parts]
        if layout == "tuples":
            return list(zip(*fields, strict=True))
        if layout == "labels":
            texts = self._contents["texts"]
            return [texts[code] if is_text else code for is_text, code in zip(*fields, strict=True)]
        if layout == "variables":
            named = (self._columns[column] for column in fields[0])
            return [name if key == () else (name, key) for name, key in named]
        if layout == "runs":
            return [tuple(fields[1][start:stop]) for start, stop in itertools.pairwise(fields[0])]
        if layout == "terms":
            return [self._terms(fields[1][a:b], fields[2][a:b]) for a, b in itertools.pairwise(fields[0])]
        raise ValueError(f"the data has the unknown layout {layout}")

    def _terms(self, columns: list[int], coefficients: list[float]) -> dict[str, Any]:
        terms: dict[str, Any] = {}
        for column, coefficient in zip(columns, coefficients, strict=True):
            name, key = self._columns[column]
            if key == ():
                terms[name] = coefficient
            else:
                terms.setdefault(name, {})[key] = coefficient
        return terms
