"""Seeded instances of the models about driving far: swap stations, one car's path, and delivery routes."""

from __future__ import annotations

import math
from itertools import accumulate, pairwise, product
from typing import Any

from numpy.random import Generator

from optc.models.support.generating import require_range

Cell = tuple[int, int]


def battery_swap(rng: Generator, *, n: int = 4, paths: int = 5) -> dict[str, Any]:
    """Paths cross an `n` by `n` grid of sites that are about 60 km apart."""
    places = _grid(rng, n, 60)
    require_range("paths", paths, 1)
    records, passes = [], []
    for number in range(1, paths + 1):
        low, high = rng.integers(n, size=2).tolist()
        moves = [(1, 0)] * (n - 1) + [(0, 1 if high > low else -1)] * abs(high - low)
        cells = [(0, low)]
        for across, up in rng.permutation(moves).tolist():
            cells.append((cells[-1][0] + across, cells[-1][1] + up))
        cells = cells if number % 2 else [(up, across) for across, up in cells]
        marks = list(accumulate([30, *(round(math.dist(places[a], places[b])) for a, b in pairwise(cells))]))
        mean = int(rng.integers(5, 25))
        spread = round(mean * rng.uniform(0.2, 0.5), 1)
        records.append({"path": f"p{number}", "length": marks[-1] + 30, "mean": mean, "deviation": spread})
        passes += [
            {"path": f"p{number}", "site": _name(cell), "milestone": mark}
            for cell, mark in zip(cells, marks, strict=True)
        ]
    sites = [
        {"site": _name(cell), "x": x, "y": y, "site_cost": int(rng.integers(150, 300)), "room": 40 * paths}
        for cell, (x, y) in places.items()
    ]
    return {"Sites": sites, "Paths": records, "Passes": passes, "range": 150, "battery_cost": 8}


def ev_path(rng: Generator, *, n: int = 4) -> dict[str, Any]:
    """From corner to corner of a hilly `n` by `n` grid, with a charger at every other junction."""
    places = _grid(rng, n, 20)
    height = {cell: rng.uniform(0, 1.4) for cell in places}
    roads = []
    for a in places:
        for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)):
            if b in places:
                km, speed = math.dist(places[a], places[b]), float(rng.choice([60, 80, 110]))
                for start, end in ((a, b), (b, a)):
                    climb = height[end] - height[start]
                    energy = round(km * (0.06 + speed / 1000) + climb * (6 if climb > 0 else 4.5), 1)
                    road = {"minutes": round(60 * km / speed), "energy": energy}
                    roads.append({"from": _name(start), "to": _name(end), **road})
    battery = max(18, 4 * n)
    return {
        "Junctions": [{"junction": _name(cell), "x": x, "y": y} for cell, (x, y) in places.items()],
        "Roads": roads,
        "Chargers": [
            {"junction": _name(cell), "speed": "fast" if rng.random() < 0.3 else "slow"}
            for cell in places
            if sum(cell) % 2
        ],
        "Speeds": ["slow", "fast"],
        "Marks": [1, 2, 3, 4],
        "share": {"1": 0, "2": 0.6, "3": 0.8, "4": 1},
        "minutes_to": {
            "slow": {"1": 0, "2": 50, "3": 70, "4": 100},
            "fast": {"1": 0, "2": 12, "3": 20, "4": 45},
        },
        "origin": _name((0, 0)),
        "destination": _name((n - 1, n - 1)),
        "battery": battery,
        "initial": round(0.7 * battery),
        "stop_minutes": 4,
    }


def evrptw(rng: Generator, *, n: int = 6, stations: int = 3) -> dict[str, Any]:
    """Every customer can be served by a vehicle of its own, if need be by way of its nearest station."""
    require_range("n", n, 1)
    require_range("stations", stations, 0)
    battery, horizon, service = 70, 600, 15
    places = {"depot": (50.0, 50.0)}
    for number in range(1, stations + 1):
        places[f"S{number}"] = _point_near(rng, places["depot"], 25, 45)
    hubs = list(places)
    customers = [f"C{number}" for number in range(1, n + 1)]
    ready = {name: int(rng.integers(0, 300)) for name in customers}
    for name in customers:
        places[name] = _point_near(rng, places[hubs[rng.integers(len(hubs))]], 5, 30)
    return {
        "Customers": customers,
        "Stations": hubs[1:],
        "depot": "depot",
        "x": {name: x for name, (x, _) in places.items()},
        "y": {name: y for name, (_, y) in places.items()},
        "demand": {name: int(rng.integers(5, 40)) for name in customers},
        "ready": ready,
        "due": {"depot": horizon}
        | {name: max(125, ready[name] + int(rng.integers(30, 130))) for name in customers},
        "service": dict.fromkeys(customers, service),
        "capacity": 100,
        "battery": battery,
        "recharge_time": 1,
    }


def _point_near(rng: Generator, centre: tuple[float, float], near: int, far: int) -> tuple[float, float]:
    angle, distance = rng.uniform(0, 2 * math.pi), rng.uniform(near, far)
    return round(centre[0] + distance * math.cos(angle), 1), round(centre[1] + distance * math.sin(angle), 1)


def _grid(rng: Generator, n: int, spacing: float) -> dict[Cell, list[float]]:
    require_range("n", n, 2)
    cells = product(range(n), range(n))
    return {cell: ((cell + rng.uniform(-0.25, 0.25, 2)) * spacing).round(1).tolist() for cell in cells}


def _name(cell: Cell) -> str:
    return f"x{cell[0] + 1}y{cell[1] + 1}"
