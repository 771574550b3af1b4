"""A solver's own options, which arrive from the command line as text."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from optc.dsl.diagnostics import suggest
from optc.solvers.base import OptionValue, SolverOptions, UsageError, usage_error

_TRUTHS = {"true": True, "on": True, "yes": True, "1": True}
_TRUTHS |= {"false": False, "off": False, "no": False, "0": False}


def set_options(
    solver: str,
    options: SolverOptions,
    known: Iterable[str],
    get: Callable[[str], object],
    put: Callable[[str, OptionValue], object],
) -> None:
    """Converts each value to the type of the option's present one, which `get` gives, and calls `put`.

    `get` returns None for an unknown name. `put` refuses a value by returning False, or by raising.
    """
    for name, value in options.items():
        if (present := get(name)) is None:
            raise unknown_option(solver, name, known)
        try:
            converted = _convert(value, present)
        except (KeyError, ValueError):
            wanted = {bool: "true or false", int: "a whole number"}.get(type(present), "a number")
            raise bad_value(solver, name, value, f"it takes {wanted}") from None
        try:
            if put(name, converted) is False:
                raise ValueError(converted)
        except (ValueError, TypeError, OverflowError) as problem:
            raise bad_value(solver, name, value) from problem


def _convert(value: OptionValue, like: object) -> OptionValue:
    if isinstance(like, bool):
        return _TRUTHS[str(value).casefold().removesuffix(".0")]
    if isinstance(like, int) and not float(value).is_integer():
        raise ValueError(value)
    if isinstance(like, int | float):
        return type(like)(float(value))
    return ("on" if value else "off") if isinstance(value, bool) else str(value)


def as_number(value: OptionValue) -> float:
    """False is 0 and true is 1, however they are spelt. Any other word is NaN."""
    try:
        return float(_TRUTHS.get(str(value).casefold(), value))
    except ValueError:
        return math.nan


def bad_value(solver: str, name: str, value: OptionValue, hint: str = "") -> UsageError:
    """The error for a value that the solver will not take."""
    return usage_error(f"{solver}'s option `{name}` cannot be `{value}`", hint)


def unknown_option(solver: str, name: str, known: Iterable[str]) -> UsageError:
    """The error for a name that is not among the solver's `known` options."""
    hint = suggest(name, known) or "options belong to one solver; choose it with `--solver`"
    return usage_error(f"{solver} has no option `{name}`", hint)
