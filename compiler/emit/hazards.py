"""Numbers that whoever reads an emitted model would drop or misjudge. It keeps the user's units, unscaled.

The thresholds are the defaults of HiGHS and SCIP, which other solvers roughly share.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optc.compiler.arrays import Floats, Mask, is_uniform, slices
from optc.compiler.arrays.numerics import shown
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cones, Indicators, LinearRows, Margin, NonlinearRows, Program
from optc.compiler.tolerances import NO_LIMIT
from optc.dsl.ast.model import Declaration
from optc.dsl.diagnostics import Diagnostic

_USUAL_TOLERANCE, _TIGHTEST_TOLERANCE = 1e-6, 1e-9
_DROPPED, _VAST, _REFUSED = 1e-9, 1e9, 1e15
_IN_CACHE = 2**16
_RESCALE = "choose units in which the model's numbers are nearer 1, or use `optc solve`, which scales them"


def needed_tolerance(program: Program) -> float | None:
    """The feasibility tolerance that keeps the strict comparisons strict, if the usual one is too wide."""
    share = min((margin.share for margin in _margins(program)), default=1.0)
    if share >= 10 * _USUAL_TOLERANCE:
        return None
    return max(float(f"1e{int(np.floor(np.log10(share))) - 1}"), _TIGHTEST_TOLERANCE)


def hazards(program: Program, *, sets_tolerance: bool) -> list[Diagnostic]:
    """At most one warning of each kind for a statement. What `sets_tolerance` takes `needed_tolerance`."""
    faults: dict[Declaration, str] = {}
    for origin, fault in _faults(program):
        if fault:
            faults.setdefault(origin, fault)
    found = [
        Diagnostic(f"`{origin.name}` has {fault}", origin.span, hint=_RESCALE, severity="warning")
        for origin, fault in faults.items()
    ]
    tolerance = _TIGHTEST_TOLERANCE if sets_tolerance else _USUAL_TOLERANCE
    return found + [_lost(margin) for margin in _margins(program) if margin.share < 2 * tolerance]


def _margins(program: Program) -> list[Margin]:
    return list(dict.fromkeys(family.margin for family in program.constraints if family.margin))


def _lost(margin: Margin) -> Diagnostic:
    message = f"this comparison is kept strict by a margin of {margin.size:.3g}, which a solver may overlook"
    enough = f"{10 * _USUAL_TOLERANCE * margin.size / margin.share:.0e}"
    hint = f"write `option strict_margin = {shown(float(enough))}`, or use `optc solve`, which verifies it"
    if margin.share >= 2 * _TIGHTEST_TOLERANCE:
        hint += f"; or set the solver's feasibility and integrality tolerances to {margin.share / 2:.0e}"
    return Diagnostic(message, margin.span, hint=hint, severity="warning")


def _faults(program: Program) -> Iterator[tuple[Declaration, str]]:
    for variables in program.variables:
        bounds = program.lower[variables.columns], program.upper[variables.columns]
        if not variables.role:
            yield variables.origin, _of_limits("bound", bounds[0]) or _of_limits("bound", bounds[1])
    searched = program.integer.any()
    for family in program.constraints:
        if isinstance(family, LinearRows | Indicators):
            fault = _of_coefficients(family.body.coefficients) or _of_limits("limit", family.limit)
            yield (
                family.origin,
                fault or (_of_integer_terms(family.body, program.integer) if searched else ""),
            )
        elif isinstance(family, NonlinearRows):
            reach = np.maximum(-program.lower[family.results], program.upper[family.results])
            if (least := _extent(reach)[0]) < 10 * _USUAL_TOLERANCE:
                yield family.origin, f"a term of size {least:.3g} at most, near solvers' tolerance of 0"
        elif isinstance(family, Cones):
            yield family.origin, _of_coefficients(family.entries.coefficients)
    for goal in program.goals:
        squares = goal.quadratic.coefficients if goal.quadratic else np.empty(0)
        yield goal.origin, _of_costs(squares) or _of_costs(goal.linear.coefficients)


def _of_coefficients(values: Floats) -> str:
    least, most = _extent(values)
    if least <= _DROPPED:
        return f"a coefficient of size {least:.3g}, which solvers take for 0"
    return f"a coefficient of size {most:.3g}, which solvers refuse" if most >= _REFUSED else ""


def _of_integer_terms(rows: Affine, integer: Mask) -> str:
    least, most = _extent(rows.coefficients)
    if least >= _USUAL_TOLERANCE and most < _VAST:
        return ""
    least, most = _extent(rows.coefficients[integer[rows.columns]])
    if least < _USUAL_TOLERANCE:
        return f"an integer's coefficient of size {least:.3g}, which is within solvers' tolerance of 0"
    return f"an integer's coefficient of size {most:.3g}, which misleads a search" if most >= _VAST else ""


def _of_limits(word: str, values: Floats) -> str:
    least, most = _extent(values)
    # Beside ordinary limits, one that is as good as 0 does no harm.
    if least <= most < _USUAL_TOLERANCE:
        return f"a {word} of size {most:.3g}, which is within solvers' tolerance of 0"
    return f"a {word} of size {most:.3g}, which solvers take for infinite" if most >= NO_LIMIT else ""


def _of_costs(values: Floats) -> str:
    least, most = _extent(values)
    if least <= _DROPPED or least <= most < _USUAL_TOLERANCE:
        return f"a coefficient of size {least:.3g}, which solvers take for 0"
    return f"a coefficient of size {most:.3g}, which solvers take for infinite" if most >= NO_LIMIT else ""


def _extent(values: Floats) -> tuple[float, float]:
    """The least and the greatest size of the finite values that are not 0; with none, infinity and 0."""
    least, most = np.inf, 0.0
    for part in slices(1 if is_uniform(values) else len(values), _IN_CACHE):
        sizes = np.abs(values[part])
        low, high = sizes.min(), sizes.max()
        if low == 0 or high == np.inf:
            sizes = sizes[(sizes > 0) & (sizes < np.inf)]
            low, high = sizes.min(initial=np.inf), sizes.max(initial=0)
        least, most = min(least, low), max(most, high)
    return least, most
