import csv
import json
from dataclasses import replace
from pathlib import Path
from unittest import mock

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from optc.driver.result import json_file, workbook
from optc.driver.result.result import Result, as_result
from optc.dsl.diagnostics import ModelError

# Every field of format 1. This file must never be edited: later releases have to open it as it is.
STORED = Path(__file__).with_name("format_1.json")
LABELS = ["=1+1", "+x", "-x", "@x", " =x", "<r>&</r>", 'a,"b"\nc', "http://x", "é", "007", "TRUE"]


def labelled():
    rows = [[label, -number, number + 0.5] for number, label in enumerate(LABELS)]
    return as_result({"status": "optimal", "variables": {"x": rows, "X": [[1, 2]], "summary": [[1, 3]]}}, "")


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.reader(stream))


def test_a_stored_file_of_format_1_opens_and_is_written_alike():
    result, stored = Result.read(STORED), json.loads(STORED.read_text())
    assert (result["ship"]["007", 7], float(result["z"]), result.duals["band"][1]) == (0.5, 3, [0, -2])
    assert (result["busy"]["a"], result["best"][()], str(result.conflict[0])) == (
        True,
        "a",
        'ship["a", "x"] <= 5',
    )
    written = json.loads(result.to_json_text())
    assert written == result.to_json()
    assert {name: written[name] for name in stored} == stored


@pytest.mark.parametrize("result", [Result.read(STORED), labelled()])
def test_large_tables_are_written_as_small_ones_are(result):
    result = replace(
        result, variables={name: table for name, table in result.variables.items() if len(table)}
    )
    with mock.patch.object(json_file, "_MANY_ROWS", 1):
        assert json.loads(result.to_json_text()) == result.to_json()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "not JSON"),
        ("[1]", "no `variables`"),
        ('{"format": 2, "variables": {}}', "format 2"),
        ('{"variables": {"x": [["a", 1], [2]]}}', "same number of keys"),
        ('{"variables": {"x": [[1.5, 1]]}}', "key 1.5"),
        ('{"variables": {"x": "much"}}', "not a number"),
        ('{"variables": [1]}', "not a sound result"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, text, words):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(ModelError, match=words):
        Result.read(tmp_path / "r.json")


def test_labels_stay_text_in_a_workbook(tmp_path):
    labelled().write(tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames == ["summary", "x", "X_2", "summary_2"]
    cells = list(book["x"].iter_rows(min_row=2))
    assert [(row[0].value, row[0].data_type, row[0].hyperlink) for row in cells] == [
        (t, "s", None) for t in LABELS
    ]
    assert [cell.value for cell in cells[2][1:]] == [-2, 2.5]


def test_control_characters_and_long_integers_survive_a_workbook(tmp_path):
    rows = [["a\x07_x0041_\rb", 10**17 + 1, "inf"], ["b", 2, None]]
    as_result({"status": "optimal", "reports": {"r": rows}}, "").write(tmp_path / "r.xlsx")
    sheet = CalamineWorkbook.from_path(tmp_path / "r.xlsx").get_sheet_by_name("r").to_python()
    assert sheet[1:] == [["a\x07_x0041_\rb", "100000000000000001", "inf"], ["b", 2, ""]]


def test_a_long_table_goes_on_over_further_sheets(tmp_path):
    with mock.patch.object(workbook, "ROWS_IN_A_SHEET", 6):
        labelled().write(tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [row[0] for name in ("x", "x (2)") for row in list(book[name].values)[1:]] == LABELS


def test_labels_never_become_formulas_in_csv(tmp_path):
    labelled().write(tmp_path / "out")
    rows = rows_of(tmp_path / "out" / "x.csv")[1:]
    assert [row[0] for row in rows] == ["'" + label for label in LABELS[:5]] + LABELS[5:]
    assert rows[2][1:] == ["-2", "2.5"]


def test_every_kind_of_table_is_exported(tmp_path):
    Result.read(STORED).write(tmp_path / "r.xlsx")
    Result.read(STORED).write(tmp_path / "out")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert sorted(book.sheetnames) == sorted(path.stem for path in (tmp_path / "out").iterdir())
    assert ("objective", 153.675) in book["summary"].values
    assert rows_of(tmp_path / "out" / "band.dual.csv") == [["t", "band_1", "band_2"], ["1", "0.0", "-2.0"]]
    assert ["z", "variable", "3.0"] in rows_of(tmp_path / "out" / "scalars.csv")


def test_an_earlier_results_tables_go_and_other_files_stay(tmp_path):
    (tmp_path / "mine.csv").write_text("kept")
    labelled().write(tmp_path)
    Result(status="infeasible").write(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.csv", "summary.csv"]


def test_a_failed_export_replaces_nothing(tmp_path):
    (tmp_path / "x.csv").write_text("old")
    (tmp_path / "X_2.csv").mkdir()
    with pytest.raises(ModelError, match="cannot write"):
        labelled().write(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["X_2.csv", "x.csv"]
    assert (tmp_path / "x.csv").read_text() == "old"
