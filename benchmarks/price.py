"""Branch-and-price on OR-Library's bin packing and generalised assignment problems."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Bench, Run, Table, optc

_LIMIT = 60
_RACED = ("t60", "e20100")
# By default `direct` is given this many times as long as branch-and-price took.
_HANDICAP = 8


def optima(bench: Bench) -> Table:
    table = Table(
        "Branch-and-price",
        ["Instance", "Published", "Found", "Bound", "Status", "Whole run", "Lagrangian bound"],
        "The models are unchanged, and the blocks are detected.",
    )
    for path, published in _instances(bench, ""):
        run = _solved(bench, path, "branch-and-price", _LIMIT)
        found, relaxed = run.json().get("objective"), _solved(bench, path, "lagrangian", _LIMIT).json()
        shown = _figure(found) if found == published else f"**{_figure(found)}**"
        bounds = _figure(run.json().get("bound")), _figure(relaxed.get("bound"))
        table.add(path.stem, _figure(published), shown, bounds[0], run.json().get("status"), run, bounds[1])
    return table


def against_direct(bench: Bench, patient: bool = False) -> Table:
    table = Table(
        "Branch-and-price against `--method direct`",
        ["Instance", "Branch-and-price, s", "Direct, s", "Direct's best and bound", "Times faster"],
        "Where `direct` is stopped by its time limit, the ratio is only a lower bound.",
    )
    for path, _ in _instances(bench, _RACED):
        ours = _solved(bench, path, "branch-and-price", _LIMIT)
        if ours.json().get("status") != "optimal":
            table.add(path.stem, ours.failure or "**not proved**", "", "", "")
            continue
        direct = _solved(bench, path, "direct", _LIMIT if patient else min(_LIMIT, _HANDICAP * ours.seconds))
        result = direct.json()
        over = "" if result.get("status") == "optimal" else "over "
        reached = f"{_figure(result.get('objective'))}, {_figure(result.get('bound'))}"
        times = f"{over}{direct.seconds / ours.seconds:.1f}"
        table.add(path.stem, f"{ours.seconds:.2f}", f"{over}{direct.seconds:.1f}", reached, times)
    return table


def _instances(bench: Bench, prefixes: str | tuple[str, ...]) -> Iterator[tuple[Path, float]]:
    for folder in bench.data("bins"), bench.data("assignment"):
        with (folder / "optima.csv").open() as file:
            rows = [row for row in csv.DictReader(file) if row["file"].startswith(prefixes)]
        for row in rows[: 1 if bench.quick else None]:
            yield folder / row["file"], float(row["optimum"])
        if bench.quick:
            return


def _solved(bench: Bench, path: Path, method: str, seconds: float) -> Run:
    # The costs are whole numbers, so with no gap allowed "optimal" means exactly that.
    flags = ["--method", method, "--gap", 0, "--time-limit", f"{seconds:.1f}", "--json"]
    command = optc("solve", path.with_name("model.opt"), "-d", path, *flags)
    return bench.run(command, timeout=seconds + 30, statuses=(0, 4))


def _figure(value: float | None) -> str:
    return "none" if value is None else f"{value:g}"


PARTS = {
    "optima": optima,
    "direct": against_direct,
    "direct_in_full": lambda bench: against_direct(bench, patient=True),
}
ON_REQUEST = {"direct_in_full"}
