"""Tables of keys and values: what a result holds for each variable, dual and report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import FIRST_TEXT, Key, Labels, is_text, subscripted
from optc.dsl.ast.expressions import Expr, Index, IndexValue, SetOf, SetOperation, Use
from optc.dsl.ast.model import Declaration, Set

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

_ROWS_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False)
class Values:
    """One value for each row of `keys`: a number, a truth value, a key, or a row of several numbers.

    A number that is undefined is NaN. Keys stay coded until they are asked for.
    """

    name: str
    key_names: tuple[str, ...]
    keys: KeyTable
    labels: Labels
    values: NDArray[Any]

    @property
    def is_scalar(self) -> bool:
        return self.keys.width == 0

    @property
    def header(self) -> list[str]:
        """Distinct column names: the keys, then the table's own name, numbered for several values a row."""
        parts = range(1, self.values.shape[1] + 1) if self.values.ndim == 2 else ()
        own = [f"{self.name}_{part}" for part in parts] or [self.name]
        names = distinct_names([*own, *self.key_names])
        return [*names[len(own) :], *own]

    def __len__(self) -> int:
        return self.keys.size

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        """Rows of keys followed by the value."""
        return zip(*map(self.labels.keys, self.keys.columns()), self.values.tolist(), strict=True)

    def __getitem__(self, keys: Key | tuple[Key, ...]) -> Any:
        wanted = [_as_key(key) for key in (keys if isinstance(keys, tuple) else (keys,))]
        if len(wanted) != self.keys.width:
            raise KeyError(f"`{self.name}` takes {self.keys.width} keys, not {len(wanted)}")
        (row,) = self.keys.find([np.array([self.labels.code(key)]) for key in wanted], 1)
        if row < 0:
            raise KeyError(f"there is no {subscripted(self.name, wanted)}")
        return self.values[row : row + 1].tolist()[0]

    def __contains__(self, keys: Key | tuple[Key, ...]) -> bool:
        try:
            self[keys]
        except KeyError:
            return False
        return True

    def __float__(self) -> float:
        if not self.is_scalar:
            raise TypeError(f"`{self.name}` is a table; choose a row by its keys")
        return float(self[()])

    def to_polars(self) -> pl.DataFrame:
        """A column that mixes integers and texts becomes text."""
        import polars as pl

        columns = [self._key_series(codes) for codes in self.keys.columns()]
        for column in self._value_columns():
            columns.append(pl.Series(column.tolist() if column.dtype == object else column, strict=False))
        return pl.DataFrame(dict(zip(self.header, columns, strict=True)))

    def to_pandas(self) -> pd.DataFrame:
        import pandas as pd

        keys = [self.labels.keys(codes) if is_text(codes).any() else codes for codes in self.keys.columns()]
        return pd.DataFrame(dict(zip(self.header, [*keys, *self._value_columns()], strict=True)))

    def _value_columns(self) -> list[NDArray[Any]]:
        return list(self.values.T) if self.values.ndim == 2 else [self.values]

    def _key_series(self, codes: Ints) -> pl.Series:
        import polars as pl

        texts = is_text(codes)
        if not texts.any():
            return pl.Series(codes)
        named = pl.Series(list(map(str, self.labels.texts))).gather(np.where(texts, codes - FIRST_TEXT, 0))
        return named if texts.all() else named.zip_with(pl.Series(texts), pl.Series(codes).cast(pl.String))

    def _repr_html_(self) -> str:
        from optc.driver.result.html import of_values

        return of_values(self)

    def __repr__(self) -> str:
        shown = np.arange(min(len(self), _ROWS_SHOWN))
        head = Values(self.name, self.key_names, self.keys.take(shown), self.labels, self.values[shown])
        lines = [f"{subscripted(self.name, keys)} = {value!r}" for *keys, value in head]
        if len(self) > _ROWS_SHOWN:
            lines.append(f"… and {len(self) - _ROWS_SHOWN:,} more")
        return "\n".join(lines) or f"{self.name} has no rows"


def _as_key(key: object) -> Key:
    return int(key) if isinstance(key, int | np.integer) else str(key)


def key_names(declaration: Declaration) -> tuple[str, ...]:
    """What to call a declaration's keys: each index's name, or else that of the set it runs over."""
    names = ["scenario"] if declaration.scenario else []
    for binding in declaration.domain:
        sets = _set_names(binding.members)
        for position, item in enumerate(binding.pattern):
            if isinstance(item, Index):
                names.append(item.name or (sets[position] if sets else "key"))
    return tuple(distinct_names(names))


def _set_names(members: Expr) -> list[str]:
    """For each position in a set's members, the set that it is drawn from."""
    match members:
        case Use(declaration=Set(within=Expr() as within)) if members.width > 1:
            return _set_names(within)
        case Use(declaration=Set(value=Expr() as value)) if members.width > 1 and "key" not in (
            names := _set_names(value)
        ):
            return names
        case SetOf(members=(member,)):
            return [part.index.name if isinstance(part, IndexValue) else "key" for part in member]
        case Use(declaration=declaration):
            return [declaration.name] * members.width
        case SetOperation(operator="*"):
            return _set_names(members.left) + _set_names(members.right)
        case SetOperation() if members.left.width:
            return _set_names(members.left)
    return ["key"] * members.width


def distinct_names(names: Iterable[str]) -> list[str]:
    """The names, with a number after each that repeats an earlier one in any case."""
    taken: dict[str, str] = {}
    for name in names:
        candidate, number = name, 1
        while candidate.casefold() in taken:
            number += 1
            candidate = f"{name}_{number}"
        taken[candidate.casefold()] = candidate
    return list(taken.values())
