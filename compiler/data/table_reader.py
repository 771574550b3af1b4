"""Reading the tables of one source: those that a mapping names as it says, and the others as they suggest."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from optc.compiler.data.account import TableAccount
from optc.compiler.data.cells import Mark, describe, is_number
from optc.compiler.data.delimited import refuse_split_numbers
from optc.compiler.data.doubts import Doubt
from optc.compiler.data.entries import emptied, has_columns, selected, stated_in, table_for
from optc.compiler.data.evidence import ROWS_SAMPLED, Evidence
from optc.compiler.data.headers import Survey
from optc.compiler.data.layouts import layout_of, require_one_row_each
from optc.compiler.data.mapping import Entry
from optc.compiler.data.names import Input, among, called, key_count, without_unit
from optc.compiler.data.regions import tables_in
from optc.compiler.data.reshaping import upright, with_sections
from optc.compiler.data.roles import Roles, Scalars
from optc.compiler.data.rows import data_columns, data_rows
from optc.compiler.data.sheets import HEADER, CellGrid, Sheet
from optc.compiler.data.table_builder import TableBuilder
from optc.compiler.data.tabular import Delivery
from optc.compiler.data.totals import Judge
from optc.compiler.data.words import PROSE
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.diagnostics import ModelError, closest, error

Fields = Mapping[str, object]


class TableReader:
    """`mapping` is the file for a line that settles a doubt, or None in Python; `mapped` are its entries.

    An entry that is only implied holds for the tables that name its set or parameter.
    """

    def __init__(
        self,
        builder: TableBuilder,
        accounts: list[TableAccount],
        mapping: Path | None,
        mapped: Sequence[Entry],
    ) -> None:
        self.builder, self.names, self.accounts, self.mapping = builder, builder.names, accounts, mapping
        self.mapped = {entry.declaration for entry in mapped if not entry.is_implied}
        self._implied = [entry for entry in mapped if entry.is_implied]
        self._given: set[Input] = set()

    def read(
        self,
        tables: Sequence[CellGrid],
        entries: Sequence[Entry],
        decimal: Mark | None,
        file: Fields,
        noun: str = "",
        *,
        is_mapped: bool = False,
    ) -> None:
        """The tables of one file, with the mapping's `entries` for it; it `is_mapped` by queries too.

        A mapping names the file by the fields of `file`, and one of its tables by the field `noun`.
        Sets come first, since their members are evidence; and hidden sheets last, since they may be stale.
        """
        chosen: dict[int, list[Entry]] = {}
        for entry in entries:
            with self.builder.collecting():
                chosen.setdefault(id(self._choose(tables, entry, noun)), []).append(entry)
        for table in tables if self._implied else ():
            if implied := [entry for entry in self._implied if self._is_named(table, entry)]:
                chosen[id(table)] = implied
        for table in sorted(
            tables, key=lambda each: (each.hidden, not isinstance(self.names.table(each.name), Set))
        ):
            fields = {**file, noun: table.name} if noun else file
            with self._settling(fields):
                if id(table) in chosen:
                    self._read_mapped(table, chosen[id(table)], decimal, fields)
                else:
                    # Beside the tables that a mapping picks, the others are spare, unless misspelt.
                    warn = not (entries or is_mapped) or bool(self.names.suggestion(table.name))
                    self._read_grid(table, decimal, fields, warn=warn)

    @contextmanager
    def _settling(self, fields: Fields) -> Iterator[None]:
        """Collects faults, among them a doubt with the lines that settle it."""
        with self.builder.collecting():
            try:
                yield
            except Doubt as doubt:
                raise error(doubt.message, place=doubt.place, hint=doubt.hint(self.mapping, fields)) from None

    def _choose(self, tables: Sequence[CellGrid], entry: Entry, noun: str) -> CellGrid:
        """The table that an entry names; or else the only one, its namesake, or the one with its columns."""
        tables = [each for each in tables if each.columns] or tables
        wanted, names = entry.table or entry.declaration.name, [table.name for table in tables]
        found = [tables[at] for at in called(wanted, names)]
        if len(tables) == 1 and not (entry.table and noun):
            return tables[0]
        if not (found or entry.table):
            found = [each for each in tables if not each.hidden and self._suits(each, entry)]
        if len(found) == 1:
            return found[0]
        if entry.table:
            raise entry.fault(f"there is no {noun or 'table'} `{wanted}`", among(wanted, names))
        hint = f'name it, with `{noun or "table"} = "…"`; {among("", names)}'.rstrip("; ")
        raise entry.fault(f"it is not clear which {noun or 'table'} gives `{wanted}`", hint)

    def _suits(self, table: CellGrid, entry: Entry) -> bool:
        with suppress(ModelError, Doubt):
            sheet = table_for(entry, table if isinstance(table, Sheet) else Survey(table, self.names))
            is_named = entry.declaration in Evidence(sheet, self.names).named.values()
            return has_columns(sheet, entry) if entry.columns else is_named
        return False

    def _is_named(self, table: CellGrid, entry: Entry) -> bool:
        """Whether the table, or a column of it, is named after what an implied entry is for."""
        if not called(entry.table, [table.name]) if entry.table else table.hidden:
            return False
        if self.names.table(table.name) is entry.declaration:
            return True
        bare = replace(entry, keys=None, where={})
        return entry.value is None and entry.across is None and self._suits(table, bare)

    def _read_grid(self, grid: CellGrid, decimal: Mark | None, fields: Fields, *, warn: bool) -> None:
        """A grid of which the mapping says nothing."""
        if isinstance(grid, Sheet):
            sheets = [grid]
        else:
            survey = Survey(grid, self.names)
            sheets = tables_in(survey) if not grid.hidden or self._is_wanted(survey, fields) else []
        for sheet in sheets:
            with self._settling(fields):
                matters = bool(sheet.name) or _has_figures(sheet, sheets)
                self._read_sheet(sheet, (), decimal, fields, warn=warn and matters)

    def _read_mapped(
        self, grid: CellGrid, entries: Sequence[Entry], decimal: Mark | None, fields: Fields
    ) -> None:
        """The tables of a grid's entries, and then those that stand apart from them."""
        table = grid if isinstance(grid, Sheet) else Survey(grid, self.names)
        groups: dict[object, tuple[Sheet, list[Entry]]] = {}
        for entry in entries:
            with self._settling(fields):
                sheet = table_for(entry, table)
                groups.setdefault((str(sheet.region), entry.choice_of_cells), (sheet, []))[1].append(entry)
        others, used = [], [sheet.region for sheet, _ in groups.values() if sheet.region]
        with suppress(Doubt):
            found = tables_in(table) if isinstance(table, Survey) and used else []
            others = [each for each in found if each.region and not any(map(each.region.overlaps, used))]
        is_named_elsewhere = any(each.name == grid.name for each in others)
        for sheet, group in groups.values():
            written = {**fields, **group[0].written}
            with self._settling(written):
                own = replace(sheet, name="") if is_named_elsewhere else sheet
                self._read_sheet(own, group, group[0].decimal or decimal, written, warn=False)
        for sheet in others:
            with self._settling(fields):
                self._read_sheet(sheet, (), decimal, fields, warn=False)

    def _is_wanted(self, survey: Survey, fields: Fields) -> bool:
        """A hidden sheet is read only if it gives nothing that another one gives."""
        grid, given = survey.grid, list[Input]()
        with suppress(Doubt, ModelError):
            for table in (Evidence(sheet, self.names) for sheet in tables_in(survey)):
                if isinstance(layout := layout_of(table), Scalars):
                    words = [table.words[layout.names], *table.sample(layout.names)]
                    given += filter(None, map(self.names.heading, words))
                else:
                    given += [roles.declaration for roles in layout]
        stale = [each for each in given if each in self._given or each in self.mapped]
        optional = [each for each in given if not isinstance(each, Parameter) or each.default is not None]
        if stale or not given:
            self.accounts.append(TableAccount(grid.where, ignored=["the whole sheet, which is hidden"]))
        if stale and stale[0] not in self.mapped:
            message = (
                f"the sheet `{grid.name}` is hidden, and is ignored, since another gives `{stale[0].name}`"
            )
            self.builder.warn(message, grid.where, "show the sheet to have it read, or delete it")
        elif optional and not stale:
            doubt = Doubt(
                f"`{optional[0].name}` is read from the hidden sheet `{grid.name}`",
                grid.where,
                optional[0].name,
                [("that is meant", {})],
            )
            self._warn(doubt, fields)
        return bool(given) and not stale

    def _warn(self, doubt: Doubt, fields: Fields) -> None:
        self.builder.warn(doubt.message, doubt.place, doubt.hint(self.mapping, fields))

    def _read_sheet(
        self, sheet: Sheet, entries: Sequence[Entry], decimal: Mark | None, fields: Fields, *, warn: bool
    ) -> None:
        account = TableAccount(sheet.where, str(sheet.region or ""), ignored=list(sheet.ignored))
        if sheet.header or self.names.table(sheet.name):
            self.accounts.append(account)
        refuse_split_numbers(sheet)
        sheet = selected(sheet, entries[0]) if entries else upright(Evidence(sheet, self.names))
        table = Evidence(sheet, self.names)
        given = [
            *filter(None, [table.owner]),
            *table.named.values(),
            *(entry.declaration for entry in entries),
        ]
        if (
            all(entry.keys is None for entry in entries)
            and (sheet := with_sections(table, given, partial(self._judge, given, entries)))
            is not table.sheet
        ):
            table = Evidence(sheet, self.names)
        if entries:
            # Beside its entries, the rest of a table is read once; but not from a choice of its rows.
            taken = set(self.names.inputs) if entries[0].where else self.mapped | self._given
            layout = layout_of(table, taken, [stated_in(sheet, entry) for entry in entries])
        elif table.owner in self.mapped and isinstance(table.owner, Parameter):
            layout = []
        else:
            layout = layout_of(table, self.mapped)
        if isinstance(layout, Scalars):
            delivery = Delivery(self.builder, table, sheet, decimal, account)
            delivery.scalars(layout, self.mapped - {entry.declaration for entry in entries})
            delivery.unused({layout.names, layout.values}, warn=warn)
            self._given.update(filter(None, map(self.names.parameter, account.values)))
            for entry in (entry for entry in entries if entry.declaration.name not in account.values):
                raise entry.fault(
                    f"no row of {sheet.where} gives `{entry.declaration.name}`",
                    'name its cell, as in `range = "B2"`',
                )
        elif layout:
            self._read_columns(table, layout, entries, decimal, fields, account)
        elif self.mapped & {table.owner, *table.named.values()}:
            account.ignored.append("the whole table, since the mapping gives its data")
        elif table.width:
            account.ignored.append("the whole table, which matches no set or parameter")
            if warn and sheet.name not in PROSE:
                self._warn_of_stranger(table, fields)

    def _judge(self, given: Sequence[Input], entries: Sequence[Entry]) -> Judge:
        skip, keep = (
            [label for entry in entries for label in getattr(entry, name)] for name in ("skip", "keep")
        )
        return Judge(self.names, given, skip, keep)

    def _warn_of_stranger(self, table: Evidence, fields: Fields) -> None:
        """A table that matches nothing is misspelt, or else needs a line that says what it gives."""
        sheet, names, data = table.sheet, self.names, self.builder.data
        wanted = [each for each in names.inputs if isinstance(each, Parameter) and each.value is None]
        clues = (
            closest(without_unit(word), [each.name for each in wanted])
            for word in [*table.words, *table.sample(0)[:20]]
        )
        hint = names.suggestion(sheet.name) or next((f"did you mean `{each}`?" for each in clues if each), "")
        wanted = [
            each
            for each in wanted
            if each not in self._given | self.mapped and each.name not in data.parameters
        ]
        title = describe(sheet.name or str(sheet.region))
        message = f"the table {title} matches no set or parameter, and is ignored"
        where = sheet.where if sheet.name else sheet.place(HEADER, 0)
        if wanted and not hint and any(map(table.is_numeric, range(table.width))):
            name = min(wanted, key=lambda each: (each.default is not None, not key_count(each))).name
            choice = f"if it gives `{name}`", {} if sheet.name else {"range": str(sheet.region)}
            hint = Doubt(message, where, name, [choice]).hint(self.mapping, fields)
        self.builder.warn(message, where, hint)

    def _read_columns(
        self,
        table: Evidence,
        layout: list[Roles],
        entries: Sequence[Entry],
        decimal: Mark | None,
        fields: Fields,
        account: TableAccount,
    ) -> None:
        given = [roles.declaration for roles in layout]
        judge, sheet = self._judge(given, entries), table.sheet
        self._given.update(given)
        if entries:
            sheet = emptied(sheet, {at for roles in layout for at in roles.values}, entries[0].missing)
        sheet = data_rows(sheet, layout, judge)
        require_one_row_each(table if sheet is table.sheet else Evidence(sheet, self.names), layout)
        kept = [data_columns(sheet, roles, judge) for roles in layout]
        account.ignored += judge.ignored
        for doubt in judge.doubts:
            self._warn(doubt, fields)
        delivery = Delivery(self.builder, table, sheet, decimal, account)
        delivery.columns(kept, {entry.declaration: entry.keys is not None for entry in entries})
        used = {at for roles in kept for at in (*roles.side, *roles.values)}
        totals = {at for roles in layout for at in roles.values} - used
        account.ignored += [f"the column `{table.reference(at)}`: not a key" for at in sorted(totals)]
        delivery.unused(used | totals, warn=not entries)
        if sheet.hides_errors and any(table.sheet.columns[at].blank().any() for at in used):
            message = "some cells read as empty, which in this format a cell with an error does too"
            self.builder.warn(message, sheet.where, "save the workbook as .xlsx to have them checked")


def _has_figures(sheet: Sheet, sheets: Sequence[Sheet]) -> bool:
    """Whether a region that matches nothing is more than the titles and labels around the tables."""
    rows = range(min(sheet.size, ROWS_SAMPLED))
    count = sum(any(is_number(column.cell(row)) for column in sheet.columns[1:]) for row in rows)
    return count > (sheet is sheets[0]) or (sheet is not sheets[0] and any(map(is_number, sheet.header)))
