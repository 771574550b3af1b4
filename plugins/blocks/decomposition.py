"""A program taken apart: one block for each class of identical ones, and what is left in the master."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, starts_of, tally, totals
from optc.compiler.ir import targets
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import LinearRows, Program, Variables
from optc.compiler.ir.targets import NotAccepted, Target
from optc.plugins.blocks.detection import split
from optc.plugins.blocks.families import is_convex, part
from optc.plugins.blocks.identical_blocks import identical_blocks
from optc.plugins.blocks.indexing import MASTER, is_declared
from optc.plugins.blocks.partition import Links, Partition
from optc.plugins.interface import Job

_INTEGRAL = 1e-9


@dataclass(frozen=True, eq=False)
class Block:
    """Identical blocks, as one. Its columns are numbered from 0, and `program` has no objective.

    Row k of `columns` says where the k-th of those blocks has these columns in the whole program.
    `cost` is to be minimised, and `rows` has the block's terms in each of the linking rows.
    """

    program: Program
    columns: Ints
    cost: Floats
    rows: Affine

    @property
    def count(self) -> int:
        return len(self.columns)

    @property
    def width(self) -> int:
        return len(self.cost)

    @cached_property
    def linear(self) -> bool:
        return all(isinstance(family, LinearRows) for family in self.program.constraints)

    @cached_property
    def convex(self) -> bool:
        """Whether it is convex once its integer columns are fixed."""
        return all(map(is_convex, self.program.constraints))

    def places(self, variable: str) -> Ints:
        """The columns of one of the model's variables, in the order of its keys."""
        for family in filter(is_declared, self.program.variables):
            if family.name == variable:
                return np.arange(family.start, family.start + family.size)
        raise KeyError(variable)

    def covers(self, row: int) -> Ints:
        """The columns that are in a linking row."""
        return self.rows.columns[self.rows.starts[row] : self.rows.starts[row + 1]]

    def priced(self, duals: Floats, weight: float = 1.0) -> Floats:
        """Each column's cost, times `weight`, less what the linking rows pay for it."""
        paid = totals(self.rows.columns, self.rows.coefficients * duals[self.term_rows], self.width)
        return weight * self.cost - paid

    def activity(self, point: Floats) -> Floats:
        """What a point adds to each of the linking rows."""
        return totals(self.term_rows, self.rows.coefficients * point[self.rows.columns], self.rows.size)

    @cached_property
    def term_rows(self) -> Ints:
        return self.rows.rows


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Minimise `cost` subject to `links` and the blocks. `master` has the columns that are in no block."""

    program: Program
    cost: Floats
    links: Links
    partitioning: Mask
    blocks: list[Block]
    master: Block

    @property
    def cost_step(self) -> float:
        """A number that every solution's cost is a multiple of, or else 0."""
        costs = self.cost[self.cost != 0]
        if len(costs) and self.program.integer[self.cost != 0].all():
            for decimals in range(7):
                scaled = costs * 10**decimals
                if np.abs(scaled).max() < 2**50 and np.allclose(scaled, scaled.round(), rtol=1e-14, atol=0):
                    return float(np.gcd.reduce(scaled.round().astype(np.int64)) / 10**decimals)
        return 0.0


def decompose(job: Job) -> Decomposition:
    return taken_apart(split(_lowered(job), job.blocks))


def taken_apart(found: Partition) -> Decomposition:
    program = found.program
    program = replace(
        program,
        lower=np.where(program.integer, np.ceil(program.lower - _INTEGRAL), program.lower),
        upper=np.where(program.integer, np.floor(program.upper + _INTEGRAL), program.upper),
    )
    body = found.links.body
    by_column = Affine.of_terms(body.columns, body.rows, body.coefficients, program.width)
    columns = _by_block(found.columns, found.count)
    rows = {family: _by_block(owners, found.count) for family, owners in found.rows.items()}

    def block(members: list[int]) -> Block:
        first, own = members[0], columns[members[0]]
        inside = [] if first == MASTER else [family for family in rows if len(rows[family][first])]
        alone = replace(
            program,
            variables=_variables_among(program, own),
            lower=program.lower[own],
            upper=program.upper[own],
            integer=program.integer[own],
            constraints=tuple(part(family, rows[family][first], found.local) for family in inside),
            goals=(),
        )
        places = np.array([columns[member] for member in members])
        terms = by_column.take(own)
        linking = Affine.of_terms(terms.columns, terms.rows, terms.coefficients, body.size)
        return Block(alone, places, found.cost[own], linking)

    blocks = [block(members.tolist()) for members in identical_blocks(found)]
    return Decomposition(program, found.cost, found.links, found.partitioning, blocks, block([MASTER]))


def _lowered(job: Job) -> Program:
    """With logic as linear rows wherever it can be, since only those may link blocks."""
    *preferred, last = _targets(job.solver.target if job.solver else targets.SCIP)
    for target in preferred:
        try:
            return job.lower(target)
        except NotAccepted:
            continue
    return job.lower(last)


def _targets(solver: Target) -> list[Target]:
    """What the solver accepts, the most restricted form first."""
    whole = replace(solver, quadratic_objective=False)
    plain = replace(whole, special_ordered_sets=False, indicators=False)
    choices = [replace(plain, nonlinear=False), plain, replace(whole, special_ordered_sets=False), whole]
    return list(dict.fromkeys(choices))


def _by_block(owners: Ints, count: int) -> dict[int, Ints]:
    ends = starts_of(tally(owners - MASTER, count + 1))[1:-1]
    return dict(enumerate(np.split(np.argsort(owners, kind="stable"), ends), MASTER))


def _variables_among(program: Program, columns: Ints) -> tuple[Variables, ...]:
    families = []
    for family in program.variables:
        first, end = np.searchsorted(columns, [family.start, family.start + family.size])
        keys = family.keys.take(columns[first:end] - family.start)
        families.append(replace(family, keys=keys, start=int(first)))
    return tuple(families)
