"""What the rest of a statement makes of a call whose value runs off to infinity, as 1 / x does at 0.

In `100 / x <= 1` and `minimize 1 / x` a rise without limit is refused, so nothing need keep x from 0.
In `y * (1 / x)` it can be hidden by a factor that vanishes too. Like polarity, this is passed down from the
rows to the calls, but over the graph as it was written.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, tally
from optc.compiler.atoms.atom import Atom, Curvature, Monotonicity
from optc.compiler.atoms.log import LOG
from optc.compiler.ground.graph import GlobalConstraint, Implication, Nodes
from optc.compiler.ground.statements import GroundConstraint, GroundObjective
from optc.compiler.instance import perspectives
from optc.compiler.ir import fingerprints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.compiler.rewrites.monomials import is_even
from optc.compiler.rewrites.zeros import Ranges
from optc.dsl.ast.expressions import Power

# A use of a call, as bits. It is `OPEN` unless it lies in a perspective, which takes its limit.
MAY_RISE, MAY_FALL, HIDDEN, OPEN, USED = 1, 2, 4, 8, 16
EITHER_WAY = MAY_RISE | MAY_FALL

_PASSING_ON = (Operator.SELECT, Operator.CONFINED, Operator.SHARED)


def uses_of_poles(statement: GroundConstraint | GroundObjective, ranges: Ranges) -> dict[int, Ints]:
    """For each family of calls, by its first column: the bits that each argument would have as a pole."""
    graph, found = statement.graph, {}
    uses = np.zeros(graph.size - graph.width, np.int64)

    def add(rows: Affine, bits: Ints | int) -> None:
        calls = rows.columns >= graph.width
        each = np.broadcast_to(bits, rows.size)[rows.rows[calls]]
        np.bitwise_or.at(
            uses, rows.columns[calls] - graph.width, _mirrored(each, rows.coefficients[calls] < 0)
        )

    if isinstance(statement, GroundObjective):
        add(statement.body, USED | OPEN | (MAY_FALL if statement.origin.sense == "minimize" else MAY_RISE))
    for values in graph.tested:
        add(values, USED | OPEN | HIDDEN | EITHER_WAY)
    for step in reversed(graph.steps):
        match step:
            case Implication(confines=False):
                add(step.body, USED | OPEN | {"<=": MAY_FALL, ">=": MAY_RISE, "==": 0}[step.sense])
            case GlobalConstraint():
                add(step.lists.arguments, USED | OPEN | EITHER_WAY)
            case Nodes():
                own = uses[step.columns - graph.width][step.calls.groups]
                found[step.start], passed = _through(step, own, ranges)
                # x^y is compiled as exp(y log x), but has a value at x = 0.
                raised = step.function is LOG and isinstance(step.expr, Power)
                if raised or perspectives.outweighs_divisors(step.expr):
                    found[step.start] = found[step.start] & ~OPEN
                add(
                    step.calls.arguments, passed & ~OPEN if perspectives.is_perspective(step.expr) else passed
                )
    return found


def _mirrored(bits: Ints, where: Mask) -> Ints:
    """With rising and falling swapped."""
    return np.where(where, bits & ~EITHER_WAY | (bits & MAY_RISE) << 1 | (bits & MAY_FALL) >> 1, bits)


def _through(nodes: Nodes, uses: Ints, ranges: Ranges) -> tuple[Ints, Ints]:
    """The use of each argument's pole, and that of the argument itself, from the use of its call."""
    function, calls = nodes.function, nodes.calls
    if function is Operator.MONOMIAL:
        poles = _times_other_factors(calls, uses, ranges)
        rising = np.where(is_even(calls.weights), _either_sign(poles), poles)
        return poles, np.where(calls.weights > 0, rising, poles | EITHER_WAY)
    if function in _PASSING_ON:
        return uses, uses
    if function is LOG or function is Operator.CVAR:
        return uses, uses | MAY_FALL
    if isinstance(function, Atom) and function.curvature is Curvature.CONVEX:
        kinds = (
            function.moves(calls, kind) for kind in (Monotonicity.INCREASING, Monotonicity.INCREASING_IN_ABS)
        )
        return uses, np.select(list(kinds), [uses | MAY_FALL, _either_sign(uses)], uses | EITHER_WAY)
    return uses, uses | EITHER_WAY


def _either_sign(uses: Ints) -> Ints:
    """Of the argument of a function that rises with its size."""
    return uses & ~MAY_FALL | (uses & MAY_RISE) << 1


def _times_other_factors(calls: Calls, uses: Ints, ranges: Ranges) -> Ints:
    """The use of each factor of a monomial, given the signs of the others, and whether they can vanish."""

    def among_others(mask: Mask) -> Ints:
        return tally(calls.groups[mask], calls.size)[calls.groups] - mask

    low, high = ranges.of(calls.arguments)
    signless = is_even(calls.weights) | (calls.weights % 1 != 0)
    low, high = _at_divisor(calls, low, high)
    vanishing = among_others((calls.weights > 0) & (low <= 0) & (high >= 0)) > 0
    unsigned = among_others(~signless & (low < 0) & (high > 0)) > 0
    uses = _mirrored(uses, among_others(~signless & (low < 0)) % 2 == 1)
    return np.where(vanishing, uses | HIDDEN | EITHER_WAY, np.where(unsigned, uses | EITHER_WAY, uses))


def _at_divisor(calls: Calls, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """In (k b + c) / b, the range of the numerator is only c where it matters."""
    ratios = np.flatnonzero(calls.counts == 2)
    above = calls.starts[ratios[calls.weights[calls.starts[ratios] + 1] < 0]]
    top, bottom = calls.arguments.take(above), calls.arguments.take(above + 1)
    top_scale, bottom_scale = map(fingerprints.leading_coefficients, (top, bottom))
    alike = fingerprints.of_terms(top / top_scale) == fingerprints.of_terms(bottom / bottom_scale)
    low, high = low.copy(), high.copy()
    remainders = top.constant - bottom.constant * top_scale / bottom_scale
    low[above[alike]] = high[above[alike]] = remainders[alike]
    return low, high
