"""How large a model may grow. Each limit is far above real use, and an environment variable raises it."""

from __future__ import annotations

import os
import sys

from optc.dsl.diagnostics import Diagnostic, Span, error

# What a cell of a table takes while it is read, to be set against `max_unpacked`.
BYTES_IN_A_CELL = 50
_FRAMES_PER_LEVEL = 20


def max_rows() -> int:
    """Entries in one declaration, sum or set."""
    return _limit("OPTC_MAX_ROWS", 100_000_000)


def max_nesting() -> int:
    """Levels of expressions inside expressions, counted through `def`, `let` and `apply`."""
    return _limit("OPTC_MAX_NESTING", 300)


def max_imports() -> int:
    """Files in a chain of imports."""
    return _limit("OPTC_MAX_IMPORTS", 50)


def max_expansion() -> int:
    """Pieces of expressions that all `def` calls and `apply` statements together produce."""
    return _limit("OPTC_MAX_EXPANSION", 200_000)


def max_unpacked(size: int) -> int:
    """Bytes of memory that a data file of `size` bytes may take. Compressed tables grow up to 200 times."""
    return _limit("OPTC_MAX_UNPACKED_MB", 200) * 10**6 + 200 * size


def allow_nesting() -> None:
    """Gives Python room to recurse that deep. Every phase walks expressions, so the room stays."""
    needed = 1000 + _FRAMES_PER_LEVEL * min(max_nesting(), 1_000_000)
    sys.setrecursionlimit(max(sys.getrecursionlimit(), needed))


def nesting_error(span: Span) -> Diagnostic:
    """The error for what goes beyond `max_nesting`."""
    message = f"this is nested more than {max_nesting()} levels deep"
    return Diagnostic(message, span, hint="simplify it, or raise the limit with OPTC_MAX_NESTING")


def _limit(variable: str, default: int) -> int:
    text = os.environ.get(variable, "").strip()
    try:
        value = int(float(text)) if text else default
    except (ValueError, OverflowError):
        value = 0
    if value < 1:
        raise error(f"{variable} must be a positive number, not {text!r}")
    return value
