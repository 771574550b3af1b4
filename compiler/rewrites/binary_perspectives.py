"""A perspective over a binary z, such as x² / z or x log(x / z), has a value at z = 0 only if x is 0 too.

    z = 0 ⇒ x = 0,      and for z exp(x / z),      z = 0 ⇒ x ≤ 0

Its cone says so already, but a solver meets x² ≤ t z with x = 1e-4 and a large t. So the row is stated too.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import every
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites.writer import Writer


def encode(writer: Writer, tops: Affine, switches: Affine, signs: tuple[float, ...] = (1, -1)) -> None:
    """States the row for each pair of an x and a divisor, if that is a binary: sign × x ≤ 0 for each sign."""
    graph = writer.graph
    # Any other pole has been ruled out, and has a bound that says so.
    chosen = graph.is_of_binaries(switches) & (switches.counts == 1) & (graph.bounds(switches)[0] == 0)
    chosen &= every(tops.rows, tops.columns < graph.width, tops.size)
    tops, switches = tops.take(chosen), switches.take(chosen)
    off = lit.on(switches.columns) + (switches.coefficients > 0)
    for side in (tops * sign for sign in signs):
        possible = np.isfinite(graph.bounds(side)[1]) | writer.target.indicators
        writer.when(off[possible], side.take(possible), "off")
