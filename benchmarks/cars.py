"""Electric routing and TSPLIB against published optima, and the car-sharing models on real trips."""

from __future__ import annotations

import csv
import json
import math
from functools import partial
from itertools import permutations
from pathlib import Path

from benchmarks.harness import Bench, Table, optc

# Distances are published to two decimals, some of them cut off and not rounded.
_TOLERANCE = 0.011
_TOUR = """\
import routing
set Cities
set Arcs within Cities * Cities
param length[Arcs]
var used[Arcs]: binary
apply tour = routing.circuit(Cities, Arcs, used)
minimize total: sum(length[i, j] * used[i, j] for (i, j) in Arcs)
"""


def evrptw(bench: Bench, customers: int, limit: int) -> Table:
    folder = bench.data("evrptw")
    table = Table(
        f"`evrptw` with {customers} customers",
        ["Instance", "Published", "Found", "Against it", "Status", "`optc solve`"],
        f"Vehicles and distance, within {limit} s. Instances and values by Schneider, Stenger and Goeke.",
    )
    rows = [row for row in _optima(folder) if row["file"].endswith(f"C{customers}.txt")]
    for row in rows[: 1 if bench.quick else None]:
        flags = ["--gap", 1e-6, "--time-limit", 5 if bench.quick else limit, "--json"]
        command = optc("solve", "evrptw", "-d", folder / row["file"], *flags)
        run = bench.run(command, timeout=limit + 60, statuses=(0, 4))
        result = {"status": "failed"} if run.failure else run.json()
        found, verdict = "none", ""
        if result.get("verified"):
            vehicles, distance = round(result["objectives"]["vehicles"]), result["objectives"]["distance"]
            excess = vehicles - int(row["vehicles"]) or distance - float(row["distance"])
            found = f"{vehicles}, {distance:.2f}"
            verdict = "equal" if abs(excess) < _TOLERANCE else "**worse**" if excess > 0 else "**better**"
        table.add(
            Path(row["file"]).stem,
            f"{row['vehicles']}, {row['distance']}",
            found,
            verdict,
            result["status"],
            run,
        )
    return table


def tsplib(bench: Bench) -> Table:
    folder = bench.data("tsplib")
    published = {row["file"]: row["optimum"] for row in _optima(folder)}
    table = Table(
        "The circuit template",
        ["Instance", "Published", "Found", "Status", "`optc solve`"],
        "From Reinelt's TSPLIB.",
    )
    model = bench.folder / "tour.opt"
    model.write_text(_TOUR)
    for name in ["burma14", "gr17", "bays29"][: 1 if bench.quick else None]:
        data = bench.folder / f"{name}.json"
        data.write_text(json.dumps({"length": _lengths((folder / f"{name}.tsp").read_text())}))
        run = bench.run(optc("solve", model, "-d", data, "--json"))
        found = ["", ""] if run.failure else [f"{run.json()['objective']:.0f}", run.json()["status"]]
        table.add(name, published[f"{name}.tsp"], *found, run)
    return table


def _lengths(text: str) -> list[tuple[int, int, float]]:
    """In the three forms that these instances have: places on the globe, a triangle, or a matrix."""
    head, _, body = text.partition("_SECTION")
    size = int(head.partition("DIMENSION")[2].strip(": ").split()[0])
    words, pairs = body.split(), list(permutations(range(size), 2))
    if "LOWER_DIAG_ROW" in head:
        return [(i, j, float(words[max(i, j) * (max(i, j) + 1) // 2 + min(i, j)])) for i, j in pairs]
    if "FULL_MATRIX" in head:
        return [(i, j, float(words[i * size + j])) for i, j in pairs]
    places = [[_radians(float(word)) for word in words[3 * at + 1 : 3 * at + 3]] for at in range(size)]
    return [(i, j, _geographic(places[i], places[j])) for i, j in pairs]


def _radians(degrees_and_minutes: float) -> float:
    degrees = int(degrees_and_minutes)
    return 3.141592 * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180


def _geographic(a: list[float], b: list[float]) -> int:
    across = math.cos(a[1] - b[1])
    cosine = ((1 + across) * math.cos(a[0] - b[0]) - (1 - across) * math.cos(a[0] + b[0])) / 2
    return int(6378.388 * math.acos(cosine) + 1)


def trips(bench: Bench) -> Table:
    folder = bench.data("trips")
    table = Table(
        "Car sharing on real trips",
        ["Model", "Status", "Objectives", "`optc solve`"],
        "Stations and trips of Bay Area Bike Share, with invented prices. To a gap of 0.1%, or 60 s.",
    )
    files = ["--set", f"stations={folder / 'stations.csv'}", "--set", f"trips={folder / 'trips_2013_09.csv'}"]
    for name in ["reliable-relocation", "charging-stations", "fleet-relocation"][
        : 1 if bench.quick else None
    ]:
        data = bench.folder / f"{name}.json"
        bench.prepare(optc("generate", name, *files, "-o", data))
        flags = ["--gap", 1e-3, "--time-limit", 60, "--report", data.with_suffix(".html"), "--json"]
        run = bench.run(optc("solve", name, "-d", data, *flags))
        result = {"status": "failed", "objectives": {}} if run.failure else run.json()
        values = ", ".join(f"{key} {value:,.1f}" for key, value in result["objectives"].items())
        table.add(f"`{name}`", result["status"], values, run)
    return table


def _optima(folder: Path) -> list[dict[str, str]]:
    with (folder / "optima.csv").open() as file:
        return list(csv.DictReader(file))


PARTS = {
    "evrptw5": partial(evrptw, customers=5, limit=60),
    "evrptw10": partial(evrptw, customers=10, limit=300),
    "evrptw15": partial(evrptw, customers=15, limit=30),
    "tsplib": tsplib,
    "trips": trips,
}
ON_REQUEST = {"evrptw15"}
