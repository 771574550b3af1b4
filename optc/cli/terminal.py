"""Writing to the terminal: results to standard output, and everything else to standard error."""

from __future__ import annotations

import io
import json
import os
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import Any

import click

from optc.driver.result.display import aligned, number
from optc.dsl.diagnostics import Diagnostic, ModelError, error

WANTS_JSON = "optc.json"

_STANDARD_ERROR = 2
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_CARETS = re.compile(r"^( +\| +)(\^+.*)$", re.MULTILINE)


class Exit(IntEnum):
    """The exit statuses of every command."""

    OK = 0
    MODEL = 1
    USAGE = 2
    NO_SOLUTION_EXISTS = 3
    STOPPED = 4
    FAILED = 5
    INTERNAL = 70


class _Output(io.FileIO):
    """A standard stream. Its first failure is an error, unless it is the stream that errors go to."""

    _has_failed = False

    def write(self, chunk: Any) -> int:
        try:
            return len(chunk) if self._has_failed else super().write(chunk)
        except BrokenPipeError:
            raise
        except OSError as problem:
            self._has_failed = True
            if self.fileno() == _STANDARD_ERROR:
                return len(chunk)
            raise error(f"cannot write to standard output: {problem.strerror or problem}") from problem


def guard_output() -> None:
    """Under `PYTHONUNBUFFERED`, Python's own streams drop in silence what a full disk does not take."""
    for name in ("stdout", "stderr"):
        if isinstance(old := getattr(sys, name), io.TextIOWrapper) and not old.isatty():
            buffer = io.BufferedWriter(_Output(old.fileno(), "w", closefd=False))
            setattr(sys, name, io.TextIOWrapper(buffer, old.encoding, old.errors, line_buffering=True))


def prepare() -> None:
    """A key that the terminal's encoding lacks must not cost the user a result."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def echo(text: str, *, err: bool = False) -> None:
    """Styles are dropped when the stream is not a terminal, or `NO_COLOR` is set."""
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    click.echo(text, err=err, color=False if plain else None)


def echo_json(document: object) -> None:
    """`document` is plain values, or the text of a JSON document."""
    text = document if isinstance(document, str) else json.dumps(document, allow_nan=False)
    click.echo(text.rstrip("\n").encode())


def printable(text: str) -> str:
    """Control characters in a user's text are shown, and not obeyed."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def show(diagnostics: Iterable[Diagnostic]) -> None:
    """Prints errors and warnings to standard error."""
    for diagnostic in diagnostics:
        echo(_style_diagnostic(diagnostic) + "\n", err=True)


def _style_diagnostic(diagnostic: Diagnostic) -> str:
    colour = {"error": "red", "warning": "yellow"}[diagnostic.severity]
    text = printable(str(diagnostic)).removeprefix(diagnostic.severity)
    text = _CARETS.sub(lambda match: match[1] + click.style(match[2], fg=colour), text)
    return click.style(diagnostic.severity, fg=colour, bold=True) + text


def show_failure(problem: ModelError) -> None:
    """Prints the errors that end a command, and under `--json` also their document."""
    show(problem.diagnostics)
    if click.get_current_context().meta.get(WANTS_JSON):
        echo_json(diagnostics_json(problem.diagnostics))


def diagnostics_json(diagnostics: Sequence[Diagnostic]) -> dict[str, Any]:
    """The document that `optc check --json` prints."""
    return {
        f"{severity}s": [diagnostic_json(found) for found in diagnostics if found.severity == severity]
        for severity in ("error", "warning")
    }


def diagnostic_json(diagnostic: Diagnostic) -> dict[str, Any]:
    """One error or warning in that document, with None for what does not apply."""
    span = diagnostic.span
    return {
        "message": diagnostic.message,
        "file": span.file if span else None,
        "line": span.line if span else None,
        "column": span.column if span else None,
        "detail": diagnostic.label or None,
        "data": diagnostic.place or None,
        "hint": diagnostic.hint or None,
    }


def headline(status: str, colour: str, objectives: Mapping[str, float]) -> str:
    """Such as `optimal: cost = 53`, with the status in colour."""
    values = ", ".join(f"{name} = {number(value)}" for name, value in objectives.items())
    return click.style(status, fg=colour, bold=True) + (f": {values}" if values else "")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], *, keys: int = 1) -> str:
    """Aligned columns: the first `keys` to the left, and the rest, which are numbers, to the right.

    Rich takes 60 times as long on 10,000 rows: benchmarks/libraries/terminal_table.py.
    """
    cells = [[printable(number(cell)).replace("\n", "\\n") for cell in row] for row in (header, *rows)]
    lines = aligned(cells, "<" * keys + ">" * (len(header) - keys))
    return "\n".join([click.style(lines[0], bold=True), *lines[1:]])
