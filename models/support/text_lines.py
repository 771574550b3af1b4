"""The lines of a benchmark file, each with its place for messages."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import NamedTuple

from optc.compiler.data.cells import number_of
from optc.compiler.data.text import unreadable
from optc.dsl.diagnostics import ModelError, error
from optc.dsl.sources import marked_encoding


class TextLine(NamedTuple):
    """A line without its margins."""

    text: str
    place: str

    def fault(self, message: str, hint: str = "") -> ModelError:
        """An error that points at this line."""
        return error(message, place=self.place, hint=hint)

    def numbers(self, text: str, count: int, what: str) -> list[float]:
        """The `count` finite numbers in a part of this line. `what` is what the error calls them."""
        values = [number_of(word, "plain") for word in text.split()]
        if len(values) != count or not all(map(math.isfinite, values)):
            raise self.fault(f"expected {what}, but found `{text[:60]}`")
        return values


def read_lines(path: Path, size: int = -1) -> list[TextLine]:
    """The lines that are not blank, in the first `size` bytes of a file in Unicode."""
    try:
        with path.open("rb") as file:
            raw = file.read(size)
    except OSError as problem:
        raise unreadable(path, problem) from problem
    text = raw.decode(marked_encoding(raw) or "utf-8", errors="replace").strip("\ufeff\x1a")
    lines = enumerate(map(str.strip, re.split(r"\r*\n|\r", text)), 1)
    return [TextLine(line, f"{path}, line {at}") for at, line in lines if line]
