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

    def line_before(self, offset: int) -> str:
        """The text from the start of the line up to `offset`."""
        return self.text[self.text.rfind("\n", 0, offset) + 1 : offset]


@dataclass(frozen=True)
class Span:
    """A stretch of source. `via` is the `def` call or `apply` that brought it into the model."""

    source: Source
    start: int
    end: int
    via: Span | None = None

    @property
    def file(self) -> str:
        """The name of its source."""
        return self.source.name

    @property
    def line(self) -> int:
        """The line on which it starts, from 1."""
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        """The character of that line at which it starts, from 1."""
        return len(self.source.line_before(self.start)) + 1

    @property
    def text(self) -> str:
        """What is written there."""
        return self.source.text[self.start : self.end]

    @property
    def trace(self) -> list[Span]:
        """Itself, then each call that it came through, from the innermost outwards."""
        spans = [self]
        while caller := spans[-1].via:
            spans.append(caller)
        return spans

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
            for caller in self.span.trace[1:]:
                lines += _excerpt(caller, "used here")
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

    def __init__(self, *given: Diagnostic | str) -> None:
        diagnostics = tuple(Diagnostic(each) if isinstance(each, str) else each for each in given)
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics
        span = diagnostics[0].span
        self.file = span.file if span else None
        self.line = span.line if span else None
        self.column = span.column if span else None

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class AlreadyReported(Exception):
    """Something is used whose own fault has been reported, so that another error would only be noise."""


def error(
    message: str, span: Span | None = None, hint: str = "", *, label: str = "", place: str = ""
) -> ModelError:
    """A `ModelError` with one diagnostic, for the caller to raise."""
    return ModelError(Diagnostic(message, span, label, hint, place))


def error_about(span: Span, predicate: str, hint: str = "") -> ModelError:
    """An error whose message is the quoted text of the span, followed by `predicate`."""
    return error(f"{span.quoted()} {predicate}", span, hint)


def closest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    matches = get_close_matches(word.strip().casefold(), by_folded, n=1, cutoff=0.65)
    return by_folded[matches[0]] if matches else None


def suggest(word: str, candidates: Iterable[str]) -> str:
    """A hint that names the closest candidate, or "" if none is close."""
    return f"did you mean `{match}`?" if (match := closest(word, candidates)) else ""


def pluralise(number: int, noun: str) -> str:
    """Such as "no keys", "1 key" or "2 keys"."""
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


def join_names(words: Iterable[str]) -> str:
    """Such as "`a`, `b` and `c`"."""
    *most, last = [f"`{word}`" for word in words] or ["nothing"]
    return f"{', '.join(most)} and {last}" if most else last
