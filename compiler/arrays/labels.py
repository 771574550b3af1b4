"""Keys as 64-bit codes: an integer is its own code, and a text is numbered from `FIRST_TEXT`.

A date, a time and a fraction are texts too. Each spelling of one has a code, and an alias leads from there
to the key that it means. `code` and `codes` take a text as it is written; `meant` and `find` follow aliases.
"""

from __future__ import annotations

import datetime
import math
import re
import threading
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import compress, count, repeat
from numbers import Number
from typing import Any, cast

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, moments
from optc.compiler.arrays.given import Forms, best_forms
from optc.compiler.arrays.hashing import HashTable, in_order_of_appearance

Key = int | str

FIRST_TEXT = 2**62
# From so many keys on, arrays are quicker than a dictionary, unless they are scanned again and again.
MANY = 20_000
_MOST_SCANS = 12
# Problems made by `with_data` share their labels, and threads may add to them at once.
ADDING = threading.RLock()
_INTEGER = re.compile(r"(-?(?:0|[1-9][0-9]{0,999}))(?:\.0+)?")
_DECIMAL = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:e[-+][0-9]+)?")
_ENDS_WITH_YEAR = re.compile(r".+[-/ ][0-9]{4}")

_INTEGER_LINE = re.compile(f"\n{_INTEGER.pattern}\n")


def canonical(key: Key) -> Key:
    """The one form of a key: `"1"` and `"1.0"` are 1, and accents are composed."""
    if isinstance(key, int):
        return key
    if match := _INTEGER.fullmatch(key):
        return int(match[1])
    return key if key.isascii() else unicodedata.normalize("NFC", key)


def key_of_number(number: float) -> Key:
    """A whole number is an integer, and any other its shortest text."""
    return int(number) if number.is_integer() else repr(number)


def number_in(key: Key) -> float:
    """The number that a key such as `2.5` or `007` spells, or NaN."""
    return float(text) if _DECIMAL.fullmatch(text := str(key)) else math.nan


def _are_plain_texts(keys: Sequence[Key]) -> bool:
    """Whether each is a text that is canonical as it stands."""
    try:
        lines = "\n".join(["", *cast("Sequence[str]", keys), ""])
    except TypeError:
        return False
    return not _INTEGER_LINE.search(lines) and unicodedata.is_normalized("NFC", lines)


def _pick(keys: list[Key], places: Ints) -> list[Key]:
    return list(map(keys.__getitem__, places.tolist()))


def is_text(codes: Ints) -> Mask:
    """Which codes stand for an entry of `Labels.texts`, and not for themselves."""
    return codes >= FIRST_TEXT


def quoted(key: Key) -> str:
    """A key as it is written in a model."""
    if isinstance(key, int):
        return str(key)
    return '"' + key.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def quoted_member(keys: Sequence[Key]) -> str:
    """A member of a set as it is written in a model: `"a"`, or `("a", 3)`."""
    return quoted(keys[0]) if len(keys) == 1 else f"({', '.join(map(quoted, keys))})"


def subscripted(name: str, keys: Iterable[Key]) -> str:
    """`ship["a", 3]`, or the name alone when there are no keys."""
    inside = ", ".join(map(quoted, keys))
    return f"{name}[{inside}]" if inside else name


