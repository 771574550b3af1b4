"""The lines of a benchmark file, each with its place for messages."""

from __future__ import annotations

import codecs
import math
import re
from pathlib import Path
from typing import NamedTuple

from optc.compiler.data.text import unreadable
from optc.dsl.diagnostics import ModelError, error

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


class TextLine(NamedTuple):
    """A line without its margins."""

    text: str
    place: str

    def fault(self, message: str, hint: str = "") -> ModelError:
        """An error that points at this line."""
        return error(message, place=self.place, hint=hint)


def is_number(word: str) -> bool:
    """Whether the word is a finite decimal number."""
    return bool(_NUMBER.fullmatch(word)) and math.isfinite(float(word))


def read_lines(path: Path, size: int = -1) -> list[TextLine]:
    """The lines that are not blank, in the first `size` bytes of a file in UTF-8 or UTF-16."""
    try:
        with path.open("rb") as file:
            raw = file.read(size)
    except OSError as problem:
        raise unreadable(path, problem) from problem
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace").removesuffix("\x1a")
    lines = enumerate(map(str.strip, re.split(r"\r*\n|\r", text)), 1)
    return [TextLine(line, f"{path}, line {at}") for at, line in lines if line]
