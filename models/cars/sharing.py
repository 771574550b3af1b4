"""Instances of the station and relocation models, from a log of trips. Prices are invented."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from optc.models.cars.trips import Station, TripLog, invented_log, read_log
from optc.models.support.projection import KM_PER_DEGREE

_STAFF_KM_PER_HOUR = 20


def charging_stations(
    rng: np.random.Generator, *, n: int = 12, stations: str = "", trips: str = "", columns: str = ""
) -> dict[str, Any]:
    """Each station is a site and a zone. Every trip that ends there is a session."""
    log = _log(rng, n, 12 * n, 5, stations, trips, columns)
    arrivals, days = Counter(trip.destination for trip in log.trips), len(log.days)
    site_cost = {name: int(rng.integers(15, 41)) for name in log.stations}
    return {
        "Sites": list(log.stations),
        "Zones": list(log.stations),
        "Speeds": ["slow", "fast"],
        **_coordinates(log),
        "demand": {name: round(arrivals[name] / days, 1) for name in log.stations},
        "site_cost": site_cost,
        "bays": {name: station.spaces for name, station in log.stations.items()},
        "grid_power": {name: int(rng.choice([150, 250, 400])) for name in log.stations},
        "charger_cost": {"slow": 4, "fast": 18},
        "charger_power": {"slow": 11, "fast": 75},
        "sessions": {"slow": 4, "fast": 20},
        "walk": 0.5 if stations else 0.9,
        "budget": round(0.15 * sum(site_cost.values()) + 0.6 * len(log.trips) / days),
    }


def fleet_relocation(
    rng: np.random.Generator,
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
    if not (1 <= step <= 720 and requests >= 1 and neighbours >= 0):
        raise ValueError("`step` must be from 1 to 720, `requests` at least 1, and `neighbours` at least 0")
    log = _log(rng, n, requests, 1, stations, trips, columns)
    counts = Counter(trip.start.date() for trip in log.trips)
    chosen = date.fromisoformat(day) if day else max(log.days, key=counts.__getitem__)
    if chosen not in counts:
        raise ValueError(f"no trip starts on {chosen}; the log runs from {log.days[0]} to {log.days[-1]}")
    midnight, length, steps = (
        datetime.combine(chosen, time()),
        timedelta(minutes=step),
        math.ceil(1440 / step),
    )
    wanted = []
    for number, trip in enumerate(log.trips, start=1):
        departs, minutes = (trip.start - midnight) // length, (trip.end - trip.start).total_seconds() / 60
        arrives = max(departs + 1, math.ceil((trip.end - midnight) / length))
        if trip.start.date() == chosen and arrives <= steps:
            ends = {
                "origin": trip.origin,
                "destination": trip.destination,
                "departs": departs,
                "arrives": arrives,
            }
            fare, recharge = round(3 + 0.3 * min(minutes, 180), 2), round(min(minutes, 180) / 2 / step)
            wanted.append({"trip": number, **ends, "fare": fare, "recharge": recharge})
    moves = []
    for name, station in log.stations.items():
        distances = sorted(
            (_km(station, there), other) for other, there in log.stations.items() if other != name
        )
        for km, other in distances[:neighbours]:
            takes = max(1, math.ceil(60 * km / _STAFF_KM_PER_HOUR / step))
            moves.append({"from": name, "to": other, "move_steps": takes, "move_cost": round(3 + km, 2)})
    return {
        "Stations": list(log.stations),
        **_coordinates(log),
        "spaces": {name: station.spaces for name, station in log.stations.items()},
        "station_cost": {name: 5 + station.spaces for name, station in log.stations.items()},
        "Trips": wanted,
        "Moves": moves,
        "steps": steps,
        "car_cost": 18,
        "staff": max(1, len(log.stations) // 10),
    }


def reliable_relocation(
    rng: np.random.Generator,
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
    if not (0 <= from_hour < to_hour <= 24 and days >= 1):
        raise ValueError("the hours must have 0 <= from_hour < to_hour <= 24, and `days` must be at least 1")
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
    spaces = {name: station.spaces for name, station in log.stations.items()}
    cars = {name: room // 2 for name, room in spaces.items()}
    if not stations:
        spaces, cars = _sufficient(rng, list(spaces), cars_needed, spaces_needed)
    return {
        "Stations": list(log.stations),
        **_coordinates(log),
        "spaces": spaces,
        "cars": cars,
        "Days": list(map(str, log.days)),
        "cars_needed": cars_needed,
        "spaces_needed": spaces_needed,
        "reliability": 0.8,
        "cost_per_move": 3,
    }


def _sufficient(
    rng: np.random.Generator, names: list[str], cars_needed: list[list[Any]], spaces_needed: list[list[Any]]
) -> tuple[dict[str, int], dict[str, int]]:
    """Just enough spaces and cars for every day, with the cars parked at random."""
    cars, free = (
        np.array([max([1, *(row[2] for row in rows if row[1] == name)]) for name in names])
        for rows in (cars_needed, spaces_needed)
    )
    parked = rng.multivariate_hypergeometric(cars + free, int(cars.sum()))
    return dict(zip(names, (cars + free).tolist(), strict=True)), dict(
        zip(names, parked.tolist(), strict=True)
    )


def _log(
    rng: np.random.Generator, n: int, daily: int, days: int, stations: str, trips: str, columns: str
) -> TripLog:
    if stations or trips:
        return read_log(stations, trips, columns)
    if n < 1:
        raise ValueError("`n` must be at least 1")
    return invented_log(rng, n, daily, days)


def _coordinates(log: TripLog) -> dict[str, dict[str, float]]:
    return {
        "latitude": {name: station.latitude for name, station in log.stations.items()},
        "longitude": {name: station.longitude for name, station in log.stations.items()},
    }


def _km(here: Station, there: Station) -> float:
    across = (here.longitude - there.longitude) * math.cos(math.radians(here.latitude))
    return KM_PER_DEGREE * math.hypot(here.latitude - there.latitude, across)
