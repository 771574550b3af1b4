"""Banded second-order cone programs (SOCP), by a primal-dual interior-point method.

    minimise  c·y          subject to  sₖ = bₖ + Aₖ y ∈ K  for every cone k,   K = {(t, u, v): t ≥ ‖(u, v)‖}
    maximise  −Σ bₖ·zₖ     subject to  Σ Aₖᵀ zₖ = c,  zₖ ∈ K

Each Aₖ has a window of at most `BAND` neighbouring variables. So the normal equations Σ Aₖᵀ Wₖ⁻² Aₖ are
banded, and an iteration takes time linear in the route's length. The steps are Mehrotra's predictor and
corrector. Wₖ is Nesterov and Todd's scaling, a stretch times a hyperbolic rotation: Wₖ⁻¹ sₖ = Wₖ zₖ = λₖ.

If some optimum has ‖y‖∞ ≤ R, any zₖ ∈ K prove the bound  −Σ bₖ·zₖ − R ‖c − Σ Aₖᵀ zₖ‖₁.  So every iterate
gives one, and a solve stops as soon as that reaches the caller's cutoff.

Clarabel takes 3.8 times as long on the same programs (benchmarks/libraries/banded_socp.py). Nor can a
compiled search call it, and its iterates prove no bound.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.models.routing.kernels import helper

BAND = 6
Vector = tuple[float, float, float]

# A cone is one row of numbers: these are where its parts start. A column of its matrix is three numbers.
_OFFSET, _MATRIX, _DUAL, _SLACK, _ROTATION, _LAMBDA, _RESIDUAL = 0, 3, 21, 24, 27, 30, 33
_SLACK_STEP, _DUAL_STEP, _SCALED, _STRETCH, _NORM, _CONE_SIZE = 36, 39, 42, 60, 61, 62
# So is a variable, whose row starts with its part of the band.
VALUE, COST, _STEP, _DUAL_RESIDUAL, _VARIABLE_SIZE = range(BAND, BAND + 5)

_MAX_ITERATIONS = 60


class BandedSocp(NamedTuple):
    """A program with its iterate. The caller fills in each variable's COST and a starting VALUE."""

    cones: Floats
    windows: Ints
    variables: Floats


@helper
def allocate(cones: int, variables: int) -> BandedSocp:
    """A program of that size, each of whose cones needs `begin_cone`."""
    windows = np.empty((cones, 2), np.int64)
    return BandedSocp(np.empty((cones, _CONE_SIZE)), windows, np.zeros((variables, _VARIABLE_SIZE)))


@helper
def begin_cone(socp: BandedSocp, k: int, first: int, end: int, offset: Vector, dual: float) -> None:
    """Cone k sees the variables from `first` up to `end`. Its multiplier starts at (dual, 0, 0)."""
    cones, windows, _ = socp
    windows[k, 0], windows[k, 1] = first, end
    for place in range(_MATRIX, _DUAL):
        cones[k, place] = 0.0
    _put(cones, k, _OFFSET, offset)
    set_dual(socp, k, (dual, 0.0, 0.0))


@helper
def set_dual(socp: BandedSocp, k: int, dual: Vector) -> None:
    """Starts cone k's multiplier at this point, which must be inside the cone."""
    _put(socp.cones, k, _DUAL, dual)


@helper
def set_term(socp: BandedSocp, k: int, variable: int, coefficients: Vector) -> None:
    """Sets the column of Aₖ for a variable in cone k's window."""
    _put(socp.cones, k, _MATRIX + 3 * (variable - socp.windows[k, 0]), coefficients)


@helper
def set_head(socp: BandedSocp, k: int, variable: int, factor: float) -> None:
    """Puts a multiple of a variable into cone k's first entry."""
    set_term(socp, k, variable, (factor, 0.0, 0.0))


@helper
def set_tail(socp: BandedSocp, k: int, x: int, factor: float) -> None:
    """Puts a multiple of a point, which is the variable `x` and the next, into cone k's other two entries."""
    set_term(socp, k, x, (0.0, factor, 0.0))
    set_term(socp, k, x + 1, (0.0, 0.0, factor))


@helper
def _get(cones: Floats, k: int, part: int) -> Vector:
    return cones[k, part], cones[k, part + 1], cones[k, part + 2]


@helper
def _put(cones: Floats, k: int, part: int, vector: Vector) -> None:
    cones[k, part], cones[k, part + 1], cones[k, part + 2] = vector


