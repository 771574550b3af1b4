"""Branch-and-price on the Dantzig-Wolfe blocks of an index set. docs/branch-and-price.md describes its hooks.

`search` runs the tree. At each node `column_generation` alternates between the restricted `master` and the
pricing `oracle`; `convex_combination` reads the result in the model's variables, for `heuristics` and
`branching`.
"""

from __future__ import annotations

from functools import partial

from optc.plugins.blocks.decomposition import Block
from optc.plugins.interface import Job
from optc.plugins.price.pricers import Heuristic, Priced, Pricer, PricerFactory, Request
from optc.plugins.price.running import solve_decomposed
from optc.plugins.price.search import branch_and_price
from optc.solvers.base import Solution

__all__ = ["Block", "Heuristic", "Priced", "Pricer", "Request", "solve"]


def solve(job: Job, *, pricer: PricerFactory | None = None, heuristic: Heuristic | None = None) -> Solution:
    """`pricer` is called once for each class of identical blocks, and may return a pricer for it."""
    return solve_decomposed(job, pricer, partial(branch_and_price, heuristic=heuristic))
