"""Keys as 64-bit codes: an integer is its own code, and a text is numbered from `FIRST_TEXT`."""

from __future__ import annotations

import re
import threading
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count, repeat
from typing import cast

import numpy as np

from optc.compiler.arrays import Ints, Mask
from optc.compiler.arrays.hashing import HashTable, in_order_of_appearance

Key = int | str

FIRST_TEXT = 2**62
# From so many keys on, arrays are quicker than a dictionary, unless they are scanned again and again.
MANY = 20_000
_MOST_SCANS = 12
# Problems made by `with_data` share their labels, and threads may add to them at once.
_ADDING = threading.RLock()
_INTEGER = re.compile(r"(-?(?:0|[1-9][0-9]{0,999}))(?:\.0+)?")

_INTEGER_LINE = re.compile(f"\n{_INTEGER.pattern}\n")


def canonical(key: Key) -> Key:
    """The one form of a key: `"1"` and `"1.0"` are 1, and accents are composed."""
    if isinstance(key, int):
        return key
    if match := _INTEGER.fullmatch(key):
        return int(match[1])
    return key if key.isascii() else unicodedata.normalize("NFC", key)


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

    def code(self, key: Key) -> int:
        """The code of one key. A text that is new gets the next number."""
        with _ADDING:
            return self._code(key)

    def _code(self, key: Key) -> int:
        if (known := self._codes.get(key)) is not None:
            return known
        key = canonical(key)
        if isinstance(key, int) and abs(key) < FIRST_TEXT // 2:
            return key
        if (entered := len(self._codes)) < len(self.texts):
            self._codes.update(zip(self.texts[entered:], count(FIRST_TEXT + entered)))
        if key not in self._codes:
            self._codes[key] = FIRST_TEXT + len(self.texts)
            self.texts.append(key)
        return self._codes[key]

    def codes(self, keys: Sequence[Key]) -> Ints:
        """The code of each key. This visits every one, so give it a long column's distinct values only."""
        waiting = len(self.texts) - len(self._codes) if self._scans < _MOST_SCANS else 0
        is_worth_hashing = len(keys) + waiting >= MANY and _are_plain_texts(keys)
        with _ADDING:
            if is_worth_hashing and (found := self._codes_by_hash(keys)) is not None:
                return found
            return np.fromiter(map(self._code, keys), np.int64, len(keys))

    def _codes_by_hash(self, keys: Sequence[Key]) -> Ints | None:
        """By comparing the hashes of all texts at once. None in the rare case that two texts share one."""
        self._scans += 1
        known, both = len(self.texts), [*self.texts, *keys]
        leaders = HashTable([np.fromiter(map(hash, both), np.int64, len(both))]).leaders
        firsts, places = in_order_of_appearance(leaders)
        repeats = np.flatnonzero(leaders != np.arange(len(both)))
        if _pick(both, repeats) != _pick(both, leaders[repeats]):
            return None
        self.texts += _pick(both, firsts[known:]) if len(repeats) else keys
        return places[known:] + FIRST_TEXT

    def key(self, code: int) -> Key:
        """The key that one code stands for."""
        return self.texts[code - FIRST_TEXT] if code >= FIRST_TEXT else int(code)

    def keys(self, codes: Ints) -> list[Key]:
        """The key that each code stands for."""
        texts = is_text(codes)
        keys = codes.astype(object)
        if texts.any():
            with _ADDING:
                keys[texts] = np.array(self.texts, dtype=object)[codes[texts] - FIRST_TEXT]
        return list(keys)

    def ranks(self, codes: Ints) -> Ints:
        """Numbers that sort as the keys do: integers by value, then texts by code point."""
        with _ADDING:
            if len(self._ranks) != len(self.texts):
                kinds = map(isinstance, self.texts, repeat(str))
                self._ranks = np.argsort([at for _, _, at in sorted(zip(kinds, self.texts, count()))])
        texts = is_text(codes)
        ranks = codes.copy()
        ranks[texts] = FIRST_TEXT + self._ranks[codes[texts] - FIRST_TEXT]
        return ranks
