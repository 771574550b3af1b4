"""Cone programs along a route, by a primal-dual interior-point method.

    minimise cost·y   subject to   offset[k] + rows[k] y ∈ {(t, a, b): t ≥ ‖(a, b)‖}   for every cone k

Each cone sees a few neighbouring variables, so the Newton system is banded, and an iteration takes time
linear in the route's length. The steps are Mehrotra's, in the scaling of Nesterov and Todd.
"""

from __future__ import annotations

import math

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.models.routing.kernels import helper

BAND = 6
Vector = tuple[float, float, float]

# A cone is one row of numbers: these are where its parts start. A column of `rows` is three numbers.
OFFSET, ROWS, DUAL = 0, 3, 21
_SLACK, _BOOST, _POINT, _RESIDUAL, _SLACK_STEP, _DUAL_STEP, _SCALED, _STRETCH, _ROOT = (
    24, 27, 30, 33, 36, 39, 42, 60, 61,
)  # fmt: skip
CONE_SIZE = 62
# So is a variable, whose row starts with its part of the band.
VALUE, COST, _STEP, _UNPAID = BAND, BAND + 1, BAND + 2, BAND + 3
VARIABLE_SIZE = BAND + 4

_MOST_ITERATIONS = 60


@helper
def get(cones: Floats, k: int, part: int) -> Vector:
    return cones[k, part], cones[k, part + 1], cones[k, part + 2]


@helper
def put(cones: Floats, k: int, part: int, vector: Vector) -> None:
    cones[k, part], cones[k, part + 1], cones[k, part + 2] = vector


@helper
def begin_cone(
    cones: Floats, windows: Ints, k: int, first: int, end: int, offset: Vector, dual: float
) -> None:
    """Cone k sees the variables from `first` up to `end`. Its multiplier starts at (dual, 0, 0)."""
    windows[k, 0], windows[k, 1] = first, end
    for place in range(ROWS, DUAL):
        cones[k, place] = 0.0
    put(cones, k, OFFSET, offset)
    put(cones, k, DUAL, (dual, 0.0, 0.0))


@helper
def term(cones: Floats, windows: Ints, k: int, variable: int, coefficients: Vector) -> None:
    put(cones, k, ROWS + 3 * (variable - windows[k, 0]), coefficients)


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
def _mirror(a: Vector) -> Vector:
    return a[0], -a[1], -a[2]


@helper
def _boosted(by: Vector, a: Vector) -> Vector:
    """The hyperbolic rotation that takes (1, 0, 0) to `by`. The mirror of `by` undoes it."""
    along = by[1] * a[1] + by[2] * a[2]
    shift = a[0] + along * (1 / (1 + by[0]))
    return by[0] * a[0] + along, a[1] + shift * by[1], a[2] + shift * by[2]


@helper
def _overshoot(point: Vector, root: float, step: Vector) -> float:
    """One over the longest multiple of `step` that stays in the cone; `root` is the point's cone norm."""
    seen = _boosted(_times(1 / root, _mirror(point)), step)
    return (math.sqrt(seen[1] ** 2 + seen[2] ** 2) - seen[0]) * (1 / root)


@helper
def _slack(cones: Floats, windows: Ints, variables: Floats, k: int) -> Vector:
    slack, first = get(cones, k, OFFSET), windows[k, 0]
    for column in range(windows[k, 1] - first):
        slack = _plus(slack, variables[first + column, VALUE], get(cones, k, ROWS + 3 * column))
    return slack


@helper
def _dual_bound(cones: Floats, windows: Ints, variables: Floats, reach: float) -> float:
    """Weak duality, less whatever cost the multipliers leave unpaid could be worth."""
    for i in range(len(variables)):
        variables[i, _UNPAID] = variables[i, COST]
    bound = 0.0
    for k in range(len(cones)):
        dual, first = get(cones, k, DUAL), windows[k, 0]
        if not dual[0] >= math.sqrt(dual[1] ** 2 + dual[2] ** 2):
            return -math.inf
        bound -= _dot(dual, get(cones, k, OFFSET))
        for column in range(windows[k, 1] - first):
            variables[first + column, _UNPAID] -= _dot(dual, get(cones, k, ROWS + 3 * column))
    for i in range(len(variables)):
        bound -= reach * abs(variables[i, _UNPAID])
    return bound


