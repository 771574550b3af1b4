"""`optc explain`: what each statement became."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from optc.cli import flags, terminal

if TYPE_CHECKING:
    from optc.driver.options import Options


@click.command("explain")
@flags.model_data_and_sample
@flags.solver_choice
@flags.as_json
def command(arguments: flags.ModelArguments, options: Options, as_json: bool) -> None:
    """Show what each statement became, and the solver chosen."""
    explanation = arguments.load().explain_with(options)
    if as_json:
        terminal.echo_json(explanation.to_json())
    else:
        terminal.echo(terminal.printable(str(explanation)))
