"""tables WORKLOAD FOLDER SCALE: writes a workload's CSV tables. Scale 1 is about a million variables."""

from __future__ import annotations

import csv
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from random import Random

# A table's name, its header and its rows.
Tables = Iterator[tuple[str, str, Iterable[Sequence[object]]]]


def median(scale: float, random: Random) -> Tables:
    def spot() -> float:
        return round(random.uniform(0, 100), 3)

    places = range(round(1000 * math.sqrt(scale)))
    yield "Sites", "site sx sy", [(f"s{i}", spot(), spot()) for i in places]
    yield "Towns", "town tx ty people", [(f"t{i}", spot(), spot(), random.randint(1, 99)) for i in places]


def flow(scale: float, random: Random) -> Tables:
    nodes = [f"n{i}" for i in range(max(12, round(800 * scale)))]
    goods = [f"g{i}" for i in range(100)]
    lanes = []
    for good in goods:
        users = random.sample(nodes, max(9, len(nodes) // 8))
        for tail in users:
            heads = random.sample([user for user in users if user != tail], 8)
            lanes += [(tail, head, good, round(random.uniform(1, 50), 2)) for head in heads]
    stops = sorted({(tail, good) for tail, _, good, _ in lanes})
    sinks = {good: head for _, head, good, _ in lanes}
    yield "Nodes", "node capacity", [(node, random.randint(900, 1500)) for node in nodes]
    yield "Goods", "good", [(good,) for good in goods]
    yield "Lanes", "tail head good cost", lanes
    yield "Stops", "node good", stops
    supply = [
        (node, good, month, -10_000 if sinks[good] == node else random.randint(-20, 9))
        for (node, good), month in product(stops, range(1, 13))
    ]
    yield "supply", "node good month supply", supply


def chain(scale: float, random: Random) -> Tables:
    items = [f"i{i}" for i in range(max(10, round(5000 * scale)))]
    cells = [(item, cell) for item in items for cell in random.sample(range(400), 20)]
    yield "IJK", "i j k", [(item, f"j{cell // 20}", f"k{cell % 20}") for item, cell in cells]
    for letters in "jkl", "klm":
        triples = product(*([f"{letter}{i}" for i in range(20)] for letter in letters))
        yield letters.upper(), " ".join(letters), [triple for triple in triples if random.random() < 0.16]
    yield "I", "i", [(item,) for item in items]


def points(scale: float, random: Random) -> Tables:
    """For the cone, implication and piecewise models."""
    rows = [(i, *(round(random.uniform(1, 9), 3) for _ in "abc")) for i in range(round(1_000_000 * scale))]
    yield "Points", "point a b c", rows


def depots(scale: float, random: Random) -> Tables:
    """Each scenario has 100 shipments, so that scale 1 is 10,000 scenarios."""
    depots, markets = [f"d{i}" for i in range(5)], [f"m{i}" for i in range(20)]
    scenarios = range(round(10_000 * scale))
    yield "Depots", "depot price", [(depot, random.randint(5, 9)) for depot in depots]
    yield "Markets", "market", [(market,) for market in markets]
    yield "Futures", "future", [(scenario,) for scenario in scenarios]
    yield "cost", "depot market cost", [(*pair, random.randint(1, 9)) for pair in product(depots, markets)]
    demand = [(*pair, round(random.uniform(0, 50), 2)) for pair in product(scenarios, markets)]
    yield "demand", "future market demand", demand


def write(tables: Tables, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, header, rows in tables:
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


if __name__ == "__main__":
    generators = {generate.__name__: generate for generate in (median, flow, chain, points, depots)}
    write(generators[sys.argv[1]](float(sys.argv[3]), Random(1)), Path(sys.argv[2]))
