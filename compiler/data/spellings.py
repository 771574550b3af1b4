"""Giving each date and time of a source its one spelling, and each number of a `.dat` file its value.

Readers code keys as they are written. When a source ends, whole columns are known: they show whether
`01/02/2025` has its day first, and which spellings occur together and so must stay distinct.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from optc.compiler.arrays import Ints, Mask, moments
from optc.compiler.arrays.given import keep_forms
from optc.compiler.arrays.labels import FIRST_TEXT, Key, Labels, is_text
from optc.compiler.data.centuries import settle_years
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Model, Parameter, Set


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


class Respelling:
    """What the keys in the columns of one source mean.

    `numerals` are the words that the source wrote as numbers, each with its key.
    `doubtful_years` has, for each column whose centuries are a guess, a date in its first and its last year.
    """

    def __init__(self, labels: Labels, columns: Sequence[Ints], numerals: Mapping[str, Key]) -> None:
        self._labels = labels
        numbers = {labels.code(word): labels.code(key) for word, key in numerals.items()}
        irregular = set(labels.irregular())
        doubtful = np.zeros(len(labels.texts), bool)
        doubtful[np.array([*irregular, *numbers, *labels.aliases], np.int64) - FIRST_TEXT] = True
        # Columns with the same keys, as the parameters over one set have, share their work.
        self._keys = {id(column): self._distinct(column, doubtful) for column in columns}
        self._dated = {keys: [code for code in keys if code in irregular] for keys in self._keys.values()}
        self._meanings: dict[tuple[int, ...], dict[int, int]] = {keys: {} for keys in self._dated}
        self.doubtful_years: list[tuple[int, int]] = []
        self._read_all_dates()
        for keys, meanings in self._meanings.items() if numbers or labels.aliases else ():
            for code in keys:
                if (key := labels.aliases.get(code, numbers.get(code))) is not None:
                    meanings.setdefault(code, key)
        self._record({code for keys in self._meanings for code in self._twins(keys)})

    def respelt(self, column: Ints) -> Ints:
        """One of the columns, with the code of the key that each of its spellings means."""
        meanings = self._meanings[self._keys[id(column)]]
        if all(code == meant for code, meant in meanings.items()):
            return column
        table = np.arange(FIRST_TEXT, FIRST_TEXT + len(self._labels.texts))
        table[np.array(list(meanings)) - FIRST_TEXT] = list(meanings.values())
        return np.where(is_text(column), table.take(np.maximum(column - FIRST_TEXT, 0)), column)

    def _distinct(self, column: Ints, doubtful: Mask) -> tuple[int, ...]:
        """The codes in a column; none if it has no dates or numbers to look at."""
        texts = is_text(column)
        if not texts.any():
            return ()
        counts = np.bincount(column[texts] - FIRST_TEXT, minlength=len(doubtful))
        if not (counts[doubtful].any() or moments.read_moment(self._text(column[texts.argmax()]))):
            return ()
        return (*np.unique(column[~texts]).tolist(), *(np.flatnonzero(counts) + FIRST_TEXT).tolist())

    def _text(self, code: int) -> str:
        return str(self._labels.key(code))

    def _read_all_dates(self) -> None:
        """First those that their own column settles, since they are the evidence for the others."""
        orders = {}
        for keys, dated in self._dated.items():
            # What starts with its year is in no doubt.
            short = [code for code in dated if not self._text(code)[:4].isdigit()]
            self._keep_doubtful(keys, short)
            shown = orders[keys] = self._orders_shown(short)
            self._labels.day_orders |= shown
        self._settle_years()
        for keys, shown in orders.items():
            self._read_dates(keys, next(iter(shown)) if len(shown) == 1 else None)
        for keys, meanings in self._meanings.items():
            if not orders[keys] and (unread := [code for code in self._dated[keys] if code not in meanings]):
                self._read_dates(keys, self._order_of_others(unread))

    def _settle_years(self) -> None:
        """The longest columns go first, since they show most."""
        labels = self._labels
        texts = {code: self._text(code) for dated in self._dated.values() for code in dated}
        years = {
            code: year
            for code, text in texts.items()
            if not text[:4].isdigit() and labels.aliases.get(code) != code
            if (year := moments.short_year(text)) >= 0 and moments.readings(text)
        }
        if not years:
            return
        full = {date for code in texts.keys() - years for date in moments.readings(texts[code]).values()}
        for dated in sorted(self._dated.values(), key=len, reverse=True):
            short = [code for code in dated if code in years]
            if short and not settle_years(
                [texts[code] for code in short],
                labels.years,
                lambda date: date in full or bool(labels.known(date)),
            ):
                short.sort(key=lambda code: labels.years[years[code]])
                self.doubtful_years.append((short[0], short[-1]))

    def _orders_shown(self, codes: Sequence[int]) -> set[moments.DayOrder]:
        """The orders that some date needs, as `31/01/2025` does."""
        texts = (self._text(code) for code in codes if self._labels.aliases.get(code) != code)
        return {order for found in map(moments.readings, texts) if len(found) == 1 for order in found}

    def _order_of_others(self, codes: Sequence[int]) -> moments.DayOrder | None:
        """The one order under which all these are dates that the data has, or else that of other columns."""
        labels = self._labels
        found = [each for code in codes if len(each := moments.readings(self._text(code), labels.years)) > 1]
        fits = [order for order in moments.DAY_ORDERS if all(labels.known(each[order]) for each in found)]
        if len(fits) != 1 or (labels.day_order and len(found) == 1):
            return labels.day_order
        labels.day_orders.update(fits)
        return fits[0]

    def _read_dates(self, keys: tuple[int, ...], order: moments.DayOrder | None) -> None:
        labels = self._labels
        for code in self._dated[keys]:
            moment = moments.read_moment(self._text(code), order, labels.years)
            if moment and labels.aliases.get(code) != code:
                self._meanings[keys][code] = labels.moment_code(moment)

    def _keep_doubtful(self, keys: tuple[int, ...], codes: Sequence[int]) -> None:
        """`1:30` is a time among times, and beside `1:100` a scale."""
        doubtful = [code for code in codes if moments.is_doubtful(self._text(code))]
        if doubtful and not all(moments.readings(self._text(code)) for code in keys):
            for code in doubtful:
                self._labels.aliases.setdefault(code, code)

    def _twins(self, keys: tuple[int, ...]) -> list[int]:
        """The spellings in one column that would be the same key as another."""
        meant = list(map(self._meanings[keys].get, keys, keys))
        times = Counter(meant)
        return [code for code, key in zip(keys, meant, strict=True) if times[key] > 1 and code >= FIRST_TEXT]

    def _record(self, twins: set[int]) -> None:
        """Records the aliases. Twins, and dates that nothing settles, stay texts in later sources too."""
        aliases = self._labels.aliases
        for code in twins:
            aliases.setdefault(code, code)
        for meanings in self._meanings.values():
            meanings |= {code: aliases[code] for code in twins & meanings.keys()}
            aliases |= {code: key for code, key in meanings.items() if code not in aliases}
        for keys, meanings in self._meanings.items():
            for code in (code for code in self._dated[keys] if code not in meanings):
                meanings[code] = aliases.setdefault(code, code)
        if any(code != key for meanings in self._meanings.values() for code, key in meanings.items()):
            for keys, meanings in self._meanings.items():
                written = zip(map(meanings.get, keys, keys), map(self._labels.key, keys), strict=True)
                keep_forms(
                    self._labels.spellings, {code: text for code, text in written if code >= FIRST_TEXT}
                )
