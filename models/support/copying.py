"""Copying a model out of the library, with the files that it imports and its small instance."""

from __future__ import annotations

import re
from pathlib import Path

from optc.compiler.files import replacing
from optc.dsl.diagnostics import error
from optc.models.family import LibraryModel
from optc.models.support.catalogue import COPY_MARK

_IMPORT = re.compile(r'^\s*import\s+"([^"\n]+)"', re.MULTILINE)


def copy_out(entry: LibraryModel, destination: Path) -> list[Path]:
    """Into a folder, or beside a `.opt` file's name. Returns the model, the instance, then the imports.

    Nothing is written if a file of the same name has other contents.
    """
    model = destination if destination.suffix == ".opt" else destination / entry.file.name
    mark = f"{COPY_MARK}`{entry.name}`. This line keeps its readers and picture.\n\n"
    contents = {model: mark.encode() + entry.file.read_bytes()}

    example = entry.example_path
    instance = model.with_name(f"{model.stem}-example{example.suffix}")
    for file in sorted(example.iterdir()) if example.is_dir() else [example]:
        contents[instance / file.relative_to(example)] = file.read_bytes()

    imports = {model.parent / file.relative_to(entry.folder): file for file in imported_by(entry.file)}
    if model in imports:
        raise error(f"`{entry.name}` imports a file called `{model.name}`", hint="give the copy another name")
    contents |= {path: file.read_bytes() for path, file in imports.items()}

    for path, content in contents.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise error(f"`{path}` exists already, so nothing was copied", hint="copy into another folder")
    for path, content in contents.items():
        with replacing(path) as stream:
            stream.write(content)
    return [model, instance, *imports]


def imported_by(file: Path) -> list[Path]:
    """The files that a model imports, and that those do."""
    direct = [file.parent / name for name in _IMPORT.findall(file.read_text(encoding="utf-8"))]
    return list(dict.fromkeys(each for path in direct for each in (path, *imported_by(path))))
