import datetime

import openpyxl
import pytest
import xlsxwriter

from optc.compiler.data.template import write_template
from optc.dsl.diagnostics import ModelError


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("data.xlsx")
    return book


def test_an_untidy_workbook(desk):
    workbook(
        Notes=[["Ask about these figures"], ["by Friday", 3]],
        plants=[
            [None, "Our plants"],
            [],
            [None, "Plant", None, " Capacity"],
            [None, datetime.date(2024, 1, 31), None, "2,5"],
            [],
            [None, 7, None, 3],
            [None, "007 "],
        ],
        miles=[[None, 1, 2, 3], ["a", 4, 5, 6]],
    )
    assert desk.read("data.xlsx") == {
        "Plants": ["2024-01-31", 7, "007"],
        "capacity": {"2024-01-31": 2.5, 7: 3, "007": None},
        "miles": {("a", 1): 4, ("a", 2): 5, ("a", 3): 6},
    }
    assert not desk.warnings
    assert desk.place("capacity", 1) == "data.xlsx, sheet plants, cell D6"
    assert desk.place("miles", 2).startswith("data.xlsx, sheet miles, cell D2")


def test_a_merged_cell_holds_for_all_that_it_covers(desk):
    book = workbook(miles=[["from", "to", "km"], ["a", "x", 1], [None, "y"]])
    book["miles"].merge_cells("A2:A3")
    book["miles"].merge_cells("C2:C3")
    book.save("data.xlsx")
    assert desk.read("data.xlsx") == {"miles": {("a", "x"): 1, ("a", "y"): 1}}


@pytest.mark.parametrize(("cell", "words"), [("=1+1", "not been calculated"), ("#DIV/0!", "`#DIV/0!`")])
def test_a_cell_without_a_value_is_not_blank(desk, cell, words):
    workbook(load=[["week", "t"], [1, cell]])
    message = desk.fault("data.xlsx")
    assert words in message
    assert "sheet load, cell B2" in message


def test_a_formula_gives_its_stored_value_but_not_a_placeholder(desk):
    def save(*value):
        with xlsxwriter.Workbook("data.xlsx") as book:
            sheet = book.add_worksheet("n")
            sheet.write("A1", "n")
            sheet.write_formula("A2", "=1+1", None, *value)

    save(2)
    assert desk.read("data.xlsx") == {"n": {(): 2}}
    save()
    assert "not been calculated" in desk.fault("data.xlsx")


def test_a_template_reads_back_once_filled_in(desk):
    write_template(desk.model, "data.xlsx")
    book = openpyxl.load_workbook("data.xlsx")
    assert book.sheetnames == ["Plants", "Markets", "Lanes", "Near", "Settings", "load", "miles", "sales"]
    assert book["Settings"]["A2"].comment.text.startswith("How many to open.")
    book["Plants"].append(["a", 1, 2, "north", True])
    book["Lanes"].append(["a", "x", 3])
    book["sales"].append(["a", "x", 1, 4])
    book["Settings"]["B2"] = 5
    book.save("data.xlsx")
    assert {name: value for name, value in desk.read("data.xlsx").items() if value} == {
        "Plants": ["a"],
        "Lanes": [("a", "x")],
        "n": {(): 5},
        "home": {(): None},
        "capacity": {"a": 1},
        "fixed": {"a": 2},
        "region": {"a": "north"},
        "running": {"a": 1},
        "toll": {("a", "x"): 3},
        "sales": {("a", "x", 1): 4},
    }
    assert not desk.warnings


def test_a_template_copes_with_awkward_names(desk):
    long = "S" * 40
    desk.use(
        f"set Cost\nset {long}\nset Kept default {{1}}\nset Settings\n# =1+1\nparam value\n"
        "param cost[Cost, Cost]\nparam plain[Cost, Cost]\nparam kept[Kept]"
    )
    write_template(desk.model, "data.xlsx")
    assert set(desk.read("data.xlsx")) == {"Cost", long, "Settings", "value", "cost", "plain", "kept"}
    assert not desk.warnings
    cells = [cell for sheet in openpyxl.load_workbook("data.xlsx") for row in sheet for cell in row]
    assert not any(cell.data_type == "f" for cell in cells)


def test_a_set_that_is_empty_by_default_gets_a_sheet(desk):
    desk.use("set S default {}\nparam p[S]")
    write_template(desk.model, "data.xlsx")
    assert list(openpyxl.load_workbook("data.xlsx")["S"].values) == [("S", "p")]


def test_no_template_without_data(desk):
    desk.use("param n = 1")
    with pytest.raises(ModelError, match="takes no data"):
        write_template(desk.model, "data.xlsx")
