"""The empty workbook that a model needs."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from optc.compiler.data.names import LONGEST_SHEET_NAME, Input, Names, key_count
from optc.compiler.files import replacing
from optc.dsl.ast.expressions import Use
from optc.dsl.ast.model import Model, Parameter, Set
from optc.dsl.diagnostics import error

_LONGEST_NOTE = 2000


@dataclass
class _Page:
    """A sheet of parameters that share their keys; it lists `members` too, if there are any."""

    keys: list[str]
    members: Set | None = None
    parameters: list[Parameter] = field(default_factory=list)


@contextmanager
def new_workbook(path: Path) -> Iterator[tuple[Any, Any]]:
    """A workbook and its format for headings. It replaces `path` when the block ends."""
    import xlsxwriter

    contents = io.BytesIO()
    with xlsxwriter.Workbook(contents, {"in_memory": True}) as workbook:
        yield workbook, workbook.add_format({"bold": True, "bottom": 1})
    with replacing(path) as stream:
        stream.write(contents.getvalue())


def write_template(model: Model, path: str | Path) -> None:
    """Writes a sheet for each group of inputs with the same keys, with descriptions as notes."""
    names = Names(model)
    wanted = [declaration for declaration in names.inputs if declaration.value is None]
    if not wanted:
        raise error(f"`{model.source.name}` takes no data: it defines every set and parameter itself")
    taken: set[str] = set()
    with new_workbook(Path(path)) as (workbook, heading):
        for page in _pages(wanted, names):
            sheet = workbook.add_worksheet(_sheet_name(page, names, taken))
            # As text, a key such as 007 or 1-2 stays as it is typed.
            sheet.set_column(0, max(len(page.keys) - 1, 0), 18, workbook.add_format({"num_format": "@"}))
            _fill(sheet, page, heading)


def _pages(wanted: list[Input], names: Names) -> list[_Page]:
    pages: dict[object, _Page] = {}
    for declaration in wanted:
        keys = [name or "key" for name in names.key_names(declaration)]
        if isinstance(declaration, Parameter):
            pages.setdefault(_domain_of(declaration), _Page(keys)).parameters.append(declaration)
        # An empty sheet would replace the members of a `default` with none, unless that is `{}`.
        elif declaration.default is None or declaration.default.width == 0:
            pages[declaration if declaration.domain else (declaration,)] = _Page(keys, declaration)
    return list(pages.values())


def _domain_of(parameter: Parameter) -> object:
    """Equal for parameters over the same sets, taken whole."""
    if parameter.scenario:
        return parameter
    sets = []
    for binding in parameter.domain:
        if not isinstance(binding.members, Use) or binding.members.subscripts or binding.filter:
            return parameter
        sets.append(binding.members.declaration)
    return tuple(sets) if sum(each.width for each in sets) == key_count(parameter) else parameter


def _sheet_name(page: _Page, names: Names, taken: set[str]) -> str:
    if page.members:
        choices = [page.members.name]
    else:
        # Parameters are found by their columns, so any name will do that is not another's.
        first = page.parameters[0].name if page.keys else "Settings"
        choices = [first, *(f"Table {number}" for number in range(1, len(names.inputs) + 2))]
    owners = [page.members] if page.members else [None, page.parameters[0] if page.keys else None]
    for choice in (each[:LONGEST_SHEET_NAME] for each in choices):
        is_reserved = not page.members and any(
            each.name[:LONGEST_SHEET_NAME].lower() == choice.lower() for each in names.model.all(Set)
        )
        if choice.lower() not in taken and names.table(choice) in owners and not is_reserved:
            taken.add(choice.lower())
            return choice
    assert page.members
    raise error(
        f"a workbook cannot tell the set `{page.members.name}` from another name",
        page.members.span,
        hint=f"sheet names ignore case, and end after {LONGEST_SHEET_NAME} characters; rename the set",
    )


def _fill(sheet: Any, page: _Page, heading: Any) -> None:
    header = [*page.keys, *(each.name for each in page.parameters)] if page.keys else ["name", "value"]
    for column, word in enumerate(header):
        sheet.write_string(0, column, word, heading)
    sheet.set_column(max(len(page.keys), 1), len(header), 14)
    sheet.freeze_panes(1, 0)
    if page.members:
        sheet.write_comment(0, 0, _note(page.members))
    for count, parameter in enumerate(page.parameters):
        if page.keys:
            sheet.write_comment(0, len(page.keys) + count, _note(parameter))
        else:
            sheet.write_string(count + 1, 0, parameter.name)
            sheet.write_comment(count + 1, 0, _note(parameter))


def _note(declaration: Input) -> str:
    return f"{declaration.description}\n\n{declaration.statement.text}".strip()[:_LONGEST_NOTE]
