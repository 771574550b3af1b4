"""A solver's own options, which arrive from the command line as text."""

from __future__ import annotations

from collections.abc import Iterable

from optc.dsl.diagnostics import closest
from optc.solvers.base import OptionValue, UsageError, usage_error

_TRUTHS = {"true": True, "on": True, "yes": True, "1": True}
_TRUTHS |= {"false": False, "off": False, "no": False, "0": False}


def converted(solver: str, name: str, value: OptionValue, like: object) -> OptionValue:
    """The value, in the type of `like`, which is the option's present value."""
    try:
        if isinstance(like, bool):
            return _TRUTHS[str(value).casefold().removesuffix(".0")]
        if isinstance(like, int):
            if not float(value).is_integer():
                raise ValueError(value)
            return int(float(value))
        return float(value) if isinstance(like, float) else str(value)
    except (KeyError, ValueError):
        wanted = {bool: "true or false", int: "a whole number"}.get(type(like), "a number")
        raise bad_value(solver, name, value, f"it takes {wanted}") from None


def bad_value(solver: str, name: str, value: OptionValue, hint: str = "") -> UsageError:
    return usage_error(f"{solver}'s option `{name}` cannot be `{value}`", hint)


def unknown_option(solver: str, name: str, known: Iterable[str]) -> UsageError:
    guess = closest(name, known)
    hint = f"did you mean `{guess}`?" if guess else "options belong to one solver; choose it with `--solver`"
    return usage_error(f"{solver} has no option `{name}`", hint)
