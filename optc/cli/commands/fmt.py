"""`optc fmt`: the formatter."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from optc.cli import terminal
from optc.dsl.diagnostics import Diagnostic, ModelError


@click.command("fmt")
@click.argument("paths", nargs=-1, required=True, type=click.Path(allow_dash=True, path_type=Path))
@click.option("--check", is_flag=True, help="Change nothing, and fail if a file would change.")
def command(paths: tuple[Path, ...], check: bool) -> int:
    """Lay out .opt files, or those in folders, in the standard way.

    `-` formats standard input to standard output.
    """
    errors: list[Diagnostic] = []
    changed = False
    for path in paths:
        for file in _models_in(path) if path.is_dir() else [path]:
            try:
                changed |= _format(file, check)
            except ModelError as problem:
                errors += problem.diagnostics
    if errors:
        raise ModelError(*errors)
    return terminal.Exit.MODEL if check and changed else terminal.Exit.OK


def _models_in(folder: Path) -> list[Path]:
    found = (path for path in folder.rglob("*.opt") if path.is_file())
    return sorted(
        path for path in found if not any(part[0] == "." for part in path.relative_to(folder).parts)
    )


def _format(path: Path, check: bool) -> bool:
    """Whether the file needed it. Its encoding and line ends stay as they are."""
    from optc.compiler.files import replacing
    from optc.dsl import sources
    from optc.editor.formatter import format_source

    is_stream = str(path) == "-"
    content = sys.stdin.buffer.read() if is_stream else sources.read_bytes(path)
    source = sources.from_bytes(content, "<stdin>" if is_stream else str(path))
    text = format_source(source)
    if is_stream and not check:
        sys.stdout.buffer.write(sources.encode_like(content, text))
    elif text != source.text:
        if not check:
            with replacing(path) as stream:
                stream.write(sources.encode_like(content, text))
        terminal.echo(terminal.printable(f"{'would reformat' if check else 'reformatted'} {source.name}"))
    return text != source.text
