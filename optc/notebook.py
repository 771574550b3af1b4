"""The `%%opt` cell magic."""

from __future__ import annotations

import argparse
import shlex
from typing import Any, NoReturn

from optc.api import Problem, loads
from optc.dsl.diagnostics import ModelError, error

_USAGE = "write `%%opt [NAME] [-d DATA]…`, where DATA is a Python variable or a path"


class CellError(ModelError):
    """A mistake in an `%%opt` cell."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback through the compiler."""
        return [str(self)]


class _Arguments(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise error(message, hint=_USAGE)


def register(shell: Any) -> None:
    """Adds the magic to an IPython shell."""

    def opt(line: str, cell: str) -> Problem:
        """%%opt [NAME] [-d DATA]...

        Loads the cell as a model, shows it, and keeps it in the variable NAME (by default `problem`).
        DATA is a Python variable or a path.
        """
        try:
            name, data = _arguments(line)
            problem = loads(cell, [shell.user_ns.get(word, word) for word in data])
        except ModelError as failure:
            raise CellError(*failure.diagnostics) from None
        shell.user_ns[name] = problem
        return problem

    shell.register_magic_function(opt, "cell")


def _arguments(line: str) -> tuple[str, list[str]]:
    parser = _Arguments(add_help=False)
    parser.add_argument("name", nargs="?", default="problem")
    parser.add_argument("-d", "--data", action="append", default=[])
    try:
        # Doubled, so that a Windows path keeps its backslashes.
        given = parser.parse_args(shlex.split(line.replace("\\", "\\\\")))
    except ValueError:
        parser.error("a quote is never closed")
    if not given.name.isidentifier():
        parser.error(f"`{given.name}` cannot be the name of a Python variable")
    return given.name, given.data
