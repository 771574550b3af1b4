"""`optc lsp`: the language server."""

from __future__ import annotations

import click


@click.command("lsp")
# Many editors pass this, to choose what is the only transport here.
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)
def command() -> None:
    """Run the language server for an editor, on standard input and output."""
    from optc.editor.lsp.server import server

    server.start_io()
