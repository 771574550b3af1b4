"""The words and punctuation of a `.dat` file, and a place among them."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from itertools import compress, count
from pathlib import Path

from optc.compiler.arrays.labels import Key, key_of_number
from optc.compiler.data.cells import describe
from optc.dsl.diagnostics import ModelError, error

_TOKEN = re.compile(
    r"""
    \#[^\n]* | /\*.*?\*/
    | ( /\*.* | "(?:[^"\n]|"")*" | '(?:[^'\n]|'')*' | := | (?:[^\s,\#:;=()\[\]{}*"'/]|/(?!\*))+ | [^\s,] )
    """,
    re.VERBOSE | re.DOTALL,
)
MARKS = frozenset([":=", ":", ";", "=", "(", ")", "[", "]", "{", "}", "*", '"', "'", ""])
_NUMERAL = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[dDeE][-+]?[0-9]{1,2})?")


def is_ampl(text: str) -> bool:
    """Whether a text opens, after any comments, with a statement of a `.dat` file."""
    code = re.sub(r"#.*|(?s:/\*.*?\*/)", "", text[:10_000])
    return re.match(r"\s*(?:data\s*;|(?:set|param)[\s:][^;]*:=)", code) is not None


def numeral_key(word: str) -> Key | None:
    """The number that AMPL reads in a word without quotes, such as `01`, `2.50` or `1d3`, as a key."""
    if len(word) > 300 or not _NUMERAL.fullmatch(word):
        return None
    exact = Decimal(word.lower().replace("d", "e"))
    return int(exact) if exact == exact.to_integral_value() else key_of_number(float(exact))


class Tokens:
    """Commas mean nothing, and are dropped. Past the end, the token is empty."""

    def __init__(self, text: str, path: Path, is_name: Callable[[str], object]) -> None:
        self._text, self._path, self._is_name = text, path, is_name
        self._words: list[str] = list(filter(None, _TOKEN.findall(text)))
        self._marks = [*compress(count(), map(MARKS.__contains__, self._words)), len(self._words)]
        self.at = 0
        if self._words and self._words[-1].startswith("/*"):
            raise self.fault(len(self._words) - 1, "a comment is opened and never closed")

    @cached_property
    def _offsets(self) -> list[int]:
        return [match.start() for match in _TOKEN.finditer(self._text) if match[1]]

    def peek(self, ahead: int = 0) -> str:
        """The next token, or a later one, without moving."""
        return self._words[self.at + ahead] if self.at + ahead < len(self._words) else ""

    def accept(self, *words: str) -> bool:
        """Moves past these tokens if they come next, and says whether they did."""
        found = self._words[self.at : self.at + len(words)] == list(words)
        self.at += len(words) * found
        return found

    def expect(self, word: str) -> None:
        """Moves past this token, which must come next."""
        if not self.accept(word):
            raise self.unexpected(f"`{word}`")

    def items(self, size: int, wanted: str) -> list[str]:
        """The next `size` keys or values. `wanted` is what the error calls them if they are missing."""
        words = self._words[self.at : self.at + size]
        if len(words) < size or not MARKS.isdisjoint(words):
            self.run()
            raise self.unexpected(wanted)
        self.at += size
        return words

    def rows(self, *parts: tuple[int, str]) -> tuple[range, list[list[str]]]:
        """Where each whole row up to the next punctuation starts, and the columns of those rows.

        There must be one. Each part of a row is given as its size, and what to call it if it is missing.
        """
        start = self.at
        width = sum(len(self.items(*part)) for part in parts)
        self.at += (self._marks[bisect_left(self._marks, self.at)] - self.at) // width * width
        columns = [self._words[start + offset : self.at : width] for offset in range(width)]
        return range(start, self.at, width), columns

    def run(self, *also: str) -> list[str]:
        """The keys and values up to the next punctuation."""
        start = self.at
        while self.peek() not in MARKS or self.peek() in also:
            self.at += 1
        return self._words[start : self.at]

    def skip_statement(self, start: int) -> None:
        """Moves past the `;` of the statement that starts at token `start`."""
        self.at = self._end(start) + 1

    def refuse_run_on(self) -> None:
        """Without its `;`, a statement would take the next one for data."""
        first, end = self.at + 1, self._end(self.at)
        keywords = compress(count(first), map({"set", "param"}.__contains__, self._words[first:end]))
        if end == len(self._words) or any(map(self._starts_statement, keywords)):
            raise self.fault(self.at, "this statement does not end with `;`")

    def _end(self, start: int) -> int:
        try:
            return self._words.index(";", start)
        except ValueError:
            return len(self._words)

    def _starts_statement(self, at: int) -> bool:
        following = self._words[at + 1 : at + 3]
        if not {":=", ":", "=", "[", "default"}.isdisjoint(following):
            return True
        return self._text[self._offsets[at] - 1] == "\n" and any(map(self._is_name, following[:1]))

    def place(self, at: int) -> str:
        """The file, line and column of a token."""
        offset = self._offsets[min(at, len(self._offsets) - 1)]
        line, column = self._text.count("\n", 0, offset) + 1, offset - self._text.rfind("\n", 0, offset)
        return f"{self._path}, line {line}, column {column}"

    def fault(self, at: int, message: str, hint: str = "") -> ModelError:
        """An error at a token."""
        return error(message, place=self.place(at), hint=hint)

    def unexpected(self, wanted: str, hint: str = "") -> ModelError:
        """The error that the next token is not what was wanted."""
        return self.fault(self.at, f"expected {wanted}, but found {describe(self.peek())}", hint)
