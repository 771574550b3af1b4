"""Set expressions, which may give a different set for each row of a frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, Mask, first_true, owners, ranges
from optc.compiler.arrays.keys import KeyTable, ProductTable
from optc.compiler.arrays.labels import is_text, quoted_member
from optc.compiler.instance.frame import Frame, unit
from optc.compiler.instance.runs import runs_among
from optc.compiler.instance.sizes import check_size
from optc.compiler.instance.state import Evaluates
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula, Set
from optc.dsl.diagnostics import AlreadyReported
from optc.dsl.records import record

# Whether a key is in the result of an operation, given whether it is in each operand. True > False.
_MEMBERSHIP = {"|": np.logical_or, "&": np.logical_and, "*": np.logical_and, "-": np.greater}
_STEPS = {"next": (1, "last", "after"), "prev": (-1, "first", "before")}


@record
class Members:
    """A set for each row of a frame.

    Without `which`, all rows share the one in `table`. With it, the table's first column numbers several
    sets, in order, and row r has set `which[r]`.
    """

    table: KeyTable
    which: Ints | None = None

    @property
    def probes(self) -> list[Ints]:
        """What a search of the table must match before the member's own keys."""
        return [] if self.which is None else [self.which]

    def extents(self, size: int) -> tuple[Ints, Ints]:
        """Where each row's set starts in the table, and how many members it has."""
        if self.which is None:
            return np.zeros(size, np.int64), np.full(size, self.table.size)
        grouping = self.table.grouping([0])
        return grouping.find([self.which], size), grouping.sizes(grouping.groups_of([self.which], size))


# Sets spelt out: the row of the frame that each member belongs to, in order, and the members' keys.
Listing = tuple[Ints, list[Ints]]


def members(evaluator: Evaluates, expr: Expr, frame: Frame) -> Members:
    """The set that `expr` gives in each row of the frame. A declared set is not copied."""
    instance = evaluator.instance
    if isinstance(expr, e.Use) and not isinstance(expr.declaration, Formula):
        if expr.declaration in instance.failed:
            raise AlreadyReported
        which = evaluator.locate(expr, frame) if expr.subscripts else None
        return Members(instance.sets[expr.declaration], which)
    if not expr.free:
        return Members(constant(evaluator, expr))
    few, places = frame.distinct(expr.free)
    groups, columns = _spell_out(evaluator, expr, few)
    return Members(KeyTable([groups, *columns]), np.arange(frame.size) if places is None else places)


def constant(evaluator: Evaluates, expr: Expr) -> KeyTable:
    """A set that depends on no index."""
    known = evaluator.instance.constant_sets
    if expr not in known:
        if isinstance(expr, e.SetOperation) and expr.operator == "*":
            known[expr] = ProductTable([constant(evaluator, expr.left), constant(evaluator, expr.right)])
        elif isinstance(expr, e.Use) and not expr.subscripts and not isinstance(expr.declaration, Formula):
            known[expr] = members(evaluator, expr, unit()).table
        else:
            groups, columns = _spell_out(evaluator, expr, unit())
            known[expr] = KeyTable(columns, len(groups))
    return known[expr]


def listing(evaluator: Evaluates, expr: Expr, frame: Frame, width: int) -> Listing:
    """The sets of `members`, spelt out row by row. `width` is needed because `{}` has none of its own."""
    if frame.size == 0 or expr.width == 0:
        return np.empty(0, np.int64), [np.empty(0, np.int64)] * width
    found = members(evaluator, expr, frame)
    check_size(found.table.size, expr.span)
    firsts, counts = found.extents(frame.size)
    check_size(int(counts.sum()), expr.span)
    return owners(counts), found.table.columns(ranges(firsts, counts))[len(found.probes) :]


def contains(evaluator: Evaluates, expr: Expr, keys: Sequence[Ints], frame: Frame) -> Mask:
    """Whether each row's keys are in its set. Ranges and operations on sets are not spelt out."""
    if frame.size == 0 or expr.width == 0:
        return np.zeros(frame.size, dtype=bool)
    if isinstance(expr, e.SetOperation):
        split = expr.left.width if expr.operator == "*" else None
        left = contains(evaluator, expr.left, keys[:split], frame)
        right = contains(evaluator, expr.right, keys[split:], frame)
        return np.asarray(_MEMBERSHIP[expr.operator](left, right))
    if isinstance(expr, e.Range):
        first, step, counts = _progression(evaluator, expr, frame)
        taken, remainder = np.divmod(keys[0] - first, step)
        reached: Mask = (remainder == 0) & (taken >= 0) & (taken < counts)
        return reached
    found = members(evaluator, expr, frame)
    return found.table.holds([*found.probes, *keys], frame.size)


