"""Special ordered sets: at most one of x₁, …, xₙ is not 0, or for `sos2` at most two neighbours.

A target that has them gets them. Otherwise binaries choose the run of neighbours:

    Σ zᵣ = 1,      no run r that holds i has zᵣ = 1  ⇒  xᵢ = 0
"""

from __future__ import annotations

from typing import Literal

import numpy as np

from optc.compiler.arrays import Ints, places_in_groups
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.ir.uses import GRAPH
from optc.compiler.rewrites.writer import Writer


def encode(writer: Writer, lists: Calls, literals: Ints, order: Literal[1, 2]) -> None:
    """States a set for each list that is longer than its `order`."""
    binding = lists.counts > order
    lists, literals = lists.take(binding), literals[binding]
    native = (literals == lit.ALWAYS) & writer.target.special_ordered_sets
    if native.any():
        kept = lists.take(native)
        writer.polarities.add(kept.arguments, GRAPH)
        columns = writer.as_columns(kept.arguments, np.zeros(kept.arguments.size, dtype=bool))
        repeated = ~Grouping([kept.groups, columns], len(columns)).is_first
        columns[repeated] = writer.copies(Affine.of_columns(columns[repeated]), "member").columns
        writer.output.ordered_sets(order, columns, kept.starts)
        writer.found(f"sos{order}", "special ordered set", kept.size)
    if not native.all():
        _by_binaries(writer, order, lists.take(~native), literals[~native])


def _by_binaries(writer: Writer, order: int, lists: Calls, literals: Ints) -> None:
    """One binary for each run of `order` neighbours. A value outside the chosen run is 0."""
    groups, size = lists.groups, lists.arguments.size
    begins = places_in_groups(groups, lists.size) <= lists.counts[groups] - order
    runs = Affine.placed(size, [(begins, writer.binaries("run", int(begins.sum())))])
    writer.output.rows(runs.summed(groups, lists.size) - 1.0, "==", "one_run")
    inside = runs + runs.take(np.roll(np.arange(size), 1)) if order == 2 else runs
    if order == 1 and (literals == lit.ALWAYS).all():
        zeroed = lit.opposite(lit.on(runs.columns))
    else:
        closed = writer.binaries("closed", size)
        writer.output.rows((closed + inside - lit.value_of(literals[groups])).merged(), ">=", "outside_run")
        zeroed = lit.on(closed.columns)
    writer.when(zeroed, lists.arguments, "zero")
    writer.when(zeroed, -lists.arguments, "zero")
    writer.found(f"sos{order}", "a choice by binaries", lists.size)
