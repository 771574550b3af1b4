"""Which block each column and each constraint lies in."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Ints, Mask, every, fold, joined, places_in_groups, starts_of, tally
from optc.compiler.arrays.components import connected_components
from optc.compiler.ir.matrix import Form, Rows
from optc.compiler.ir.program import Constraints, LinearRows, Program
from optc.plugins.blocks.families import incidence
from optc.plugins.blocks.indexing import MASTER, IndexPositions, blocks_of_columns
from optc.plugins.forms import columns_where, is_declared

_LARGE = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Partition:
    """`columns` and `rows` hold the number of a block, or `MASTER`. `form` is the program in matrices.

    Block k belongs to the member `keys[k]` of the set. A last block without a key gathers the nonlinear
    constraints that belong to no member, since the master is linear.
    """

    program: Program
    form: Form
    name: str
    keys: Ints
    count: int
    columns: Ints
    rows: dict[Constraints, Ints]

    @cached_property
    def link_places(self) -> Ints:
        """Where the linking rows are among the rows of `form`."""
        owners = joined([self.rows[family] for family in self.program.all(LinearRows)], np.int64)
        return np.flatnonzero(owners == MASTER)

    @cached_property
    def links(self) -> Rows:
        """The linking rows, over the program's columns."""
        return self.form.rows.take(self.link_places)

    @cached_property
    def partitioning(self) -> Mask:
        """The set-partitioning rows among them: those that give an item to exactly one block."""
        links, program = self.links, self.program
        counting = program.integer & (program.lower >= 0) & (self.columns != MASTER)
        counts_items = (links.body.coefficients == 1) & counting[links.body.columns]
        once: Mask = (links.lower == 1) & (links.upper == 1)
        return once & every(links.body.rows, counts_items, len(links))

    @cached_property
    def local(self) -> Ints:
        """Each column's number within its block, or within the master."""
        return places_within(self.columns)


def places_within(groups: Ints) -> Ints:
    """How many earlier items are in each item's group. Groups are numbered from `MASTER`."""
    order = np.argsort(groups, kind="stable")
    places = np.empty(len(groups), np.int64)
    places[order] = places_in_groups(groups[order] - MASTER, 0)
    return places


def members_by_group(groups: Ints, count: int) -> list[Ints]:
    """The items of each of `count` groups, in order. Groups are numbered from 0."""
    return np.split(np.argsort(groups, kind="stable"), starts_of(tally(groups, count))[1:-1])


def partition(program: Program, form: Form, name: str, positions: IndexPositions) -> Partition:
    """One block for each member of the set called `name`, which indexes the variables in `positions`."""
    keys, columns = blocks_of_columns(positions, program.width)
    terms = {family: incidence(family) for family in program.constraints}
    nonlinear = {family: terms[family] for family in terms if not isinstance(family, LinearRows)}
    added = ~columns_where(program, is_declared)
    if nonlinear or added.any():
        # A unit is the columns that nonlinear constraints tie together, which must share a block.
        tied = joined([within for _, within in nonlinear.values()], np.int64)
        firsts = [fold(np.minimum, *pair, family.size, _LARGE)[pair[0]] for family, pair in nonlinear.items()]
        units = connected_components(joined(firsts, np.int64), tied, program.width)
        owners = fold(np.maximum, units, columns, program.width, MASTER)
        undecided = (owners == MASTER) & (tally(units[~added], program.width) == 0)
        _adopt_added_units(owners, undecided, form.rows.body.rows, units[form.rows.body.columns])
        columns = np.where(columns == MASTER, owners[units], columns)
        columns[tied[columns[tied] == MASTER]] = len(keys)
    blocks = {family: _common_owner(rows, columns[own], family.size) for family, (rows, own) in terms.items()}
    return Partition(program, form, name, keys, int(columns.max(initial=MASTER)) + 1, columns, blocks)


def _common_owner(groups: Ints, owners: Ints, size: int) -> Ints:
    """The owner that each group's items agree on, or else `MASTER`."""
    highest = fold(np.maximum, groups, owners, size, MASTER)
    return np.where(highest == fold(np.minimum, groups, owners, size, _LARGE), highest, MASTER)


def _adopt_added_units(owners: Ints, undecided: Mask, rows: Ints, units: Ints) -> None:
    """Gives what the rewrites added to the block whose rows define it; any choice would be valid.

    A row that touches one block claims its undecided units. The claims of the rows with the fewest such
    units count, and a unit that several blocks claim stays in the master.
    """
    size = int(rows.max(initial=0)) + 1
    while True:
        owned, waiting = owners[units] != MASTER, undecided[units]
        claims = _common_owner(rows[owned], owners[units[owned]], size)[rows]
        claiming = waiting & (claims != MASTER)
        if not claiming.any():
            return
        rivals, claimed = tally(rows[waiting], size)[rows[claiming]], units[claiming]
        counts = rivals == fold(np.minimum, claimed, rivals, len(owners), _LARGE)[claimed]
        owners[claimed] = _common_owner(claimed[counts], claims[claiming][counts], len(owners))[claimed]
        undecided[claimed] = False
