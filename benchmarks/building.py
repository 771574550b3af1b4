"""Three linear models of a million variables, from CSV tables to a file or a loaded solver."""

from __future__ import annotations

from benchmarks import workloads
from benchmarks.harness import Bench, Run, Table, optc, python, ratio

WORKLOADS = ("median", "flow", "chain")
PEERS = ("linopy", "pyoframe", "pyomo")
_SUFFIXES = {"lp": "lp", "mps": "mps", "pyomo": "py", "scip": "py", "mosek": "py"}


def compiled(bench: Bench, name: str, target: str = "lp", scale: float = 1) -> Run:
    output = bench.folder / f"built.{_SUFFIXES[target]}"
    data = workloads.data(bench, name, scale)
    run = bench.run(optc("compile", workloads.model(name), "-d", data, "--to", target, "-o", output))
    # Freeing the old file's pages would count against the next run.
    output.unlink(missing_ok=True)
    return run


def by_peer(bench: Bench, peer: str, name: str, load: bool = False) -> Run:
    output = bench.folder / "built.lp"
    script = f"benchmarks.workloads.with_{peer}"
    command = python(script, name, workloads.data(bench, name), "load" if load else output)
    run = bench.run([bench.pyoframe, *command[1:]] if peer == "pyoframe" else command)
    output.unlink(missing_ok=True)
    return run


def lp(bench: Bench) -> Table:
    table = Table(
        "Tables to LP file",
        ["Workload", "optc", "linopy", "pyoframe", "Pyomo", "Faster than the best peer", "than Pyomo"],
        "optc writes the model's names and keys. The peers number their variables, which is quicker.",
    )
    for name in WORKLOADS:
        ours, peers = compiled(bench, name), [by_peer(bench, peer, name) for peer in PEERS]
        best = min((run.seconds for run in peers if not run.failure), default=float("nan"))
        table.add(name, ours, *peers, ratio(best, ours.seconds), ratio(peers[-1].seconds, ours.seconds))
    return table


def targets(bench: Bench) -> Table:
    table = Table("Tables to each target", ["Workload", *_SUFFIXES, "Slowest, over LP"])
    for name in WORKLOADS:
        runs = [compiled(bench, name, target) for target in _SUFFIXES]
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
        loaded = bench.run(python("benchmarks.workloads.with_optc", "load", *inputs))
        verified = bench.run(python("benchmarks.workloads.with_optc", "verify", *inputs), repeat=False)
        peers = [by_peer(bench, peer, name, load=True) for peer in PEERS[:2]]
        table.add(name, compiled(bench, name), loaded, *peers, verified.failure or verified.json()["seconds"])
    return table


def scaling(bench: Bench) -> Table:
    table = Table("Ten times the size, to LP file", ["Workload", "1 million", "10 million", "Time", "Memory"])
    for name in WORKLOADS:
        small, large = (compiled(bench, name, scale=scale) for scale in (1, 10))
        growth = ratio(large.seconds, small.seconds), ratio(large.megabytes, small.megabytes)
        table.add(name, small, large, *growth)
    return table


PARTS = {"lp": lp, "targets": targets, "loading": loading, "scaling": scaling}
