"""`optc completion`: the shell's script for Tab completion."""

from __future__ import annotations

import click
from click.shell_completion import get_completion_class


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def command(shell: str) -> None:
    """Print the script that makes Tab complete commands and flags.

    \b
    bash, zsh:  eval "$(optc completion bash)"
    fish:       optc completion fish | source
    """
    completion = get_completion_class(shell)
    assert completion
    root = click.get_current_context().find_root().command
    click.echo(completion(root, {}, "optc", "_OPTC_COMPLETE").source())
