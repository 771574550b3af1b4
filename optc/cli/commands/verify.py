"""`optc verify`: any solution, checked against the source model."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from optc.cli import flags, terminal
from optc.cli.terminal import Exit
from optc.driver.result.display import counted

if TYPE_CHECKING:
    from optc.driver.verify.verdict import Verdict

_MOST_SHOWN = 10


@click.command("verify")
@flags.model_data_and_sample
@click.argument("result", type=flags.PATH)
@click.option("--sparse", is_flag=True, help="Take whatever the solution leaves out to be 0.")
@flags.as_json
def command(arguments: flags.ModelArguments, result: Path, sparse: bool, as_json: bool) -> int:
    """Check any solution against the source model.

    RESULT is a JSON file like those of `optc solve`; only its `variables` need be present.
    """
    from optc.driver.result.json_file import json_value

    verdict = arguments.load().verify(result, sparse=sparse)
    terminal.show(verdict.warnings)
    terminal.show(violation.diagnostic for violation in verdict.violations[:_MOST_SHOWN])
    if as_json:
        terminal.echo_json(json_value(_document(verdict)))
    else:
        terminal.echo(_summary(verdict))
    return Exit.OK if verdict.holds else Exit.FAILED


def _summary(verdict: Verdict) -> str:
    if not verdict.holds:
        shown = f"; the worst {_MOST_SHOWN} are shown" if verdict.violation_count > _MOST_SHOWN else ""
        heading = click.style("not verified", fg="red", bold=True)
        return f"{heading}: {counted(verdict.violation_count, 'violation')}{shown}"
    return terminal.headline("verified", "green", verdict.objectives)


def _document(verdict: Verdict) -> dict[str, Any]:
    return {
        "verified": verdict.holds,
        "max_violation": verdict.max_violation,
        "objective": next(iter(verdict.objectives.values()), None),
        "objectives": verdict.objectives,
        "violation_count": verdict.violation_count,
        "violations": [
            {"name": found.origin.name, "keys": found.keys, "kind": found.kind, "amount": found.amount}
            | terminal.diagnostic_json(found.diagnostic)
            for found in verdict.violations
        ],
    }
