"""Each piece of hand-written code that is kept for its speed, beside the library that could replace it."""

from __future__ import annotations

import pkgutil
from importlib import import_module
from statistics import median

from benchmarks import libraries
from benchmarks.harness import Bench, Table, python, ratio
from benchmarks.harness.processes import measured

_SIDES = ("ours", "library")


def pieces(bench: Bench) -> Table:
    table = Table(
        "Hand-written code and libraries",
        ["Piece", "Library", "Ours, s", "Library, s", "Library over ours"],
        "Each is timed inside a fresh process, with any import that only the library's side needs.",
    )
    for name in (
        found.name for found in pkgutil.iter_modules(libraries.__path__) if found.name != "__main__"
    ):
        (folder := bench.folder / name).mkdir()
        bench.prepare(python(libraries.__name__, name, "agree", folder))
        commands = [python(libraries.__name__, name, side, folder) for side in _SIDES]
        turns = [
            [measured(command, 300, (0,)).json()["seconds"] for command in commands]
            for _ in range(bench.repeats)
        ]
        ours, theirs = (median(seconds) for seconds in zip(*turns, strict=True))
        library = import_module(f"{libraries.__name__}.{name}").LIBRARY
        table.add(name, library, ours, theirs, ratio(theirs, ours))
    return table


PARTS = {"pieces": pieces}