@helper
def _scale(cones: Floats, windows: Ints, variables: Floats) -> float:
    """Scales each cone so that its slack and multiplier meet, and fills the band. Returns their product."""
    for i in range(len(variables)):
        for place in range(BAND):
            variables[i, place] = 0.0
    product = 0.0
    for k in range(len(cones)):
        slack, dual, first = get(cones, k, _SLACK), get(cones, k, DUAL), windows[k, 0]
        slack_root, dual_root = math.sqrt(_dot(slack, _mirror(slack))), math.sqrt(_dot(dual, _mirror(dual)))
        product += _dot(slack, dual)
        middle = _plus(_times(1 / slack_root, slack), 1 / dual_root, _mirror(dual))
        boost = _times(1 / math.sqrt(2 + 2 * _dot(slack, dual) / (slack_root * dual_root)), middle)
        shrink = math.sqrt(dual_root / slack_root)
        cones[k, _STRETCH], cones[k, _ROOT] = 1 / shrink, slack_root * shrink
        put(cones, k, _BOOST, boost)
        put(cones, k, _POINT, _times(1 / shrink, _boosted(boost, dual)))
        residual = _plus(_slack(cones, windows, variables, k), -1.0, slack)
        put(cones, k, _RESIDUAL, _times(shrink, _boosted(_mirror(boost), residual)))
        for column in range(windows[k, 1] - first):
            scaled = _times(shrink, _boosted(_mirror(boost), get(cones, k, ROWS + 3 * column)))
            put(cones, k, _SCALED + 3 * column, scaled)
            for other in range(column + 1):
                variables[first + column, column - other] += _dot(scaled, get(cones, k, _SCALED + 3 * other))
    return product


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
def _newton(cones: Floats, windows: Ints, variables: Floats) -> float:
    """The steps whose scaled sum is what `_DUAL_STEP` holds. Returns one over the longest step length."""
    size = len(variables)
    for i in range(size):
        variables[i, _STEP] = -variables[i, _UNPAID]
    for k in range(len(cones)):
        wanted, first = _plus(get(cones, k, _DUAL_STEP), -1.0, get(cones, k, _RESIDUAL)), windows[k, 0]
        for column in range(windows[k, 1] - first):
            variables[first + column, _STEP] += _dot(wanted, get(cones, k, _SCALED + 3 * column))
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
        slack_step, first = get(cones, k, _RESIDUAL), windows[k, 0]
        for column in range(windows[k, 1] - first):
            slack_step = _plus(
                slack_step, variables[first + column, _STEP], get(cones, k, _SCALED + 3 * column)
            )
        dual_step = _plus(get(cones, k, _DUAL_STEP), -1.0, slack_step)
        put(cones, k, _SLACK_STEP, slack_step)
        put(cones, k, _DUAL_STEP, dual_step)
        point, root = get(cones, k, _POINT), cones[k, _ROOT]
        worst = max(worst, max(_overshoot(point, root, slack_step), _overshoot(point, root, dual_step)))
    return worst


@helper
def _aim(cones: Floats, centre: float) -> None:
    """The corrector's target: the central path at `centre`, less the predictor's second-order error."""
    for k in range(len(cones)):
        point, a, b = get(cones, k, _POINT), get(cones, k, _SLACK_STEP), get(cones, k, _DUAL_STEP)
        wanted = (centre - _dot(a, b), -a[0] * b[1] - b[0] * a[1], -a[0] * b[2] - b[0] * a[2])
        head = _dot(_mirror(point), wanted) / cones[k, _ROOT] ** 2
        tail = _times(1 / point[0], _plus(wanted, -head, point))
        put(cones, k, _DUAL_STEP, _plus((head, tail[1], tail[2]), -1.0, point))


@helper
def _advance(cones: Floats, variables: Floats, length: float) -> None:
    for i in range(len(variables)):
        variables[i, VALUE] += length * variables[i, _STEP]
    for k in range(len(cones)):
        boost, stretch = get(cones, k, _BOOST), cones[k, _STRETCH]
        slack_step = _boosted(boost, get(cones, k, _SLACK_STEP))
        dual_step = _boosted(_mirror(boost), get(cones, k, _DUAL_STEP))
        put(cones, k, _SLACK, _plus(get(cones, k, _SLACK), length * stretch, slack_step))
        put(cones, k, DUAL, _plus(get(cones, k, DUAL), length / stretch, dual_step))


@helper
def minimise(
    cones: Floats, windows: Ints, variables: Floats, reach: float, cutoff: float, tolerance: float
) -> float:
    """Improves the variables' values, and returns a lower bound that holds however it ends.

    It ends when the bound reaches `cutoff` or is within the relative `tolerance` of the optimum.
    Some optimum must have every variable within ±`reach`.
    """
    for k in range(len(cones)):
        slack = _slack(cones, windows, variables, k)
        tail = math.sqrt(slack[1] ** 2 + slack[2] ** 2)
        put(cones, k, _SLACK, (slack[0] if slack[0] > tail else tail + 1, slack[1], slack[2]))
    bound = -math.inf
    for _ in range(_MOST_ITERATIONS):
        bound = max(bound, _dual_bound(cones, windows, variables, reach))
        if bound >= cutoff:
            break
        gap = _scale(cones, windows, variables)
        if not gap > tolerance * max(bound, 1e-3):
            break
        _factor(variables)
        for k in range(len(cones)):
            put(cones, k, _DUAL_STEP, _times(-1.0, get(cones, k, _POINT)))
        left = 1 - 1 / max(1.0, _newton(cones, windows, variables))
        _aim(cones, left**3 * gap / len(cones))
        worst = _newton(cones, windows, variables)
        if not math.isfinite(worst + variables[0, _STEP]):
            break
        _advance(cones, variables, 1 / max(1.0, worst / 0.98))
    return bound


@helper
def room(cones: int, variables: int) -> tuple[Floats, Ints, Floats]:
    return np.empty((cones, CONE_SIZE)), np.empty((cones, 2), np.int64), np.zeros((variables, VARIABLE_SIZE))
