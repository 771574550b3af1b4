"""The files that a program can be written as. A writer is imported only when it is used."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from optc.compiler.emit.tidy import tidied
from optc.compiler.files import replacing
from optc.compiler.ir import targets
from optc.compiler.ir.program import Program
from optc.compiler.ir.targets import Target


@dataclass(frozen=True)
class Format:
    """Compile for `target` before writing."""

    target: Target
    suffix: str

    @property
    def is_python(self) -> bool:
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
        from optc.compiler.emit import python

        python.write(tidied(program), format_name, path)
    else:
        chunks = _rendered(program, format_name)
        with replacing(path) as stream:
            stream.writelines(chunks)


def write_to(program: Program, format_name: str, stream: BinaryIO) -> None:
    """Writes one self-contained text."""
    stream.writelines(_rendered(program, format_name))


def build(program: Program, format_name: str) -> object:
    """What `build()` returns in the Python program: a ConcreteModel, a pyscipopt.Model or a mosek.Task."""
    from optc.compiler.emit import python

    return python.build(tidied(program), format_name)


def _rendered(program: Program, format_name: str) -> Iterator[bytes | memoryview]:
    if FORMATS[format_name].is_python:
        from optc.compiler.emit import python

        return python.render(tidied(program), format_name)
    chunks: Iterator[bytes | memoryview] = import_module(f"optc.compiler.emit.{format_name}").render(
        tidied(program)
    )
    return chunks
