"""What the tests of solvers share: choosing solvers by their records, and a small program."""

import numpy as np
import pytest

from optc.compiler.ir.program import Cones
from optc.solvers.catalogue import automatic_solvers
from tests.support.programs_by_hand import Draft, affine


def solvers_that(able=lambda _: True):
    """Runs a test for each solver that can run here, a third party's too, if its record says it is able."""
    return pytest.mark.parametrize("solver", list(filter(able, automatic_solvers())), ids=lambda s: s.name)


EVERY = solvers_that()
WITH_DUALS = solvers_that(lambda solver: solver.duals)
INTEGER = solvers_that(lambda solver: solver.target.integers)


def wyndor(row_scale=1.0, cost_scale=1.0):
    """Hillier and Lieberman's example: 36 at (2, 6), with shadow prices 0, 1.5 and 1."""
    draft = Draft()
    x, y = draft.var("x", lower=0), draft.var("y", lower=0)
    draft.row("one", {x: 1}, "<=", 4)
    draft.row("two", {y: 2 * row_scale}, "<=", 12 * row_scale)
    draft.row("three", {x: -3, y: -2}, ">=", -18)
    draft.goal({x: 3 * cost_scale, y: 5 * cost_scale}, constant=cost_scale, maximize=True)
    return draft


def add_cone(draft, cone, entries, constants, weights=None):
    rows, starts = affine(entries, constants), np.array([0, len(entries)])
    draft.add(Cones, "cone", cone=cone, entries=rows, starts=starts, weights=weights)
