"""A sharing system's stations and trips: from an operator's own tables, or invented."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from optc.models.support.user_tables import LATITUDE, LONGITUDE, UserTable, chosen_columns

_USUAL = {
    "station": ("stationid", "id", "station", "terminal", "name"),
    "latitude": LATITUDE,
    "longitude": LONGITUDE,
    "spaces": ("spaces", "dockcount", "docks", "capacity"),
    "origin": ("startterminal", "startstationid", "fromstationid", "origin", "from", "startstation"),
    "destination": ("endterminal", "endstationid", "tostationid", "destination", "to", "endstation"),
    "start": ("startdate", "starttime", "startedat", "start", "departure"),
    "end": ("enddate", "endtime", "stoptime", "endedat", "end", "arrival"),
}
_YEAR_LAST = re.compile(r"(\d\d?)[/.](\d\d?)[/.](\d{4}) (\d\d?):(\d\d)(?::(\d\d))?", re.ASCII)


class Station(NamedTuple):
    latitude: float
    longitude: float
    spaces: int


class Trip(NamedTuple):
    origin: str
    destination: str
    start: datetime
    end: datetime


@dataclass(frozen=True)
class TripLog:
    stations: dict[str, Station]
    trips: list[Trip]

    @property
    def days(self) -> list[date]:
        """Those on which a trip starts."""
        return sorted({trip.start.date() for trip in self.trips})


def read_log(stations_path: str, trips_path: str, columns: str) -> TripLog:
    if not (stations_path and trips_path):
        raise ValueError("give both `stations` and `trips`, or neither")
    chosen = chosen_columns(columns, list(_USUAL))
    table = UserTable.read(stations_path, chosen)

    def column(role: str) -> int:
        return table.column(role, _USUAL[role])

    names = table.texts(column("station"))
    table.require_distinct(names)
    latitudes, longitudes = (
        table.numbers(column("latitude"), -90, 90),
        table.numbers(column("longitude"), -180, 180),
    )
    spaces = table.parsed(column("spaces"), _count, "a whole number of spaces")
    stations = dict(zip(names, map(Station, latitudes, longitudes, spaces), strict=True))

    def known(cell: str) -> str:
        if cell not in stations:
            raise ValueError
        return cell

    table = UserTable.read(trips_path, chosen)
    ends = [
        table.parsed(column(role), known, f"a station of {stations_path}")
        for role in ("origin", "destination")
    ]
    moment = _moment_reader(table, [column("start"), column("end")])
    times = [
        table.parsed(column(role), moment, "a time such as 2024-03-31 08:15") for role in ("start", "end")
    ]
    trips = list(map(Trip, *ends, *times))
    for row, trip in enumerate(trips):
        if trip.end < trip.start:
            raise table.fault(row, "the trip ends before it starts")
    return TripLog(stations, trips)


def _count(cell: str) -> int:
    if not 0 <= int(cell) <= 1_000_000:
        raise ValueError
    return int(cell)


def _moment_reader(table: UserTable, columns: list[int]) -> Callable[[str], datetime]:
    """Whether the day or the month comes first must show somewhere in the table."""
    written = [
        (at, found)
        for at, row in enumerate(table.rows)
        for c in columns
        if (found := _YEAR_LAST.fullmatch(row[c]))
    ]
    day_first, month_first = (sum(int(found[part]) > 12 for _, found in written) for part in (1, 2))
    if written and not (day_first or month_first):
        at, found = written[0]
        raise table.fault(
            at, f"`{found[0]}` may have the day or the month first", "write it as 2024-03-31 08:15"
        )

    def moment(cell: str) -> datetime:
        if found := _YEAR_LAST.fullmatch(cell):
            first, second, year, *time = map(int, found.groups("0"))
            month, day = (second, first) if day_first > month_first else (first, second)
            return datetime(year, month, day, time[0], time[1], time[2])
        if ":" not in cell:
            raise ValueError
        return datetime.fromisoformat(cell).replace(tzinfo=None)

    return moment


def invented_log(rng: np.random.Generator, stations: int, daily_trips: int, days: int) -> TripLog:
    """A town where people drive towards the centre in the morning, and away from it later."""
    points = rng.uniform(-1, 1, (stations, 2))
    places = ([45.0, 9.0] + points * [0.012, 0.017] * np.sqrt(stations / 6)).round(5).tolist()
    sites = {
        f"s{at + 1}": Station(lat, lon, int(rng.integers(6, 11))) for at, (lat, lon) in enumerate(places)
    }
    central = np.exp(-1.5 * np.hypot(*points.T))
    centre, edge, names = central / central.sum(), (1 / central) / (1 / central).sum(), list(sites)
    trips = []
    for day in range(days):
        for hour in np.sort(rng.uniform(7, 19, daily_trips)).tolist():
            origin, destination = (
                names[rng.choice(stations, p=p)] for p in (edge, centre)[:: 1 if hour < 13 else -1]
            )
            start = datetime(2024, 4, 1) + timedelta(days=day, minutes=int(60 * hour))
            trips.append(
                Trip(origin, destination, start, start + timedelta(minutes=int(rng.integers(10, 70))))
            )
    return TripLog(sites, trips)
