"""The sets that index a program's variables."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.ir.program import Program, Variables
from optc.dsl.ast.expressions import Expr, Index, SetOperation, Use
from optc.dsl.ast.model import Set
from optc.plugins.forms import is_declared

MASTER = -1
SCENARIOS = "scenarios"

# Each family that a set indexes, and the position in its keys where it first does so.
IndexPositions = dict[Variables, int]


def index_sets(program: Program) -> dict[str, IndexPositions]:
    """Each set that indexes a declared variable, by name, and where it does so."""
    sets: dict[str, IndexPositions] = {}
    for family in filter(is_declared, program.variables):
        for position, names in enumerate(_positions(family)):
            for name in names:
                sets.setdefault(name, {}).setdefault(family, position)
    return sets


def blocks_of_columns(positions: IndexPositions, width: int) -> tuple[Ints, Ints]:
    """The key of each block, and each column's block, which is `MASTER` where the set is not an index."""
    keys = {family: family.keys.column(position) for family, position in positions.items()}
    members = np.unique(np.concatenate(list(keys.values())))
    owners = np.full(width, MASTER)
    for family, codes in keys.items():
        owners[family.columns] = np.searchsorted(members, codes)
    return members, owners


def _positions(family: Variables) -> Iterator[list[str]]:
    if scenario := family.origin.scenario:
        yield [SCENARIOS, *filter(None, [scenario.name])]
    for binding in family.origin.domain:
        for place, item in enumerate(binding.pattern):
            if isinstance(item, Index):
                yield _sets_holding(binding.members, place)


def _sets_holding(members: Expr, place: int) -> list[str]:
    """The names of the sets that key number `place` of each member is known to lie in."""
    match members:
        case Use(declaration=Set() as declared):
            own = [declared.name] if declared.width == 1 else []
            wider = declared.within or (declared.value if isinstance(declared.value, SetOperation) else None)
            return own + (_sets_holding(wider, place) if wider else [])
        case SetOperation(operator="*", left=left, right=right):
            on_left = place < left.width
            return _sets_holding(left, place) if on_left else _sets_holding(right, place - left.width)
        case SetOperation(operator="-" | "&", left=left):
            return _sets_holding(left, place)
    return ["".join(members.span.text.split())] if members.width == 1 else []
