"""A program in Dantzig-Wolfe form: one block for each class of identical ones, and the rows that link them.

    minimise  c₀·x₀ + Σₖ cₖ·xₖ    subject to    l ≤ A₀ x₀ + Σₖ Aₖ xₖ ≤ u,    xₖ in Xₖ

Block k is (cₖ, Aₖ, Xₖ). The master's own columns x₀ have nothing but their bounds.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows, sign_of
from optc.compiler.ir.program import Cones, Program, Variables
from optc.compiler.ir.targets import NotAccepted, Target
from optc.compiler.tolerances import ROUNDING
from optc.plugins.blocks.detection import NoBlocks, find_blocks
from optc.plugins.blocks.families import is_convex, take_constraints
from optc.plugins.blocks.identical_blocks import identical_blocks
from optc.plugins.blocks.indexing import MASTER
from optc.plugins.blocks.partition import members_by_group
from optc.plugins.forms import is_declared
from optc.plugins.interface import Job
from optc.solvers.catalogue import SCIP


@dataclass(frozen=True, eq=False)
class Block:
    """Identical blocks, as one. Its columns are numbered from 0, and `program` has no objective.

    `number` is its place among the classes. Row k of `columns` says where the k-th of those blocks has
    these columns in the whole program. `cost` is to be minimised, and `rows` has the block's terms in each
    of the linking rows.
    """

    number: int
    program: Program
    columns: Ints
    cost: Floats
    rows: Affine

    @property
    def count(self) -> int:
        """The number of identical blocks that this stands for."""
        return len(self.columns)

    @property
    def width(self) -> int:
        """The number of columns in one of them."""
        return len(self.cost)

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

    def reduced_costs(self, duals: Floats, weight: float = 1.0) -> Floats:
        """Each column's cost, times `weight`, less what the linking rows pay for it."""
        paid = totals(self.rows.columns, self.rows.coefficients * duals[self.term_rows], self.width)
        reduced = weight * self.cost - paid
        # Scaling would make a real cost of what rounding leaves, and an unlimited column would run away.
        return np.where(np.abs(reduced) > 10 * ROUNDING * np.abs(paid), reduced, 0.0)

    def activity(self, point: Floats) -> Floats:
        """What a point adds to each of the linking rows."""
        return totals(self.term_rows, self.rows.coefficients * point[self.rows.columns], self.rows.size)

    @cached_property
    def term_rows(self) -> Ints:
        """The linking row of each term of `rows`."""
        return self.rows.rows


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Minimise `form.cost` subject to `links` and the blocks. `master` has the columns that are in no block.

    `form` is the whole program, and `sign` is -1 if that was a maximisation. `link_places` says where
    `links` are in its rows, and `partitioning` marks the set-partitioning rows among `links`. Every
    solution's cost is a multiple of `cost_step`, unless that is 0.
    """

    form: Form
    sign: float
    links: Rows
    link_places: Ints
    partitioning: Mask
    blocks: list[Block]
    master: Block
    cost_step: float


def lower_for_blocks(job: Job) -> Program:
    """The job's program, with as much as can be in linear rows, since only those may link blocks.

    A cone that sums over several blocks is given a column for each entry, and is then in none of them.
    """
    target = replace((job.solver or SCIP).target, quadratic_objective=False)
    program = _most_linear(job, target)
    if program.all(Cones):
        try:
            find_blocks(program, job.blocks)
        except NoBlocks:
            return _most_linear(job, replace(target, plain_cone_entries=True))
    return program


def _most_linear(job: Job, whole: Target) -> Program:
    plain = replace(whole, special_ordered_sets=False, indicators=False)
    for target in replace(plain, nonlinear=False), plain, replace(whole, special_ordered_sets=False):
        with suppress(NotAccepted):
            return job.lower(target)
    return job.lower(whole)


def decompose(program: Program, name: str | None) -> Decomposition:
    """Takes a program apart by the set called `name`, or else by the most promising set."""
    found = find_blocks(program, name)
    form, links = found.form, found.links
    by_column = transpose(links.body, program.width)

    def by_block(owners: Ints) -> dict[int, Ints]:
        return dict(enumerate(members_by_group(owners - MASTER, found.count + 1), MASTER))

    columns, rows = by_block(found.columns), {family: by_block(each) for family, each in found.rows.items()}

    def block(number: int, members: list[int]) -> Block:
        first, own = members[0], columns[members[0]]
        inside = [] if first == MASTER else [family for family in rows if len(rows[family][first])]
        alone = replace(
            program,
            variables=_variables_among(program, own),
            lower=form.lower[own],
            upper=form.upper[own],
            integer=form.integer[own],
            constraints=tuple(take_constraints(each, rows[each][first], found.local) for each in inside),
            goals=(),
        )
        places = np.array([columns[member] for member in members])
        return Block(number, alone, places, form.cost[own], transpose(by_column.take(own), len(links)))

    blocks = [block(number, members.tolist()) for number, members in enumerate(identical_blocks(found))]
    master = block(MASTER, [MASTER])
    return Decomposition(
        form, sign_of(program), links, found.link_places, found.partitioning, blocks, master, _cost_step(form)
    )


def _cost_step(form: Form) -> float:
    paying = form.cost != 0
    if paying.any() and form.integer[paying].all():
        for decimals in range(7):
            scaled = form.cost[paying] * 10**decimals
            if np.abs(scaled).max() < 2**50 and np.allclose(scaled, scaled.round(), rtol=1e-14, atol=0):
                return float(np.gcd.reduce(scaled.round().astype(np.int64)) / 10**decimals)
    return 0.0


def transpose(matrix: Affine, width: int) -> Affine:
    """For each of a matrix's `width` columns, its coefficients by row."""
    return Affine.of_terms(matrix.columns, matrix.rows, matrix.coefficients, width)


def _variables_among(program: Program, columns: Ints) -> tuple[Variables, ...]:
    families = []
    for family in program.variables:
        first, end = np.searchsorted(columns, [family.start, family.start + family.size])
        keys = family.keys.take(columns[first:end] - family.start)
        families.append(replace(family, keys=keys, start=int(first)))
    return tuple(families)