def _progression(evaluator: Evaluates, expr: e.Range, frame: Frame) -> tuple[Ints, Ints, Ints]:
    """The first member, the step and the number of members."""
    first, last, step = codes = [evaluator.key(part, frame) for part in expr.children]
    for part, found in zip(expr.children, codes, strict=True):
        if is_text(found).any():
            evaluator.number(part, frame)  # Raises the error.
    if (row := first_true(step == 0)) is not None:
        raise evaluator.fault("a range cannot step by zero", expr.step, frame, row)
    return first, step, np.maximum((last - first) // step + 1, 0)


def _spell_out(evaluator: Evaluates, expr: Expr, frame: Frame) -> Listing:
    match expr:
        case e.Use(declaration=Formula() as formula):
            inner = evaluator.instance.frame(formula, evaluator.locate(expr, frame))
            return listing(evaluator, formula.body, inner, expr.width)
        case e.Use():
            return listing(evaluator, expr, frame, expr.width)
        case e.Range():
            first, step, counts = _progression(evaluator, expr, frame)
            check_size(counts.sum(dtype=float), expr.span)
            groups = owners(counts)
            return groups, [first[groups] + step[groups] * ranges(np.zeros_like(counts), counts)]
        case e.Runs():
            return _runs(evaluator, expr.members, frame)
        case e.SetOf():
            return _comprehension(evaluator, expr, frame)
        case e.Choice():
            chosen = evaluator.truth(expr.condition, frame)
            parts = []
            for branch, mask in ((expr.then, chosen), (expr.otherwise, ~chosen)):
                groups, columns = listing(evaluator, branch, frame.where(mask), expr.width)
                parts.append((np.flatnonzero(mask)[groups], columns))
            return _merge(*parts)
    assert isinstance(expr, e.SetOperation)
    return _operation(evaluator, expr, frame)


def _runs(evaluator: Evaluates, expr: Expr, frame: Frame) -> Listing:
    """A range is not spelt out, also under a name or in a union."""
    match expr:
        case e.Range():
            first, step, counts = _progression(evaluator, expr, frame)
            least = np.minimum(first, first + step * (counts - 1))
            return _keep((np.arange(frame.size), [least, np.abs(step), counts]), counts > 0)
        case e.Use(declaration=Formula(body=body) | Set(value=e.Range() as body)):
            inner = evaluator.instance.frame(expr.declaration, evaluator.locate(expr, frame))
            return _runs(evaluator, body, inner)
        case e.SetOperation(operator="|"):
            return _merge(*(_runs(evaluator, side, frame) for side in expr.children))
    groups, (keys,) = listing(evaluator, expr, frame, 1)
    return runs_among(groups, keys, frame.size)


def _comprehension(evaluator: Evaluates, expr: e.SetOf, frame: Frame) -> Listing:
    if not expr.members:
        return np.empty(0, np.int64), []
    inner, groups = evaluator.expand(expr.domain, frame)
    if len(expr.members) == 1:
        (member,) = expr.members
        columns = [evaluator.key(key, inner) for key in member]
        if {key.index for key in member if isinstance(key, e.IndexValue)} >= set(e.bound_by(expr.domain)):
            return groups, columns  # A domain's rows are distinct already.
    else:
        keys = np.array([[evaluator.key(key, inner) for key in member] for member in expr.members])
        groups, columns = np.repeat(groups, len(keys)), [column.ravel() for column in keys.transpose(1, 2, 0)]
    return _keep((groups, columns), KeyTable([groups, *columns]).grouping().is_first)


def _operation(evaluator: Evaluates, expr: e.SetOperation, frame: Frame) -> Listing:
    if expr.operator == "*":
        groups, columns = listing(evaluator, expr.left, frame, expr.left.width)
        picks, more = listing(evaluator, expr.right, frame.take(groups), expr.right.width)
        return groups[picks], [column[picks] for column in columns] + more
    left = listing(evaluator, expr.left, frame, expr.width)
    if expr.operator == "|":
        right = listing(evaluator, expr.right, frame, expr.width)
        return _merge(left, _keep(right, ~contains(evaluator, expr.left, right[1], frame.take(right[0]))))
    inside = contains(evaluator, expr.right, left[1], frame.take(left[0]))
    return _keep(left, inside == {"&": True, "-": False}[expr.operator])


def _keep(sets: Listing, mask: Mask) -> Listing:
    return sets[0][mask], [column[mask] for column in sets[1]]


def _merge(left: Listing, right: Listing) -> Listing:
    groups = np.concatenate([left[0], right[0]])
    order = np.argsort(groups, kind="stable")
    return groups[order], [np.concatenate(pair)[order] for pair in zip(left[1], right[1], strict=True)]


def query(evaluator: Evaluates, expr: e.SetQuery, frame: Frame) -> NDArray[Any]:
    """`size`, `first`, `last`, `position`, `next` or `prev` in each row of the frame."""
    found = members(evaluator, expr.members, frame)
    name = expr.members.span.quoted()
    if expr.name == "size" and found.which is None:
        return np.full(frame.size, float(found.table.size))
    check_size(found.table.size, expr.members.span)
    firsts, counts = found.extents(frame.size)
    if expr.name == "size":
        return counts.astype(np.float64)
    if (row := first_true(counts == 0)) is not None:
        raise evaluator.fault(f"{name} is empty, so `{expr.name}` has no value", expr, frame, row)
    if expr.name in ("first", "last"):
        rows = firsts if expr.name == "first" else firsts + counts - 1
        return found.table.column(len(found.probes) + expr.component, rows)

    keys = [evaluator.key(key, frame) for key in expr.keys]

    def member(row: int) -> str:
        return quoted_member([evaluator.labels.key(column[row]) for column in keys])

    rows = found.table.find([*found.probes, *keys], frame.size)
    if (row := first_true(rows < 0)) is not None:
        raise evaluator.fault(f"{member(row)} is not in {name}", expr, frame, row)
    if expr.name == "position":
        return (rows - firsts + 1).astype(np.float64)
    step, end, side = _STEPS[expr.name]
    rows = rows + step
    if (row := first_true((rows < firsts) | (rows >= firsts + counts))) is not None:
        message = f"nothing comes {side} {member(row)}, the {end} member of {name}"
        test = f"{expr.keys[0].span.text} != {end}({expr.members.span.text})"
        raise evaluator.fault(message, expr, frame, row, f"leave that member out, as in `if {test}`")
    return found.table.column(len(found.probes) + expr.component, rows)
