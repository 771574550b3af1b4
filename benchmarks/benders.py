"""Benders decomposition beside a direct solve and SCIP's own Benders, against published optima."""

from __future__ import annotations

import csv
import math
from collections.abc import Callable

from benchmarks.harness import Bench, Run, Table, optc, python, ratio

LARGEST = "sslp_10_50_100.json"
_OURS_WITHIN = 60
_COLUMNS = ["Instance", "Published", "`benders`", "`direct`", "Speed-up", "SCIP's Benders"]
_SERVERS = "Instances from SIPLIB, by L. Ntaimo and S. Sen."


def facility(bench: Bench) -> Table:
    table = Table("Benders: facility location", _COLUMNS, "Instances from J. E. Beasley's OR-Library.")
    return _filled(table, bench, "facility", lambda _: True, lambda _: 10)


def servers(bench: Bench) -> Table:
    table = Table("Benders: server location", _COLUMNS, f"{_SERVERS} The others were given 10 s.")
    return _filled(table, bench, "servers", lambda name: name != LARGEST, lambda _: 10)


def largest(bench: Bench) -> Table:
    note = f"{_SERVERS} The others were given a little over five times as long as `benders` took."
    table = Table("Benders: the largest server location instance", _COLUMNS, note)
    return _filled(
        table, bench, "servers", lambda name: name == LARGEST or bench.quick, lambda ours: 5.2 * ours
    )


def workers(bench: Bench) -> Table:
    table = Table(
        "Benders: worker processes", ["Instance", "One process", "`--workers 2`", "Speed-up"], _SERVERS
    )
    for name in ["sslp_5_25_50.json", LARGEST][: 1 if bench.quick else None]:
        command = _solve(bench, "servers", name, "benders", _OURS_WITHIN)
        one, two = bench.in_turn(command, [*command, "--workers", "2"], statuses=(0, 4))
        optimum = _published(bench, "servers")[name]
        table.add(name, _judged(one, optimum), _judged(two, optimum), ratio(one.seconds, two.seconds))
    return table


def _published(bench: Bench, family: str) -> dict[str, float]:
    with (bench.data(family) / "optima.csv").open() as file:
        return {row["file"]: float(row["optimum"]) for row in csv.DictReader(file)}


def _solve(bench: Bench, family: str, name: str, method: str, seconds: float) -> list[str]:
    folder = bench.data(family)
    return optc(
        "solve",
        folder / "model.opt",
        "-d",
        folder / name,
        "--method",
        method,
        "--time-limit",
        seconds,
        "--json",
    )


def _filled(
    table: Table, bench: Bench, family: str, wanted: Callable[[str], bool], allowed: Callable[[float], float]
) -> Table:
    instances = [(name, optimum) for name, optimum in _published(bench, family).items() if wanted(name)]
    for name, optimum in instances[: 1 if bench.quick else None]:
        ours = bench.run(_solve(bench, family, name, "benders", _OURS_WITHIN), statuses=(0, 4))
        seconds = 2 if bench.quick else math.ceil(allowed(_OURS_WITHIN if ours.failure else ours.seconds))
        commands = (
            _solve(bench, family, name, "direct", seconds),
            python("benchmarks.workloads.scip_benders", family, bench.data(family) / name, seconds),
        )
        direct, scip = (bench.run(each, seconds + 30, statuses=(0, 4)) for each in commands)
        faster = None
        if _proved(ours) and not direct.failure:
            faster = ("" if _proved(direct) else "over ") + ratio(direct.seconds, ours.seconds)
        judged = [_judged(run, optimum) for run in (ours, direct, scip)]
        table.add(name, f"{optimum:.3f}", judged[0], judged[1], faster, judged[2])
    return table


def _proved(run: Run) -> bool:
    return run.json().get("status") == "optimal"


def _judged(run: Run, optimum: float) -> str:
    """The time alone means that the published optimum was found and proved."""
    if run.failure:
        return run.failure
    result = run.json()
    if not _proved(run):
        gap = result.get("gap")
        state = f"gap {gap:.1%}" if isinstance(gap, float) and gap < 1e6 else "no solution or no bound"
        return f"not proved in {run.seconds:.0f} s ({state})"
    # The optima are published to three decimals.
    equal = math.isclose(result["objective"], optimum, rel_tol=0, abs_tol=2e-3)
    return f"{run.seconds:.1f} s" + ("" if equal else f", **{result['objective']:.3f}**")


PARTS = {"facility": facility, "servers": servers, "largest": largest, "workers": workers}
ON_REQUEST = {"workers"}
