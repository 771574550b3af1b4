"""What a pricer is asked and what it answers, for the built-in ones and for a model's own."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optc.compiler.arrays import Floats, Mask
from optc.compiler.tolerances import FEASIBILITY
from optc.plugins.blocks.decomposition import Block
from optc.plugins.workers import Deadline

RowPairs = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Region:
    """What branching has left of a block: the points between `lower` and `upper` that respect the pairs.

    Of each pair of linking rows in `together` a point covers both or neither, and of each in `apart`
    at most one.
    """

    lower: Floats
    upper: Floats
    together: RowPairs = ()
    apart: RowPairs = ()

    def allows(self, block: Block, points: Floats) -> Mask:
        """Which rows of `points` lie in the region, given that they lie in the block."""

        def covered(row: int) -> Floats:
            counts: Floats = points[:, block.covers(row)].sum(axis=1).round()
            return counts

        within = (points >= self.lower - FEASIBILITY) & (points <= self.upper + FEASIBILITY)
        allowed = np.asarray(within.all(axis=1))
        for first, second in self.together:
            allowed &= covered(first) == covered(second)
        for first, second in self.apart:
            allowed &= covered(first) + covered(second) <= 1
        return allowed


@dataclass(frozen=True, eq=False, kw_only=True)
class Request(Region):
    """Minimise `cost @ x` over a region of a block.

    `cost` is `weight` times the block's own, less what `duals` pay for the linking rows; the weight is 0
    in Farkas pricing. Points that cost less than `threshold` improve the master.
    Unless `exact` is set, finding some of those is enough, and so is failing to.
    """

    cost: Floats
    weight: float
    duals: Floats
    threshold: float = math.inf
    exact: bool = True
    deadline: Deadline


@dataclass(frozen=True, eq=False)
class Priced:
    """Points of the block, and a cost that no allowed point is below: infinite if there is no point.

    A solver fills in the entries of a point that are NaN. `rays` are directions that never leave the block.
    """

    points: Sequence[Floats] = ()
    bound: float = -math.inf
    rays: Sequence[Floats] = ()


# A pricer that returns None leaves the request to the built-in ones.
Pricer = Callable[[Request], Priced | None]
PricerFactory = Callable[[Block], Pricer | None]

# From a fractional value for each of the model's columns to a solution, with NaN for a solver to fill in.
Heuristic = Callable[[Floats], Floats | None]


class GenerationFailure(Exception):
    """A solver could not solve the master or a block."""
