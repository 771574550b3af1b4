"""Finding the blocks that are identical, without taking any block out of the program.

Each number that defines a block is hashed with its place in the block, and the hashes are added up by
block. Blocks with the same 64-bit sum are taken to be identical.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, fold
from optc.plugins.blocks.families import OwnedNumbers, incidence, numbers_of
from optc.plugins.blocks.indexing import MASTER
from optc.plugins.blocks.partition import Partition, members_by_group, places_within

Hashes = NDArray[np.uint64]


def identical_blocks(partition: Partition) -> list[Ints]:
    """The blocks in classes, within which swapping two blocks, column for column, changes nothing."""
    if not partition.count:
        return []
    fingerprints = np.zeros(partition.count, np.uint64)
    for blocks, values in _defining_numbers(partition):
        inside = blocks != MASTER
        blocks, bits = blocks[inside], (values[inside] + 0.0).view(np.uint64)
        items = _splitmix(_splitmix(bits) + places_within(blocks).view(np.uint64))
        fingerprints = _splitmix(fingerprints + fold(np.add, blocks, items, partition.count, 0))
    _, firsts, classes = np.unique(fingerprints, return_index=True, return_inverse=True)
    members = members_by_group(classes, len(firsts))
    return [members[number] for number in np.argsort(firsts)]


def _defining_numbers(partition: Partition) -> Iterator[OwnedNumbers]:
    """Every number that defines a block, beside the block that it belongs to."""
    form, blocks, links = partition.form, partition.columns, partition.links.body
    yield from ((blocks, each) for each in (form.lower, form.upper, form.integer, form.cost))
    linked = blocks[links.columns]
    yield from ((linked, each) for each in (links.rows, partition.local[links.columns], links.coefficients))
    for family, owners in partition.rows.items():
        if (owners != MASTER).any():
            rows, columns = incidence(family)
            for constraints, values in [(rows, partition.local[columns]), *numbers_of(family)]:
                yield owners[constraints], values


def _splitmix(bits: Hashes) -> Hashes:
    """The SplitMix64 step, after which every bit depends on every bit."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
