"""Compiling 100,000 cones, implications or piecewise terms, many scenarios, and filtered products."""

from __future__ import annotations

from pathlib import Path

from benchmarks import workloads
from benchmarks.harness import Bench, Run, Table, optc, python, ratio

_FORMATS = {"cones": "cbf", "implications": "lp", "piecewise": "lp"}
_POINTS = 0.1
# What linear.opt has at scale 1.
_LINEAR_NONZEROS = 6_000_000
_FILTERS = ("i == j", "(i, j) in Arcs", "hub[j] == i", "abs(i - j) <= 2")


def _compiling(bench: Bench, name: str, data: Path, suffix: str) -> list[str]:
    return optc("compile", workloads.model(name), "-d", data, "-o", bench.output(suffix))


def _in_memory(name: str, data: Path, target: str) -> list[str]:
    return python("benchmarks.workloads.with_optc", target, workloads.model(name), data)


def rewrites(bench: Bench) -> Table:
    table = Table(
        "100,000 of each construct, tables to file",
        ["Construct", "File", "Nonzeros", "Cost", "Linear model of as many nonzeros", "Ratio"],
    )
    points = workloads.data(bench, "points", _POINTS)
    for name, suffix in _FORMATS.items():
        nonzeros = bench.run(_in_memory(name, points, suffix)).json()["nonzeros"]
        scale = nonzeros / _LINEAR_NONZEROS * (100 if bench.quick else 1)
        run, linear = bench.in_turn(
            _compiling(bench, name, points, suffix),
            _compiling(bench, "linear", workloads.data(bench, "points", scale), suffix),
        )
        table.add(name, suffix, nonzeros, run, linear, ratio(run.seconds, linear.seconds))
    return table


def cvxpy(bench: Bench) -> Table:
    table = Table(
        "100,000 cones, tables to the arrays of a conic program",
        ["optc", "CVXPY", "CVXPY over optc"],
        "optc finds the cones in the algebra. CVXPY is given them as one vectorised `SOC` constraint.",
    )
    points = workloads.data(bench, "points", _POINTS)
    ours, theirs = bench.in_turn(
        _in_memory("cones", points, "cbf"), python("benchmarks.workloads.with_cvxpy", points)
    )
    table.add(ours, theirs, ratio(theirs.seconds, ours.seconds))
    return table


def scenarios(bench: Bench) -> Table:
    table = Table(
        "A two-stage model with 120 variables a scenario, tables to LP file",
        ["Scenarios", "optc", "Pyomo", "Pyomo over optc"],
    )
    for scale in 0.1, 1, 10:
        data, count = workloads.data(bench, "depots", scale), round(scale * (100 if bench.quick else 10_000))
        command = _compiling(bench, "depots", data, "lp")
        pyomo = python("benchmarks.workloads.with_pyomo", "depots", data, bench.output("lp"))
        ours, theirs = (
            bench.in_turn(command, pyomo) if scale <= 1 else (*bench.in_turn(command), Run(failure="not run"))
        )
        table.add(count, ours, theirs, ratio(theirs.seconds, ours.seconds))
    return table


def filters(bench: Bench) -> Table:
    sizes = (1_000, 10_000) if bench.quick else (100_000, 1_000_000)
    table = Table(
        "A filter on all pairs of n towns, to LP file",
        ["Filter", *(f"n = {size:,}" for size in sizes), "Time", "Memory"],
        "Making the product would cost 100 times as much at ten times the size.",
    )
    for number, test in enumerate(_FILTERS):
        model = bench.folder / f"filter-{number}.opt"
        constraint = f"constraint limit[i in Towns]: sum(x[j] for j in Towns if {test}) <= 1\n"
        model.write_text(workloads.model("filters").read_text() + constraint)
        small, large = bench.in_turn(
            *(optc("compile", model, "--set", f"n={size}", "-o", bench.output("lp")) for size in sizes)
        )
        growth = ratio(large.seconds, small.seconds), ratio(large.megabytes, small.megabytes)
        table.add(f"`{test}`", small, large, *growth)
    return table


PARTS = {"rewrites": rewrites, "cvxpy": cvxpy, "scenarios": scenarios, "filters": filters}
