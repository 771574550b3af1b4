"""Instances of the station and relocation models, from a log of trips. Prices are invented."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.random import Generator

from optc.models.cars.trips import TripLog, invent_log, read_log
from optc.models.support.generating import require_range
from optc.models.support.projection import kilometres

_STAFF_KM_PER_HOUR = 20


def charging_stations(
    rng: Generator, *, n: int = 12, stations: str = "", trips: str = "", columns: str = ""
) -> dict[str, Any]:
    """Each station is a site and a zone. Every trip that ends there is a session."""
    log = _log(rng, n, 12 * n, 5, stations, trips, columns)
    arrivals, days = Counter(trip.destination for trip in log.trips), len(log.days)
    site_cost = {name: int(rng.integers(15, 41)) for name in log.places}
    return {
        "Sites": list(log.places),
        "Zones": list(log.places),
        "Speeds": ["slow", "fast"],
        **_coordinates(log),
        "demand": {name: round(arrivals[name] / days, 1) for name in log.places},
        "site_cost": site_cost,
        "bays": log.spaces,
        "grid_power": {name: int(rng.choice([150, 250, 400])) for name in log.places},
        "charger_cost": {"slow": 4, "fast": 18},
        "charger_power": {"slow": 11, "fast": 75},
        "sessions": {"slow": 4, "fast": 20},
        "walk": 0.5 if stations else 0.9,
        "budget": round(0.15 * sum(site_cost.values()) + 0.6 * len(log.trips) / days),
    }


def fleet_relocation(
    rng: Generator,
    *,
    n: int = 6,
    requests: int = 30,
    step: int = 30,
    neighbours: int = 5,
    stations: str = "",
    trips: str = "",
    day: str = "",
    columns: str = "",
) -> dict[str, Any]:
    """`step` is in minutes. Cars move to the nearest `neighbours`. `day` defaults to the busiest."""
    require_range("step", step, 1, 720)
    require_range("requests", requests, 1)
    require_range("neighbours", neighbours, 0)
    log = _log(rng, n, requests, 1, stations, trips, columns)
    counts = Counter(trip.start.date() for trip in log.trips)
    chosen = date.fromisoformat(day) if day else max(log.days, key=counts.__getitem__)
    if chosen not in counts:
        raise ValueError(f"no trip starts on {chosen}; the log runs from {log.days[0]} to {log.days[-1]}")
    midnight, length = datetime.combine(chosen, time()), timedelta(minutes=step)
    steps = math.ceil(1440 / step)
    wanted = []
    for number, trip in enumerate(log.trips, start=1):
        departs, minutes = (trip.start - midnight) // length, (trip.end - trip.start).total_seconds() / 60
        arrives = max(departs + 1, math.ceil((trip.end - midnight) / length))
        if trip.start.date() == chosen and arrives <= steps:
            ends = {"origin": trip.origin, "destination": trip.destination}
            times = {"departs": departs, "arrives": arrives}
            fare, recharge = round(3 + 0.3 * min(minutes, 180), 2), round(min(minutes, 180) / 2 / step)
            wanted.append({"trip": number, **ends, **times, "fare": fare, "recharge": recharge})
    moves = []
    for name, here in log.places.items():
        others = ((kilometres(here, there), other) for other, there in log.places.items() if other != name)
        for km, other in sorted(others)[:neighbours]:
            takes = max(1, math.ceil(60 * km / _STAFF_KM_PER_HOUR / step))
            moves.append({"from": name, "to": other, "move_steps": takes, "move_cost": round(3 + km, 2)})
    return {
        "Stations": list(log.places),
        **_coordinates(log),
        "spaces": log.spaces,
        "station_cost": {name: 5 + room for name, room in log.spaces.items()},
        "Trips": wanted,
        "Moves": moves,
        "steps": steps,
        "car_cost": 18,
        "staff": max(1, len(log.places) // 10),
    }


def reliable_relocation(
    rng: Generator,
    *,
    n: int = 6,
    days: int = 20,
    from_hour: int = 7,
    to_hour: int = 9,
    stations: str = "",
    trips: str = "",
    columns: str = "",
) -> dict[str, Any]:
    """Each day of the log is a scenario for the hours between. Real stations start half full."""
    require_range("from_hour", from_hour, 0, 23)
    require_range("to_hour", to_hour, from_hour + 1, 24)
    require_range("days", days, 1)
    log = _log(rng, n, 18 * n, days, stations, trips, columns)
    # Cars that leave and return in the same minute are taken to cancel.
    changes: dict[tuple[date, str], Counter[datetime]] = defaultdict(Counter)
    logged = set(log.days)
    for trip in log.trips:
        for name, moment, change in ((trip.origin, trip.start, -1), (trip.destination, trip.end, 1)):
            if from_hour <= moment.hour < to_hour and moment.date() in logged:
                changes[moment.date(), name][moment.replace(second=0, microsecond=0)] += change
    cars_needed, spaces_needed = [], []
    for (day, name), by_moment in sorted(changes.items()):
        running = np.cumsum([0, *(change for _, change in sorted(by_moment.items()))])
        cars_needed.append([str(day), name, -int(running.min())])
        spaces_needed.append([str(day), name, int(running.max())])
    spaces, cars = log.spaces, {name: room // 2 for name, room in log.spaces.items()}
    if not stations:
        spaces, cars = _just_enough(rng, list(spaces), cars_needed, spaces_needed)
    return {
        "Stations": list(log.places),
        **_coordinates(log),
        "spaces": spaces,
        "cars": cars,
        "Days": list(map(str, log.days)),
        "cars_needed": cars_needed,
        "spaces_needed": spaces_needed,
        "reliability": 0.8,
        "cost_per_move": 3,
    }


def _just_enough(
    rng: Generator, names: list[str], cars_needed: list[list[Any]], spaces_needed: list[list[Any]]
) -> tuple[dict[str, int], dict[str, int]]:
    """Just enough spaces and cars for every day, with the cars parked at random."""
    cars, free = (
        np.array([max([1, *(row[2] for row in rows if row[1] == name)]) for name in names])
        for rows in (cars_needed, spaces_needed)
    )
    parked = rng.multivariate_hypergeometric(cars + free, int(cars.sum()))
    spaces, placed = (dict(zip(names, each.tolist(), strict=True)) for each in (cars + free, parked))
    return spaces, placed


def _log(rng: Generator, n: int, daily: int, days: int, stations: str, trips: str, columns: str) -> TripLog:
    if stations or trips:
        return read_log(stations, trips, columns)
    require_range("n", n, 1)
    return invent_log(rng, n, daily, days)


def _coordinates(log: TripLog) -> dict[str, dict[str, float]]:
    axes = enumerate(("latitude", "longitude"))
    return {axis: {name: place[at] for name, place in log.places.items()} for at, axis in axes}
