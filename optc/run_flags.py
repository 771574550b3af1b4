"""What a run was given, as the flags that would give it again."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import fields

from optc.driver.options import Options
from optc.inputs import Inputs

Flag = tuple[str, str]

_COMPOUND = ("solver_options", "start", "encodings", "master", "methods")


def data_flags(given: Inputs) -> Iterator[Flag]:
    """The sources in their order, then the settings. Data from Python is known only by its names."""
    for source in given.sources:
        yield (
            "--data",
            f"from Python: {', '.join(map(str, source))}" if isinstance(source, Mapping) else _path(source),
        )
    yield from (("--set", setting) for setting in given.settings)


def option_flags(given: Inputs, options: Options) -> Iterator[Flag]:
    """How the data was read and sampled, and each option that was set."""
    chosen: dict[str, object] = {"decimal": given.decimal, "encoding": given.encoding}
    chosen |= {"sample": given.sample, "seed": given.seed} if given.sample else {}
    chosen |= {
        each.name: getattr(options, each.name) for each in fields(options) if each.name not in _COMPOUND
    }
    chosen |= {name: choice for name, choice in vars(options.encodings).items() if choice != "auto"}
    yield from (
        (f"--{name.replace('_', '-')}", str(value)) for name, value in chosen.items() if value is not None
    )
    yield from (("--master", name) for name in options.master)
    yield from (("--solver-option", f"{name}={value}") for name, value in options.solver_options.items())
    if (start := options.start) is not None:
        yield "--start", _path(start) if isinstance(start, str | os.PathLike) else "from Python"


def _path(source: str | os.PathLike[str]) -> str:
    from optc.compiler.data.remote import shown

    text = os.fspath(source)
    return shown(text) if "://" in text else text.encode(errors="replace").decode()
