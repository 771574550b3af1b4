"""Finding library models: by name, and behind a file that was copied out."""

from __future__ import annotations

import pkgutil
import re
from functools import cache
from importlib import import_module
from pathlib import Path

import optc.models
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import error, suggest
from optc.models.family import LibraryModel

GROUP = "optc.models"
COPY_MARK = "# Copied from the library model "
_MARKED = re.compile(rf"^{COPY_MARK}`([^`\n]+)`", re.MULTILINE)


@cache
def _bundled() -> dict[str, LibraryModel]:
    folders = pkgutil.iter_modules(optc.models.__path__, "optc.models.")
    return _models_in([folder.name for folder in folders if folder.ispkg and folder.name != __package__])


@cache
def _installed() -> dict[str, LibraryModel]:
    from importlib.metadata import entry_points

    return _models_in([entry.module for entry in entry_points(group=GROUP)])


def _models_in(packages: list[str]) -> dict[str, LibraryModel]:
    found: dict[str, LibraryModel] = {}
    for package in packages:
        try:
            found |= {entry.name: entry for entry in import_module(package).MODELS}
        except (ImportError, AttributeError) as problem:
            raise error(f"the library models of `{package}` cannot be loaded: {problem}") from problem
    return found


def entries() -> list[LibraryModel]:
    """All library models by name. A bundled one hides an installed one of its name."""
    return sorted((_installed() | _bundled()).values(), key=lambda entry: entry.name)


def find(name: str) -> LibraryModel | None:
    """The model of this name, if any. Other distributions are searched only if no bundled one has it."""
    return _bundled().get(name) or _installed().get(name)


def model_named(name: str) -> LibraryModel:
    """The model of this name, or an error that guesses which was meant."""
    if entry := find(name):
        return entry
    hint = suggest(name, (entry.name for entry in entries()))
    raise error(f"there is no library model `{name}`", hint=f"{hint} `optc models` lists them".strip())


def origin_of(model: Model) -> LibraryModel | None:
    """The library model that this is, or is a copy of, edited or not."""
    if mark := _MARKED.search(model.source.text):
        return find(mark[1])
    path = Path(model.source.name)
    entry = find(path.stem) if (path.parent / "__init__.py").is_file() else None
    return entry if entry and path.resolve() == entry.file.resolve() else None
