"""Tables of keys and values: what a result holds for each variable, dual and report."""

from __future__ import annotations

from collections.abc import ItemsView, Iterable, Iterator, KeysView
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import FIRST_TEXT, Labels, is_text, subscripted
from optc.compiler.tolerances import ZERO
from optc.driver.result.scalars import ActsAsScalar
from optc.dsl.ast.expressions import Expr, Index, IndexValue, SetOf, SetOperation, Use
from optc.dsl.ast.model import Declaration, Set

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

    from optc.compiler.instance.state import Instance

_ROWS_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False)
class Values(ActsAsScalar):
    """One value for each row of `domain`: a number, a truth value, a key, or a row of several numbers.

    A number that is undefined is NaN. Keys stay coded until they are asked for.
    """

    name: str
    key_names: tuple[str, ...]
    domain: KeyTable
    labels: Labels
    values: NDArray[Any]

    @staticmethod
    def of(
        instance: Instance, declaration: Declaration, values: NDArray[Any], rows: Ints | None = None
    ) -> Values:
        """The table that has `values` for the given rows of the declaration's domain, or for all."""
        domain = instance.domain(declaration) if rows is None else instance.domain(declaration).take(rows)
        return Values(declaration.name, key_names(declaration), domain, instance.labels, values)

    def rows_in(self, instance: Instance, declaration: Declaration) -> Ints:
        """For each row, the one with the same keys in the domain of a declaration, or -1."""
        recoded = np.append(instance.labels.recode(self.labels.texts), 0)
        columns = [
            np.where(is_text(codes), recoded[np.where(is_text(codes), codes - FIRST_TEXT, -1)], codes)
            for codes in self.domain.columns()
        ]
        return instance.domain(declaration).find(columns, len(self))

    @property
    def is_scalar(self) -> bool:
        """Whether it has no keys, and so just one row."""
        return self.domain.width == 0

    @property
    def header(self) -> list[str]:
        """Distinct column names: the keys, then the table's own name, numbered for several values a row."""
        parts = range(1, self.values.shape[1] + 1) if self.values.ndim == 2 else ()
        own = [f"{self.name}_{part}" for part in parts] or [self.name]
        names = distinct_names([*own, *self.key_names])
        return [*names[len(own) :], *own]

    def __len__(self) -> int:
        return self.domain.size

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        """Keys are integers and texts, so that a program may compare a date with the text that it wrote."""
        columns = [
            plain
            if plain == given
            else [g if type(g) is type(p) else p for p, g in zip(plain, given, strict=True)]
            for plain, given in zip(
                self._key_columns(typed=False), self._key_columns(typed=True), strict=True
            )
        ]
        return zip(*columns, self.values.tolist(), strict=True)

    def rows(self, *, typed: bool = True) -> Iterator[tuple[Any, ...]]:
        """Rows of keys followed by the value. Keys are as they were given, or else integers and texts."""
        return zip(*self._key_columns(typed=typed), self.values.tolist(), strict=True)

    def flat_rows(self) -> Iterator[tuple[Any, ...]]:
        """Rows to show, with a cell for each column of `header`."""
        values = (column.tolist() for column in self._value_columns())
        return zip(*self._key_columns(typed=False), *values, strict=True)

    def keys(self) -> KeysView[Any]:
        """Each row's key, or the tuple of its keys if it has not just one."""
        return self._by_key.keys()

    def items(self) -> ItemsView[Any, Any]:
        """Each of `keys()` with its value."""
        return self._by_key.items()

    @cached_property
    def _by_key(self) -> dict[Any, Any]:
        columns = self._key_columns(typed=True)
        keys = (
            columns[0] if len(columns) == 1 else zip(*columns, strict=True) if columns else [()] * len(self)
        )
        return dict(zip(keys, self.values.tolist(), strict=True))

    def __getitem__(self, keys: Any) -> Any:
        # `dict(table)` asks for every one of `keys()`, which a search for each would make slow.
        if "_by_key" in vars(self) and keys in self._by_key:
            return self._by_key[keys]
        wanted = keys if isinstance(keys, tuple) else (keys,)
        if len(wanted) != self.domain.width:
            raise KeyError(f"`{self.name}` takes {self.domain.width} keys, not {len(wanted)}")
        wanted = tuple(key.item() if isinstance(key, Values) else key for key in wanted)
        for codes in product(*map(self.labels.find, wanted)):
            (row,) = self.domain.find([np.array([code]) for code in codes], 1)
            if row >= 0:
                return self.values[row : row + 1].tolist()[0]
        spelt = (int(key) if isinstance(key, int | np.integer) else str(key) for key in wanted)
        raise KeyError(f"there is no {subscripted(self.name, spelt)}")

    def __contains__(self, keys: Any) -> bool:
        try:
            self[keys]
        except KeyError:
            return False
        return True

    def item(self) -> Any:
        """The one value of a scalar."""
        if not self.is_scalar:
            raise TypeError(f"`{self.name}` is a table; choose a row by its keys")
        return self.values.tolist()[0]

    def take(self, rows: Ints) -> Values:
        """The table of just these rows, in their order."""
        return replace(self, domain=self.domain.take(rows), values=self.values[rows])

    def to_polars(self, *, typed: bool = True) -> pl.DataFrame:
        """A frame with the columns of `header`. One that mixes types becomes text."""
        import polars as pl

        columns = [self._key_series(codes, typed=typed) for codes in self.domain.columns()]
        for column in self._value_columns():
            if column.dtype != object:
                columns.append(pl.Series(column))
            elif (series := _series(column.tolist())) is not None:
                columns.append(series)
            else:
                columns.append(pl.Series(column.astype(str)))
        return pl.DataFrame(dict(zip(self.header, columns, strict=True)))

    def _key_series(self, codes: Ints, *, typed: bool) -> pl.Series:
        import polars as pl

        if not is_text(codes).any():
            return pl.Series(codes)
        firsts, places = Grouping([codes], len(codes)).distinct()
        series = _series(self.labels.given(codes[firsts])) if typed else None
        if series is None:
            series = pl.Series(list(map(str, self.labels.given(codes[firsts], typed=False))))
        return series.gather(places)

    def to_pandas(self) -> pd.DataFrame:
        """A frame with the columns of `header`."""
        import pandas as pd

        keys = [
            self.labels.given(codes) if is_text(codes).any() else codes for codes in self.domain.columns()
        ]
        return pd.DataFrame(dict(zip(self.header, [*keys, *self._value_columns()], strict=True)))

    def _key_columns(self, *, typed: bool) -> list[list[Any]]:
        return [self.labels.given(codes, typed=typed) for codes in self.domain.columns()]

    def _value_columns(self) -> list[NDArray[Any]]:
        return list(self.values.T) if self.values.ndim == 2 else [self.values]

    def to_html(self, *, zeros: bool = True) -> str:
        """The first rows as an HTML table; without `zeros`, the first that are not 0."""
        from optc.driver.result import html

        rows = np.arange(len(self)) if zeros else np.flatnonzero(nonzero(self.values))
        left_out = f"<p>{len(self) - len(rows):,} more are 0</p>" if len(rows) < len(self) else ""
        return html.table(self.header, self.take(rows[: html.MOST_ROWS]).flat_rows(), len(rows)) + left_out

    _repr_html_ = to_html

    def __repr__(self) -> str:
        head = self.take(np.arange(min(len(self), _ROWS_SHOWN)))
        lines = [f"{subscripted(self.name, keys)} = {value!r}" for *keys, value in head.rows(typed=False)]
        if len(self) > _ROWS_SHOWN:
            lines.append(f"… and {len(self) - _ROWS_SHOWN:,} more")
        return "\n".join(lines) or f"{self.name} has no rows"


def nonzero(values: Floats) -> Mask:
    """Which rows hold more than the dust that interior-point solvers leave for 0.

    A table of small numbers keeps them: only what is small beside its largest is dust.
    """
    sizes = np.abs(values).max(axis=1) if values.ndim == 2 else np.abs(values)
    return np.asarray(~(sizes <= ZERO * min(np.nan_to_num(sizes).max(initial=0), 1)))


def _series(cells: list[Any]) -> pl.Series | None:
    """A column of Polars, if the cells have a type in common that it can hold."""
    import polars as pl

    kinds = set(map(type, cells))
    if len(kinds) > 1 and not kinds <= {int, float}:
        return None
    if kinds & {np.datetime64, np.timedelta64}:
        return pl.Series(np.array(cells, f"{cells[0].dtype.kind}8[us]"))
    series = pl.Series(cells, dtype=pl.Float64 if float in kinds else None, strict=False)
    return None if series.dtype == pl.Object or series.has_nulls() else series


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
