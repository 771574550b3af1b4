"""Which block each column and each constraint lies in."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold, joined, starts_of, tally
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Constraints, LinearRows, Program
from optc.compiler.tolerances import FEASIBILITY
from optc.plugins.blocks.families import incidence
from optc.plugins.blocks.indexing import MASTER, Uses, blocks_of_columns, is_declared

_LARGE = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Links:
    """The linking rows, `lower <= body <= upper`, over the program's columns.

    `places` says where they are among all the program's linear rows.
    """

    body: Affine
    places: Ints
    lower: Floats
    upper: Floats

    @property
    def size(self) -> int:
        return self.body.size

    @cached_property
    def limits(self) -> Floats:
        """Each row is an equation or has one side."""
        return np.where(np.isfinite(self.lower), self.lower, self.upper)

    def hold_at(self, values: Floats) -> bool:
        """Whether a point meets every row, within half of what the verifier allows."""
        terms = np.abs(self.body.coefficients * values[self.body.columns])
        slack = FEASIBILITY / 2 * fold(np.maximum, self.body.rows, terms, self.size, 1.0)
        activity = self.body.at(values)
        return not ((activity < self.lower - slack) | (activity > self.upper + slack)).any()


@dataclass(frozen=True, eq=False)
class Partition:
    """`columns` and `rows` hold the number of a block, or `MASTER`.

    Block k belongs to the member `keys[k]` of the set. A last block without a key gathers the nonlinear
    constraints that belong to no member, since the master is linear.
    """

    program: Program
    name: str
    keys: Ints
    count: int
    columns: Ints
    rows: dict[Constraints, Ints]

    @cached_property
    def linking(self) -> dict[Constraints, Mask]:
        return {family: rows == MASTER for family, rows in self.rows.items() if (rows == MASTER).any()}

    @cached_property
    def links(self) -> Links:
        parts = [(family, rows) for family, rows in self.linking.items() if isinstance(family, LinearRows)]

        def limits(free: str, infinity: float) -> Floats:
            each = [np.where(family.sense == free, infinity, family.limit[rows]) for family, rows in parts]
            return joined(each, np.float64)

        body = Affine.stacked([family.body.take(rows) for family, rows in parts])
        owners = joined([self.rows[family] for family in self.program.all(LinearRows)], np.int64)
        return Links(body, np.flatnonzero(owners == MASTER), limits("<=", -np.inf), limits(">=", np.inf))

    @cached_property
    def partitioning(self) -> Mask:
        """The linking rows that give an item to exactly one block."""
        body, program = self.links.body, self.program
        counting = program.integer & (program.lower >= 0) & (self.columns != MASTER)
        odd = (body.coefficients != 1) | ~counting[body.columns]
        once = (self.links.lower == 1) & (self.links.upper == 1)
        plain: Mask = once & (tally(body.rows[odd], body.size) == 0)
        return plain

    @cached_property
    def cost(self) -> Floats:
        """Each column's coefficient in the objective, negated if that is maximised."""
        cost = np.zeros(self.program.width)
        for goal in self.program.goals[:1]:
            cost[goal.linear.columns] = goal.linear.coefficients * (-1 if goal.maximize else 1)
        return cost

    @cached_property
    def local(self) -> Ints:
        """Each column's number within its block, or within the master."""
        return places_within(self.columns)


def places_within(groups: Ints) -> Ints:
    """How many earlier items are in each item's group. Groups are numbered from `MASTER`."""
    order = np.argsort(groups, kind="stable")
    places = np.empty(len(groups), np.int64)
    places[order] = np.arange(len(groups)) - starts_of(tally(groups - MASTER, 0))[groups[order] - MASTER]
    return places


def partition(program: Program, name: str, uses: Uses) -> Partition:
    keys, columns = blocks_of_columns(uses, program.width)
    terms = {family: incidence(family) for family in program.constraints}
    nonlinear = [terms[family] for family in terms if not isinstance(family, LinearRows)]
    added = np.ones(program.width, bool)
    for variables in filter(is_declared, program.variables):
        added[variables.columns] = False
    if nonlinear or added.any():
        units = _tied_together(nonlinear, program.width)
        owners = fold(np.maximum, units, columns, program.width, MASTER)
        undecided = (owners == MASTER) & (tally(units[~added], program.width) == 0)
        rows, within = _stacked([terms[family] for family in program.all(LinearRows)])
        _adopt(owners, undecided, rows, units[within])
        columns = np.where(columns == MASTER, owners[units], columns)
        for _, within in nonlinear:
            columns[within[columns[within] == MASTER]] = len(keys)
    blocks = {family: _common(rows, columns[within], family.size) for family, (rows, within) in terms.items()}
    return Partition(program, name, keys, int(columns.max(initial=MASTER)) + 1, columns, blocks)


def _common(groups: Ints, owners: Ints, size: int) -> Ints:
    """The owner that each group's items agree on, or else `MASTER`."""
    highest = fold(np.maximum, groups, owners, size, MASTER)
    return np.where(highest == fold(np.minimum, groups, owners, size, _LARGE), highest, MASTER)


def _stacked(terms: list[tuple[Ints, Ints]]) -> tuple[Ints, Ints]:
    firsts = starts_of(np.array([rows.max(initial=0) + 1 for rows, _ in terms], np.int64))
    rows = joined([rows + first for (rows, _), first in zip(terms, firsts, strict=False)], np.int64)
    return rows, joined([columns for _, columns in terms], np.int64)


def _tied_together(nonlinear: list[tuple[Ints, Ints]], width: int) -> Ints:
    """Numbers the units: columns that nonlinear constraints tie together, which must share a block."""
    if not nonlinear:
        return np.arange(width)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    rows, columns = _stacked(nonlinear)
    first = fold(np.minimum, rows, columns, int(rows.max(initial=0)) + 1, _LARGE)
    graph = coo_array((np.ones(len(rows)), (first[rows], columns)), shape=(width, width))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def _adopt(owners: Ints, undecided: Mask, rows: Ints, units: Ints) -> None:
    """Gives what the rewrites added to the block whose rows define it; any choice would be valid.

    A row that touches one block claims its undecided units. The claims of the rows with the fewest such
    units count, and a unit that several blocks claim stays in the master.
    """
    size = int(rows.max(initial=0)) + 1
    while True:
        owned, waiting = owners[units] != MASTER, undecided[units]
        claims = _common(rows[owned], owners[units[owned]], size)[rows]
        claiming = waiting & (claims != MASTER)
        if not claiming.any():
            return
        rivals, claimed = tally(rows[waiting], size)[rows[claiming]], units[claiming]
        counts = rivals == fold(np.minimum, claimed, rivals, len(owners), _LARGE)[claimed]
        owners[claimed] = _common(claimed[counts], claims[claiming][counts], len(owners))[claimed]
        undecided[claimed] = False
