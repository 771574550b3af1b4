"""The data as it stood before a source changed a set, to tell a removed member from a misspelt one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from optc.compiler.data.tables import Data
from optc.dsl.ast.expressions import Expr, ValueTable, expressions_in
from optc.dsl.ast.model import Declaration, Model, Parameter, Scenarios, Set
from optc.dsl.check.kinds import uses


def keep_former(model: Model, earlier: Data, data: Data) -> None:
    """Adds the `earlier` data to `data.former`, if what was laid over it may have removed members."""
    if is_empty(earlier) and not any(map(has_literal_table, model.declarations)):
        return
    if any(differs(each.name, earlier, data) for each in shaping(model)):
        data.former += (replace(earlier, former=()),)


def is_empty(data: Data) -> bool:
    """Whether nothing has been given."""
    return not (data.sets or data.parameters or data.defaults)


def differs(name: str, earlier: Data, data: Data) -> bool:
    """Whether anything was laid over the `earlier` data for this name."""
    return (
        data.sets.get(name) is not earlier.sets.get(name)
        or data.parameters.get(name) != earlier.parameters.get(name)
        or data.defaults.get(name) is not earlier.defaults.get(name)
    )


def has_literal_table(declaration: Declaration) -> bool:
    """Whether the model itself gives it values by key."""
    return isinstance(declaration, Parameter) and isinstance(
        declaration.value or declaration.default, ValueTable
    )


def takes_table(declaration: Declaration) -> bool:
    """Whether it can be given keys that lie outside its sets."""
    return (isinstance(declaration, Set | Parameter) and not declaration.value) or has_literal_table(
        declaration
    )


@lru_cache(maxsize=16)
def shaping(model: Model) -> list[Declaration]:
    """The declarations that decide which keys a table may have, in order."""
    tables = list(filter(takes_table, model.declarations))
    limits = tuple((each.domain, each.within if isinstance(each, Set) else None) for each in tables)
    return needed_for(model, [*_named(expressions_in(limits)), *model.all(Scenarios)])


def needed_for(model: Model, wanted: Iterable[Declaration]) -> list[Declaration]:
    """The wanted declarations and all that they rest on, in order."""
    needed = set(wanted)
    for declaration in reversed(model.declarations):
        if declaration in needed:
            needed |= named_in(declaration)
    return [declaration for declaration in model.declarations if declaration in needed]


@lru_cache(maxsize=4096)
def named_in(declaration: Declaration) -> frozenset[Declaration]:
    """The declarations that this one uses."""
    return _named(declaration.expressions())


def _named(expressions: Iterable[Expr]) -> frozenset[Declaration]:
    return frozenset(use.declaration for expr in expressions for use in uses(expr))
