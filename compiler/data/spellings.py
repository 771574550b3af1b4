"""Giving each date and time of a source its one spelling, and each number of a `.dat` file its value.

Readers code keys as they are written. When a source ends, whole columns are known: they show whether
`01/02/2025` has its day first, and which spellings occur together and so must stay distinct.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

import numpy as np

from optc.compiler.arrays import Ints, Mask, moments
from optc.compiler.arrays.given import keep_forms
from optc.compiler.arrays.labels import FIRST_TEXT, Key, Labels, is_text
from optc.compiler.data.centuries import settle_years
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Model, Parameter, Set
from optc.dsl.records import record


def literal_columns(model: Model, labels: Labels) -> Iterator[Ints]:
    """The texts that each set or parameter lists in the model, where they may be dates or numbers."""
    for declaration in (each for each in model.declarations if isinstance(each, Set | Parameter)):
        waiting, texts = [expr for expr in (declaration.value, declaration.default) if expr], []
        while waiting:
            expr = waiting.pop()
            waiting += () if isinstance(expr, e.Compare) else expr.children
            if isinstance(expr, e.Text) and any(map(str.isdigit, expr.value)):
                texts.append(expr.value)
        if texts:
            yield labels.codes(texts)


@record
class _Column:
    """The distinct `codes` of a column, the texts of those that may be dates, and the key that each means."""

    codes: Sequence[int]
    dated: Mapping[int, str]
    meanings: dict[int, int]

    def meant(self) -> list[int]:
        return list(map(self.meanings.get, self.codes, self.codes))

    @property
    def is_respelt(self) -> bool:
        return list(self.meanings) != list(self.meanings.values())


class Respelling:
    """What the keys in the columns of one source mean.

    `numerals` are the words that the source wrote as numbers, each with its key.
    `doubtful_years` has, for each column whose centuries are a guess, a date in its first and its last year.
    """

    def __init__(self, labels: Labels, columns: Sequence[Ints], numerals: Mapping[str, Key]) -> None:
        self._labels = labels
        numbers = {labels.code(word): labels.code(key) for word, key in numerals.items()}
        irregular = labels.irregular()
        doubtful = np.zeros(len(labels.texts), bool)
        doubtful[np.array([*irregular, *numbers, *labels.aliases], np.int64) - FIRST_TEXT] = True
        # Columns with the same keys, as the parameters over one set have, share their work.
        shared: dict[bytes, _Column] = {}
        self._by_identity: dict[int, _Column] = {}
        for given in {id(column): column for column in columns}.values():
            if (codes := self._distinct(given, doubtful)).tobytes() not in shared:
                dated = codes[np.isin(codes, irregular)]
                texts = dict(zip(dated.tolist(), map(str, labels.keys(dated)), strict=True))
                shared[codes.tobytes()] = _Column(codes.tolist(), texts, {})
            self._by_identity[id(given)] = shared[codes.tobytes()]
        self._columns = list(shared.values())
        self.doubtful_years: list[tuple[int, int]] = []
        self._read_all_dates()
        for column in self._columns if numbers or labels.aliases else ():
            for code in column.codes:
                if (key := labels.aliases.get(code, numbers.get(code))) is not None:
                    column.meanings.setdefault(code, key)
        self._record({code for column in self._columns for code in _twins(column)})

    def respelt(self, codes: Ints) -> Ints:
        """One of the columns, with the code of the key that each of its spellings means."""
        if not (column := self._by_identity[id(codes)]).is_respelt:
            return codes
        table = np.arange(FIRST_TEXT, FIRST_TEXT + len(self._labels.texts))
        table[np.array(list(column.meanings)) - FIRST_TEXT] = list(column.meanings.values())
        meant = table.take(codes - FIRST_TEXT, mode="clip")
        return meant if (texts := is_text(codes)).all() else np.where(texts, meant, codes)

    def _distinct(self, column: Ints, doubtful: Mask) -> Ints:
        """The codes in a column; none if it has no dates or numbers to look at."""
        texts = is_text(column)
        if not texts.any():
            return column[:0]
        counts = np.bincount(column[texts] - FIRST_TEXT, minlength=len(doubtful))
        if not (counts[doubtful].any() or moments.read_moment(self._text(column[texts.argmax()]))):
            return column[:0]
        return np.concatenate([np.unique(column[~texts]), np.flatnonzero(counts) + FIRST_TEXT])

    def _text(self, code: int) -> str:
        return str(self._labels.key(code))

    def _read_all_dates(self) -> None:
        """First those that their own column settles, since they are the evidence for the others."""
        orders, short = {}, dict[int, str]()
        for column in self._columns:
            # What starts with its year is in no doubt.
            own = {code: text for code, text in column.dated.items() if not text[:4].isdigit()}
            self._keep_doubtful(column, own)
            shown = orders[column] = self._orders_shown(own)
            self._labels.day_orders |= shown
            short |= own
        self._settle_years(self._open(short))
        for column, shown in orders.items():
            self._read_dates(column, next(iter(shown)) if len(shown) == 1 else None)
        for column, shown in orders.items():
            if not shown and (unread := column.dated.keys() - column.meanings):
                self._read_dates(column, self._order_of_others([column.dated[code] for code in unread]))

    def _open(self, texts: Mapping[int, str]) -> Mapping[int, str]:
        """Those that are not bound to stay as they are written."""
        aliases = self._labels.aliases
        return {code: text for code, text in texts.items() if aliases.get(code) != code} if aliases else texts

    def _settle_years(self, texts: Mapping[int, str]) -> None:
        """The longest columns go first, since they show most."""
        labels = self._labels
        days = {code: moments.split_clock(text)[0] for code, text in texts.items()}
        dated_in = {day: moments.short_year(day) for day in set(days.values()) if moments.readings(day)}
        years = {code: dated_in[day] for code, day in days.items() if dated_in.get(day, -1) >= 0}
        if not years:
            return
        others = (text for each in self._columns for code, text in each.dated.items() if code not in years)
        full = {date for text in others for date in moments.readings(text).values()}
        for dated in sorted((column.dated for column in self._columns), key=len, reverse=True):
            short = [code for code in dated if code in years]
            if short and not settle_years(
                [texts[code] for code in short],
                labels.years,
                lambda date: date in full or bool(labels.known(date)),
            ):
                short.sort(key=lambda code: labels.years[years[code]])
                self.doubtful_years.append((short[0], short[-1]))

    def _orders_shown(self, texts: Mapping[int, str]) -> set[moments.DayOrder]:
        """The orders that some date needs, as `31/01/2025` does."""
        either = filter(moments.may_swap, self._open(texts).values())
        days = {day for day, _ in map(moments.split_clock, either)}
        return {order for found in map(moments.readings, days) if len(found) == 1 for order in found}

    def _order_of_others(self, texts: Sequence[str]) -> moments.DayOrder | None:
        """The one order under which all these are dates that the data has, or else that of other columns."""
        labels = self._labels
        found = [each for text in texts if len(each := moments.readings(text, labels.years)) > 1]
        fits = [order for order in moments.DAY_ORDERS if all(labels.known(each[order]) for each in found)]
        if len(fits) != 1 or (labels.day_order and len(found) == 1):
            return labels.day_order
        labels.day_orders.update(fits)
        return fits[0]

    def _read_dates(self, column: _Column, order: moments.DayOrder | None) -> None:
        texts = self._open(column.dated)
        found = moments.read_moments(list(texts.values()), order, self._labels.years)
        codes = self._labels.moment_codes(list(filter(None, found)))
        column.meanings.update(zip(compress(texts, found), codes, strict=True))

    def _keep_doubtful(self, column: _Column, texts: Mapping[int, str]) -> None:
        """`1:30` is a time among times, and beside `1:100` a scale."""
        doubtful = list(compress(texts, map(moments.is_doubtful, texts.values())))
        if doubtful and not all(moments.readings(self._text(code)) for code in column.codes):
            for code in doubtful:
                self._labels.aliases.setdefault(code, code)

    def _record(self, twins: set[int]) -> None:
        """Records the aliases. Twins, and dates that nothing settles, stay texts in later sources too."""
        aliases = self._labels.aliases
        for code in twins:
            aliases.setdefault(code, code)
        for meanings in (column.meanings for column in self._columns):
            meanings |= {code: aliases[code] for code in twins & meanings.keys()}
            aliases |= meanings | aliases
        for column in self._columns:
            for code in sorted(column.dated.keys() - column.meanings):
                column.meanings[code] = aliases.setdefault(code, code)
        if any(column.is_respelt for column in self._columns):
            for column in self._columns:
                meant, written = np.array(column.meant(), np.int64), np.array(column.codes, np.int64)
                texts = is_text(meant)
                forms = zip(meant[texts].tolist(), self._labels.keys(written[texts]), strict=True)
                keep_forms(self._labels.spellings, dict(forms))


def _twins(column: _Column) -> list[int]:
    """The spellings in one column that would be the same key as another."""
    times = Counter(meant := column.meant())
    pairs = zip(column.codes, meant, strict=True) if len(times) < len(meant) else ()
    return [code for code, key in pairs if times[key] > 1 and code >= FIRST_TEXT]
