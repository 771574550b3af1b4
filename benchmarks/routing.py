"""The routing models' default methods, against listed optima, published times and a plain search."""

from __future__ import annotations

import csv
import math
import time
from collections.abc import Iterable
from functools import cache
from itertools import groupby, product
from pathlib import Path
from typing import Any

from benchmarks.harness import Bench, Table, optc, ratio
from benchmarks.workloads.carrier_baseline import best_first
from optc import Result, load
from optc.models.routing.readers import carrier
from optc.models.support.catalogue import model_named
from optc.models.support.generating import generate

INTERCEPTORS = ("ivrp-line", "ivrp")
_LIMIT, _BASELINE_LIMIT = 600, 10
_WARM = "Seconds cover reading, compiling, solving and verifying, in a process that has loaded its libraries."
_PUBLISHED = "Published times are the fastest in Li, Zhou and Côté's compilation, from other machines."


@cache
def _warm_up(model: str) -> None:
    load(model, "example").solve()


def _timed(model: str, data: Any, **options: Any) -> tuple[Result, float]:
    _warm_up(model)
    began = time.perf_counter()
    result = load(model, data).solve(**{"time_limit": _LIMIT} | options)
    return result, time.perf_counter() - began


def _is_proved(result: Result, optimum: str = "") -> bool:
    """A listed optimum has four decimals, and must lie between the bound and the solution."""
    if result.status != "optimal" or not result.verified or result.objective is None or result.bound is None:
        return False
    return not optimum or result.bound - 1e-4 <= float(optimum) <= result.objective + 1e-4


def _outcome(result: Result) -> str:
    if not result.verified:
        return "**no solution**"
    return f"{result.objective:.4f}, " + ("proved" if _is_proved(result) else f"gap {result.gap or 0:.1%}")


def _files(bench: Bench, sizes: Iterable[int]) -> list[tuple[Path, dict[str, str]]]:
    folder, wanted = bench.data("cvtsp"), set(sizes)
    with (folder / "optima.csv").open() as file:
        rows = sorted(csv.DictReader(file), key=lambda row: int(row["targets"]))
    chosen = [(folder / row["file"], row) for row in rows if int(row["targets"]) in wanted]
    return chosen[:1] if bench.quick else chosen


def cvtsp(bench: Bench) -> Table:
    columns = [
        "Targets",
        "Files",
        "Proved",
        "Mean s",
        "Longest s",
        "Published: proved",
        "Published: longest s",
    ]
    table = Table("`cvtsp`, up to 30 targets", columns, f"{_WARM} {_PUBLISHED} 7,200 s means unsolved.")
    for size, group in groupby(_files(bench, range(31)), key=lambda each: each[1]["targets"]):
        runs = [(*_timed("cvtsp", path), row) for path, row in group]
        times = [seconds for _, seconds, _ in runs]
        table.add(
            size,
            len(runs),
            sum(_is_proved(result, row["optimum"]) for result, _, row in runs),
            sum(times) / len(times),
            max(times),
            sum(row["published_as"] == "optimal" for *_, row in runs),
            max(float(row["fastest_published_seconds"]) for *_, row in runs),
        )
    return table


def baseline(bench: Bench) -> Table:
    columns = ["File", "Targets", "optc s", "Whole command s", "Baseline s", "Speed-up", "Same optimum"]
    note = f"{_WARM} So do the baseline's. The whole command also starts Python and loads Numba."
    table = Table("`cvtsp` against plain best-first search", columns, note)
    for path, row in _files(bench, range(19, 26)):
        result, seconds = _timed("cvtsp", path)
        command = bench.run(optc("solve", "cvtsp", "-d", path))
        began = time.perf_counter()
        optimum = best_first(carrier(path) or {}, max(_BASELINE_LIMIT, 6 * seconds))
        theirs, over = time.perf_counter() - began, "" if optimum else "over "
        same = optimum and ("yes" if math.isclose(optimum, result.objective or 0, rel_tol=1e-4) else "**no**")
        speed_up = over + ratio(theirs, seconds)
        table.add(path.stem, row["targets"], seconds, command.seconds, f"{over}{theirs:.1f}", speed_up, same)
    return table


