"""Flags that several commands share. Each decorator hands its command one object in place of its flags."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from itertools import permutations, product
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click
from click.shell_completion import CompletionItem

from optc import outputs
from optc.cli import terminal
from optc.inputs import Inputs, load_model

if TYPE_CHECKING:
    from optc.api import Problem
    from optc.driver.options import Options

Command = Callable[..., int | None]
Decorator = Callable[[Command], Command]


@dataclass(frozen=True)
class ModelArguments:
    """The model and data that a command is given."""

    model: str
    inputs: Inputs

    def load(self) -> Problem:
        """Reads the model and its data, and shows their warnings."""
        from optc.api import Problem

        problem = Problem(load_model(self.model), self.inputs)
        terminal.show(problem.warnings)
        return problem

    def reading(self, *paths: Path) -> ModelArguments:
        """With more inputs, for `refuse_overwriting`."""
        return replace(self, inputs=replace(self.inputs, sources=(*self.inputs.sources, *paths)))

    def refuse_overwriting(self, *destinations: Path | None) -> None:
        """Refuses an output that would replace an input, any model, or another output."""
        inputs = [Path(each) for each in (self.model, *self.inputs.sources) if not isinstance(each, Mapping)]
        written = [path for path in destinations if path and not _is_device(path)]
        # The model may import any `.opt` file.
        inputs += [path for path in written if path.suffix == ".opt"]
        for output, path in product(written, inputs):
            if path.exists() and (_would_replace(output, path) or _is_table_in(path, output)):
                raise click.UsageError(f"Writing to '{output}' would overwrite the input '{path}'.")
        for output, other in permutations(written, 2):
            if _would_replace(output, other):
                raise click.UsageError(f"Writing to '{output}' would overwrite the output '{other}'.")


def _is_device(path: Path) -> bool:
    try:
        return path.exists() and not (path.is_file() or path.is_dir())
    except OSError:
        return False


def _is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def _would_replace(output: Path, path: Path) -> bool:
    """As a file, or as a folder for CSV files."""
    return _is_same(output, path) or (path.suffix.lower() == ".csv" and _is_same(output, path.parent))


def _is_table_in(folder: Path, path: Path) -> bool:
    from optc.compiler.data.pairing import TABLES

    return path.suffix.lower() in TABLES and _is_same(folder, path.parent)


def _flag_group(name: str, gather: Callable[..., object], flags: Sequence[Decorator]) -> Decorator:
    """Adds `flags` to a command, which is passed `name=gather(...)` of their values."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**given: Any) -> int | None:
            own = {key: given.pop(key) for key in keys}
            return command(**given, **{name: gather(**own)})

        for flag in reversed(flags):
            flag(run)
        keys = [parameter.name for parameter in vars(run)["__click_params__"][-len(flags) :]]
        return run

    return decorate


def complete_model(_context: click.Context, _parameter: click.Parameter, start: str) -> list[CompletionItem]:
    """Shells offer either files or words, so library names come only when no file matches."""
    from optc.models.support.catalogue import entries

    names = [entry.name for entry in entries() if entry.name.startswith(start)]
    if start and names and not any(path.name.startswith(start) for path in Path().iterdir()):
        return [CompletionItem(name) for name in names]
    return [CompletionItem(start, type="file")]


class OneOf(click.types.StringParamType):
    """A name from a catalogue that is too slow to import for anything but help and completion.

    Whoever looks the name up refuses a wrong one.
    """

    def __init__(self, names: Callable[[], Iterable[str]]) -> None:
        self._names = names

    def get_metavar(self, *_: object, **__: object) -> str:
        """The names, as `--help` shows them."""
        return f"[{'|'.join(self._names())}]"

    def shell_complete(self, _context: object, _parameter: object, incomplete: str) -> list[CompletionItem]:
        """The names that begin with what has been typed."""
        return [CompletionItem(name) for name in self._names() if name.startswith(incomplete)]


def _solver_names() -> list[str]:
    from optc.solvers.catalogue import all_solvers

    return [solver.name for solver in all_solvers()]


def _method_names() -> list[str]:
    from optc.plugins.interface import method_names

    return method_names()


def _model_arguments(model: str, seed: int | None = None, **given: Any) -> ModelArguments:
    if seed is not None and given["sample"] is None:
        raise click.UsageError("--seed needs --sample.")
    return ModelArguments(model, Inputs(seed=seed or 0, **given))


