"""Joining two sets of tuples on two keys: compiler/arrays/grouping.py."""

from pathlib import Path

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.arrays.grouping import Grouping

LIBRARY = "polars.DataFrame.join"

Pair = tuple[Ints, Ints]


def prepare(folder: Path) -> tuple[Pair, Pair]:
    """The j and k of IJK and of JKL in the chain workload, at about a million matches."""
    chance = np.random.default_rng(1)
    outer, inner = (chance.integers(20, size=(2, size)) for size in (300_000, 1280))
    return (outer[0], outer[1]), (inner[0], inner[1])


def ours(given: tuple[Pair, Pair]) -> Pair:
    outer, inner = given
    grouping = Grouping(inner, len(inner[0]))
    return grouping.join(grouping.groups_of(outer, len(outer[0])))


def library(given: tuple[Pair, Pair]) -> Pair:
    import polars as pl

    outer, inner = (pl.DataFrame({"j": j, "k": k}).with_row_index() for j, k in given)
    pairs = outer.join(inner, on=["j", "k"], maintain_order="left_right")
    return pairs["index"].to_numpy(), pairs["index_right"].to_numpy()


def agree(ours: Pair, theirs: Pair) -> bool:
    return all(map(np.array_equal, ours, theirs))
