"""The waste models at their real size, from tables to report."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from benchmarks.harness import Bench, Table, optc

_COLUMNS = ["Model", "Instance", "Method", "Status", "Cost", "Gap", "Whole run", "Outside the solver"]


def _generated(bench: Bench, model: str, *settings: str) -> Path:
    folder = bench.folder / f"{model}-{abs(hash(settings))}"
    size = "small" if bench.quick else "regional"
    flags = [word for setting in (f"size={size}", *settings) for word in ("--set", setting)]
    bench.prepare(optc("generate", model, *flags, "--seed", 1, "-o", f"{folder}/"))
    return folder


def _add(table: Table, bench: Bench, model: str, label: str, data: Path, method: str, limit: int) -> None:
    flags = ["--method", method, "--gap", 1e-3, "--time-limit", limit, "--report", f"{data}.html", "--json"]
    run = bench.run(optc("solve", model, "-d", data, *flags), 2 * limit + 60, statuses=(0, 4))
    if run.failure:
        table.add(f"`{model}`", label, method, "failed", "", "", run, "")
        return
    result = run.json()
    cost = "" if result["objective"] is None else f"{result['objective']:,.0f}"
    gap = "" if result["gap"] is None else f"{float(result['gap']):.2%}"
    own = f"{run.seconds - result['seconds']['solve']:.1f} s"
    table.add(f"`{model}`", label, method, result["status"], cost, gap, run, own)


def _table(title: str, limit: int, note: str = "") -> Table:
    return Table(
        title, _COLUMNS, f"From CSV files to an HTML report, at a gap of 0.1% or {limit} s. {note}".strip()
    )


def regional(bench: Bench, horizons: Sequence[int], limit: int = 180) -> Table:
    table = _table("Regional waste planning", limit)
    for periods in horizons:
        _add(
            table,
            bench,
            "waste",
            f"{periods} periods",
            _generated(bench, "waste", f"periods={periods}"),
            "diving",
            limit,
        )
    return table


def uncertain(bench: Bench, scenarios: int, runs: Sequence[tuple[str, str]], limit: int = 180) -> Table:
    table = _table(f"Waste planning with {scenarios} scenarios", limit)
    data = _generated(bench, "waste-m1", f"scenarios={3 if bench.quick else scenarios}")
    for model, method in runs:
        _add(table, bench, model, f"{scenarios} scenarios", data, method, limit)
    return table


def real(bench: Bench) -> Table:
    folder = bench.data("waste")
    credit = "Towns from ARPAE Emilia-Romagna, and history from the New York City Department of Sanitation."
    table = _table("Waste planning on real generation", 180, f"{credit} The plants are invented.")
    towns = f"towns={folder / 'emilia_romagna_municipal_waste_2010_2016.csv'}"
    _add(
        table,
        bench,
        "waste",
        "Emilia-Romagna, 4 years",
        _generated(bench, "waste", towns, "periods=4"),
        "diving",
        180,
    )
    history = f"history={folder / 'nyc_dsny_monthly_tonnage.csv'}"
    data = _generated(bench, "waste-m1", history, f"scenarios={2 if bench.quick else 15}")
    _add(table, bench, "waste-m1", "New York, 15 scenarios", data, "benders", 180)
    return table


def measures(bench: Bench, model: str) -> Table:
    names = ["RP", "WS", "EEV", "EVPI", "VSS"]
    table = Table(
        f"Stochastic measures of `{model}`", [*names, "`optc measures`"], "Regional, at a gap of 0.1%."
    )
    data = _generated(bench, "waste-m1", f"scenarios={3 if bench.quick else 15}")
    run = bench.run(optc("measures", model, "-d", data, "--gap", 1e-3, "--json"), timeout=1800)
    table.add(*("" if run.failure else f"{float(run.json()[name]):,.0f}" for name in names), run)
    return table


PARTS = {
    "regional": partial(regional, horizons=(4, 12)),
    "weekly": partial(regional, horizons=(52,), limit=600),
    "uncertain": partial(
        uncertain,
        scenarios=15,
        runs=[("waste-m1", "benders"), ("waste-m2", "direct")],
    ),
    "direct15": partial(uncertain, scenarios=15, runs=[("waste-m1", "direct")]),
    "benders150": partial(uncertain, scenarios=150, runs=[("waste-m1", "benders")], limit=600),
    "direct150": partial(uncertain, scenarios=150, runs=[("waste-m1", "direct")], limit=600),
    "real": real,
    "measures_m1": partial(measures, model="waste-m1"),
    "measures_m2": partial(measures, model="waste-m2"),
}
ON_REQUEST = set(PARTS) - {"regional", "uncertain"}
