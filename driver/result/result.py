"""A result, with the ways to look into it, show it, save it and read it back."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optc.compiler.files import replacing
from optc.driver.result import json_file
from optc.driver.result.record import ResultRecord
from optc.driver.result.values import Values
from optc.dsl.diagnostics import closest, error

if TYPE_CHECKING:
    import polars as pl

    from optc.driver.result.data_tables import DataTable
    from optc.driver.result.named import NamedValues

# What a result can be written to, by suffix, with the options of `Result.write` that each takes.
OPTIONS = {
    "": ("zeros", "grid", "record"),
    ".xlsx": ("zeros", "grid", "record"),
    ".parquet": ("zeros",),
    ".json": (),
}


@dataclass(frozen=True, eq=False)
class Run:
    """What a solve was given: its `model`, its flags with their values, and its data as it was understood."""

    model: str
    flags: tuple[tuple[str, str], ...]
    data: Callable[[], list[DataTable]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(ResultRecord):
    """The outcome of a solve. `result["ship"]` is the table of a variable, report, parameter or `let`.

    One that was read from a file has neither its `run` nor the `named` values of its parameters and `let`s.
    """

    named: NamedValues | None = None
    run: Run | None = None

    def __getitem__(self, name: str) -> Values:
        tables = {**self.variables, **self.reports}
        if name in tables:
            return tables[name]
        if self.named and name in self.named.declarations:
            return self.named[name]
        if not tables:
            raise KeyError(f"there is no solution to take `{name}` from: the status is {self.status}")
        guess = closest(name, [*tables, *(self.named.declarations if self.named else ())])
        raise KeyError(f"no variable or report is called `{name}`" + (f"; try `{guess}`" if guess else ""))

    def __contains__(self, name: str) -> bool:
        return (
            name in self.variables
            or name in self.reports
            or bool(self.named and name in self.named.declarations)
        )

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

    def write(
        self,
        destination: str | os.PathLike[str],
        *,
        zeros: bool = True,
        grid: bool = False,
        record: bool = False,
    ) -> None:
        """Saves it as a `.json` file, an `.xlsx` workbook, a `.parquet` file, or a folder of CSV files.

        A workbook or a folder can leave out `zeros`, lay out each table of two keys as a `grid`, and `record`
        the flags and data of the run. A Parquet file can do the first.
        """
        path, suffix = Path(destination), suffix_of(destination)
        if suffix not in OPTIONS:
            hint = "give a `.json` file, an `.xlsx` workbook, a `.parquet` file, or a folder ending in `/`"
            raise error(f"cannot tell how to write `{path}`", hint=hint)
        for option, is_asked in {"zeros": not zeros, "grid": grid, "record": record}.items():
            if is_asked and option not in OPTIONS[suffix]:
                raise error(
                    f"a `{suffix}` file takes no `{option}`", hint="write an `.xlsx` workbook or a folder"
                )
        if suffix == ".json":
            with replacing(path) as stream:
                stream.writelines([self.to_json_text().encode(), b"\n"])
            return

        from optc.driver.result.layout import Layout
        from optc.driver.result.sheets import sheets

        layout = Layout(zeros, grid)
        if suffix == ".parquet":
            from optc.driver.result.parquet import write_parquet

            with replacing(path) as stream:
                write_parquet(self, layout, stream)
            return
        frames = sheets(self, layout, self._run_tables() if record else ())
        if suffix == ".xlsx":
            from optc.driver.result.workbook import write_workbook

            with replacing(path) as stream:
                write_workbook(frames, stream, mixed="summary")
        else:
            from optc.driver.result.csv_folder import write_folder

            write_folder(frames, path)

    def _run_tables(self) -> list[tuple[str, pl.DataFrame]]:
        from optc.driver.result.sheets import run_tables

        if self.run is None:
            raise error("a result that was read from a file has no run to record", hint="solve it again")
        return run_tables(self.run.model, self.run.flags, self.run.data())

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
