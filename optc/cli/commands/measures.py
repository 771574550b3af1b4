"""`optc measures`: what the uncertainty in a model costs."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from optc.cli import flags, terminal
from optc.cli.progress import showing_steps
from optc.outputs import write_text

if TYPE_CHECKING:
    from optc.driver.options import Options


@click.command("measures")
@flags.model_and_data
@flags.solving
@click.option("--reference", metavar="SCENARIO", help="For the pairs; by default the worst scenario.")
@click.option("--no-pairs", is_flag=True, help="Leave out SPEV and EPEV, which take the longest.")
@click.option("--sample", type=click.IntRange(1), metavar="N", help="Measure N draws of the scenarios.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="S", help="The seed of the draws.")
@click.option(
    "--replications", type=click.IntRange(2), metavar="M", help="More samples, to judge it by; by default 10."
)
@click.option("--held-out", type=click.IntRange(1), metavar="K", help="Draws to try the samples' plans on.")
@click.option("-o", "--output", type=flags.PATH, metavar="FILE.json", help="Write the measures to a file.")
@flags.report
@flags.progress
@flags.as_json
def command(
    arguments: flags.ModelArguments,
    options: Options,
    reference: str | None,
    no_pairs: bool,
    sample: int | None,
    seed: int,
    replications: int | None,
    held_out: int | None,
    output: Path | None,
    report: Path | None,
    progress: bool | None,
    as_json: bool,
) -> int:
    """Work out what the uncertainty in a model costs.

    Gives RP, WS, EV, EEV, EVPI, VSS, SPEV, EVRS and EPEV, each with a sentence on what it means.
    """
    from optc.analysis.measures.measuring import measure
    from optc.analysis.measures.sample_average import Sampling
    from optc.cli.summary import diagnosis, pictures_of
    from optc.models.support.library import with_methods

    if not sample and (replications or held_out):
        raise click.UsageError("--replications and --held-out need --sample.")
    if output and output.suffix.lower() != ".json":
        raise click.BadParameter(f"'{output}' is not a .json file.", param_hint="-o")
    start = [options.start] if isinstance(options.start, Path) else []
    arguments.reading(*start).refuse_overwriting(output, report)
    problem = arguments.load()
    with showing_steps(progress) as on_step:
        measures = measure(
            problem.model,
            problem.data,
            with_methods(problem.model, options),
            reference=reference,
            pairs=not no_pairs,
            sampling=Sampling(sample, seed, replications or 10, held_out) if sample else None,
            on_step=on_step,
        )

    terminal.show(measures.notes)
    try:
        if output:
            write_text(output, json.dumps(measures.to_json(), indent=1) + "\n")
        if report:
            from optc.analysis.report.pages import measures_page

            write_text(report, measures_page(measures, pictures_of(measures.formulation, measures.result)))
    finally:
        # A file that cannot be written must not cost the user the figures.
        if not as_json:
            terminal.echo("\n\n".join([terminal.printable(str(measures)), *diagnosis(measures.result)]))
    if as_json:
        terminal.echo_json(measures.to_json())
    return measures.exit_status
