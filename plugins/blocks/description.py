"""The block structure of a model, as `optc explain` shows it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from optc.compiler.arrays import Ints, Mask, joined, owners, tally
from optc.compiler.arrays.labels import Key, quoted
from optc.compiler.ir.program import Family, Program
from optc.plugins.blocks.detection import NoBlocks, find_blocks, has_hard_blocks
from optc.plugins.blocks.identical_blocks import identical_blocks
from optc.plugins.blocks.indexing import MASTER

_SHOWN = 6


@dataclass(frozen=True)
class BlockStructure:
    """The counts are by statement, over all blocks. `identical` lists the classes of two blocks or more."""

    set: str
    blocks: int
    block_variables: dict[str, int]
    block_rows: dict[str, int]
    master_variables: dict[str, int]
    linking_rows: dict[str, int]
    identical: list[list[Key]]
    suggestion: str | None

    def to_json(self) -> dict[str, Any]:
        """The fields, as plain lists and dictionaries."""
        return asdict(self)

    def __str__(self) -> str:
        lines = [
            f"{self.blocks} blocks, one for each member of {self.set}",
            f"  block variables: {list_counts(self.block_variables)}",
            f"  block rows: {list_counts(self.block_rows)}",
            f"  master variables: {list_counts(self.master_variables)}",
            f"  linking rows: {list_counts(self.linking_rows)}",
            f"  identical blocks: {self._list_identical()}",
        ]
        if self.suggestion:
            lines.append(f"  try --method {self.suggestion} --blocks {self.set}")
        return "\n".join(lines)

    def _list_identical(self) -> str:
        if self.identical and len(self.identical[0]) == self.blocks:
            return "all"
        classes = [_join_abridged([quoted(key) for key in keys], " = ") for keys in self.identical]
        return _join_abridged(classes, "; ") or "none"


def describe(program: Program, blocks: str | None = None) -> BlockStructure | None:
    """None unless the set called `blocks`, or the one detected, gives several blocks with rows in them."""
    try:
        found = find_blocks(program, blocks)
    except NoBlocks:
        return None
    linking = joined(list(found.rows.values()), np.int64) == MASTER
    block_rows = count_by_name(found.rows, ~linking)
    if len(found.keys) < 2 or not block_rows:
        return None

    def keys_of(members: Ints) -> list[Key]:
        return program.labels.keys(found.keys[members[members < len(found.keys)]])

    identical = [keys_of(members) for members in identical_blocks(found) if len(members) > 1]
    inside = found.columns != MASTER
    # Where column generation is known to win: items are shared out among blocks that are hard or alike.
    shares_items = len(found.links) > 0 and found.partitioning.mean() >= 0.5
    return BlockStructure(
        set=found.name,
        blocks=len(found.keys),
        block_variables=count_by_name(program.variables, inside),
        block_rows=block_rows,
        master_variables=count_by_name(program.variables, ~inside),
        linking_rows=count_by_name(found.rows, linking),
        identical=identical,
        suggestion="branch-and-price" if shares_items and (identical or has_hard_blocks(found)) else None,
    )


def count_by_name(families: Collection[Family], chosen: Mask) -> dict[str, int]:
    """For each statement that has any, how many are `chosen` of the families' items, which come in order."""
    family_of = owners(np.array([family.size for family in families], np.int64))
    counts = Counter[str]()
    for family, count in zip(families, tally(family_of[chosen], len(families)).tolist(), strict=True):
        counts[family.origin.name] += count
    return dict(+counts)


def list_counts(counts: dict[str, int]) -> str:
    """Such as "x (1,200), y (3)", or "none"."""
    return ", ".join(f"{name} ({count:,})" for name, count in counts.items()) or "none"


def _join_abridged(items: list[str], between: str) -> str:
    return between.join(items if len(items) <= _SHOWN else [*items[: _SHOWN - 1], "…", items[-1]])
