"""The wait on a small model, and the cost of solving again after a change."""

from __future__ import annotations

import math

from benchmarks import workloads
from benchmarks.harness import Bench, Table, optc, python, ratio


def startup(bench: Bench) -> Table:
    # The smallest median model has ten sites and ten towns, whether or not the run is quick.
    data = workloads.data(bench, "median", 0.01 if bench.quick else 0.0001)
    model = [workloads.model("median"), "-d", data]
    commands = {
        "Pyomo script, with HiGHS": python("benchmarks.workloads.with_pyomo", "median", data, "solve"),
        "`optc solve`": optc("solve", *model),
        "`optc check`": optc("check", *model),
    }
    solved = bench.run(optc("solve", *model, "--json"))
    runs = bench.in_turn(*commands.values())
    pyomo = runs[0]
    if not math.isclose(solved.json()["objective"], pyomo.json()["objective"], rel_tol=1e-4):
        raise RuntimeError("optc and Pyomo disagree on the optimum")
    table = Table("A small model, from start to exit", ["Command", "Cost", "Share of Pyomo's time"])
    for label, run in zip(commands, runs, strict=True):
        table.add(label, run, run.seconds / pyomo.seconds)
    return table


def what_if(bench: Bench) -> Table:
    solves = 3 if bench.quick else 100
    table = Table(
        f"{solves} what-if solves from Python",
        ["Variables", "Fresh loads, s", "Changing one model, s", "Faster"],
        "Each solve changes one price. Both ways reach the same verified optima.",
    )
    for scale in 0.01, 0.04:
        data = workloads.data(bench, "depots", scale)
        command = python("benchmarks.workloads.what_if", workloads.model("depots"), data, solves)
        figures = bench.run(command).json()
        fresh, changed = figures["fresh"], figures["changed"]
        table.add(figures["variables"], fresh, changed, ratio(fresh, changed))
    return table


PARTS = {"startup": startup, "what-if": what_if}
