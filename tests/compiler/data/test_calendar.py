"""Keys on which the calendar or the clock goes round: centuries, cycles, periods and daylight saving."""

import re

import pandas as pd
import pytest

import optc

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ANY_ORDER = """set I
param a[I] default 0
param b[I] default 0
var x[i in I] >= a[i] + b[i], <= 9999
minimize o: sum(x[i] for i in I)
"""
IN_ORDER = ANY_ORDER + "report opening = a[first(I)]\n"
BY_JOB = IN_ORDER + "set J\nparam c[J, I] default 0\nreport all_ = sum(c[j, i] for j in J, i in I)"
NIGHT = ["22:00:00", "23:00:00", "00:00:00", "01:00:00"]


def read(model, *sources):
    """The members of `I`, and the warnings."""
    data = [{name: dict.fromkeys(keys, 1) for name, keys in source.items()} for source in sources]
    problem = optc.loads(model, data=data)
    keys = [key for key, _ in problem.solve().to_json()["variables"]["x"]]
    return keys, "\n".join(map(str, problem.warnings))


def year_ends(years, spelling="31-Dec-{:02}"):
    return [spelling.format(year % 100) for year in years]


@pytest.mark.parametrize("spelling", ["31-Dec-{:02}", "12/31/{:02}", "31/12/{:02}"])
@pytest.mark.parametrize(
    "years",
    [range(2028, 2032), range(2030, 2036), range(1998, 2002), range(2025, 2066, 5), range(1950, 2026)],
)
def test_years_of_two_digits_stay_together(years, spelling):
    keys = year_ends(years, spelling)
    assert read(IN_ORDER, {"a": keys[::-1]}) == ([f"{year}-12-31" for year in years], "")


@pytest.mark.parametrize("years", [(1930, 1931), (2070, 2071)])
def test_another_table_shows_the_century(years):
    full, short = [f"{year}-12-31" for year in years], year_ends(years)
    assert read(IN_ORDER, {"a": short, "b": [f"31.12.{year}" for year in years]}) == (full, "")
    assert read(IN_ORDER, {"a": full}, {"b": short}) == (full, "")


def test_a_century_that_a_later_source_contradicts_is_pointed_out():
    assert "two members" in read(IN_ORDER, {"a": ["31-Dec-30"]}, {"b": ["1930-12-31"]})[1]


def test_every_spelling_has_the_century_of_the_column():
    years = range(2020, 2071, 5)
    keys, warnings = read(IN_ORDER, {"a": year_ends(years), "b": ["12/31/70"]})
    assert (keys, warnings) == ([f"{year}-12-31" for year in years], "")
    model = ANY_ORDER + 'report early = count(i < "1-Jan-62" for i in I)'
    result = optc.loads(model, data={"a": dict(zip(year_ends(years), years, strict=True))}).solve()
    assert (result["early"], result["x"]["31/12/65"]) == (9, 2065)


@pytest.mark.parametrize("years", [[2055, 2056], [1975, 2025]])
def test_a_century_in_doubt_is_pointed_out(years):
    keys, warnings = read(IN_ORDER, {"a": year_ends(years)})
    assert keys == [f"{year}-12-31" for year in years]
    assert "century is not clear" in warnings and f"to be in {years[1]}" in warnings


@pytest.mark.parametrize(
    "source",
    [
        {"a": ["22:00", "23:00", "00:00", "01:00"]},
        {"a": ["10pm", "11pm", "12am", "1am"]},
        {"a": ["23:00", "01:00"], "b": NIGHT},
        {"a": NIGHT, "b": ["01:00", "22:00"]},
        {"c": [("p", NIGHT[1]), ("p", NIGHT[3]), *(("q", time) for time in NIGHT)]},
    ],
)
def test_times_of_day_run_past_midnight(source):
    assert read(BY_JOB if "c" in source else IN_ORDER, source) == (NIGHT, "")


def test_times_of_day_in_no_order_are_sorted():
    assert read(IN_ORDER, {"a": ["9:00", "8:00", "11:00", "10:00"]})[0][0] == "08:00:00"
    gaps = [("p", "9:00"), ("p", "10:00"), ("q", "8:00"), ("q", "9:00")]
    assert read(BY_JOB, {"c": gaps}) == (["08:00:00", "09:00:00", "10:00:00"], "")


