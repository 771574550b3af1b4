"""Cuts for a ratio t = (n·x + n₀) / (d·x + d₀), after Charnes and Cooper (1962).

Where the divisor comes near 0, no branching on x closes the gap. With s for 1 / (d·x + d₀) and u for s x,

    t = n·u + n₀ s,      d·u + d₀ s = 1,      a·u + b s ≤ 0 for each row or bound a·x + b ≤ 0

are linear. They are stated beside the ratio itself, for the rows over its own variables alone.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, every, ranges, stable_order, starts_of, tally, totals
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.uses import Uses
from optc.compiler.rewrites.writer import Writer

# Only a divisor that ranges over so many times its least value needs the cuts.
_WIDE = 1e3
# A ratio gets no more rows than this many for each of its variables.
_MOST_ROWS = 20


def add_cuts(writer: Writer, uses: Uses) -> None:
    """For those of the monomials that are such ratios."""
    graph, calls = writer.graph, uses.calls
    plain = every(calls.arguments.rows, calls.arguments.columns < graph.width, calls.arguments.size)
    low, high = graph.bounds(calls.arguments, calls.weights < 0)
    usable = plain & ((calls.weights == 1) | ((calls.weights == -1) & (low > 0) & (high > _WIDE * low)))
    balanced = (calls.counts == 2) & (totals(calls.groups, calls.weights, calls.size) == 0)
    if not (uses := uses.take(balanced & every(calls.groups, usable, calls.size))).size:
        return
    top, bottom = (uses.calls.arguments.take(uses.calls.weights == side) for side in (1, -1))
    owners, columns = np.r_[top.rows, bottom.rows], np.r_[top.columns, bottom.columns]
    firsts, _ = Grouping([owners, columns], len(owners)).distinct()
    owners, columns = owners[firsts], columns[firsts]
    shares, inverses = writer.free("share", len(owners)), writer.free("inverse", uses.size, 0.0)
    known = Grouping([owners, columns], len(owners))

    def scaled(rows: Affine, ratios: Ints) -> Affine:
        """Each row times the s of its ratio. One that has other variables is left out."""
        places = known.find([ratios[rows.rows], rows.columns], len(rows.columns))
        terms = rows.with_columns(shares.columns[places]).with_constant(0.0)
        return (terms + inverses.take(ratios) * rows.constant).take(every(rows.rows, places >= 0, rows.size))

    each = np.arange(uses.size)
    writer.output.rows((uses.values - scaled(top, each)).merged(), "==", "ratio_is")
    writer.output.rows((scaled(bottom, each) - 1.0).merged(), "==", "shares")
    for sign, ends in ((-1.0, graph.lower[columns]), (1.0, graph.upper[columns])):
        finite = np.isfinite(ends)
        bounds = (Affine.of_columns(columns[finite]) - ends[finite]) * sign
        writer.output.rows(scaled(bounds, owners[finite]).merged(), "<=", "share_rule")
    rows = graph.propagated.certain_rows
    rows = rows.take(rows.counts > 1)
    # A row is tried for each ratio that has its first variable.
    leading = rows.columns[rows.starts[:-1]]
    counts = tally(leading, graph.width)
    tried = np.minimum(counts[columns], _MOST_ROWS)
    picks = stable_order(leading, graph.width)[ranges(starts_of(counts)[columns], tried)]
    writer.output.rows(scaled(rows.take(picks), np.repeat(owners, tried)).merged(), "<=", "share_rule")
