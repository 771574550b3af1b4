"""Which columns form the master, and the independent blocks that are left once those are fixed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optc.compiler.arrays import Ints, Mask, starts_of, tally
from optc.compiler.arrays.components import connected_components
from optc.compiler.arrays.labels import subscripted
from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Program, Variables
from optc.dsl.diagnostics import ModelError, error, suggest
from optc.plugins.blocks.partition import members_by_group
from optc.plugins.forms import columns_where, is_declared, subform
from optc.solvers.base import usage_error

_FEW_BLOCKS = 100
_BUNDLE_COLUMNS = 200


@dataclass(frozen=True, eq=False)
class BendersBlock:
    """A subproblem. The columns of `form` are the program's `columns`, and then the master's `links`.

    `form` is a minimisation in which the links cost nothing. `copies` are the columns of every block that
    is the same as this one, a row for each, this one's first; they are solved once. `statements` are the
    numbers of its rows and of its cones in the whole form.
    """

    form: Form
    copies: Ints
    links: Ints
    statements: tuple[Ints, Ints]

    @property
    def columns(self) -> Ints:
        """The program's columns that the block owns."""
        return self.copies[0]  # type: ignore[no-any-return]

    @property
    def has_integers(self) -> bool:
        """Whether any of its own columns is an integer."""
        return bool(self.form.integer[: len(self.columns)].any())


class Split:
    """Numbers the block of each column and statement, with -1 for the master. Cones come after rows.

    A cone is never the master's: one that holds only master columns is a block with none of its own.
    If `bundled`, a crowd of tiny continuous blocks is joined into fewer, since every solve has a fixed cost.
    """

    def __init__(self, form: Form, master: Mask, bundled: bool = False) -> None:
        self.form = form
        rows, cones = form.rows.body, form.cones.entries
        statement = np.concatenate([rows.rows, len(form.rows) + form.cones.owners[cones.rows]])
        column = np.concatenate([rows.columns, cones.columns])
        self.master = master | (tally(column, form.width) == 0)

        own, nodes = ~self.master[column], form.width + len(form.rows) + len(form.cones)
        component = connected_components(column[own], form.width + statement[own], nodes)
        outside = np.ones(nodes, bool)
        outside[: form.width] = ~self.master
        outside[form.width :][: len(form.rows)] = tally(statement[own], nodes)[: len(form.rows)] > 0
        block = np.full(nodes, -1)
        found, block[outside] = np.unique(component[outside], return_inverse=True)
        self.count = len(found)
        if bundled and self.count > _FEW_BLOCKS:
            bundles = _bundles(block[: form.width], form.integer, self.count)
            block[outside], self.count = bundles[block[outside]], int(bundles.max()) + 1
        self.of_column, self.of_statement = block[: form.width], block[form.width :]

        linking = ~own & (self.of_statement[statement] >= 0)
        self.linking: Mask = tally(statement[linking], len(self.of_statement)) > 0
        pairs = np.unique(self.of_statement[statement[linking]] * form.width + column[linking])
        self.link_blocks, self.link_columns = np.divmod(pairs, max(form.width, 1))

    def blocks_owning(self, columns: Mask) -> Mask:
        """The blocks that own any of these columns."""
        return tally(self.of_column[columns & ~self.master], self.count) > 0

    def blocks_linked_to(self, columns: Mask) -> Mask:
        """The blocks that have any of these columns among their links."""
        return tally(self.link_blocks[columns[self.link_columns]], self.count) > 0

    def columns_in(self, blocks: Mask) -> Mask:
        """The columns of these blocks."""
        columns: Mask = np.append(blocks, False)[self.of_column]
        return columns

    def blocks(self) -> list[BendersBlock]:
        """One for each set of identical blocks."""
        rows = len(self.form.rows)
        numbers = (self.of_column, self.of_statement[:rows], self.of_statement[rows:], self.link_blocks)
        alike: dict[tuple[bytes, ...], tuple[Form, Ints, tuple[Ints, Ints], list[Ints]]] = {}
        members = (members_by_group(each + 1, self.count + 1)[1:] for each in numbers)
        for columns, own_rows, cones, seen in zip(*members, strict=True):
            links, statements = self.link_columns[seen], (own_rows, cones)
            form = block_form(self.form, columns, links, statements)
            *_, copies = alike.setdefault((links.tobytes(), *_content(form)), (form, links, statements, []))
            copies.append(columns)
        return [
            BendersBlock(form, np.array(copies), links, own) for form, links, own, copies in alike.values()
        ]


