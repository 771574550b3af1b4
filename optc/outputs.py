"""Compiling a problem to a named target."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from optc.dsl.diagnostics import closest

if TYPE_CHECKING:
    from optc.api import Logic, Piecewise, Problem
    from optc.compiler.ir.program import Program
    from optc.compiler.ir.targets import Encodings

# Where targets share a suffix, it stands for the first of them.
SUFFIXES = {
    "pyomo": ".py",
    "scip": ".py",
    "mosek": ".py",
    "mps": ".mps",
    "lp": ".lp",
    "cbf": ".cbf",
    "latex": ".tex",
}
PIECEWISE = ("auto", "sos2", "incremental", "logarithmic")
LOGIC = ("auto", "indicator", "big-m", "hull")


def format_name(to: str | None, path: Path | None) -> str:
    if to is not None:
        _require(to, tuple(SUFFIXES), "target")
        return to
    for name, suffix in SUFFIXES.items():
        if path and path.suffix.lower() == suffix:
            return name

    from optc.solvers.base import usage_error

    cause = f"the suffix of `{path}` does not say what to write" if path else "no target is named"
    raise usage_error(cause, f"choose with `--to`: {', '.join(SUFFIXES)}")


def encodings(piecewise: Piecewise, logic: Logic) -> Encodings:
    from optc.compiler.ir.targets import Encodings

    _require(piecewise, PIECEWISE, "piecewise encoding")
    _require(logic, LOGIC, "logic encoding")
    return Encodings(piecewise, logic)


def _require(choice: str, known: tuple[str, ...], noun: str) -> None:
    if choice not in known:
        from optc.solvers.base import usage_error

        guess = closest(str(choice), known)
        hint = f"did you mean `{guess}`?" if guess else f"choose from {', '.join(known)}"
        raise usage_error(f"there is no {noun} `{choice}`", hint)


def write(problem: Problem, name: str, destination: Path | BinaryIO, chosen: Encodings) -> None:
    if name == "latex":
        _write_latex(problem, destination)
        return

    from optc.compiler.emit import formats

    if isinstance(destination, Path):
        formats.write(_program(problem, name, chosen), name, destination)
    else:
        formats.write_to(_program(problem, name, chosen), name, destination)


def build(problem: Problem, name: str, chosen: Encodings) -> object:
    from optc.compiler.emit import formats

    return formats.build(_program(problem, name, chosen), name)


def _program(problem: Problem, name: str, chosen: Encodings) -> Program:
    from optc.compiler.emit.formats import FORMATS
    from optc.compiler.rewrites.lowering import lower

    return lower(problem.formulation, FORMATS[name].target, chosen)


def _write_latex(problem: Problem, destination: Path | BinaryIO) -> None:
    from optc.compiler.files import replacing
    from optc.editor.latex.document import document

    text = document(problem.model).encode()
    if isinstance(destination, Path):
        with replacing(destination) as stream:
            stream.write(text)
    else:
        destination.write(text)
