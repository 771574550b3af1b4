"""Slicing a form into blocks and checking a point against each, as Benders does: compiler/ir/matrix.py."""

from pathlib import Path

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Rows

LIBRARY = "scipy.sparse"

_BLOCKS, _HEIGHT, _TERMS, _WIDTH = 2000, 30, 6, 50_000
Given = tuple[Rows, Floats]


def prepare(folder: Path) -> Given:
    rng, size = np.random.default_rng(1), _BLOCKS * _HEIGHT
    columns = (rng.integers(_WIDTH - _TERMS, size=(size, 1)) + np.arange(_TERMS)).ravel()
    body = Affine(_TERMS * np.arange(size + 1), columns, rng.normal(size=len(columns)), np.zeros(size))
    return Rows(body, np.zeros(size), np.full(size, np.inf), _WIDTH), rng.random(_WIDTH)


def ours(given: Given) -> Floats:
    rows, point = given
    blocks = (rows.take(chosen) for chosen in np.arange(len(rows)).reshape(_BLOCKS, -1))
    violated = [block.take(block.body.at(point) < block.lower) for block in blocks]
    return Rows.stacked(violated).body.at(point)


def library(given: Given) -> Floats:
    from scipy.sparse import vstack

    rows, point = given
    blocks = (
        (rows.matrix[chosen], rows.lower[chosen]) for chosen in np.arange(len(rows)).reshape(_BLOCKS, -1)
    )
    violated = [matrix[matrix @ point < lower] for matrix, lower in blocks]
    return np.asarray(vstack(violated, format="csr") @ point)


def agree(ours: Floats, theirs: Floats) -> bool:
    return ours.shape == theirs.shape and np.allclose(ours, theirs)
