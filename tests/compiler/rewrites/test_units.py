"""What the rewrites find does not depend on the units."""

import numpy as np
import pytest

from optc.compiler.ir.program import Cones, NonlinearRows
from optc.compiler.ir.targets import MOSEK, SCIP
from optc.compiler.rewrites.bound_propagation import PropagatedBounds
from tests.support.models import compiled, formulated

UNITS = [(1, 1), (1e-9, 1e-9), (1e9, 1e9), (1e-9, 1e9), (1e9, 1e-9), (1e-9, 1), (1, 1e9)]
# With a = x / u, b = y / v and c = z / u, all from 0 to 10.
HEAD = """param u = {}
param v = {}
var x >= 0, <= 10 * u
var y >= 0, <= 10 * v
var z >= 0, <= 10 * u
let a = x / u
let b = y / v
let c = z / u
constraint c1: """


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize(
    "row",
    [
        "a^2 + a * b + b^2 <= 4",
        "a^2 - 2 * a * b + b^2 + c^2 <= 4",
        "a * b >= 4",
        "a * b + a >= 4",
        "a * b + a * c >= 4",
        "c^2 + 1 <= a * b + b",
        "a^2 + c^2 + a * c <= b^2",
        "a * a + c^2 <= a * b + b^2",
    ],
)
def test_a_cone_is_found(units, row):
    assert compiled(HEAD.format(*units) + row, MOSEK).all(Cones)


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize(
    "row",
    [
        "a^2 + 3 * a * b + b^2 <= 4",
        "a * b <= 4",
        "a * b + c^2 >= 4",
        "a * b + b * c + a <= 4",
        "(a - 5) * (b - 5) >= 1",
    ],
)
def test_what_is_not_convex_is_not_taken_for_it(units, row):
    assert compiled(HEAD.format(*units) + row, SCIP).all(NonlinearRows)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_bounds_travel_along_a_chain(unit):
    model = f"""var x[1..6] >= 0, <= {100 * unit}
    constraint first: x[1] <= {unit}
    constraint chain[i in 2..6]: x[i] <= x[i - 1] + {unit}"""
    with np.errstate(all="ignore"):
        assert PropagatedBounds(formulated(model)).upper / unit == pytest.approx([1, 2, 3, 4, 5, 6])
