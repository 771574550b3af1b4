"""Benchmark files, and an operator's stations and trips."""

import random

import numpy as np
import pytest

import optc
from optc.models.cars import sharing
from optc.models.cars.readers import read_evrptw
from optc.models.cars.trips import read_log
from tests.support.damage import damaged

BENCHMARK = """\
StringID   Type  x     y    demand  ReadyTime  DueDate  ServiceTime
D0         d     0.0   0.0  0.0     0.0        500.0    0.0
S1         f     30.0  0.0  0.0     0.0        500.0    0.0
C1         c     30.0  16.0 10.0    0.0        400.0    5.0

Q Vehicle fuel tank capacity /50.0/
C Vehicle load capacity /200.0/
r fuel consumption rate /1.0/
g inverse refueling rate /2.0/
v average Velocity /1.0/
"""
STATIONS = "station_id,name,lat,long,dockcount\n1,North,45.01,9.0,4\n2,South,45.0,9.0,6\n"
TRIPS = """\
Start Date,Start Terminal,End Date,End Terminal
3/13/2024 7:10,1,3/13/2024 7:40,2
3/13/2024 7:20,1,3/13/2024 7:50,2
3/13/2024 8:00,2,3/13/2024 8:10,1
3/14/2024 8:30,2,3/14/2024 9:30,1
"""


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return str(tmp_path / name)

    return save


def test_a_benchmark_file_is_data(saved):
    result = optc.load("evrptw", saved("one.txt", BENCHMARK.replace("\n", "\r\n"))).solve(threads=1)
    assert dict(result.objectives) == pytest.approx({"vehicles": 1, "distance": 34 + 16 + 30})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("16.0", "north", "(?s)`north` is not a number.*line 4"),
        ("C1 ", "S1 ", "`S1` is given twice"),
        ("v average Velocity /1.0/", "", "no line for `v`"),
        ("S1         f", "S1 d", "2 depots"),
        ("500.0    0.0\nC1", "100.0 0.0\nC1", "shorter hours"),
        ("x     y", "y x", "the columns must be"),
    ],
)
def test_a_faulty_benchmark_file(saved, old, new, words):
    with pytest.raises(optc.ModelError, match=words):
        optc.load("evrptw", saved("one.txt", BENCHMARK.replace(old, new)))


def test_demand_comes_from_the_log(saved):
    files = {"stations": saved("s.csv", STATIONS), "trips": saved("t.csv", TRIPS)}
    rng = np.random.default_rng(0)
    assert sharing.charging_stations(rng, **files)["demand"] == {"1": 1, "2": 1}
    trips = sharing.fleet_relocation(rng, **files)["Trips"]
    assert [(trip["departs"], trip["arrives"]) for trip in trips] == [(14, 16), (14, 16), (16, 17)]
    peaks = sharing.reliable_relocation(rng, **files)
    assert peaks["cars_needed"] == [["2024-03-13", "1", 2], ["2024-03-13", "2", 0], ["2024-03-14", "2", 1]]
    assert [row[2] for row in peaks["spaces_needed"]] == [0, 2, 0]


def test_other_headers_and_day_first_dates(saved):
    trips = saved("t.csv", "Von;Ab;Nach;An\n1;13.3.2024 7:10;2;2024-03-13T07:40\n")
    (trip,) = read_log(saved("s.csv", STATIONS), trips, "origin=Von,start=Ab,destination=Nach,end=An").trips
    assert (trip.origin, str(trip.start), str(trip.end)) == (
        "1",
        "2024-03-13 07:10:00",
        "2024-03-13 07:40:00",
    )


@pytest.mark.parametrize(
    ("trips", "words"),
    [
        (TRIPS.replace("7:50,2", "7:50,9"), "(?s)`9`, but must be a station.*row 3"),
        (TRIPS.replace("7:50", "7:00"), "ends before it starts"),
        (TRIPS.replace("/13/", "/1/").replace("/14/", "/2/"), "the day or the month first"),
        (TRIPS.replace("End Date", "Back"), "--set columns=end=HEADER"),
    ],
)
def test_a_faulty_log(saved, trips, words):
    with pytest.raises(optc.ModelError, match=words):
        read_log(saved("s.csv", STATIONS), saved("t.csv", trips), "")


def test_damaged_files_are_read_or_refused(saved, tmp_path):
    rng, outcomes = random.Random(1), set()
    for turn in range(400):
        texts = [damaged(rng, text) if turn % 2 == at else text for at, text in enumerate((STATIONS, TRIPS))]
        files = {"stations": saved("s.csv", texts[0]), "trips": saved("t.csv", texts[1])}
        saved("one.txt", damaged(rng, BENCHMARK))
        for generator in (
            None,
            sharing.charging_stations,
            sharing.fleet_relocation,
            sharing.reliable_relocation,
        ):
            try:
                generator(np.random.default_rng(0), **files) if generator else read_evrptw(
                    tmp_path / "one.txt"
                )
                outcomes.add((generator, "read"))
            except optc.ModelError as problem:
                assert str(tmp_path) in str(problem)
                outcomes.add((generator, "refused"))
    assert len(outcomes) == 8
