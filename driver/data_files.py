"""Writing a problem's data as it was understood: a JSON document, a workbook, or a folder of tables.

A table's reader overlooks much that people do to tables, such as padding a cell. So a workbook or a
folder is first read back, and replaces nothing unless it gives the same data.
"""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import chain, count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from optc.compiler.data.names import LONGEST_SHEET_NAME, Names
from optc.compiler.data.pairing import TABLES
from optc.compiler.data.reading import read
from optc.compiler.files import replacing, sole_writer
from optc.compiler.instance.building import instantiate
from optc.driver.result.data_tables import DataTable, data_tables
from optc.driver.result.result import suffix_of
from optc.dsl.ast.model import Model, Set
from optc.dsl.diagnostics import ModelError, error, join_names

if TYPE_CHECKING:
    import polars as pl

SUFFIXES = ("", ".json", ".xlsx")
_USE_JSON = "write a `.json` file, which holds any data"


def document(tables: Sequence[DataTable]) -> dict[str, Any]:
    """By name: a scalar's value, the members of a plain set, and for anything else its rows."""
    entries = {}
    for table in tables:
        columns = table.cells()
        rows = columns[0] if len(columns) == 1 else list(map(list, zip(*columns, strict=True)))
        entries[table.declaration.name] = rows[0] if table.is_scalar else rows
    return entries


def document_text(tables: Sequence[DataTable]) -> str:
    """The document as JSON, with a line for each name."""
    lines = (f" {json.dumps(name)}: {json.dumps(entry)}" for name, entry in document(tables).items())
    return "{\n" + ",\n".join(lines) + "\n}" if tables else "{}"


def write_data(model: Model, tables: Sequence[DataTable], destination: str | os.PathLike[str]) -> None:
    """Writes a `.json` file, an `.xlsx` workbook or a folder. No file is replaced until all are whole."""
    path, suffix = Path(destination), suffix_of(destination)
    if suffix not in SUFFIXES:
        hint = "give a `.json` file, an `.xlsx` workbook, or a folder ending in `/`"
        raise error(f"cannot tell how to write `{path}`", hint=hint)
    if suffix == ".json":
        with replacing(path) as stream:
            stream.writelines([document_text(tables).encode(), b"\n"])
        return
    with TemporaryDirectory() as scratch:
        draft, frames = Path(scratch, "data" + suffix), dict(_frames(Names(model), tables))
        (_draft_workbook if suffix else _draft_folder)(frames, draft)
        if fault := _misreading(model, tables, draft):
            raise error(
                f"`{path}` is not written, since {fault.replace(str(draft), str(path))}", hint=_USE_JSON
            )
        if suffix:
            _publish({draft: path})
        else:
            _publish_folder(draft, path)


def _frames(names: Names, tables: Sequence[DataTable]) -> Iterator[tuple[str, pl.DataFrame]]:
    """Each under a title that is its own in any case. A parameter is also found by its column alone."""
    import polars as pl

    taken = {each.name[:LONGEST_SHEET_NAME].casefold() for each in names.model.all(Set)}

    def free_title(wish: str, owner: object = None) -> str:
        titles = chain([wish[:LONGEST_SHEET_NAME]], (f"Table {number}" for number in count(1)))
        title = next(it for it in titles if it.casefold() not in taken and names.table(it) in (owner, None))
        taken.add(title.casefold())
        return title

    for table in tables:
        if isinstance(declaration := table.declaration, Set):
            yield declaration.name[:LONGEST_SHEET_NAME], table.to_polars()
        elif not table.is_scalar:
            yield free_title(declaration.name, declaration), table.to_polars()
    scalars = [table.to_polars().unpivot(variable_name="name") for table in tables if table.is_scalar]
    numbers = [each for each in scalars if each["value"].dtype == pl.Float64]
    keys = [each.cast(pl.String) for each in scalars if each["value"].dtype != pl.Float64]
    if not tables:
        # A workbook or a folder needs some table, and one of notes is read in silence.
        yield free_title("Notes"), pl.DataFrame({"note": ["The model was given no data."]})
    if numbers:
        yield free_title("Settings"), pl.concat(numbers)
    if keys:
        yield free_title("Choices"), pl.concat(keys)


def _draft_workbook(frames: dict[str, pl.DataFrame], path: Path) -> None:
    from optc.driver.result.workbook import write_workbook

    with replacing(path) as stream:
        write_workbook(frames, stream)


def _draft_folder(frames: dict[str, pl.DataFrame], folder: Path) -> None:
    """A table goes to Parquet if a spreadsheet would run one of its texts, which must stay as it is."""
    from optc.driver.result.csv_folder import defuse_formulas

    for title, frame in frames.items():
        is_harmless = defuse_formulas(frame).equals(frame)
        with replacing(folder / f"{title}.{'csv' if is_harmless else 'parquet'}") as stream:
            (frame.write_csv if is_harmless else frame.write_parquet)(stream)


def _misreading(model: Model, tables: Sequence[DataTable], draft: Path) -> str:
    """Why reading the draft does not give the tables, or nothing if it does."""
    try:
        data = read(model, [draft])
        instance, faults = instantiate(model, data)
        faults.raise_any()
    except ModelError as problem:
        return f"it could not be read back: {problem.diagnostics[0].message}"
    found = {table.declaration: table for table in data_tables(instance, data)}
    for table in tables:
        again = found.get(table.declaration)
        if again.cells() != table.cells() if again else len(table.columns[0]):
            return f"`{table.declaration.name}` would not read back as it is"
    return ""


def _publish_folder(draft: Path, folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise error(f"cannot write the folder `{folder}`: a file has that name")
    files = {path: folder / path.name for path in draft.iterdir()}
    with sole_writer(folder):
        tables = (path for path in folder.iterdir() if path.suffix.lower() in TABLES)
        if others := sorted(path.name for path in tables if path not in files.values()):
            message = f"the folder `{folder}` holds other tables, which would be read with these"
            raise error(message, hint=f"give a new folder, or remove {join_names(others[:5])}")
        _publish(files)


def _publish(files: dict[Path, Path]) -> None:
    with ExitStack() as streams:
        for draft, path in files.items():
            stream = streams.enter_context(replacing(path))
            with draft.open("rb") as contents:
                shutil.copyfileobj(contents, stream)
            stream.flush()
