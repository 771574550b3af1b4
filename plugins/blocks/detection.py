"""Choosing the set whose members become the blocks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import LinearRows, Program
from optc.dsl.diagnostics import Diagnostic, ModelError, suggest
from optc.plugins.blocks.families import incidence, is_convex
from optc.plugins.blocks.indexing import MASTER, index_sets
from optc.plugins.blocks.partition import Partition, partition
from optc.solvers.base import usage_error

_INSTEAD = "choose another set with `--blocks`, or use `--method direct`"


class NoBlocks(ModelError):
    """The model cannot be split into blocks that a linear master joins."""


def find_blocks(program: Program, name: str | None) -> Partition:
    """The blocks of the set called `name`, or else of the most promising set."""
    sets = index_sets(program)
    if name is not None and (name := "".join(name.split())) not in sets:
        known = f"the variables are indexed by {', '.join(sets)}" if sets else "no variable has an index"
        hint = f"{suggest(name, sets)} {known}".lstrip()
        raise usage_error(f"no variable is indexed by `{name}`, so it cannot give the blocks", hint)
    if not sets:
        message = "the model has no blocks: none of its variables is indexed by a set"
        raise NoBlocks(Diagnostic(message, hint="use `--method direct`"))
    form = Form.of(program)
    options = [partition(program, form, each, sets[each]) for each in ([name] if name else sets)]
    if sound := [option for option in options if not any(_objections(option))]:
        return max(sound, key=_merit) if len(sound) > 1 else sound[0]
    raise NoBlocks(next(_objections(options[0])))


def has_hard_blocks(blocks: Partition) -> bool:
    """Whether blocks hold more than choices of one among several, so that convexifying them gains."""
    for family, owners in blocks.rows.items():
        rows, columns = incidence(family)
        inside = owners[rows] != MASTER
        if not isinstance(family, LinearRows):
            if inside.any():
                return True
        elif (family.body.coefficients[inside & blocks.program.integer[columns]] != 1).any():
            return True
    return False


def _merit(blocks: Partition) -> tuple[bool, bool, bool, float]:
    linking = len(blocks.links)
    holds_rows = linking < sum(family.size for family in blocks.rows)
    shares_items = bool(blocks.partitioning.sum() >= linking / 2)
    in_master = int((blocks.columns == MASTER).sum())
    return blocks.count > 1 and holds_rows, has_hard_blocks(blocks), shares_items, -linking - in_master


def _objections(blocks: Partition) -> Iterator[Diagnostic]:
    """The reasons why column generation would not be exact."""
    for family, owners in blocks.rows.items():
        if not isinstance(family, LinearRows) and (owners == MASTER).any():
            message = f"`{family.origin.name}` is not linear, and joins several blocks of `{blocks.name}`"
            yield Diagnostic(message, family.origin.span, hint=_INSTEAD)
    linked = blocks.links.body.columns
    convexified = blocks.columns[linked[~blocks.program.integer[linked]]]
    for family, owners in blocks.rows.items():
        if not is_convex(family) and np.isin(owners, convexified).any():
            message = (
                f"`{family.origin.name}` is not convex, and its block of `{blocks.name}` has "
                "continuous variables in linking rows"
            )
            yield Diagnostic(message, family.origin.span, hint=_INSTEAD)