class Labels:
    """The texts of one instance. An integer too large to be its own code is numbered like a text."""

    def __init__(self) -> None:
        self.texts: list[Key] = []
        # Of the first texts only: a million take longer to enter here than the rest of a compilation.
        self._codes: dict[Key, int] = {}
        self._scans = 0
        self._ranks: Ints = np.empty(0, np.int64)
        self._numbers: Floats = np.empty(0)
        self._irregular: list[int] = []
        self._swappable: list[int] = []
        self._searched = 0
        # From the code of a spelling to that of its key. One that leads to itself stays as it is written.
        self.aliases: dict[int, int] = {}
        # The orders of day and month that the data has shown.
        self.day_orders: set[moments.DayOrder] = set()
        # The year that the data means by each of two digits.
        self.years: dict[int, int] = {}
        # The point in time that a key with a time zone stands for, and the reverse.
        self.instants: dict[int, datetime.datetime] = {}
        self._at_instant: dict[datetime.datetime, int] = {}
        # Columns as they were given: objects by the code of their spelling, and texts by that of their key.
        self.objects: list[Forms] = []
        self.spellings: list[Forms] = []

    def code(self, key: Key) -> int:
        """The code of one key. A text that is new gets the next number."""
        with ADDING:
            return self._code(key)

    def _code(self, key: Key) -> int:
        if (known := self._codes.get(key)) is not None:
            return known
        if (known := self.known(key := canonical(key))) is not None:
            return known
        self._codes[key] = FIRST_TEXT + len(self.texts)
        self.texts.append(key)
        return self._codes[key]

    def known(self, key: Key) -> int | None:
        """The code of a canonical key as it is written, or None if it is new."""
        if isinstance(key, int) and abs(key) < FIRST_TEXT // 2:
            return key
        with ADDING:
            if (entered := len(self._codes)) < len(self.texts):
                self._codes.update(zip(self.texts[entered:], count(FIRST_TEXT + entered)))
            return self._codes.get(key)

    def codes(self, keys: Sequence[Key]) -> Ints:
        """The code of each key. This visits every one, so give it a long column's distinct values only."""
        waiting = len(self.texts) - len(self._codes) if self._scans < _MOST_SCANS else 0
        is_worth_hashing = len(keys) + waiting >= MANY and _are_plain_texts(keys)
        with ADDING:
            if is_worth_hashing and (found := self._codes_by_hash(keys)) is not None:
                return found
            return np.fromiter(map(self._code, keys), np.int64, len(keys))

    def _codes_by_hash(self, keys: Sequence[Key]) -> Ints | None:
        """By comparing the hashes of all texts at once. None in the rare case that two texts share one."""
        self._scans += 1
        if len(keys) < MANY and len(new := set(keys)) == len(keys) and new.isdisjoint(self.texts):
            self.texts += keys
            return np.arange(len(self.texts) - len(keys), len(self.texts)) + FIRST_TEXT
        known, both = len(self.texts), [*self.texts, *keys]
        leaders = HashTable([np.fromiter(map(hash, both), np.int64, len(both))]).leaders
        firsts, places = in_order_of_appearance(leaders)
        repeats = np.flatnonzero(leaders != np.arange(len(both)))
        if _pick(both, repeats) != _pick(both, leaders[repeats]):
            return None
        self.texts += _pick(both, firsts[known:]) if len(repeats) else keys
        return places[known:] + FIRST_TEXT

    def irregular(self) -> list[int]:
        """The codes of the texts that may be a date or a time in other than its one spelling."""
        with ADDING:
            new = self.texts[self._searched :]
            try:
                lines = "\n".join(["", *cast("list[str]", new), ""])
            except TypeError:
                lines = "\n".join(["", *map(str, new), ""])
            if new and (pattern := re.compile(moments.IRREGULAR_LINE)).search(lines):
                codes = enumerate(map(str, new), start=FIRST_TEXT + self._searched)
                found = {code: text for code, text in codes if pattern.match(f"\n{text}\n")}
                self._irregular += found
                self._swappable += compress(found, map(moments.may_swap, found.values()))
            self._searched += len(new)
            return self._irregular

    @property
    def day_order(self) -> moments.DayOrder | None:
        """The order of day and month, if the data has shown just one."""
        return next(iter(self.day_orders)) if len(self.day_orders) == 1 else None

    @property
    def lacks_day_order(self) -> bool:
        """Whether there are dates such as `01/02/2025`, and nothing has shown which is the day."""
        return bool(self.irregular() and self._swappable) and not self.day_order

    def moment_code(self, moment: str) -> int:
        """The code of a date or time in its one spelling. An instant has one, whatever its offset."""
        if (instant := moments.instant_of(moment)) is None:
            return self.code(moment)
        with ADDING:
            if instant not in self._at_instant:
                # Midnight is its date, in the first time zone that has it.
                day = moments.wall_clock(moment)
                is_day = "T" not in day and self.known(day) not in self.instants
                code = self._at_instant[instant] = self._code(day if is_day else moment)
                self.instants[code] = instant
                self._ranks = self._ranks[:0]
            return self._at_instant[instant]

    def moment_codes(self, spelt: Sequence[str]) -> list[int]:
        """`moment_code` of each."""
        has_offsets = max(map(len, spelt), default=0) >= moments.LENGTH_WITH_OFFSET
        return list(map(self.moment_code, spelt)) if has_offsets else list(self.codes(spelt).tolist())

    def meant(self, key: Key) -> int:
        """The code of the key that a text in a model means, in whichever spelling."""
        if (code := self.code(key)) in self.aliases or not isinstance(key, str):
            return self.aliases.get(code, code)
        if not (moment := moments.read_moment(key, self.day_order, self.years)):
            return code
        return (self.known(moment) or code) if moments.is_doubtful(key) else self.moment_code(moment)

    def unsettled(self, codes: Ints) -> list[int]:
        """The codes among these of dates such as `01/02/2025`, if nothing has shown which is the day."""
        present = np.intersect1d(codes, self._swappable).tolist() if self.lacks_day_order else []
        return [code for code in present if len(set(moments.readings(str(self.key(code))).values())) > 1]

    def find(self, key: object) -> list[int]:
        """The codes that a key from Python may mean, the likeliest first. It adds none.

        The key may be an integer, a fraction, a text in any spelling, a date, a time or a period.
        """
        if isinstance(key, bool | np.bool_):
            return [*self.find(str(key).lower()), int(key)]
        if (text := moments.spelling_of(key)) is not None:
            key = text
        elif isinstance(key, Number):
            key = int(key) if isinstance(key, int | np.integer) else key_of_number(float(cast("Any", key)))
        plain = canonical(key if isinstance(key, int) else str(key))
        found = [self.known(plain)]
        if isinstance(plain, str):
            found.append(self._find_moment(plain))
        return [self.aliases.get(code, code) for code in found if code is not None]

    def _find_moment(self, text: str) -> int | None:
        """The key that is this date or time. `01/02/2025` finds one only if just one reading is a key."""
        readings = moments.readings(text, self.years)
        wanted = {readings[self.day_order]} if self.day_order in readings else set(readings.values())
        found = {self._find_spelt(moment) for moment in wanted} - {None}
        return found.pop() if len(found) == 1 else None

    def _find_spelt(self, moment: str) -> int | None:
        instant = moments.instant_of(moment)
        if instant and (code := self._at_instant.get(instant)) is not None:
            return code
        if (code := self.known(moment)) is not None:
            return code
        # A result that was read from a file has its keys as they were stored.
        for code in (code for code in self.irregular() if code not in self.aliases):
            other = moments.read_moment(str(self.key(code)))
            if other == moment or (instant and other and moments.instant_of(other) == instant):
                return code
        day = moments.wall_clock(moment)
        return code if "T" not in day and (code := self.known(day)) not in self.instants else None

    def recode(self, texts: Sequence[Key]) -> Ints:
        """The code of the key that each text of other labels means here, as for a stored result."""
        codes = self.codes(texts)
        if self.aliases:
            codes = np.array([self.aliases.get(code, code) for code in codes.tolist()], np.int64)
        irregular = np.isin(codes, [code for code in self.irregular() if code not in self.aliases])
        for at in np.flatnonzero(irregular).tolist():
            codes[at] = self.meant(texts[at])
        return codes

    def key(self, code: int) -> Key:
        """The key that one code stands for."""
        return self.texts[code - FIRST_TEXT] if code >= FIRST_TEXT else int(code)

    def keys(self, codes: Ints) -> list[Key]:
        """The key that each code stands for."""
        texts = is_text(codes)
        keys = codes.astype(object)
        if texts.any():
            with ADDING:
                keys[texts] = np.array(self.texts, dtype=object)[codes[texts] - FIRST_TEXT]
        return list(keys)

    def given(self, codes: Ints, *, typed: bool = True) -> list[Any]:
        """The keys of one column as they were given: dates, timestamps, periods and fractions as such.

        A date that was a text has the spelling that it had. Without `typed` they are as `keys` has them.
        """
        if not is_text(codes).any() or not typed:
            return self.keys(codes)
        distinct, places = np.unique(codes, return_inverse=True)
        keys, wanted = self.keys(distinct), distinct[is_text(distinct)].tolist()
        # Beside `02134`, 10001 was a text too.
        if not is_text(distinct).all() and any(str(key).isdigit() for key in keys[-len(wanted) :]):
            keys = list(map(str, keys))
        meant = [{self.aliases.get(code, code): form for code, form in each.items()} for each in self.objects]
        forms = best_forms([*meant, *self.spellings], wanted)
        if any(code not in forms and str(self.key(code))[:4].isdigit() for code in wanted):
            forms = {}  # Better all texts than some of each.
        return list(map([*map(forms.get, distinct.tolist(), keys)].__getitem__, places.tolist()))

    def numbers(self, codes: Ints) -> Floats:
        """The number that each key is or spells, and NaN for any other."""
        with ADDING:
            new = self.texts[len(self._numbers) :]
            self._numbers = np.append(self._numbers, list(map(number_in, new))) if new else self._numbers
        numbers, texts = codes.astype(np.float64), is_text(codes)
        numbers[texts] = self._numbers[codes[texts] - FIRST_TEXT]
        return numbers

    def ranks(self, codes: Ints) -> Ints:
        """Numbers that sort as these keys do: numbers by value, then dates in time among the texts."""
        with ADDING:
            if len(self._ranks) != len(self.texts):
                self._ranks = self._text_ranks()
        texts = is_text(codes)
        ranks = codes.copy()
        ranks[texts] = FIRST_TEXT + self._ranks[codes[texts] - FIRST_TEXT]
        numbers = self.numbers(codes)
        if np.isnan(numbers[texts]).all():
            return ranks
        distinct, firsts, places = np.unique(ranks, return_index=True, return_inverse=True)
        return np.argsort(np.lexsort((distinct, numbers[firsts])))[places]

    def _text_ranks(self) -> Ints:
        kinds = map(isinstance, self.texts, repeat(str))
        order = [at for *_, at in sorted(zip(kinds, map(self._sorted_as, self.texts), count()))]
        # Keys with time zones stand among the others by their clocks, and among themselves by their instants.
        zoned = [place for place, at in enumerate(order) if FIRST_TEXT + at in self.instants]
        by_instant = sorted(self.instants, key=self.instants.__getitem__)
        for place, code in zip(zoned, by_instant, strict=True):
            order[place] = code - FIRST_TEXT
        return np.argsort(order)

    def _sorted_as(self, key: Key) -> Key:
        if isinstance(key, int) or not (key[:1].isdigit() or _ENDS_WITH_YEAR.fullmatch(key)):
            return key
        return moments.read_moment(key, self.day_order, self.years) or moments.read_period(key) or key
