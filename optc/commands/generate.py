"""`optc generate`: write a random instance of a library model."""

from __future__ import annotations

from pathlib import Path

import click


@click.command("generate")
@click.argument("name")
@click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="A setting; `optc models NAME` lists them."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, help="The same seed gives the same instance.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="DATA",
    help="A .json or .yaml file. Without it, JSON goes to standard output.",
)
def command(name: str, settings: tuple[str, ...], seed: int, output: Path | None) -> None:
    """Write a random instance of a library model."""
    from optc.compiler.files import replacing
    from optc.models.catalogue import named
    from optc.models.generating import data_text, generate

    text = data_text(generate(named(name), settings, seed), output)
    if output is None:
        click.echo(text, nl=False)
        return
    with replacing(output) as stream:
        stream.write(text.encode())
