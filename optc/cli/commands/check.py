"""`optc check`: every error in a model and its data."""

from __future__ import annotations

import click

from optc.cli import flags, terminal
from optc.cli.terminal import Exit
from optc.compiler.data.account import DataAccount, TableAccount
from optc.driver.result.display import counted
from optc.inputs import find_diagnostics


@click.command("check")
@flags.model_and_data
@click.option("--show-data", is_flag=True, help="Show how each table was read, and what was ignored.")
@flags.as_json
def command(arguments: flags.ModelArguments, show_data: bool, as_json: bool) -> int:
    """Find every error in a model and its data, without solving.

    Without data, it finds whatever can be known without it.
    """
    tables: list[TableAccount] = []
    found = find_diagnostics(arguments.model, arguments.inputs, tables if show_data else None)
    errors = sum(diagnostic.severity == "error" for diagnostic in found)
    terminal.show(found)
    if as_json:
        terminal.echo_json(
            terminal.diagnostics_json(found)
            | ({"data": DataAccount(tables, found).to_json()} if show_data else {})
        )
    else:
        for table in tables:
            terminal.echo("\n".join(map(terminal.printable, str(table).split("\n"))) + "\n")
        tally = counted(errors, "error") if errors else "no errors"
        tally += f", {counted(len(found) - errors, 'warning')}" if len(found) > errors else ""
        terminal.echo(f"{terminal.printable(arguments.model)}: {tally}")
    return Exit.MODEL if errors else Exit.OK
