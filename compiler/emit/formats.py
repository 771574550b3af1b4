"""The files that a program can be written as. A writer is imported only when it is used."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from optc.compiler.emit.tidy import tidy
from optc.compiler.files import replacing
from optc.compiler.ir import targets
from optc.compiler.ir.program import Cones, LinearRows, Program
from optc.compiler.ir.targets import Target

if TYPE_CHECKING:
    from optc.compiler.emit.python import Script


@dataclass(frozen=True)
class Format:
    """Compile for `target` before writing."""

    target: Target
    suffix: str

    @property
    def is_python(self) -> bool:
        """Whether the file is a program that builds the model, and not the model's numbers."""
        return self.suffix == ".py"


# Where formats share a suffix, it stands for the first of them.
FORMATS: Mapping[str, Format] = {
    "pyomo": Format(targets.PYOMO, ".py"),
    "scip": Format(targets.SCIP, ".py"),
    "mosek": Format(targets.MOSEK, ".py"),
    "mps": Format(targets.MPS, ".mps"),
    "lp": Format(targets.LP, ".lp"),
    "cbf": Format(targets.CBF, ".cbf"),
}


def write(program: Program, format_name: str, path: Path) -> None:
    """Replaces `path` atomically. A large Python program gets a data file beside it."""
    if FORMATS[format_name].is_python:
        _script(program, format_name).write(path)
    else:
        chunks = _render(program, format_name)
        with replacing(path) as stream:
            stream.writelines(chunks)


def write_to(program: Program, format_name: str, stream: BinaryIO) -> None:
    """Writes one self-contained text."""
    stream.writelines(_render(program, format_name))


def build(program: Program, format_name: str) -> object:
    """What `build()` returns in the Python program: a ConcreteModel, a pyscipopt.Model or a mosek.Task."""
    return _script(program, format_name).build()


def _render(program: Program, format_name: str) -> Iterable[bytes | memoryview]:
    if FORMATS[format_name].is_python:
        return [_script(program, format_name).self_contained()]
    target = FORMATS[format_name].target
    for family in program.constraints:
        fits = family.cone in target.cones if isinstance(family, Cones) else isinstance(family, LinearRows)
        if not fits:
            raise NotImplementedError(f"{target.name} would leave out `{family.name}`")
    writer = import_module(f"optc.compiler.emit.{format_name}")
    chunks: Iterable[bytes | memoryview] = writer.render(tidy(program))
    return chunks


def _script(program: Program, format_name: str) -> Script:
    from optc.compiler.emit.python import Script

    return Script(tidy(program), format_name, FORMATS[format_name].target)
