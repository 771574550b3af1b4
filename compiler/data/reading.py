"""Reading a model's data from its sources, each laid over those before it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from optc.compiler.data.account import TableAccount
from optc.compiler.data.cells import Mark
from optc.compiler.data.collecting import misspelt_members, sorted_cycles
from optc.compiler.data.former import keep_former
from optc.compiler.data.pairing import with_mappings
from optc.compiler.data.settings import take_settings
from optc.compiler.data.shapes import note_members
from optc.compiler.data.sources import SourceReader
from optc.compiler.data.table_builder import TableBuilder
from optc.compiler.data.tables import Data
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import ModelError, error

_MARKS: dict[str | None, Mark | None] = {".": ".", ",": ",", None: None}


def read(
    model: Model,
    sources: Sequence[str | Path | Mapping[str, object]],
    settings: Sequence[str] = (),
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    base: Data | None = None,
    accounts: list[TableAccount] | None = None,
) -> Data:
    """The tables that the files, folders and mappings give, or one error with all their faults.

    `settings` are `name=value` texts, and apply last.
    `decimal` is "." or ",", for tables whose numbers could be read either way.
    `encoding` is that of the text files that are not Unicode.
    `base` is data read before, which lies under the sources. The result shares its labels and tables.
    `accounts` is told how each table was read, even if that ends in an error.
    """
    if decimal not in _MARKS:
        raise error(f"`{decimal}` is not a decimal mark", hint="give `.` or `,`")
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError) as problem:
        hint = "some are cp1252, cp1251 and shift-jis"
        raise error(f"`{encoding}` is not an encoding", hint=hint) from problem
    builder = TableBuilder(model, base.extendable() if base else Data())
    for name, table in builder.data.sets.items():
        note_members(builder, name, table)
    told = [] if accounts is None else accounts
    for source in with_mappings(sources, builder.names):
        with _one_source(
            builder, str(source.subject) if isinstance(source.subject, Path) else "data", accounts
        ):
            SourceReader(source, builder, told, _MARKS[decimal], encoding).read()
    with _one_source(builder, "--set", accounts):
        take_settings(builder, settings)
    if builder.errors:
        raise ModelError(*builder.errors, *builder.data.warnings)
    for warning in sorted_cycles(model, builder.data):
        builder.warn(*warning)
    return builder.data


@contextmanager
def _one_source(builder: TableBuilder, source: str, accounts: list[TableAccount] | None) -> Iterator[None]:
    """What is read inside is laid over what was read before."""
    earlier, known = builder.data.extendable(), len(builder.data.labels.texts)
    start = len(accounts or ())
    with builder.collecting():
        yield
    builder.end_source()
    if accounts is not None:
        rest = _account_of_entries(source, earlier, builder.data, accounts[start:])
        accounts += [rest] if rest.members or rest.values else []
    keep_former(builder.names.model, earlier, builder.data)
    for warning in misspelt_members(builder.names.model, earlier, builder.data, known):
        builder.warn(*warning)


def _account_of_entries(
    source: str, earlier: Data, data: Data, tables: Sequence[TableAccount]
) -> TableAccount:
    """What a source gave outside its `tables`, as the entries of a document do."""
    account, told = TableAccount(source), {name for each in tables for name in (*each.members, *each.values)}
    for name, table in data.sets.items():
        if name not in told and table is not earlier.sets.get(name):
            account.members[name] = table.size
    for name, (*_, last) in data.parameters.items():
        if name not in told and last not in earlier.parameters.get(name, []) and last.blank is not None:
            account.values[name] = last.size - int(last.blank.sum())
    return account
