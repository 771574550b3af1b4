"""`optc data`: write a model's data as it was understood."""

from __future__ import annotations

from pathlib import Path

import click

from optc.cli import flags, terminal


@click.command("data")
@flags.model_and_data
@click.option(
    "-o",
    "--output",
    type=click.Path(readable=False),
    help="A .json file, an .xlsx workbook or a folder. By default, JSON goes to standard output.",
)
@flags.as_json
def command(arguments: flags.ModelArguments, output: str | None, as_json: bool) -> None:
    """Write a model's data as it was understood."""
    from optc.driver.data_files import SUFFIXES, document_text
    from optc.driver.result.result import suffix_of

    if output is None:
        terminal.echo_json(document_text(arguments.load().data_tables()))
        return
    if suffix_of(output) not in SUFFIXES:
        message = f"'{output}' is not a .json file, an .xlsx workbook or a folder/."
        raise click.BadParameter(message, param_hint="-o")
    arguments.refuse_overwriting(Path(output))
    arguments.load().write_data(output)
    if as_json:
        terminal.echo_json({"file": output})
    else:
        terminal.echo(f"wrote {output}")
