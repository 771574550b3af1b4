"""A solver's own options under which its proof is none: they skip part of the search, or loosen its tests.

Such an option is obeyed. The solution stands, since it is verified; the bound, and any claim that there is no
solution or no optimum, are withdrawn. A limit on nodes or steps needs nothing here, since the solver says
that it reached it, and a wide gap leaves a true bound.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatchcase

from optc.compiler.tolerances import SMALLEST_GAP
from optc.dsl.diagnostics import join_names
from optc.solvers.base import OptionValue, Settings, Solution, SolverOptions, relative_gap
from optc.solvers.own_options import as_number

# For names with wildcards, in lower case: the least and the most value that is sound. False is 0, and true 1.
SoundRanges = Mapping[str, tuple[float, float]]

ONLY_FALSE, ONLY_TRUE = (0.0, 0.0), (1.0, 1.0)


def at_most(limit: float) -> tuple[float, float]:
    """The range of a tolerance."""
    return -math.inf, limit


def at_least(limit: float) -> tuple[float, float]:
    """The range of a threshold, such as the number that counts as infinite."""
    return limit, math.inf


def unsound_options(options: SolverOptions, ranges: SoundRanges) -> list[str]:
    """The names of those whose values are outside their ranges."""

    def is_unsound(name: str, value: OptionValue) -> bool:
        limits = (limits for pattern, limits in ranges.items() if fnmatchcase(name.casefold(), pattern))
        return any(not least <= as_number(value) <= most for least, most in limits)

    return [name for name, value in options.items() if is_unsound(name, value)]


def as_proved(found: Solution, settings: Settings, unsound: list[str]) -> Solution:
    """What stands of a claim that was made under `settings.options`. Its message says why that is less."""
    if found.stop == "error":
        return found
    if unsound:
        message = f"under the solver option {join_names(unsound)}, the search proves nothing"
        if found.values is None or found.status == "unbounded":
            return Solution("unknown", found.stop, message=message)
        return Solution("feasible", found.stop, found.values, found.objective, message=message)
    gap = relative_gap(found.objective, found.bound)
    if found.status == "optimal" and gap is not None and gap > settings.gap + SMALLEST_GAP:
        if any("gap" in name.casefold() for name in settings.options):
            message = "a solver option ended the search at a wider gap than `--gap` allows"
            return replace(found, status="feasible", message=message)
    elif found.status in ("feasible", "unknown") and found.stop == "finished":
        return replace(found, message=f"a solver option ended the search: {found.message}")
    return found
