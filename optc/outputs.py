"""What the user asks to have written: a target, its encodings, and a file."""

from __future__ import annotations

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Literal, get_args

from optc.dsl.diagnostics import suggest

if TYPE_CHECKING:
    from optc.compiler.ir.targets import Encodings

Piecewise = Literal["auto", "sos2", "incremental", "logarithmic"]
Logic = Literal["auto", "indicator", "big-m", "hull"]


def target_suffixes() -> dict[str, str]:
    """The suffix of each target's files. Where targets share one, it stands for the first of them."""
    from optc.compiler.emit.formats import FORMATS

    return {name: each.suffix for name, each in FORMATS.items()} | {"latex": ".tex"}


def format_name(to: str | None, path: Path | None) -> str:
    """The target that `to` names, or else the one that the path's suffix stands for."""
    suffixes = target_suffixes()
    if to is not None:
        _require(to, tuple(suffixes), "target")
        return to
    for name, suffix in suffixes.items():
        if path and path.suffix.lower() == suffix:
            return name

    from optc.solvers.base import usage_error

    cause = f"the suffix of `{path}` does not say what to write" if path else "no target is named"
    raise usage_error(cause, f"choose with `--to`: {', '.join(suffixes)}")


def encodings(piecewise: Piecewise, logic: Logic) -> Encodings:
    """The user's choice of encodings, checked."""
    from optc.compiler.ir.targets import Encodings

    _require(piecewise, get_args(Piecewise), "piecewise encoding")
    _require(logic, get_args(Logic), "logic encoding")
    return Encodings(piecewise, logic)


def _require(choice: str, known: tuple[str, ...], noun: str) -> None:
    if choice not in known:
        from optc.solvers.base import usage_error

        hint = suggest(str(choice), known) or f"choose from {', '.join(known)}"
        raise usage_error(f"there is no {noun} `{choice}`", hint)


def write_text(destination: Path | BinaryIO, text: str) -> None:
    """Writes to a stream, or to a file, which is replaced only once the whole text is there."""
    from optc.compiler.files import replacing

    with replacing(destination) if isinstance(destination, Path) else nullcontext(destination) as stream:
        stream.write(text.encode(errors="replace"))