def test_times_that_may_only_seem_to_wrap_round_are_sorted_with_a_warning():
    keys, warnings = read(BY_JOB, {"c": list(zip("pqrs", NIGHT, strict=True))})
    assert keys == sorted(NIGHT) and 'starts at "22:00:00"' in warnings


@pytest.mark.parametrize("keys", [[22, 23, 0, 1], [51, 52, 1, 2], [11, 12, 1], [*range(4, 13), 1, 2, 3]])
def test_numbers_that_wrap_round_are_sorted_with_a_warning_if_that_matters(keys):
    members, warnings = read(IN_ORDER, {"a": keys})
    assert members == sorted(keys)
    assert f"starts at {keys[0]} and goes round from {max(keys)} to {min(keys)}" in warnings
    assert read(ANY_ORDER, {"a": keys}) == (sorted(keys), "")
    listed = optc.loads(IN_ORDER, data=[{"a": dict.fromkeys(keys, 1)}, {"I": keys}])
    assert (list(listed.solve()["x"].keys()), list(listed.warnings)) == (keys, [])


@pytest.mark.parametrize(
    "use",
    [
        "set Busy = {i for i in I if a[i] > 0}\nreport r = a[last(Busy)]",
        "report r[i in I] = position(i, I)",
        "param w[I] = [1, 2, 3]\nreport r = w[1]",
        "constraint c: sos2(x[i] - a[i] for i in I)",
    ],
)
def test_every_use_of_the_order_counts(use):
    assert "goes round" in read(ANY_ORDER + use, {"a": [11, 12, 1]})[1]


@pytest.mark.parametrize("keys", [[3, 2, 1], [2, 1, 4, 3], [2025, 2026, 2024]])
def test_numbers_that_are_no_cycle_are_just_sorted(keys):
    assert read(IN_ORDER, {"a": keys}) == (sorted(keys), "")


@pytest.mark.parametrize(
    ("period", "day"),
    [
        ("2025-01", "2025-01-01"),
        ("Feb 2024", "29.02.2024"),
        (pd.Period("2025-12"), pd.Timestamp("2025-12-31")),
        ("Q2 2025", "2025-04-01"),
        ("2025-W02", "2025-01-06"),
        (2025, "2025-12-31"),
    ],
)
def test_a_period_beside_a_day_that_stands_for_it_is_pointed_out(period, day):
    assert "become two members" in read(ANY_ORDER, {"a": [period], "b": [day]})[1]
    assert "become two members" in read(ANY_ORDER, {"a": [day]}, {"b": [period]})[1]
    assert not read(ANY_ORDER, {"a": [period, day], "b": [day]})[1]


def test_both_ways_out_of_the_hour_that_comes_twice_work(tmp_path):
    path = tmp_path / "a.csv"

    def write(*times):
        path.write_text("time,a\n" + "".join(f"2024-10-27 {time},{at}\n" for at, time in enumerate(times)))

    def values(*mapping):
        return [value for _, value in optc.loads(IN_ORDER, data=[path, *mapping]).solve()["x"]]

    write("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")
    with pytest.raises(optc.ModelError, match="daylight saving") as caught:
        values()
    (fault,) = caught.value.diagnostics
    (tmp_path / "m.mapping.toml").write_text("[a]\n" + re.search(r"`(skip = .*?)`", fault.hint)[1])
    assert values(tmp_path / "m.mapping.toml") == [0, 5]
    write("01:30", "02:00+02:00", "02:30+02:00", "02:00+01:00", "02:30+01:00", "03:00")
    assert values() == [0, 1, 2, 3, 4, 5]
    write("02:00", "02:00", "14:00", "14:00")
    with pytest.raises(optc.ModelError, match="first given at"):
        values()


def test_the_hour_that_comes_twice_is_known_beside_its_date():
    with pytest.raises(optc.ModelError, match="daylight saving"):
        optc.loads(BY_JOB, data={"c": [["2024-11-03", "1:00", 5], ["2024-11-03", "1:00", 6]]})


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%d %b %Y, %H:%M"],
)
def test_years_of_hours_are_read_in_order(spelling, tmp_path):
    hours = pd.date_range("2020-01-01", periods=25_000, freq="h")
    pd.DataFrame({"I": hours.strftime(spelling), "a": range(len(hours))})[::-1].to_csv(
        tmp_path / "a.csv", index=False
    )
    rows = optc.loads(ANY_ORDER, tmp_path).data_to_json()["a"]
    assert rows == [[hour.isoformat().removesuffix("T00:00:00"), at] for at, hour in enumerate(hours)]
