"""`optc template`: the empty workbook for a model's data."""

from __future__ import annotations

from pathlib import Path

import click

from optc.cli import flags, terminal
from optc.inputs import load_model


@click.command("template")
@click.argument("model", shell_complete=flags.complete_model)
@click.option(
    "-o", "--output", type=flags.PATH, default="data.xlsx", show_default=True, help="The workbook to write."
)
@click.option("--force", is_flag=True, help="Replace a workbook that exists.")
@flags.as_json
def command(model: str, output: Path, force: bool, as_json: bool) -> None:
    """Write the empty workbook that a model needs."""
    from optc.compiler.data.template import write_template

    if output.suffix.lower() != ".xlsx":
        raise click.BadParameter(f"'{output}' is not an .xlsx workbook.", param_hint="-o")
    if output.exists() and not force:
        raise click.UsageError(f"'{output}' exists, and may hold data. Replace it with --force.")
    write_template(load_model(model), output)
    if as_json:
        terminal.echo_json({"file": str(output)})
    else:
        terminal.echo(f"wrote {output}; fill it in, then run: optc solve {model} -d {output}")