def block_form(whole: Form, columns: Ints, links: Ints, statements: tuple[Ints, Ints]) -> Form:
    """The part of a form that is a block, in which the links cost nothing."""
    form = subform(whole, np.concatenate([columns, links]), *statements)
    form.cost[len(columns) :] = 0.0
    return form


def _bundles(of_column: Ints, integer: Mask, count: int) -> Ints:
    sizes = tally(of_column[of_column >= 0], count) + 1
    alone = tally(of_column[(of_column >= 0) & integer], count) > 0
    wanted = min(_BUNDLE_COLUMNS, max(1, int(sizes[~alone].sum()) // _FEW_BLOCKS))
    runs = starts_of(np.where(alone, 0, sizes))[:-1] // wanted
    return np.unique(np.where(alone, -1 - np.arange(count), runs), return_inverse=True)[1].astype(np.int64)


def _content(form: Form) -> list[bytes]:
    rows, cones = form.rows, form.cones
    arrays = [form.cost, form.lower, form.upper, form.integer, rows.lower, rows.upper]
    arrays += [cones.entries.constant, cones.kinds, cones.sizes, cones.weights]
    for terms in (rows.body, cones.entries):
        arrays += [terms.starts, terms.columns, terms.coefficients]
    return [array.tobytes() for array in arrays]


def columns_named(program: Program, names: Sequence[str]) -> Mask:
    """The columns of the variables that `--master` names."""
    families = {family.name: family for family in filter(is_declared, program.variables)}
    for name in names:
        if name not in families:
            hint = suggest(name, families) or f"the variables are {', '.join(families)}"
            raise usage_error(f"the master cannot hold `{name}`, which is not a variable", hint)
    return columns_where(program, lambda family: is_declared(family) and family.name in names)


def split_at(program: Program, form: Form, master: Mask) -> Split:
    """The split at `master`, where the columns that rewrites added go to whichever side suits them."""
    declared = columns_where(program, is_declared)
    two_valued = (form.lower == form.upper) | (form.integer & (form.upper - form.lower <= 1))
    parts = Split(form, master)

    if not parts.blocks_owning(form.integer & declared).any():
        for ties in _ties(program, form, declared):
            finer = Split(form, master | ties)
            if finer.blocks_owning(declared).sum() > parts.blocks_owning(declared).sum():
                parts = finer

    unsuited = parts.blocks_linked_to(~two_valued) | ~parts.blocks_owning(declared)
    added = form.integer & ~declared & parts.columns_in(unsuited)
    if added.any():
        parts = Split(form, parts.master | added)
    inexact = np.flatnonzero(parts.blocks_owning(form.integer) & parts.blocks_linked_to(~two_valued))
    if len(inexact):
        whole = np.flatnonzero(form.integer & (parts.of_column == inexact[0]))[0]
        seen = parts.link_columns[(parts.link_blocks == inexact[0]) & ~two_valued[parts.link_columns]][0]
        raise _refusal(program, int(whole), int(seen))
    return parts


def _ties(program: Program, form: Form, declared: Mask) -> list[Mask]:
    """Added columns that may be all that holds the scenarios together.

    First the lone ones, such as the value of `worst`; then with those that they sum, as a CVaR does.
    """
    lone = columns_where(program, lambda family: family.size == 1) & ~declared
    if not lone.any():
        return []
    body = form.rows.body
    with_lone, with_declared = (
        tally(body.rows[kind[body.columns]], body.size) > 0 for kind in (lone, declared)
    )
    summed = body.take(with_lone & ~with_declared).columns
    return [lone, lone | (tally(summed, form.width) > 0)]


def _refusal(program: Program, whole: int, seen: int) -> ModelError:
    def locate(column: int) -> tuple[Variables, str]:
        family = next(each for each in program.variables if column < each.start + each.size)
        keys = map(program.labels.key, family.keys.row(column - family.start))
        return family, subscripted(family.name, keys)

    family, name = locate(whole)
    return error(
        f"Benders cannot solve this exactly: the subproblem of the integer `{name}` depends on "
        f"`{locate(seen)[1]}`, which is not binary",
        family.origin.span,
        hint=f"name `{family.origin.name}` in `--master` too, or use `--method direct`",
    )