def _largest(bench: Bench, title: str, sizes: Iterable[int]) -> Table:
    columns = ["File", "Targets", "optc", "Seconds", "Best published", "Its bound, after 2 hours"]
    table = Table(title, columns, _PUBLISHED)
    for path, row in _files(bench, sizes):
        result, seconds = _timed("cvtsp", path, time_limit=1 if bench.quick else _LIMIT)
        published = row["published_value"], row["published_bound"]
        table.add(path.stem, row["targets"], _outcome(result), seconds, *published)
    return table


def forty(bench: Bench) -> Table:
    return _largest(bench, "`cvtsp`, 35 and 40 targets", range(31, 41))


def fifty(bench: Bench) -> Table:
    return _largest(bench, "`cvtsp`, 50 targets", [50])


def ivrp(bench: Bench) -> Table:
    folder = bench.data("ivrp")
    note = "Seconds are those of the whole command. A file's name gives its targets and vehicles."
    table = Table("`ivrp-line` and `ivrp`", ["File", "Model", "Listed optimum", "optc", "Seconds"], note)
    with (folder / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows[: 1 if bench.quick else None]:
        _warm_up(row["model"])
        command = optc("solve", row["model"], "-d", folder / row["file"], "--time-limit", _LIMIT)
        run = bench.run([*command, "-o", str(bench.folder / "routes.json")], _LIMIT + 60)
        outcome = run.failure or _outcome(Result.read(bench.folder / "routes.json"))
        table.add(Path(row["file"]).stem, row["model"], row["optimum"] or None, outcome, run.seconds)
    return table


def sizes(bench: Bench) -> Table:
    note = (
        f"Generated by the thesis's recipe, with seed 1; its own instances are not used. {_WARM} On another "
        "machine the thesis proved 14 of its 18 for `ivrp-line`, in 20 s to 4,985 s, and did not run `ivrp`."
    )
    columns = [f"`{model}`, {vehicles} vehicles" for model, vehicles in product(INTERCEPTORS, (3, 4, 5))]
    table = Table("Seconds to prove the thesis's sizes", ["Targets", *columns], note)
    for count in range(10, 11 if bench.quick else 21, 2):
        runs = [
            _timed(
                model, generate(model_named(model), [f"n={count}", f"vehicles={vehicles}"], 1), time_limit=60
            )
            for model, vehicles in product(INTERCEPTORS, (3, 4, 5))
        ]
        table.add(count, *(seconds if _is_proved(result) else _outcome(result) for result, seconds in runs))
    return table


def agreement(bench: Bench) -> Table:
    table = Table(
        "Other routing methods", ["Model", "Instance", "Method", "It gives", "Seconds", "The default"]
    )
    cases = [
        ("cvtsp", bench.data("cvtsp") / "Example_1.txt", ["ranking"]),
        ("cvtsp", bench.data("cvtsp") / "Example_52.txt", ["ranking"]),
        ("cvtsp", Path(model_named("cvtsp").example_path), ["direct", "ranking"]),
        *((model, bench.data("ivrp") / "5_2.json", ["direct", "branch-and-price"]) for model in INTERCEPTORS),
    ]
    for model, path, methods in cases[: 1 if bench.quick else None]:
        for method in methods:
            result, seconds = _timed(model, path, method=method, time_limit=120)
            table.add(model, path.stem, method, _outcome(result), seconds, _outcome(_timed(model, path)[0]))
    return table


def hundred(bench: Bench) -> Table:
    seconds = 1 if bench.quick else 20
    table = Table(f"100 targets, stopped after {seconds} s", ["Model", "Generated with", "Verified solution"])
    for model, setting in (("cvtsp", "family=LD"), *((model, "vehicles=20") for model in INTERCEPTORS)):
        result, _ = _timed(model, generate(model_named(model), ["n=100", setting], 1), time_limit=seconds)
        table.add(model, setting, _outcome(result))
    return table


PARTS = {part.__name__: part for part in (cvtsp, baseline, forty, fifty, ivrp, sizes, agreement, hundred)}
ON_REQUEST = {"fifty", "agreement", "hundred"}
