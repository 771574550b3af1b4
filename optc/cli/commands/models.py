"""`optc models`: list the library's models, show one, or copy one out to edit."""

from __future__ import annotations

import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from optc.cli import flags
from optc.driver.result.display import aligned

if TYPE_CHECKING:
    from optc.models.family import LibraryModel


@click.command("models")
@click.argument("name", required=False)
@click.option(
    "-o",
    "--copy",
    "destination",
    type=flags.PATH,
    metavar="FOLDER|FILE.opt",
    help="Copy the model and its small instance there, to edit.",
)
@flags.as_json
def command(name: str | None, destination: Path | None, as_json: bool) -> None:
    """List the library's models, show one, or copy one out."""
    from optc.models.support.catalogue import model_named

    if name is None and destination:
        raise click.UsageError("name the model to copy, as in `optc models cvtsp --copy mine/`")
    if name is None:
        document, text = _list_all()
    else:
        document, text = _copy(model_named(name), destination) if destination else _show(model_named(name))
    click.echo(json.dumps(document) if as_json else text)


def _list_all() -> tuple[dict[str, Any], str]:
    from optc.models.support.catalogue import entries

    models = entries()
    lines = aligned([(entry.name, entry.summary) for entry in models], "<<")
    advice = "`optc models NAME` shows one, and `optc solve NAME -d example` solves its small instance."
    return {"models": list(map(_facts, models))}, "\n".join([*lines, "", advice])


def _facts(entry: LibraryModel) -> dict[str, Any]:
    return {
        "name": entry.name,
        "summary": entry.summary,
        "file": str(entry.file),
        "example": str(entry.example_path),
        "default_method": entry.default_method,
        "methods": list(entry.methods),
    }


def _show(entry: LibraryModel) -> tuple[dict[str, Any], str]:
    from optc.models.support.copying import imported_by
    from optc.models.support.generating import defaults

    source, settings = entry.file.read_text(encoding="utf-8"), defaults(entry)
    methods = dict.fromkeys([entry.default_method, *entry.methods, "direct"])
    notes = [
        f"Try it:    optc solve {entry.name} -d example" + (" --plot picture.svg" if entry.picture else ""),
        f"Edit it:   optc models {entry.name} --copy FOLDER",
        f"Methods:   {', '.join(methods)}" + (" (the first is the default)" if len(methods) > 1 else ""),
    ]
    if entry.generator:
        sets = "".join(f" --set {name}={value}" for name, value in settings.items())
        notes.append(f"Generate:  optc generate {entry.name}{sets}")
    imports = [
        f"# ---- {file.name} ----\n{file.read_text(encoding='utf-8')}" for file in imported_by(entry.file)
    ]
    text = "\n".join([source, *imports, *(f"# {note}" for note in notes)])
    return _facts(entry) | {"generator": settings, "source": source}, text


def _copy(entry: LibraryModel, destination: Path) -> tuple[dict[str, Any], str]:
    from optc.models.support.copying import copy_out

    files = list(map(str, copy_out(entry, destination)))
    advice = f"solve it with: {shlex.join(['optc', 'solve', files[0], '-d', files[1]])}"
    return {"files": files}, "\n".join([*(f"wrote {file}" for file in files), advice])
