"""Pyomo, SCIP and MOSEK programs, which run without optc."""

from __future__ import annotations

import base64
import contextlib
import hashlib
import inspect
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from optc.compiler.emit import literals, outline
from optc.compiler.emit.formats import FORMATS
from optc.compiler.emit.pack import Part, pack
from optc.compiler.emit.unpack import Tables
from optc.compiler.files import replacing
from optc.compiler.ir.poles import off_the_poles
from optc.compiler.ir.program import Cones, Goal, LinearRows, NonlinearRows, Program, Variables
from optc.dsl.diagnostics import error

# With more variables and terms than this, nobody would read a listing of them.
_MOST_LISTED = 20_000
_FINGERPRINT = 12
_BASE64_LINE = 100
_PACKAGES = {"pyomo": "pyomo", "scip": "pyscipopt", "mosek": "mosek"}


def render(program: Program, format_name: str) -> Iterator[bytes]:
    yield _Script(program, format_name).self_contained()


def write(program: Program, format_name: str, path: Path) -> None:
    """A data file is named after its contents, so the old program keeps its own until it is replaced."""
    script = _Script(program, format_name)
    earlier = _data_file_of(path)
    beside = None
    if script.is_small or (path.exists() and not path.is_file()):
        text = script.self_contained()
    else:
        digest = hashlib.sha256()
        for chunk in script.packed:
            digest.update(chunk)
        beside = path.resolve().with_name(f"{path.resolve().name}.{digest.hexdigest()[:_FINGERPRINT]}.data")
        text = script.text(beside=beside.name)
        with replacing(beside) as stream:
            stream.writelines(script.packed)
    with replacing(path) as stream:
        stream.write(text)
    if earlier and earlier != beside:
        with contextlib.suppress(OSError):
            earlier.unlink()


def build(program: Program, format_name: str) -> object:
    script = _Script(program, format_name)
    namespace: dict[str, Any] = {"__name__": f"optc_{format_name}", "DATA": script.tables()}
    try:
        exec(compile(script.text(), f"<{format_name} program>", "exec"), namespace)
    except ModuleNotFoundError as problem:
        package = _PACKAGES[format_name]
        raise error(f"`{package}` is not installed", hint=f"run `pip install {package}`") from problem
    return namespace["build"]()


def _data_file_of(path: Path) -> Path | None:
    """The file that an earlier run wrote beside the program at `path`."""
    with contextlib.suppress(OSError):
        if path.is_file():
            pattern = rb"^DATA_FILE = .*(\.[0-9a-f]{%d}\.data).\)$" % _FINGERPRINT
            if match := re.search(pattern, path.read_bytes(), re.MULTILINE):
                return path.resolve().with_name(path.resolve().name + match[1].decode())
    return None


class _Script:
    def __init__(self, program: Program, format_name: str) -> None:
        if program.all(NonlinearRows):
            program = off_the_poles(program)
        self._program = program
        self._format_name = format_name
        self._sections = outline.sections(program)
        parts = [part for section in self._sections for part in section.parts]
        self._names = outline.distinct_names(
            parts, outline.pyomo_attribute if format_name == "pyomo" else str
        )
        self.is_small = sum(len(outline.columns_in(part)) for part in parts) <= _MOST_LISTED
        self.packed = pack(program, FORMATS[format_name].target, self._names)

    def tables(self) -> Tables:
        return Tables(b"".join(self.packed))

    def self_contained(self) -> bytes:
        if self.is_small:
            tables = self.tables()
            return self.text(
                listings=[literals.table_listing(name, tables[name]) for name in self._names.values()]
            )
        text = base64.b64encode(b"".join(self.packed)).decode()
        lines = (text[start : start + _BASE64_LINE] for start in range(0, len(text), _BASE64_LINE))
        return self.text(embedded="\n".join(lines))

    def text(self, listings: list[str] | None = None, beside: str = "", embedded: str = "") -> bytes:
        """Given no data in any of the three ways, the program expects `DATA` to be defined for it."""
        program = self._program
        file = re.split(r"[/\\]", program.source.name)[-1]
        text = (
            _environment()
            .get_template(f"{self._format_name}.py.jinja")
            .render(
                title=re.sub(r"[^\w.+ -]", "_", file),
                sections=self._sections,
                names=self._names,
                goals=program.goals,
                several=len(program.goals) > 1,
                linear_rows=len(program.all(LinearRows)) == len(program.constraints),
                kinds={_kind(part) for part in self._names},
                lazy=any(isinstance(part, LinearRows) and part.lazy for part in self._names),
                refers=any(self._refers_to_variables(part) for part in self._names),
                cones={family.cone.name for family in program.all(Cones)},
                functions={family.function for family in program.all(NonlinearRows)},
                listings=listings,
                beside=beside,
                embedded=embedded,
                reader=inspect.getsource(Tables) if beside or embedded else "",
            )
        )
        return text.encode()

    def _refers_to_variables(self, part: Part) -> bool:
        """Whether its records hold single variables, and not only terms."""
        if isinstance(part, Goal):
            return part.quadratic is not None
        if isinstance(part, Cones):
            return FORMATS[self._format_name].target.plain_cone_entries
        return not isinstance(part, Variables | LinearRows)


def _kind(part: Part) -> str:
    return type(part).__name__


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
    environment.globals["call"] = literals.call
    return environment
