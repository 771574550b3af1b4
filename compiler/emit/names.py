"""Names for LP and MPS files: legal for every reader, distinct, and like the user's: `ship(a,b)`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import polars as pl

from optc.compiler.arrays import Ints, joined, owners
from optc.compiler.emit.batches import batches
from optc.compiler.keys import KeyTable
from optc.compiler.labels import FIRST_TEXT, Labels, is_text

# Readers take 255 characters in a name and 510 in a line, which may hold two names.
_LONGEST_NAME = 200
_LONGEST_LABEL = 64
_ROOM_FOR_NUMBER = 12

_UNSAFE = re.compile(r"[^A-Za-z0-9_.]")
# What a reader may take for the start of a number, and the mark that guards against it.
_MISLEADING_START = re.compile(r"[_e.%0-9]|inf|nan", re.IGNORECASE)
_KEYWORD = re.compile(
    r"(min|max)(imi[sz]e|imum)?|st|s\.t|subject|such|to|that|bounds?|free|gen(erals?)?|int(egers?)?"
    r"|bin(ary|aries)?|semis?|sos[12]?|s[12]|lazy|user|pwl(obj|nam|con)?|gencons|name|obj(sense?|name)"
    r"|rows|columns|rhs|ranges|bnd|marker|quadobj|qc?matrix|[qc]section|sets|indicators"
    r"|delayedrows|(model|user)cuts|lazycons",
    re.IGNORECASE,
)


def escaped(text: str) -> str:
    """`-` becomes `~`, and any other unsafe character its UTF-8 bytes as in a URL."""
    return text if text.isascii() and text.isalnum() else _UNSAFE.sub(_escape, text)


def _escape(match: re.Match[str]) -> str:
    if match[0] == "-":
        return "~"
    return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="surrogatepass"))


class Namer:
    """Each name comes with the space that goes before it in a file."""

    def __init__(self, labels: Labels) -> None:
        texts = pl.Series([escaped(str(text)) for text in labels.texts], dtype=pl.String)
        self._labels = _shortened(texts, _LONGEST_LABEL)

    def names(self, families: Sequence[tuple[str, KeyTable]]) -> pl.Series:
        """A name for each key of each family."""
        tables = [keys for _, keys in families]
        openings = list(_openings(families))
        parts = [pl.Series(dtype=pl.String)]
        for batch in batches([keys.size for keys in tables]):
            if len(tables[batch]) == 1 and tables[batch.start].width:
                parts.append(self._of_product(openings[batch.start], tables[batch.start]))
            else:
                parts.append(self._of_several(openings[batch], tables[batch]))
        return _shortened(pl.concat(parts, rechunk=True), _LONGEST_NAME)

    def _of_product(self, opening: str, keys: KeyTable) -> pl.Series:
        """Each factor is spelt out once, however often the product repeats it."""
        *outer, last = [factor for factor in keys.factors if factor.width or factor.size != 1]
        heads = pl.Series([opening])
        for factor in outer:
            heads = self._extended(heads, factor, ",")
        return self._extended(heads, last, ")")

    def _extended(self, heads: pl.Series, factor: KeyTable, end: str) -> pl.Series:
        if not (len(heads) and factor.size):
            return heads.clear()
        pieces: list[pl.Series | str] = []
        for column in factor.columns():
            pieces += [self._keys(column), ","]
        pieces[-1] = end
        if len(heads) == 1:
            return _concatenated([heads.item(), *pieces])
        left = np.repeat(np.arange(len(heads), dtype=np.uint32), factor.size)
        right = np.tile(np.arange(factor.size, dtype=np.uint32), len(heads))
        return heads.gather(left) + _concatenated(pieces).gather(right)

    def _of_several(self, openings: Sequence[str], tables: Sequence[KeyTable]) -> pl.Series:
        """Small families together, the narrower ones padded with empty keys."""
        family = owners(np.array([keys.size for keys in tables]))
        widths = np.array([keys.width for keys in tables])[family]
        pieces = [pl.Series(openings).gather(family)]
        for position in range(widths.max(initial=0)):
            codes = joined([keys.column(position) for keys in tables if keys.width > position], np.int64)
            texts = self._keys(codes).append(pl.Series([""]))
            held = widths > position
            pieces.append(texts.gather(np.where(held, np.cumsum(held) - 1, len(codes))))
            pieces.append(pl.Series(["", ")", ","]).gather(np.clip(widths - position, 0, 2)))
        return _concatenated(pieces)

    def _keys(self, codes: Ints) -> pl.Series:
        texts = is_text(codes)
        if texts.all():
            return self._labels.gather(codes - FIRST_TEXT)
        spelt = pl.Series(codes).cast(pl.String)
        if codes.min() < 0:
            spelt = spelt.str.replace("-", "~", literal=True)
        if texts.any():
            labels = self._labels.gather(np.where(texts, codes - FIRST_TEXT, 0))
            return labels.zip_with(pl.Series(texts), spelt)
        return spelt


def _openings(families: Iterable[tuple[str, KeyTable]]) -> Iterator[str]:
    uses: dict[str, int] = {}
    for name, keys in families:
        stem = escaped(name)
        if _MISLEADING_START.match(stem) or (not keys.width and _KEYWORD.fullmatch(stem)):
            stem = "_" + stem
        uses[stem] = uses.get(stem, 0) + 1
        if uses[stem] > 1:
            stem += f"@{uses[stem]}"
        yield f" {stem}(" if keys.width else f" {stem}"


def _concatenated(pieces: Sequence[pl.Series | str]) -> pl.Series:
    return pl.select(pl.concat_str([pl.lit(piece) for piece in pieces])).to_series()


def longest(texts: pl.Series) -> int:
    return int(texts.str.len_bytes().to_numpy().max(initial=0))


def _shortened(texts: pl.Series, most: int) -> pl.Series:
    """A text that is too long is cut, and told from the others by `#` and its number."""
    if longest(texts) <= most:
        return texts
    numbers = pl.Series(np.arange(1, len(texts) + 1)).cast(pl.String)
    cut = _concatenated([texts.str.head(most - _ROOM_FOR_NUMBER), "#", numbers])
    return cut.zip_with(texts.str.len_bytes() > most, texts)
