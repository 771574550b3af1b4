"""Names for LP and MPS files: legal for every reader, distinct, and like the user's: `ship(a,b)`."""

from __future__ import annotations

import re
import string
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from operator import methodcaller

import numpy as np

from optc.compiler.arrays import Ints, joined, owners, slices
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import FIRST_TEXT, Labels, is_text
from optc.compiler.emit.strings import Pieces, Strings, concatenated, words
from optc.compiler.emit.text import CHUNK, batches, in_parallel, numerals

# CBC crashes on a name of about 190 characters, and a line of 510 may hold two.
_LONGEST_NAME = 150
_LONGEST_LABEL = 64
_ROOM_FOR_NUMBER = 12

_SAFE = (string.ascii_letters + string.digits + "_.").encode()
# What a reader may take for the start of a number, and the mark that guards against it.
_MISLEADING_START = re.compile(r"[_e.%0-9]|inf|nan", re.IGNORECASE)
_KEYWORD = re.compile(
    r"(min|max)(imi[sz]e|imum)?|st|s\.t|subject|such|to|that|bounds?|free|gen(erals?)?|int(egers?)?"
    r"|bin(ary|aries)?|semis?|sos[12]?|s[12]|lazy|user|pwl(obj|nam|con)?|gencons|name|obj(sense?|name)"
    r"|rows|columns|rhs|ranges|bnd|marker|quadobj|qc?matrix|[qc]section|sets|indicators"
    r"|delayedrows|(model|user)cuts|lazycons|scenario|subjectto",
    re.IGNORECASE,
)


def escape(text: str) -> str:
    """`-` becomes `~`, and any other unsafe character its UTF-8 bytes as in a URL."""
    return _escape_bytes(text.encode(errors="surrogatepass")).decode()


def _escape_bytes(text: bytes) -> bytes:
    """0xFF, which UTF-8 never has, may stand between texts."""
    unsafe = set(text.translate(None, _SAFE + b"-\xff"))
    for byte in sorted(unsafe, key=lambda byte: byte != ord("%")):
        text = text.replace(bytes([byte]), b"%%%02X" % byte)
    return text.replace(b"-", b"~")


class Namer:
    """Each name comes with the space that goes before it in a file."""

    def __init__(self, labels: Labels) -> None:
        texts = map(methodcaller("encode", "utf-8", "surrogatepass"), map(str, labels.texts))
        # One more character than is allowed is enough to show that a label needs cutting.
        cut = Strings.split(_escape_bytes(b"\xff".join([*texts, b""])), 0xFF, _LONGEST_LABEL + 1)
        self._labels = _shorten(cut, _LONGEST_LABEL)

    def names(self, families: Sequence[tuple[str, KeyTable]]) -> Strings:
        """A name for each key of each family."""
        size = sum(keys.size for _, keys in families)
        return _shorten(Strings.stacked(in_parallel(self._jobs(families)), size), _LONGEST_NAME)

    def _jobs(self, families: Sequence[tuple[str, KeyTable]]) -> Iterator[Callable[[], Strings]]:
        tables, openings = [keys for _, keys in families], list(_openings(families))
        for batch in batches([keys.size for keys in tables]):
            if len(tables[batch]) == 1 and tables[batch.start].width and tables[batch.start].size:
                yield from self._of_product(openings[batch.start], tables[batch.start])
            else:
                yield partial(self._of_several, openings[batch], tables[batch])

    def _of_product(self, opening: str, keys: KeyTable) -> Iterator[Callable[[], Strings]]:
        """Each factor is spelt out once, however often the product repeats it."""
        *outer, last = [factor for factor in keys.factors if factor.width]
        heads = words([opening])
        for factor in outer:
            heads = heads.product(self._rows_of(factor, ",", slice(0, factor.size)))
        if len(heads) == 1:
            return (partial(self._rows_of, last, ")", rows, heads) for rows in slices(last.size, CHUNK))
        tails = self._rows_of(last, ")", slice(0, last.size))
        return (partial(heads[rows].product, tails) for rows in slices(len(heads), CHUNK // last.size + 1))

    def _rows_of(self, factor: KeyTable, end: str, rows: slice, *before: Strings) -> Strings:
        ends = [","] * (factor.width - 1) + [end]
        keys = [self._keys(codes[rows], end) for codes, end in zip(factor.columns(), ends, strict=True)]
        return concatenated(rows.stop - rows.start, *before, *keys)

    def _of_several(self, openings: Sequence[str], tables: Sequence[KeyTable]) -> Strings:
        """Small families together."""
        family = owners(np.array([keys.size for keys in tables]))
        widths = np.array([keys.width for keys in tables])[family]
        pieces: list[Pieces] = [words(openings, family)]
        for position in range(widths.max(initial=0)):
            codes = joined([keys.column(position) for keys in tables if keys.width > position], np.int64)
            pieces.append(self._keys(codes, "").only(np.flatnonzero(widths > position)))
            pieces.append(words(["", ")", ","], np.clip(widths - position, 0, 2)))
        return concatenated(len(family), *pieces)

    def _keys(self, codes: Ints, end: str) -> Strings:
        least, most = int(codes.min(initial=np.iinfo(np.int64).max)), int(codes.max(initial=0))
        if least >= FIRST_TEXT and 0 <= most - least < len(codes):
            used = self._labels[least - FIRST_TEXT : most - FIRST_TEXT + 1]
            return concatenated(len(used), used, words([end])).compact().take(codes - least)
        if least >= 0 and most < FIRST_TEXT:
            return numerals(codes, after=end)
        texts = is_text(codes)
        numbers = np.flatnonzero(~texts)
        return concatenated(
            len(codes),
            self._labels.take(codes[texts] - FIRST_TEXT).only(np.flatnonzero(texts)),
            words(["~"]).only(np.flatnonzero(codes < 0)),
            numerals(np.abs(codes[numbers])).only(numbers),
            words([end]),
        )


def _openings(families: Iterable[tuple[str, KeyTable]]) -> Iterator[str]:
    uses: dict[str, int] = {}
    for name, keys in families:
        stem = escape(name)[: _LONGEST_NAME + 1]
        if _MISLEADING_START.match(stem) or (not keys.width and _KEYWORD.fullmatch(stem)):
            stem = "_" + stem
        uses[stem] = uses.get(stem, 0) + 1
        if uses[stem] > 1:
            stem += f"@{uses[stem]}"
        yield f" {stem}(" if keys.width else f" {stem}"


def _shorten(texts: Strings, most: int) -> Strings:
    """A text that is too long is cut, and told from the others by `#` and its number."""
    if not len(long := np.flatnonzero(texts.lengths > most)):
        return texts
    lengths = texts.lengths.copy()
    lengths[long] = most - _ROOM_FOR_NUMBER
    return concatenated(len(texts), Strings(texts.cells, lengths), numerals(long + 1, "#").only(long))
