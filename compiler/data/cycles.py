"""Keys that are given in order but wrap round, as the hours 22, 23, 0, 1 do.

Number the members 0 … n-1 in ascending order. A step from a to b, between rows that agree in their other
keys, goes forward in the order that starts at c exactly if b < c <= a, or if a < b and not a < c <= b.
The keys wrap round if every step goes forward from some start c, but not from 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from optc.compiler.arrays import Ints, Mask
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.data.former import needed_for
from optc.compiler.data.tables import Table
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Declaration, Model
from optc.dsl.check.kinds import uses, walk


def start_of_cycle(members: Ints, columns: Sequence[tuple[Table, int]], weakest: Table | None = None) -> int:
    """Where among the ascending `members` these columns of keys start; 0 unless they wrap round.

    The column with the most members decides, and the others choose among what it leaves open; last of all
    the `weakest` evidence, which is a list of the members.
    """
    lookup = Grouping([members], len(members))
    ranked = [(lookup.find([table.keys[at]], table.size), table, at) for table, at in columns]
    ranked.sort(key=lambda each: -np.count_nonzero(np.bincount(each[0])))
    if weakest:
        ranked.append((lookup.find(weakest.keys, weakest.size), weakest, 0))
    starts, *others = (_starts(*each, len(members)) for each in ranked)
    for other in others:
        starts = starts & other if (starts & other).any() else starts
    return int(starts.argmax())


def _starts(ranks: Ints, table: Table, at: int, count: int) -> Mask:
    """The starts from which every step in one column goes forward."""
    groups = Grouping([*table.keys[:at], *table.keys[at + 1 :]], table.size).leaders
    rows = np.argsort(groups, kind="stable")
    is_step = np.diff(groups[rows]) == 0
    before, after = ranks[rows[:-1][is_step]], ranks[rows[1:][is_step]]
    # A step rules out the starts after `before`, up to `after`, going round the end if it descends.
    changes = np.bincount(before + 1, minlength=count + 1) - np.bincount(after + 1, minlength=count + 1)
    return np.asarray(np.cumsum(changes)[:count] + np.count_nonzero(after < before) == 0)


@lru_cache(maxsize=16)
def used_in_order(model: Model) -> frozenset[Declaration]:
    """The declarations whose order may change what the model means."""
    ordered: list[e.Expr] = []
    for declaration in model.declarations:
        for expr in (inner for outer in declaration.expressions() for inner in walk(outer)):
            match expr:
                case e.SetQuery() if expr.name != "size":
                    ordered.append(expr.members)
                case e.Piecewise() | e.Arrangement(name="sos2" | "run"):
                    ordered += e.expressions_in(expr.domain)
                case e.ValueList():
                    ordered += e.expressions_in((declaration.domain, expr.domain))
    return frozenset(needed_for(model, [use.declaration for expr in ordered for use in uses(expr)]))
