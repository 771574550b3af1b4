"""Places in a source file, and the errors and warnings that point at them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from optc.dsl.records import record

_WIDEST_EXCERPT = 120


@record
class Source:
    """The text of one `.opt` file, under the name that messages use for it."""

    name: str
    text: str = field(repr=False)


@dataclass(frozen=True)
class Span:
    """A stretch of source. `via` is the `def` call or `apply` that brought it into the model."""

    source: Source
    start: int
    end: int
    via: Span | None = None

    @property
    def file(self) -> str:
        return self.source.name

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def quoted(self, most: int = 60) -> str:
        """The text on one line and in backticks, for use inside a sentence."""
        text = " ".join(self.text.split())
        return f"`{text}`" if len(text) <= most else f"`{text[: most - 1]}…`"

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Diagnostic:
    """One error or warning. `place` locates a fault in the data, such as `prices.csv, row 4`."""

    message: str
    span: Span | None = None
    label: str = ""
    hint: str = ""
    place: str = ""
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        lines = [f"{self.severity}: {self.message}"]
        if self.place:
            lines.append(f" --> {self.place}")
        if self.span:
            lines += _excerpt(self.span, self.label)
            caller = self.span.via
            while caller:
                lines += _excerpt(caller, "used here")
                caller = caller.via
        if self.hint:
            lines.append(f"hint: {self.hint}")
        return "\n".join(lines)


def _excerpt(span: Span, label: str) -> list[str]:
    offset = span.column - 1
    line = span.source.text[span.start - offset :].partition("\n")[0].replace("\t", " ").rstrip()
    if offset > _WIDEST_EXCERPT:
        kept = _WIDEST_EXCERPT // 3
        line, offset = "…" + line[offset - kept :], kept + 1
    if len(line) > offset + _WIDEST_EXCERPT:
        line = line[: offset + _WIDEST_EXCERPT] + "…"
    carets = "^" * max(1, min(span.end - span.start, len(line) - offset))
    number = str(span.line)
    return [
        f" --> {span}",
        f"{number} | {line}",
        f"{' ' * len(number)} | {' ' * offset}{carets} {label}".rstrip(),
    ]


class ModelError(Exception):
    """A mistake in a model or its data. `file`, `line` and `column` locate the first of `diagnostics`."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics
        span = diagnostics[0].span
        self.file = span.file if span else None
        self.line = span.line if span else None
        self.column = span.column if span else None

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


def error(
    message: str, span: Span | None = None, *, label: str = "", hint: str = "", place: str = ""
) -> ModelError:
    return ModelError(Diagnostic(message, span, label, hint, place))


def closest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    matches = get_close_matches(word.strip().casefold(), by_folded, n=1, cutoff=0.65)
    return by_folded[matches[0]] if matches else None
