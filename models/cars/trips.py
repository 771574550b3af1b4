"""A sharing system's stations and trips: from an operator's own tables, or invented."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from optc.models.support.user_tables import COORDINATES, UserTable

_ROLES = {
    "station": ("stationid", "id", "station", "terminal", "name"),
    **COORDINATES,
    "spaces": ("spaces", "dockcount", "docks", "capacity"),
    "origin": ("startterminal", "startstationid", "fromstationid", "origin", "from", "startstation"),
    "destination": ("endterminal", "endstationid", "tostationid", "destination", "to", "endstation"),
    "start": ("startdate", "starttime", "startedat", "start", "departure"),
    "end": ("enddate", "endtime", "stoptime", "endedat", "end", "arrival"),
}
_YEAR_LAST = re.compile(r"(\d\d?)[/.](\d\d?)[/.](\d{4}) (\d\d?):(\d\d)(?::(\d\d))?", re.ASCII)


class Trip(NamedTuple):
    """One use of a car, between two stations."""

    origin: str
    destination: str
    start: datetime
    end: datetime


class TripLog(NamedTuple):
    """The stations, with their latitude, longitude and parking spaces, and the trips between them."""

    places: dict[str, tuple[float, float]]
    spaces: dict[str, int]
    trips: list[Trip]

    @property
    def days(self) -> list[date]:
        """Those on which a trip starts."""
        return sorted({trip.start.date() for trip in self.trips})


def read_log(stations_path: str, trips_path: str, columns: str) -> TripLog:
    """From a table of stations and one of trips. `columns` is the user's choice of headers."""
    if not (stations_path and trips_path):
        raise ValueError("give both `stations` and `trips`, or neither")
    table = UserTable(stations_path, _ROLES, columns)
    places = table.places("station")
    spaces = table.parsed(table.column("spaces"), _parse_spaces, "a whole number of spaces")

    def known(cell: str) -> str:
        if cell not in places:
            raise ValueError
        return cell

    table = UserTable(trips_path, _ROLES, columns)
    station, when = f"a station of {stations_path}", "a time such as 2024-03-31 08:15"
    ends = [table.parsed(table.column(role), known, station) for role in ("origin", "destination")]
    timed = [table.column("start"), table.column("end")]
    moment = _moment_reader(table, timed)
    trips = list(map(Trip, *ends, *(table.parsed(column, moment, when) for column in timed)))
    for row, trip in enumerate(trips):
        if trip.end < trip.start:
            raise table.fault(row, "the trip ends before it starts")
    return TripLog(places, dict(zip(places, spaces, strict=True)), trips)


def _parse_spaces(cell: str) -> int:
    if not 0 <= int(cell) <= 1_000_000:
        raise ValueError
    return int(cell)


def _moment_reader(table: UserTable, columns: list[int]) -> Callable[[str], datetime]:
    """Whether the day or the month comes first must show somewhere in the table."""
    cells = ((at, row[column]) for at, row in enumerate(table.rows) for column in columns)
    written = [(at, found) for at, cell in cells if (found := _YEAR_LAST.fullmatch(cell))]
    day_first, month_first = (sum(int(found[part]) > 12 for _, found in written) for part in (1, 2))
    if written and not (day_first or month_first):
        at, found = written[0]
        hint = "write it as 2024-03-31 08:15"
        raise table.fault(at, f"`{found[0]}` may have the day or the month first", hint)

    def moment(cell: str) -> datetime:
        if found := _YEAR_LAST.fullmatch(cell):
            first, second, year, *time = map(int, found.groups("0"))
            month, day = (second, first) if day_first > month_first else (first, second)
            return datetime(year, month, day, time[0], time[1], time[2])
        if ":" not in cell:
            raise ValueError
        return datetime.fromisoformat(cell).replace(tzinfo=None)

    return moment


def invent_log(rng: np.random.Generator, stations: int, daily_trips: int, days: int) -> TripLog:
    """A town where people drive towards the centre in the morning, and away from it later."""
    points = rng.uniform(-1, 1, (stations, 2))
    degrees = ([45.0, 9.0] + points * [0.012, 0.017] * np.sqrt(stations / 6)).round(5).tolist()
    places = {f"s{at}": (north, east) for at, (north, east) in enumerate(degrees, start=1)}
    spaces = {name: int(rng.integers(6, 11)) for name in places}
    central = np.exp(-1.5 * np.hypot(*points.T))
    centre, edge, names = central / central.sum(), (1 / central) / (1 / central).sum(), list(places)
    trips = []
    for day in range(days):
        for hour in np.sort(rng.uniform(7, 19, daily_trips)).tolist():
            ends = (edge, centre) if hour < 13 else (centre, edge)
            origin, destination = (names[rng.choice(stations, p=p)] for p in ends)
            start = datetime(2024, 4, 1) + timedelta(days=day, minutes=int(60 * hour))
            end = start + timedelta(minutes=int(rng.integers(10, 70)))
            trips.append(Trip(origin, destination, start, end))
    return TripLog(places, spaces, trips)
