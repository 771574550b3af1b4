"""Encoding special ordered sets and semidefinite matrices."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, Mask, spread, totals
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ground import literals as sw
from optc.compiler.ground.graph import Calls
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cone
from optc.compiler.rewrites.polarity import BELOW, EXACT
from optc.compiler.rewrites.writer import Writer


def ordered_sets(writer: Writer, order: int, lists: Calls, switches: Ints) -> None:
    binding = lists.counts > order
    lists, switches = lists.take(binding), switches[binding]
    native = (switches == sw.ALWAYS) & writer.target.special_ordered_sets
    if native.any():
        kept = lists.take(native)
        writer.needs.add(kept.arguments, EXACT)
        columns = writer.as_columns(kept.arguments, np.zeros(kept.arguments.size, dtype=bool))
        repeated = ~Grouping([kept.groups, columns], len(columns)).is_first
        columns[repeated] = writer.copies(Affine.of_columns(columns[repeated]), "member").columns
        writer.output.ordered_sets(1 if order == 1 else 2, columns, kept.starts)
        writer.found(f"sos{order}", "special ordered set", kept.size)
    if not native.all():
        _by_binaries(writer, order, lists.take(~native), switches[~native])


def _by_binaries(writer: Writer, order: int, lists: Calls, switches: Ints) -> None:
    """One binary for each run of `order` neighbours. A value outside the chosen run is 0."""
    groups, size, space = lists.groups, lists.arguments.size, writer.space
    begins = spread(groups, lists.size) <= lists.counts[groups] - order
    runs = Affine.placed(size, [(begins, space.binaries("run", int(begins.sum())))])
    writer.output.rows(runs.summed(groups, lists.size) - 1.0, "==", "one_run")
    inside = runs + runs.take(np.roll(np.arange(size), 1)) if order == 2 else runs
    if order == 1 and (switches == sw.ALWAYS).all():
        shut = sw.opposite(sw.on(runs.columns))
    else:
        closed = space.binaries("closed", size)
        writer.output.rows((closed + inside - sw.value_of(switches[groups])).merged(), ">=", "outside_run")
        shut = sw.on(closed.columns)
    writer.when(shut, lists.arguments, "zero")
    writer.when(shut, -lists.arguments, "zero")
    writer.found(f"sos{order}", "a choice by binaries", lists.size)


def on_diagonal(triangles: Calls) -> Mask:
    """For lower triangles given row after row, where each row ends at a triangular number."""
    diagonal: Mask = np.sqrt(8 * (spread(triangles.groups, triangles.size) + 1) + 1) % 2 == 1
    return diagonal


def semidefinite(writer: Writer, lists: Calls, switches: Ints) -> None:
    switches, lists = switches[lists.counts > 0], lists.take(lists.counts > 0)
    entries, diagonal = lists.arguments, on_diagonal(lists)
    writer.needs.add(entries, np.where(diagonal, BELOW, EXACT))
    if (optional := switches != sw.ALWAYS).any():
        # While the switch is off, the diagonal may be raised by as much as any eigenvalue can be negative.
        reach = totals(lists.groups, 2 * np.abs(writer.space.span(entries)).max(axis=0), lists.size)
        lifts = writer.space.free("lift", int(optional.sum()), 0.0, reach[optional])
        writer.when(switches[optional], lifts, "lift_is")
        entries += Affine.placed(lists.size, [(optional, lifts)]).take(lists.groups) * diagonal.astype(
            np.float64
        )
    writer.cones(Cone.SEMIDEFINITE, lists.with_arguments(entries))
    writer.found("psd", "semidefinite cone", lists.size)
