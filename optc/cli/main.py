"""The `optc` command.

Each module in `optc.cli.commands` is a subcommand, which it names `command`. That may return an exit status.
"""

from __future__ import annotations

import pkgutil
import sys
import traceback
from importlib import import_module
from typing import Any

import click

from optc.cli import commands, terminal
from optc.cli.terminal import Exit
from optc.dsl.diagnostics import ModelError, closest, error


class _Commands(click.Group):
    """Imports a command only to run it, and turns each kind of failure into its message and exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        names = self.list_commands(ctx)
        if cmd_name in names:
            found: click.Command = import_module(f"optc.cli.commands.{cmd_name}").command
            return found
        if ctx.resilient_parsing:
            return None
        guess = f"solve {cmd_name}" if cmd_name.endswith(".opt") else closest(cmd_name, names)
        hint = f" Did you mean 'optc {guess}'?" if guess else ""
        raise click.UsageError(f"No such command '{cmd_name}'.{hint}", ctx)

    def main(self, *arguments: Any, **settings: Any) -> Any:
        try:
            return super().main(*arguments, **settings)
        except ModelError as problem:
            # Standard output failed outside a command, as under `--help`.
            terminal.show(problem.diagnostics)
            sys.exit(Exit.MODEL)

    def invoke(self, ctx: click.Context) -> None:
        try:
            status = super().invoke(ctx) or Exit.OK
            if sys.stdout:
                sys.stdout.flush()
        except ModelError as problem:
            terminal.show_failure(problem)
            status = _status_of(problem)
        except MemoryError:
            terminal.show_failure(error("there is not enough memory for this model and data"))
            status = Exit.MODEL
        except KeyboardInterrupt:
            terminal.show_failure(error("interrupted"))
            status = Exit.STOPPED
        except click.UsageError as mistake:
            takes_data = mistake.ctx and any("-d" in flag.opts for flag in mistake.ctx.command.params)
            if takes_data and mistake.message.startswith("Got unexpected extra argument"):
                advice = "Data is given with -d, once for each file or folder."
                raise click.UsageError(f"{mistake.message}. {advice}", mistake.ctx) from mistake
            raise
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception:
            traceback.print_exc()
            terminal.show_failure(error("this is a fault in optc, not in your model; please report it"))
            status = Exit.INTERNAL
        ctx.exit(status)


def _status_of(problem: ModelError) -> Exit:
    from optc.solvers.base import SolverError, UsageError

    if isinstance(problem, UsageError):
        return Exit.USAGE
    return Exit.FAILED if isinstance(problem, SolverError) else Exit.MODEL


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(package_name="optc", message="optc %(version)s")
def main() -> None:
    """Solve optimisation models written in the .opt language, or compile them for other tools."""
    terminal.prepare()
