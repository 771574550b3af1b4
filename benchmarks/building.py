"""Three linear models of a million variables, from CSV tables to a file or a loaded solver."""

from __future__ import annotations

from benchmarks import workloads
from benchmarks.harness import Bench, Table, optc, python, ratio

WORKLOADS = ("median", "flow", "chain")
PEERS = ("linopy", "pyoframe", "pyomo")
_SUFFIXES = {"lp": "lp", "mps": "mps", "pyomo": "py", "scip": "py", "mosek": "py"}


def compiling(bench: Bench, name: str, target: str = "lp", scale: float = 1) -> list[str]:
    data, output = workloads.data(bench, name, scale), bench.output(_SUFFIXES[target])
    return optc("compile", workloads.model(name), "-d", data, "--to", target, "-o", output)


def by_peer(bench: Bench, peer: str, name: str, load: bool = False) -> list[str]:
    output = "load" if load else bench.output("lp")
    command = python(f"benchmarks.workloads.with_{peer}", name, workloads.data(bench, name), output)
    return [bench.pyoframe, *command[1:]] if peer == "pyoframe" else command


def lp(bench: Bench) -> Table:
    table = Table(
        "Tables to LP file",
        ["Workload", "optc", "linopy", "pyoframe", "Pyomo", "Faster than the best peer", "than Pyomo"],
        "optc writes the model's names and keys. The peers number their variables, which is quicker.",
    )
    for name in WORKLOADS:
        ours, *peers = bench.in_turn(compiling(bench, name), *(by_peer(bench, peer, name) for peer in PEERS))
        best = min((run.seconds for run in peers if not run.failure), default=float("nan"))
        table.add(name, ours, *peers, ratio(best, ours.seconds), ratio(peers[-1].seconds, ours.seconds))
    return table


def targets(bench: Bench) -> Table:
    table = Table("Tables to each target", ["Workload", *_SUFFIXES, "Slowest, over LP"])
    for name in WORKLOADS:
        runs = bench.in_turn(*(compiling(bench, name, target) for target in _SUFFIXES))
        table.add(name, *runs, ratio(max(run.seconds for run in runs), runs[0].seconds))
    return table


def loading(bench: Bench) -> Table:
    table = Table(
        "Tables to a loaded HiGHS model, and verifying a solution",
        ["Workload", "optc to LP file", "optc to HiGHS", "linopy", "pyoframe", "Verifying, s"],
        "Verifying is timed inside the process, with every variable at 1; the rest are whole processes.",
    )
    for name in WORKLOADS:
        inputs = workloads.model(name), workloads.data(bench, name)
        runs = bench.in_turn(
            compiling(bench, name),
            python("benchmarks.workloads.with_optc", "load", *inputs),
            *(by_peer(bench, peer, name, load=True) for peer in PEERS[:2]),
        )
        verified = bench.run(python("benchmarks.workloads.with_optc", "verify", *inputs))
        table.add(name, *runs, verified.failure or verified.json()["seconds"])
    return table


def scaling(bench: Bench) -> Table:
    table = Table("Ten times the size, to LP file", ["Workload", "1 million", "10 million", "Time", "Memory"])
    for name in WORKLOADS:
        small, large = bench.in_turn(*(compiling(bench, name, scale=scale) for scale in (1, 10)))
        growth = ratio(large.seconds, small.seconds), ratio(large.megabytes, small.megabytes)
        table.add(name, small, large, *growth)
    return table


PARTS = {"lp": lp, "targets": targets, "loading": loading, "scaling": scaling}
