"""`psd(X)`: the lower triangle of X lies in the semidefinite cone. Under a literal z:

    z = 1 ⇒ X ⪰ 0      becomes      X + λ I ⪰ 0,      0 ≤ λ ≤ M,      z = 1 ⇒ λ ≤ 0

M is as large as any eigenvalue of X can be negative.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, Mask, places_in_groups, totals
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.ir.program import Cone
from optc.compiler.ir.triangles import positions
from optc.compiler.ir.uses import GRAPH, HYPOGRAPH
from optc.compiler.rewrites.writer import Writer


def on_diagonal(triangles: Calls) -> Mask:
    """Which entries of some lower triangles are on the diagonal."""
    return np.equal(*positions(places_in_groups(triangles.groups, triangles.size)))


def encode(writer: Writer, lists: Calls, literals: Ints) -> None:
    """Adds a cone for each lower triangle."""
    literals, lists = literals[lists.counts > 0], lists.take(lists.counts > 0)
    entries, diagonal = lists.arguments, on_diagonal(lists)
    writer.polarities.add(entries, np.where(diagonal, HYPOGRAPH, GRAPH))
    if (optional := literals != lit.ALWAYS).any():
        # While the literal is false, the diagonal may be raised by as much as any eigenvalue can be negative.
        reach = totals(lists.groups, 2 * np.abs(writer.graph.bounds(entries)).max(axis=0), lists.size)
        lifts = writer.graph.free("lift", int(optional.sum()), 0.0, reach[optional])
        writer.when(literals[optional], lifts, "lift_is")
        lifts = Affine.placed(lists.size, [(optional, lifts)])
        entries += lifts.take(lists.groups) * diagonal.astype(np.float64)
    writer.cones(Cone.SEMIDEFINITE, lists.with_arguments(entries))
    writer.found("psd", "semidefinite cone", lists.size)
