"""Generated regions, users' own towns and histories, and instances written as tables."""

import random
from collections import Counter
from datetime import date

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner

import optc
from optc.cli.commands.generate import command
from optc.models.waste import generators
from tests.support.damage import damaged

TOWNS = """\
year,Town,lat,lon,Waste (kg)
2022,Alba,44.7,8.0,1
2023,Alba,44.7,8.0,9000000
2023,Bra,44.6,7.8,5000000
"""
# Each amount spells its own year and month. 2023 is not complete, and only the east has trees.
HISTORY = "MONTH,BOROUGH,DISTRICT,REFUSE,TREES,BOROUGH_ID\n" + "".join(
    f"{year} / {month:02},{borough},01,{year}.{month:02},{5 if borough == 'East' and month == 1 else ''},7\n"
    for year, months in ((2020, 12), (2021, 12), (2022, 12), (2023, 3))
    for month in range(1, months + 1)
    for borough in ("East", "West")
)


def rng():
    return np.random.default_rng(0)


def saved(folder, text):
    (folder / "table.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return str(folder / "table.csv")


def months_of(record):
    return list(record.values())[-12:]


def test_regional_sizes():
    data = generators.known(rng(), size="regional")
    assert Counter(site["role"] for site in data["Sites"]) == {
        "source": 400,
        "facility": 50,
        "destination": 350,
    }
    assert 95 <= len(data["Commodities"]) <= 100
    assert sum(sum(months_of(row)) for row in data["generated"]) == pytest.approx(5e6, rel=0.01)
    data = generators.two_stage(rng(), size="regional")
    assert (len(data["Sites"]), len(data["Commodities"])) == (124 + 28, 14)
    assert len({row["scenario"] for row in data["generated"]}) == 15


def test_a_region_has_full_plants_and_plants_worth_stopping():
    result = optc.load("waste", "example").solve(threads=1, gap=1e-3)
    assert result["plant_use"].values.max() == pytest.approx(1)
    assert (result["running"].values < 0.5).sum() > result["shutdown.start"].values.sum() > 0


@pytest.mark.parametrize("periods", [1, 4, 7, 52])
@pytest.mark.parametrize("seed", range(3))
def test_any_horizon_passes_the_checks(periods, seed):
    data = generators.known(np.random.default_rng(seed), periods=periods)
    assert optc.check("waste", data) == []


@pytest.mark.parametrize("name", ["waste", "waste-m1", "battery-swap", "reliable-relocation"])
def test_a_folder_and_a_workbook_hold_the_same_instance(tmp_path, name):
    programs = set()
    for output in ("data.json", "data.xlsx", "tables/"):
        assert CliRunner().invoke(command, [name, "-o", f"{tmp_path}/{output}"]).exit_code == 0
        problem = optc.load(name, tmp_path / output)
        assert not problem.warnings
        programs.add(problem.compile(to="cbf" if name == "battery-swap" else "mps"))
    assert len(programs) == 1


def test_a_stale_table_is_not_left_among_new_ones(tmp_path):
    assert CliRunner().invoke(command, ["waste", "-o", str(tmp_path)]).exit_code == 0
    before = (tmp_path / "Periods.csv").read_text()
    again = CliRunner().invoke(command, ["waste", "--set", "periods=4", "-o", str(tmp_path)])
    assert "would be read with the new tables" in str(again.exception)
    assert (tmp_path / "Periods.csv").read_text() == before


def test_towns_from_a_table(tmp_path):
    data = generators.known(rng(), towns=saved(tmp_path, TOWNS))
    assert [(site["site"], site["latitude"]) for site in data["Sites"][:2]] == [("Alba", 44.7), ("Bra", 44.6)]
    alba = sum(sum(months_of(row)) for row in data["generated"] if row["source"] == "Alba")
    assert alba == pytest.approx(9000, rel=0.02)
    assert optc.check("waste", data) == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("44.6", "", "(?s)`lat` is empty.*row 4"),
        ("Bra", '"Bra', "(?s)never closed.*row 4"),
        ("Bra", '"B"ra', "(?s)quote.*row 4"),
        ("Bra", "Alba", "is in row 3 too"),
        ("Waste", "x", "tonnes=HEADER"),
    ],
)
def test_a_faulty_table_of_towns(tmp_path, old, new, words):
    with pytest.raises(optc.ModelError, match=words):
        generators.known(rng(), towns=saved(tmp_path, TOWNS.replace(old, new)))


