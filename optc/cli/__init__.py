"""The command line. `optc.cli.main` is the command itself, as click's `CliRunner` takes it."""

from optc.cli.main import main

__all__ = ["main"]