def _options(piecewise: Any, logic: Any, solver_option: Sequence[str] = (), **rest: Any) -> Options:
    from optc.driver.options import Options
    from optc.solvers.catalogue import solver_named

    if rest["solver"]:
        solver_named(rest["solver"])  # A wrong name is refused before the data is read.
    solver_options = dict(map(_solver_option, solver_option))
    return Options(encodings=outputs.encodings(piecewise, logic), solver_options=solver_options, **rest)


def _solver_option(text: str) -> tuple[str, str]:
    """The value stays text: only the solver knows the type of its option."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals):
        raise click.BadParameter(f"'{text}' is not KEY=VALUE.", param_hint="--solver-option")
    return key, value


def _note_json(context: click.Context, _parameter: click.Parameter, wanted: bool) -> bool:
    context.meta[terminal.WANTS_JSON] = wanted
    return wanted


PATH = click.Path(path_type=Path, readable=False)

_SOLVER = click.option(
    "--solver",
    type=OneOf(_solver_names),
    help="By default, the best for the model that needs no licence.",
)
_ENCODINGS: list[Decorator] = [
    click.option(
        "--piecewise",
        type=click.Choice(get_args(outputs.Piecewise)),
        default="auto",
        help="Force an encoding of piecewise functions.",
    ),
    click.option(
        "--logic",
        type=click.Choice(get_args(outputs.Logic)),
        default="auto",
        help="Force an encoding of logic.",
    ),
]

_MODEL_AND_DATA: list[Decorator] = [
    click.argument("model", shell_complete=complete_model),
    click.option(
        "-d",
        "--data",
        "sources",
        type=click.Path(readable=False),
        multiple=True,
        help="A data file or folder. A later one overrides an earlier one.",
    ),
    click.option("--set", "settings", metavar="NAME=VALUE", multiple=True, help="Override one value or set."),
    click.option(
        "--decimal",
        type=click.Choice([".", ","]),
        help="The decimal mark, for tables that leave it in doubt.",
    ),
    click.option("--encoding", metavar="NAME", help="The encoding of data files that are not Unicode."),
]
_SAMPLE: list[Decorator] = [
    click.option("--sample", type=click.IntRange(1), metavar="N", help="Take N draws of the scenarios."),
    click.option("--seed", type=click.IntRange(0), metavar="S", help="The seed of the draws; by default 0."),
]

model_and_data = _flag_group("arguments", _model_arguments, _MODEL_AND_DATA)

model_data_and_sample = _flag_group("arguments", _model_arguments, [*_MODEL_AND_DATA, *_SAMPLE])

encodings = _flag_group("encodings", outputs.encodings, _ENCODINGS)

solver_choice = _flag_group("options", _options, [_SOLVER, *_ENCODINGS])

solving = _flag_group(
    "options",
    _options,
    [
        _SOLVER,
        click.option("--method", type=OneOf(_method_names), help="Or one of a library model's own."),
        click.option(
            "--time-limit", type=float, metavar="SECONDS", help="Stop then, with the best solution found."
        ),
        click.option(
            "--gap",
            type=float,
            metavar="GAP",
            help="The relative gap that counts as optimal; by default 1e-4.",
        ),
        click.option("--threads", type=int, metavar="N", help="Threads for the solver."),
        click.option(
            "--solver-option", metavar="KEY=VALUE", multiple=True, help="One of the solver's own options."
        ),
        click.option("--start", type=PATH, metavar="RESULT.json", help="Start from an earlier result."),
        *_ENCODINGS,
        click.option(
            "--master", metavar="VAR,…", multiple=True, help="The variables of the Benders master problem."
        ),
        click.option(
            "--blocks", metavar="SET", help="The set whose members are the blocks of a decomposition."
        ),
        click.option("--workers", type=int, metavar="N", help="Processes for a method's subproblems."),
        click.option("--cluster", metavar="ADDRESS", help="A Dask scheduler for a method's subproblems."),
    ],
)

as_json = click.option(
    "--json", "as_json", is_flag=True, callback=_note_json, help="Print one JSON document and nothing else."
)

progress = click.option(
    "--progress/--no-progress",
    default=None,
    help="Show progress on standard error; by default, on a terminal.",
)

report = click.option(
    "--report",
    type=click.Path(path_type=Path, readable=False, dir_okay=False),
    metavar="PAGE.html",
    help="Write a page that opens in a browser, offline.",
)
