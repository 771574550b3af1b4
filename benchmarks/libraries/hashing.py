"""Numbering distinct keys in order of appearance: compiler/arrays/hashing.py."""

from pathlib import Path

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.arrays.hashing import HashTable, in_order_of_appearance

LIBRARY = "numpy.unique"


def prepare(folder: Path) -> Ints:
    """A million words of eight bytes, drawn from 100,000."""
    chance = np.random.default_rng(1)
    return chance.choice(chance.integers(2**62, size=100_000), 1_000_000)


def ours(given: Ints) -> tuple[Ints, Ints]:
    return in_order_of_appearance(HashTable([given]).leaders)


def library(given: Ints) -> tuple[Ints, Ints]:
    _, firsts, places = np.unique(given, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order))
    return firsts[order], ranks[places]


def agree(ours: tuple[Ints, Ints], theirs: tuple[Ints, Ints]) -> bool:
    return all(map(np.array_equal, ours, theirs))