@helper
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def _plus(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@helper
def _times(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@helper
def _reflect(a: Vector) -> Vector:
    return a[0], -a[1], -a[2]


@helper
def _rotate(by: Vector, a: Vector) -> Vector:
    """The hyperbolic rotation that takes (1, 0, 0) to `by`. The reflection of `by` undoes it."""
    along = by[1] * a[1] + by[2] * a[2]
    shift = a[0] + along * (1 / (1 + by[0]))
    return by[0] * a[0] + along, a[1] + shift * by[1], a[2] + shift * by[2]


@helper
def _inverse_step(point: Vector, norm: float, step: Vector) -> float:
    """One over the longest multiple of `step` that stays in the cone; `norm` is the point's cone norm."""
    seen = _rotate(_times(1 / norm, _reflect(point)), step)
    return (math.sqrt(seen[1] ** 2 + seen[2] ** 2) - seen[0]) * (1 / norm)


@helper
def _slack_at(cones: Floats, windows: Ints, variables: Floats, k: int) -> Vector:
    slack, first = _get(cones, k, _OFFSET), windows[k, 0]
    for column in range(windows[k, 1] - first):
        slack = _plus(slack, variables[first + column, VALUE], _get(cones, k, _MATRIX + 3 * column))
    return slack


@helper
def _dual_bound(cones: Floats, windows: Ints, variables: Floats, radius: float) -> float:
    """Weak duality, less the most that the dual residual could be worth."""
    for i in range(len(variables)):
        variables[i, _DUAL_RESIDUAL] = variables[i, COST]
    bound = 0.0
    for k in range(len(cones)):
        dual, first = _get(cones, k, _DUAL), windows[k, 0]
        if not dual[0] >= math.sqrt(dual[1] ** 2 + dual[2] ** 2):
            return -math.inf
        bound -= _dot(dual, _get(cones, k, _OFFSET))
        for column in range(windows[k, 1] - first):
            variables[first + column, _DUAL_RESIDUAL] -= _dot(dual, _get(cones, k, _MATRIX + 3 * column))
    for i in range(len(variables)):
        bound -= radius * abs(variables[i, _DUAL_RESIDUAL])
    return bound


@helper
def _scale(cones: Floats, windows: Ints, variables: Floats) -> float:
    """Finds each cone's scaling W and point λ, and fills the band. Returns the duality gap Σ s·z."""
    for i in range(len(variables)):
        for place in range(BAND):
            variables[i, place] = 0.0
    gap = 0.0
    for k in range(len(cones)):
        slack, dual, first = _get(cones, k, _SLACK), _get(cones, k, _DUAL), windows[k, 0]
        slack_norm = math.sqrt(_dot(slack, _reflect(slack)))
        dual_norm = math.sqrt(_dot(dual, _reflect(dual)))
        gap += _dot(slack, dual)
        middle = _plus(_times(1 / slack_norm, slack), 1 / dual_norm, _reflect(dual))
        rotation = _times(1 / math.sqrt(2 + 2 * _dot(slack, dual) / (slack_norm * dual_norm)), middle)
        shrink = math.sqrt(dual_norm / slack_norm)
        cones[k, _STRETCH], cones[k, _NORM] = 1 / shrink, slack_norm * shrink
        _put(cones, k, _ROTATION, rotation)
        _put(cones, k, _LAMBDA, _times(1 / shrink, _rotate(rotation, dual)))
        residual = _plus(_slack_at(cones, windows, variables, k), -1.0, slack)
        _put(cones, k, _RESIDUAL, _times(shrink, _rotate(_reflect(rotation), residual)))
        for column in range(windows[k, 1] - first):
            scaled = _times(shrink, _rotate(_reflect(rotation), _get(cones, k, _MATRIX + 3 * column)))
            _put(cones, k, _SCALED + 3 * column, scaled)
            for other in range(column + 1):
                variables[first + column, column - other] += _dot(scaled, _get(cones, k, _SCALED + 3 * other))
    return gap


@helper
def _factor(band: Floats) -> None:
    """L D Lᵀ in place: `band[i, d]` becomes L[i, i − d], and `band[i, 0]` one over D[i]."""
    for i in range(len(band)):
        inverse = 1 / band[i, 0] if band[i, 0] > 1e-30 else 0.0
        band[i, 0] = inverse
        for below in range(min(BAND, len(band) - i) - 1, 0, -1):
            multiple = band[i + below, below] * inverse
            for between in range(1, below + 1):
                band[i + below, below - between] -= multiple * band[i + between, between]
            band[i + below, below] = multiple


@helper
def _solve_newton(cones: Floats, windows: Ints, variables: Floats) -> float:
    """The steps whose scaled sum is what `_DUAL_STEP` holds. Returns one over the longest step length."""
    size = len(variables)
    for i in range(size):
        variables[i, _STEP] = -variables[i, _DUAL_RESIDUAL]
    for k in range(len(cones)):
        wanted, first = _plus(_get(cones, k, _DUAL_STEP), -1.0, _get(cones, k, _RESIDUAL)), windows[k, 0]
        for column in range(windows[k, 1] - first):
            variables[first + column, _STEP] += _dot(wanted, _get(cones, k, _SCALED + 3 * column))
    for i in range(size):
        step = variables[i, _STEP]
        for back in range(min(BAND - 1, i), 0, -1):
            step -= variables[i, back] * variables[i - back, _STEP]
        variables[i, _STEP] = step
    for i in range(size - 1, -1, -1):
        step = variables[i, _STEP] * variables[i, 0]
        for ahead in range(min(BAND, size - i) - 1, 0, -1):
            step -= variables[i + ahead, ahead] * variables[i + ahead, _STEP]
        variables[i, _STEP] = step
    worst = 0.0
    for k in range(len(cones)):
        slack_step, first = _get(cones, k, _RESIDUAL), windows[k, 0]
        for column in range(windows[k, 1] - first):
            scaled = _get(cones, k, _SCALED + 3 * column)
            slack_step = _plus(slack_step, variables[first + column, _STEP], scaled)
        dual_step = _plus(_get(cones, k, _DUAL_STEP), -1.0, slack_step)
        _put(cones, k, _SLACK_STEP, slack_step)
        _put(cones, k, _DUAL_STEP, dual_step)
        point, norm = _get(cones, k, _LAMBDA), cones[k, _NORM]
        worst = max(worst, max(_inverse_step(point, norm, slack_step), _inverse_step(point, norm, dual_step)))
    return worst


@helper
def _aim_corrector(cones: Floats, mu: float) -> None:
    """The corrector's target: the central path at `mu`, less the predictor's second-order error."""
    for k in range(len(cones)):
        point, a, b = _get(cones, k, _LAMBDA), _get(cones, k, _SLACK_STEP), _get(cones, k, _DUAL_STEP)
        wanted = (mu - _dot(a, b), -a[0] * b[1] - b[0] * a[1], -a[0] * b[2] - b[0] * a[2])
        head = _dot(_reflect(point), wanted) / cones[k, _NORM] ** 2
        tail = _times(1 / point[0], _plus(wanted, -head, point))
        _put(cones, k, _DUAL_STEP, _plus((head, tail[1], tail[2]), -1.0, point))


@helper
def _take_step(cones: Floats, variables: Floats, length: float) -> None:
    for i in range(len(variables)):
        variables[i, VALUE] += length * variables[i, _STEP]
    for k in range(len(cones)):
        rotation, stretch = _get(cones, k, _ROTATION), cones[k, _STRETCH]
        slack_step = _rotate(rotation, _get(cones, k, _SLACK_STEP))
        dual_step = _rotate(_reflect(rotation), _get(cones, k, _DUAL_STEP))
        _put(cones, k, _SLACK, _plus(_get(cones, k, _SLACK), length * stretch, slack_step))
        _put(cones, k, _DUAL, _plus(_get(cones, k, _DUAL), length / stretch, dual_step))


@helper
def minimise(socp: BandedSocp, radius: float, cutoff: float, tolerance: float) -> float:
    """Improves the variables' values, and returns a lower bound that holds however it ends.

    It ends when the bound reaches `cutoff` or is within the relative `tolerance` of the optimum.
    Some optimum must have every variable within ±`radius`.
    """
    cones, windows, variables = socp
    for k in range(len(cones)):
        slack = _slack_at(cones, windows, variables, k)
        tail = math.sqrt(slack[1] ** 2 + slack[2] ** 2)
        _put(cones, k, _SLACK, (slack[0] if slack[0] > tail else tail + 1, slack[1], slack[2]))
    bound = -math.inf
    for _ in range(_MAX_ITERATIONS):
        bound = max(bound, _dual_bound(cones, windows, variables, radius))
        if bound >= cutoff:
            break
        gap = _scale(cones, windows, variables)
        if not gap > tolerance * max(bound, 1e-3):
            break
        _factor(variables)
        for k in range(len(cones)):
            _put(cones, k, _DUAL_STEP, _times(-1.0, _get(cones, k, _LAMBDA)))
        left = 1 - 1 / max(1.0, _solve_newton(cones, windows, variables))
        _aim_corrector(cones, left**3 * gap / len(cones))
        worst = _solve_newton(cones, windows, variables)
        if not math.isfinite(worst + variables[0, _STEP]):
            break
        _take_step(cones, variables, 1 / max(1.0, worst / 0.98))
    return bound
