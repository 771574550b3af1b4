"""Branch-and-price on the blocks of an index set. docs/branch-and-price.md describes it and its hooks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.plugins.blocks.decomposition import Block, Decomposition, decompose
from optc.plugins.interface import Job
from optc.plugins.price.generation import Unbounded
from optc.plugins.price.pricers import Heuristic, Priced, Pricer, PricerFactory, Request
from optc.plugins.price.running import run
from optc.plugins.price.search import BranchAndPrice
from optc.solvers.base import Solution

__all__ = ["Block", "Heuristic", "Priced", "Pricer", "Request", "solve"]


def solve(job: Job, *, pricer: PricerFactory | None = None, heuristic: Heuristic | None = None) -> Solution:
    """`pricer` is called once for each class of identical blocks, and may return a pricer for it."""
    parts = decompose(job)
    try:
        return run(job, parts, pricer, lambda context, root: BranchAndPrice(context, heuristic).run(root))
    except Unbounded:
        return unbounded_if_feasible(job, parts)


def unbounded_if_feasible(job: Job, parts: Decomposition) -> Solution:
    def free(block: Block) -> Block:
        return replace(block, cost=np.zeros(block.width))

    aimless = replace(
        parts,
        program=replace(parts.program, goals=()),
        cost=np.zeros(parts.program.width),
        blocks=[free(block) for block in parts.blocks],
        master=free(parts.master),
    )
    found = run(
        replace(job, progress=None),
        aimless,
        None,
        lambda context, root: BranchAndPrice(context, None).run(root),
    )
    if found.values is None:
        return replace(found, bound=None)
    return Solution("unbounded", values=found.values)
