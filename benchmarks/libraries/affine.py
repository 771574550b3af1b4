"""The objective and rows of a p-median model, as sparse rows: compiler/ir/affine.py."""

from pathlib import Path
from typing import Any

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.ir.affine import Affine

LIBRARY = "scipy.sparse"

_SIDE = 1000
# For each pair of a town and a site: its town, the columns of `serve` and of `open`, and its cost.
Pairs = tuple[Ints, Ints, Ints, Floats]


def prepare(folder: Path) -> Pairs:
    serve = np.arange(_SIDE**2)
    return (
        serve // _SIDE,
        serve,
        len(serve) + serve % _SIDE,
        np.random.default_rng(1).uniform(1, 9, len(serve)),
    )


def ours(given: Pairs) -> list[Affine]:
    towns, serve, opened, costs = given
    x, y = Affine.of_columns(serve), Affine.of_columns(opened)
    cost = (x * costs).summed(np.zeros_like(towns), 1)
    return [rows.merged() for rows in (cost, x.summed(towns, _SIDE), x - y)]


def library(given: Pairs) -> list[Any]:
    from scipy.sparse import csr_array

    towns, serve, opened, costs = given
    size = len(serve)
    ones, starts = np.ones(size), np.arange(size + 1)
    x, y = (csr_array((ones, columns, starts), (size, size + _SIDE)) for columns in (serve, opened))
    by_town = csr_array((ones, (towns, starts[:-1])), (_SIDE, size))
    return [csr_array((costs, starts[:-1], [0, size]), (1, size)) @ x, by_town @ x, x - y]


def agree(ours: list[Affine], theirs: list[Any]) -> bool:
    point = np.random.default_rng(2).random(_SIDE**2 + _SIDE)
    return all(np.allclose(rows.at(point), matrix @ point) for rows, matrix in zip(ours, theirs, strict=True))