def test_a_month_takes_the_values_of_its_season(tmp_path):
    data = generators.two_stage(rng(), history=saved(tmp_path, HISTORY), years=2, scenarios=60)
    rows = data["generated"]
    assert {(row["source"], row["commodity"]) for row in rows} == {
        ("East 01", "REFUSE"),
        ("East 01", "TREES"),
        ("West 01", "REFUSE"),
    }
    assert {row["Jan"] for row in rows[::3]} == {2021.01, 2021.02, 2021.12, 2022.01, 2022.02, 2022.12}
    assert {row["Jul"] for row in rows[::3]} == {2021.06, 2021.07, 2021.08, 2022.06, 2022.07, 2022.08}
    assert list(map(months_of, rows[::3])) == list(map(months_of, rows[2::3]))
    assert optc.check("waste-m1", data) == []


def test_a_month_that_a_source_lacks_is_not_drawn_as_zero(tmp_path):
    history = saved(tmp_path, HISTORY.replace("2022 / 07,West,01,2022.07,,7\n", ""))
    rows = generators.two_stage(rng(), history=history, years=1, scenarios=40, network=False)["generated"]
    assert {row["Jul"] for row in rows[2::3]} == {2022.06, 2022.08}


def test_a_row_that_is_cut_short_is_not_read_as_zeros(tmp_path):
    history = saved(tmp_path, HISTORY.replace("West,01,2022.07,,7\n", "West,01\n"))
    with pytest.raises(optc.ModelError, match="the row has 3 cells, but the header has 6"):
        generators.two_stage(rng(), history=history)


def test_a_history_in_a_workbook_and_its_faulty_cell(tmp_path):
    def generated(july, town=7):
        book = openpyxl.Workbook()
        book.active.append(["Month", "Town", "Refuse"])
        for month in range(1, 13):
            book.active.append([date(2022, month, 1), town, july if month == 7 else 2.5])
        book.save(tmp_path / "past.xlsx")
        return generators.two_stage(rng(), history=str(tmp_path / "past.xlsx"), scenarios=1)["generated"]

    (row,) = generated(2.5)
    assert (row["source"], set(months_of(row))) == ("7", {2.5})
    for faulty in ("#DIV/0!", "=1+1"):
        with pytest.raises(optc.ModelError, match=r"(?s)must be a number.*row 8"):
            generated(faulty)
        with pytest.raises(optc.ModelError, match="must be a name"):
            generated(2.5, faulty)


def test_multistage_scenarios_form_a_tree():
    rows = generators.multistage(rng(), scenarios=8)["generated"]
    first = [months_of(row) for row in rows[:: len(rows) // 8]]
    assert [len({tuple(months[:seen]) for months in first}) for seen in (1, 6, 12)] == [2, 4, 8]


def test_damaged_tables_are_read_or_refused(tmp_path):
    chance, outcomes = random.Random(2), set()
    for _ in range(150):
        for generator, setting, text in (
            (generators.known, "towns", TOWNS),
            (generators.two_stage, "history", HISTORY),
        ):
            try:
                generator(rng(), periods=2, **{setting: saved(tmp_path, damaged(chance, text))})
                outcomes.add((setting, "read"))
            except optc.ModelError as problem:
                assert "table.csv" in str(problem)
                outcomes.add((setting, "refused"))
    assert len(outcomes) == 4
