"""OR-Library's capacitated facility location problems, against their published optima."""

from __future__ import annotations

import csv
import math
from pathlib import Path

from benchmarks.harness import Bench, Run, Table, optc, python

TARGETS = {"pyomo": "py", "scip": "py", "mosek": "py", "mps": "mps", "lp": "lp"}
# The optima are published to three decimals.
_TOLERANCE = 2e-3


def optima(bench: Bench) -> Table:
    folder = bench.data("facility")
    with (folder / "optima.csv").open() as file:
        published = {row["file"]: float(row["optimum"]) for row in csv.DictReader(file)}
    table = Table(
        "Facility location",
        ["Instance", "Published", "`optc solve`", "Its cost", *TARGETS],
        "MOSEK's task is read back and solved by SCIP. LP and MPS files are solved by both HiGHS and SCIP.",
    )
    for name, optimum in list(published.items())[: 1 if bench.quick else None]:
        model = [folder / "model.opt", "-d", folder / name]
        solved = bench.run(optc("solve", *model, "--gap", 1e-9, "--json"))
        emitted: list[object] = []
        for target, suffix in TARGETS.items():
            path = bench.folder / f"{Path(name).stem}_{target}.{suffix}"
            bench.prepare(optc("compile", *model, "--to", target, "-o", path))
            emitted += [target, path]
        answers = python("benchmarks.workloads.solve_emitted", *emitted)
        reached = bench.run(answers)
        judged = [_judged(reached, target, optimum) for target in TARGETS]
        table.add(name, f"{optimum:.3f}", _judged(solved, "objective", optimum), solved, *judged)
    return table


def _judged(run: Run, field: str, optimum: float) -> str:
    if run.failure:
        return run.failure
    value = run.json()[field]
    return "equal" if math.isclose(value, optimum, rel_tol=0, abs_tol=_TOLERANCE) else f"**{value:.3f}**"


PARTS = {"optima": optima}
