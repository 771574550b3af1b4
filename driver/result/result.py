"""A result, with the ways to look into it, show it, save it and read it back."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optc.compiler.files import replacing
from optc.driver.result import json_file
from optc.driver.result.record import ResultRecord
from optc.driver.result.values import Values
from optc.dsl.diagnostics import closest, error


class Result(ResultRecord):
    """The outcome of a solve. `result["ship"]` is the table of a variable or a report."""

    def __getitem__(self, name: str) -> Values:
        tables = {**self.variables, **self.reports}
        if name in tables:
            return tables[name]
        if not tables:
            raise KeyError(f"there is no solution to take `{name}` from: the status is {self.status}")
        guess = closest(name, tables)
        raise KeyError(f"no variable or report is called `{name}`" + (f"; try `{guess}`" if guess else ""))

    def __contains__(self, name: str) -> bool:
        return name in self.variables or name in self.reports

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective {self.objective:.10g}"
        return f"<Result: {self.status}{objective}{', verified' if self.verified else ''}>"

    def _repr_html_(self) -> str:
        from optc.driver.result import html

        verdict = "verified" if self.verified else "NOT VERIFIED" if self.variables else "no solution"
        stop = "" if self.stop == "finished" else f", stopped ({self.stop.replace('_', ' ')})"
        gap = f", gap {self.gap:.2%}" if self.gap and self.status != "optimal" else ""
        parts = [f"<p><b>{self.status}</b>, {verdict}{stop}{gap}</p>"]
        remarks = [*(note.message for note in self.notes), *filter(None, [self.runaway])]
        parts += [f"<p>{html.text(remark)}</p>" for remark in remarks]
        if self.conflict:
            rows = ((member, member.place) for member in self.conflict)
            parts.append(html.table(["These cannot hold together", "Where"], rows, len(self.conflict)))
        tables = [*self.variables.values(), *self.reports.values()]
        scalars = [*self.objectives.items(), *((each.name, each[()]) for each in tables if each.is_scalar)]
        parts += [html.table(["Name", "Value"], scalars, len(scalars))] if scalars else []
        parts += [each.to_html(zeros=each.name in self.reports) for each in tables if not each.is_scalar]
        return "\n".join(parts)

    def to_json(self) -> dict[str, Any]:
        """The result file's document, as plain values."""
        return json_file.to_document(self)

    def to_json_text(self) -> str:
        """The result file's text: for large tables, much faster than dumping `to_json`."""
        return json_file.to_text(self)

    def write(self, destination: str | os.PathLike[str]) -> None:
        """Saves it as a `.json` file, an `.xlsx` workbook, or a folder of CSV files."""
        path, suffix = Path(destination), suffix_of(destination)
        if suffix == ".json":
            with replacing(path) as stream:
                stream.writelines([self.to_json_text().encode(), b"\n"])
        elif suffix == ".xlsx":
            from optc.driver.result.sheets import sheets
            from optc.driver.result.workbook import write_workbook

            with replacing(path) as stream:
                write_workbook(sheets(self), stream)
        elif not suffix:
            from optc.driver.result.csv_folder import write_folder

            write_folder(self, path)
        else:
            hint = "give a `.json` file, an `.xlsx` workbook, or a folder ending in `/`"
            raise error(f"cannot tell how to write `{path}`", hint=hint)

    @staticmethod
    def read(path: str | os.PathLike[str]) -> Result:
        """Reads a JSON result file of this or any earlier release."""
        return Result(**vars(json_file.read(path)))


# A result, a mapping shaped like its file, or the path of that file.
GivenResult = Result | Mapping[str, Any] | str | os.PathLike[str]


def as_result(given: GivenResult, called: str) -> Result:
    """The result in whichever form it was given. Errors in a mapping speak of it as `called`."""
    if isinstance(given, Mapping):
        return Result(**vars(json_file.from_document(given, called)))
    return given if isinstance(given, Result) else Result.read(given)


def suffix_of(destination: str | os.PathLike[str]) -> str:
    """The suffix that says what to write there, in lower case; empty for a folder."""
    path = Path(destination)
    return "" if os.fspath(destination).endswith(("/", "\\")) or path.is_dir() else path.suffix.lower()
