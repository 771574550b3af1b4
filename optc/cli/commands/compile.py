"""`optc compile`: a model as another tool's program or file."""

from __future__ import annotations

import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from optc import outputs
from optc.cli import flags, terminal

if TYPE_CHECKING:
    from optc.compiler.ir.targets import Encodings


@click.command("compile")
@flags.model_data_and_sample
@click.option(
    "--to",
    type=flags.OneOf(outputs.target_suffixes),
    help="By default the suffix of the file decides, and .py means pyomo.",
)
@click.option("-o", "--output", type=flags.PATH, help="The file to write; by default, standard output.")
@flags.encodings
@flags.as_json
def command(
    arguments: flags.ModelArguments, to: str | None, output: Path | None, encodings: Encodings, as_json: bool
) -> None:
    """Write a model as a Python program, a solver's file or LaTeX."""
    if output == Path("-"):
        output = None
    name = outputs.format_name(to, output)
    arguments.refuse_overwriting(output)
    buffer = io.BytesIO()
    problem = arguments.load()
    terminal.show(problem.compile_with(name, output or (buffer if as_json else sys.stdout.buffer), encodings))
    sys.stdout.flush()
    if as_json:
        written = {"file": str(output)} if output else {"text": buffer.getvalue().decode()}
        terminal.echo_json({"target": name, **written})
