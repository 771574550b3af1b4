"""Symmetric matrices, stored as their lower triangles, row after row."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, places_in_groups
from optc.compiler.ir.matrix import ConeRows
from optc.compiler.ir.program import Cone


def triangle_places(cones: ConeRows) -> Ints:
    """Each entry's place in its semidefinite cone. An entry of any other cone counts as a first one."""
    return places_in_groups(cones.owners, len(cones)) * cones.are(Cone.SEMIDEFINITE)[cones.owners]


def positions(places: Ints) -> tuple[Ints, Ints]:
    """The row and the column of each place in a triangle."""
    rows = ((np.sqrt(8 * places + 1) - 1) // 2).astype(np.int64)
    return rows, places - rows * (rows + 1) // 2


def off_diagonal_weights(places: Ints) -> Floats:
    """Solvers want sqrt(2) off the diagonal, so that triangles multiply as their matrices do."""
    rows, columns = positions(places)
    return np.where(rows == columns, 1.0, np.sqrt(2))
