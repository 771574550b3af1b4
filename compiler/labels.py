"""Keys as 64-bit codes: an integer is its own code, and a text is numbered from `FIRST_TEXT`."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from itertools import count, repeat

import numpy as np

from optc.compiler.arrays import Ints, Mask

Key = int | str

FIRST_TEXT = 2**62
_INTEGER = re.compile(r"(-?(?:0|[1-9][0-9]{0,999}))(?:\.0+)?")


def canonical(key: Key) -> Key:
    """The one form of a key: `"1"` and `"1.0"` are 1, and accents are composed."""
    if isinstance(key, int):
        return key
    if match := _INTEGER.fullmatch(key):
        return int(match[1])
    return key if key.isascii() else unicodedata.normalize("NFC", key)


def is_text(codes: Ints) -> Mask:
    return codes >= FIRST_TEXT


def quoted(key: Key) -> str:
    """A key as it is written in a model."""
    if isinstance(key, int):
        return str(key)
    return '"' + key.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def subscripted(name: str, keys: Iterable[Key]) -> str:
    """`ship["a", 3]`, or the name alone when there are no keys."""
    inside = ", ".join(map(quoted, keys))
    return f"{name}[{inside}]" if inside else name


class Labels:
    """The texts of one instance. An integer too large to be its own code is numbered like a text."""

    def __init__(self) -> None:
        self.texts: list[Key] = []
        self._codes: dict[Key, int] = {}
        self._ranks: Ints = np.empty(0, np.int64)

    def code(self, key: Key) -> int:
        if (known := self._codes.get(key)) is not None:
            return known
        key = canonical(key)
        if isinstance(key, int) and abs(key) < FIRST_TEXT // 2:
            return key
        if key not in self._codes:
            self._codes[key] = FIRST_TEXT + len(self.texts)
            self.texts.append(key)
        return self._codes[key]

    def codes(self, keys: Iterable[Key]) -> Ints:
        """This visits every key, so give it a long column's distinct values only."""
        return np.fromiter(map(self.code, keys), dtype=np.int64)

    def key(self, code: int) -> Key:
        return self.texts[code - FIRST_TEXT] if code >= FIRST_TEXT else int(code)

    def keys(self, codes: Ints) -> list[Key]:
        texts = is_text(codes)
        keys = codes.astype(object)
        if texts.any():
            keys[texts] = np.array(self.texts, dtype=object)[codes[texts] - FIRST_TEXT]
        return list(keys)

    def ranks(self, codes: Ints) -> Ints:
        """Numbers that sort as the keys do: integers by value, then texts by code point."""
        if len(self._ranks) != len(self.texts):
            kinds = map(isinstance, self.texts, repeat(str))
            self._ranks = np.argsort([at for _, _, at in sorted(zip(kinds, self.texts, count()))])
        texts = is_text(codes)
        ranks = codes.copy()
        ranks[texts] = FIRST_TEXT + self._ranks[codes[texts] - FIRST_TEXT]
        return ranks
