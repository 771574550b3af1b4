"""Values as people write them: with signs, grouped digits and units of time."""

import datetime as dt
import json

import pandas as pd
import polars as pl
import pytest

MODEL = (
    "set Jobs\nparam cost[Jobs]\nparam minutes[Jobs]\n# Length, in hours.\nparam shift[Jobs]\nparam pct[Jobs]"
)


@pytest.fixture(autouse=True)
def _jobs(desk):
    desk.use(MODEL)


def csv(desk, cells, name="cost", separator=","):
    rows = [f"job{separator}{name}", *(f'j{at}{separator}"{cell}"' for at, cell in enumerate(cells))]
    return desk.write(f"{name}.csv", "\n".join(rows))


def sources(desk, cells, name="cost"):
    jobs = [f"j{at}" for at in range(len(cells))]
    yield csv(desk, cells, name)
    yield desk.write("d.json", json.dumps({name: dict(zip(jobs, cells, strict=True))}))
    yield {name: pd.Series(cells, jobs)}
    yield {name: pl.DataFrame({"job": jobs, name: cells})}


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["7%", "12.5 %", "0", "-3%"], [0.07, 0.125, 0, -0.03]),
        (["12,5%", "0.5"], [0.125, 0.5]),
        (["$1,200.50", "$3", "-$4", "$-5", "($6)", "$ (7)", "$ -"], [1200.5, 3, -4, -5, -6, -7, 0]),
        (["$1,200", "$900"], [1200, 900]),
        (["1.200,50 €", "3.000 €", "12,- €", "EUR 5"], [1200.5, 3000, 12, 5]),
        (["CHF 1'200.50", "CHF 3.–"], [1200.5, 3]),
        (["(1,200.5)", "7-", "3"], [-1200.5, -7, 3]),
        (["1.234.567", "1.200", "900"], [1234567, 1200, 900]),
        (["1 200", "13\u00a0400"], [1200, 13400]),
        (["1.125", "2.250"], [1.125, 2.25]),
    ],
)
def test_signs_and_groups_read_alike_from_every_source(desk, cells, numbers):
    for source in sources(desk, cells):
        assert (list(desk.read(source)["cost"].values()), desk.warnings) == (numbers, "")


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize(
    ("name", "cells", "words"),
    [
        ("cost", ["$3", "€4"], "`€4` is not in the unit of `$3`"),
        ("cost", ["5%", "7"], "`7` is not in the unit of `5%`"),
        ("cost", ["1,200 €"], "is ambiguous"),
        ("cost", ["(-5)"], "not a number"),
        ("cost", ["$5%"], "not a number"),
        ("cost", ["$9007199254740993"], "too large"),
        ("cost", ["2025-01-31"], "to hold dates"),
        ("cost", ["90 min"], "# In minutes."),
        ("cost", ["1:30", "45"], "no unit of time"),
        ("minutes", ["1:30"], "`1:30:00` or `0:01:30`"),
    ],
)
def test_what_has_two_readings_is_refused(desk, name, cells, words):
    for source in sources(desk, cells, name):
        assert words in desk.fault(source)


@pytest.mark.usefixtures("either_size")
def test_dots_that_may_group_thousands_are_pointed_out(desk):
    path = csv(desk, ["1.200", "13.400", "900"], separator="\t")
    desk.read(path)
    assert "`1.200` is read as 1.2, but may mean 1200" in desk.warnings
    for mark, first in ((",", 1200), (".", 1.2)):
        assert (desk.read(path, decimal=mark)["cost"]["j0"], desk.warnings) == (first, "")
    for other, first in (("2.5", 1.2), ("1.234.567", 1200)):
        read = desk.file("t.tsv", f"job\tcost\tshift\na\t1.200\t{other}\nb\t900\t1\n")
        assert (read["cost"]["a"], desk.warnings) == (first, "")


def test_only_a_dat_file_leaves_such_dots_in_no_doubt(desk):
    for cells in (["1.200", "900"], ["1.200 €", "3.400 €"]):
        for source in sources(desk, cells):
            desk.read(source)
            assert "may mean 1200" in desk.warnings
    assert (desk.file("d.dat", "param cost := a 1.200 b 900;")["cost"]["a"], desk.warnings) == (1.2, "")


def test_durations_take_the_unit_that_the_model_names(desk):
    cells = ["1:30:00", "36:00:00", "8:15 pm", "1h 30min", "90 min", "PT45M", "1 days 00:30:00", "-0:30:00"]
    hours = [1.5, 36, 20.25, 1.5, 1.5, 0.75, 24.5, -0.5]
    for name, size in (("shift", 1), ("minutes", 60)):
        for source in sources(desk, cells, name):
            assert (list(desk.read(source)[name].values()), desk.warnings) == ([size * h for h in hours], "")
    typed = {"a": dt.timedelta(minutes=90), "b": dt.time(8, 30), "c": pd.Timedelta(days=2)}
    assert desk.read({"minutes": typed})["minutes"] == {"a": 90, "b": 510, "c": 2880}


def test_a_reading_that_the_model_may_not_expect_is_pointed_out(desk):
    assert desk.read(csv(desk, ["1:30"]))["cost"] == {"j0": 1.5}
    assert "`1:30` is read in hours, as 1.5" in desk.warnings
    assert desk.read(csv(desk, ["5%"], "pct"))["pct"] == {"j0": 0.05}
    assert "read as a fraction" in desk.warnings
