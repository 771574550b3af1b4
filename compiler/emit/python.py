"""Pyomo, SCIP and MOSEK programs, which run without optc."""

from __future__ import annotations

import base64
import hashlib
import inspect
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

import jinja2

from optc.compiler.arrays import slices
from optc.compiler.emit import literals, outline
from optc.compiler.emit.hazards import needed_tolerance
from optc.compiler.emit.pack import PackedData, Part
from optc.compiler.emit.unpack import Tables
from optc.compiler.files import replacing, sole_writer
from optc.compiler.ir.poles import bound_away_from_poles
from optc.compiler.ir.program import Cones, Family, LinearRows, NonlinearRows, Program
from optc.compiler.ir.targets import Target
from optc.dsl.diagnostics import error

# With more variables and terms than this, nobody would read a listing of them.
_MOST_LISTED = 20_000
_FINGERPRINT = 12
_BASE64_LINE = 100
_PACKAGES = {"pyomo": "pyomo", "scip": "pyscipopt", "mosek": "mosek"}


def _data_file_of(path: Path) -> Path | None:
    """The file that an earlier run wrote beside the program at `path`."""
    with suppress(OSError):
        if path.is_file():
            pattern = rb"^DATA_FILE = .*(\.[0-9a-f]{%d}\.data).\)$" % _FINGERPRINT
            if match := re.search(pattern, path.read_bytes(), re.MULTILINE):
                return Path(f"{path.resolve()}{match[1].decode()}")
    return None


class Script:
    """The Python program for one library, from the template of that name."""

    def __init__(self, program: Program, library: str, target: Target) -> None:
        self._program = bound_away_from_poles(program, program.all(NonlinearRows))
        self._library = library
        self._sections = outline.sections(self._program)
        parts = [part for section in self._sections for part in section.parts]
        self._names = outline.distinct_names(parts, outline.pyomo_attribute if library == "pyomo" else str)
        self._is_small = sum(len(outline.columns_in(part)) for part in parts) <= _MOST_LISTED
        self._data = PackedData(self._program, target, self._names)

    def write(self, path: Path) -> None:
        """A data file is named after its contents, so the old program keeps its own until it is replaced."""
        if path.exists() and not path.is_file():
            return self._write(path)
        with sole_writer(path.resolve().parent):
            return self._write(path)

    def _write(self, path: Path) -> None:
        earlier, beside = _data_file_of(path), None
        if self._is_small or (path.exists() and not path.is_file()):
            text = self.self_contained()
        else:
            digest = hashlib.sha256()
            for chunk in self._data.chunks:
                digest.update(chunk)
            beside = Path(f"{path.resolve()}.{digest.hexdigest()[:_FINGERPRINT]}.data")
            text = self._text(beside=beside.name)
            with replacing(beside) as stream:
                stream.writelines(self._data.chunks)
        with replacing(path) as stream:
            stream.write(text)
        if earlier and earlier != beside:
            with suppress(OSError):
                earlier.unlink()

    def build(self) -> object:
        """Runs the program's `build()` in this process."""
        namespace: dict[str, Any] = {"__name__": f"optc_{self._library}"}
        namespace["DATA"] = Tables(b"".join(self._data.chunks))
        try:
            exec(compile(self._text(), f"<{self._library} program>", "exec"), namespace)
        except ModuleNotFoundError as problem:
            package = _PACKAGES[self._library]
            raise error(f"`{package}` is not installed", hint=f"run `pip install {package}`") from problem
        return namespace["build"]()

    def self_contained(self) -> bytes:
        """The text with its data inside: listed if it is small, and otherwise in Base64."""
        packed = b"".join(self._data.chunks)
        if self._is_small:
            tables = Tables(packed)
            return self._text([literals.table_listing(name, tables[name]) for name in self._names.values()])
        text = base64.b64encode(packed).decode()
        return self._text(embedded="\n".join(text[line] for line in slices(len(text), _BASE64_LINE)))

    def _text(self, listings: list[str] | None = None, beside: str = "", embedded: str = "") -> bytes:
        """Given no data in any of the three ways, the program expects `DATA` to be defined for it."""
        program, template = self._program, _environment().get_template(f"{self._library}.py.jinja")
        return template.render(
            title=re.sub(r"[^\w.+ -]", "_", re.split(r"[/\\]", program.source.name)[-1]),
            sections=self._sections,
            names=self._names,
            goals=program.goals,
            tolerance=needed_tolerance(program),
            several=len(program.goals) > 1,
            linear_rows=len(program.all(LinearRows)) == len(program.constraints),
            kinds=set(map(_kind, self._names)),
            lazy=any(rows.lazy for rows in program.all(LinearRows)),
            refers=self._data.has_variables,
            cones={family.cone.name for family in program.all(Cones)},
            functions={family.function for family in program.all(NonlinearRows)},
            listings=listings,
            beside=beside,
            embedded=embedded,
            reader=inspect.getsource(Tables) if beside or embedded else "",
        ).encode()


def _kind(part: Part) -> str:
    return type(part).__name__


def _unsupported(part: Family) -> NoReturn:
    """The last branch of every dispatch in a template."""
    raise NotImplementedError(f"this template cannot write `{part.name}`")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        literal=literals.literal, comment=literals.comment, kind=_kind, source_name=outline.source_name
    )
    environment.globals.update(call=literals.call, unsupported=_unsupported)
    return environment
