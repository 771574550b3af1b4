"""`optc generate`: write a random instance of a library model."""

from __future__ import annotations

from pathlib import Path

import click

from optc.outputs import write_text


@click.command("generate")
@click.argument("name")
@click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="A setting; `optc models NAME` lists them."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, help="The same seed gives the same instance.")
@click.option(
    "-o",
    "--output",
    type=click.Path(),
    metavar="DATA",
    help="A .json, .yaml or .xlsx file, or a folder for CSV files. Without it, JSON goes to standard output.",
)
def command(name: str, settings: tuple[str, ...], seed: int, output: str | None) -> None:
    """Write a random instance of a library model."""
    from optc.driver.result.result import suffix_of
    from optc.models.support.catalogue import model_named
    from optc.models.support.generating import data_text, generate

    entry = model_named(name)
    data = generate(entry, settings, seed)
    if output is None:
        click.echo(data_text(data), nl=False)
    elif suffix_of(output) in ("", ".xlsx"):
        from optc.dsl.loading import load
        from optc.models.support.tabulating import write_tables

        write_tables(load(entry.file), data, Path(output))
    else:
        write_text(Path(output), data_text(data, Path(output)))
