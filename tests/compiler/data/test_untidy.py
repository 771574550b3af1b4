"""Tables as people lay them out. In the texts, `/` ends a row."""

import sqlite3
from contextlib import closing

import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

MODEL = """
set Plants
set Markets
set Products
set Years
set Months
set Lanes within Plants * Markets
param rate default 1
param cost[Plants] default 0
param size[Plants]
param need[Markets]
param miles[Plants, Markets]
param demand[Products, Months]
param price[Products, Months]
param weight[Products]
param sales[Products, Years, Months]
param can[Plants, Months]: binary
"""
COST = {"cost": {"a": 2, "b": 3}}
SIZE = {"size": {"a": 2, "b": 3, "c": 4, "d": 5}}
NEED = {"need": {"m": 10, "n": 20}}
DEMAND = {"demand": {("a", "Jan"): 1, ("a", "Feb"): 2, ("b", "Jan"): 4, ("b", "Feb"): 5}}
MILES = {"miles": {("a", "m"): 1, ("a", "n"): 2, ("a", "o"): 3}}


@pytest.fixture(autouse=True)
def model(desk):
    desk.use(MODEL)


def rows_of(text):
    def cell(word):
        return int(word) if word.isdigit() else word or None

    return [[cell(word) for word in row.strip().split(",")] for row in text.split(" /")]


def save_csv(desk, name, text):
    return desk.write(f"{name}.csv", "\n".join(row.strip() for row in text.split(" /")))


def save_workbook(desk, name, text, **hidden):
    book = openpyxl.Workbook()
    for title, cells in {name: text, **hidden}.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows_of(cells):
            sheet.append(row)
    book.save("data.xlsx")
    return "data.xlsx"


def save_database(desk, name, text):
    header, *rows = rows_of(text)
    with closing(sqlite3.connect("data.db")) as connection, connection:
        connection.execute(f"create table {name} ({', '.join(f'[{word}]' for word in header)})")
        connection.executemany(f"insert into {name} values ({', '.join('?' * len(header))})", rows)
    return "data.db"


def as_records(desk, name, text):
    header, *rows = rows_of(text)
    return {name: [dict(zip(header, row, strict=True)) for row in rows]}


def as_pandas(desk, name, text):
    return {name: pd.DataFrame(as_records(desk, name, text)[name])}


def as_polars(desk, name, text):
    header, *rows = rows_of(text)
    texts = [[None if cell is None else str(cell) for cell in row] for row in rows]
    return {name: pl.DataFrame(texts, schema=dict.fromkeys(header, pl.String), orient="row")}


RECTANGLES = [
    ("cost", "Plant,cost / a,2 / b,3 / Gesamtkosten,5", COST),
    ("cost", "Plant,cost / a,20 / b,30 / Total,51", {"cost": {"a": 20, "b": 30}}),
    ("Data", "Plant,Market,miles,cost / a,m,1,2 / a,n,2,2 / a,o,3,", MILES | {"cost": {"a": 2}}),
    ("Data", "Plant,size,Market,need / a,2,m,10 / b,3,n,20 / c,4,, / d,5,,", SIZE | NEED),
    ("can", "Name,early,late,Total / a,x,N,1", {"can": {("a", "early"): 1, ("a", "late"): 0}}),
    ("can", "Name,early,late / a,x,x", {"can": {("a", "early"): 1, ("a", "late"): 1}}),
    ("demand", "Month,demand / a, / Jan,1 / Feb,2 / b, / Jan,4 / Feb,5", DEMAND),
    ("demand", "Month,demand,Product / Jan,1,a / Feb,2,a / Jan,4,b / Feb,5,b", DEMAND),
    ("demand", "qty,month,product_id / 1,Jan,a / 2,Feb,a / 4,Jan,b / 5,Feb,b", DEMAND),
    ("demand", "Product,Jan,Feb / a,1,2 / b,4,5", DEMAND),
    ("demand", "Month,a,b,Total / Jan,1,4,5 / Feb,2,5,7", DEMAND),
    ("demand", "Month,Jan,Feb / a,1,2 / b,4,5", DEMAND),
    ("demand", "Product,Description,Jan,Feb,Notes / a,nuts,1,2,new / b,bolts,4,5,", DEMAND),
    ("demand", "Product,Jan,Feb,Q1 Total / a,1,2,3 / b,4,5,9 / Gesamt,5,7,12", DEMAND),
    (
        "demand",
        "Product,Month,demand / a,Jan,1 / ,Feb,2 / a Total,,3 / b,Jan,4 / ,Feb,5 / b Total,,9",
        DEMAND,
    ),
    ("demand", "Product,Month,demand / a,, / ,Jan,1 / ,Feb,2 / b,, / ,Jan,4 / ,Feb,5", DEMAND),
    (
        "demand",
        "Product,Month,demand / a,Jan,1 / a,Feb,2 / b,Jan,4 / b,Feb,5 / Total,Jan,5 / Total,Feb,7",
        DEMAND,
    ),
    ("demand", "Product,weight,Jan,Feb / a,7,1,2 / b,8,4,5", DEMAND | {"weight": {"a": 7, "b": 8}}),
    ("Plants", "Cost (EUR),name / 2,a / 3,b", COST | {"Plants": ["a", "b"]}),
    ("Plants", "Plant,cost in EUR / a,2 / b,3 / Total:,5", COST | {"Plants": ["a", "b"]}),
    ("cost", "Plant,cost / ,EUR/t / a,2 / b,3", COST),
    ("cost", "Plant,cost / Summe,5 / a,2 / b,3", COST),
    ("cost", "Plant,cost / All plants,5 / a,2 / b,3", COST),
    ("cost", "Plant,cost / a,2 / b,3 / Source: finance,", COST),
    ("cost", "Plant,cost / a,2 / Plant,cost / b,3", COST),
    ("cost", "Plant,cost / a,2 / b,3 / c,5", {"cost": {"a": 2, "b": 3, "c": 5}}),
    ("size", "Plant,size / North:, / a,2 / b,3 / South:, / c,4 / d,5", SIZE),
    ("size", "Plant,size / North, / a,2 / b,3 / North total,5 / South, / c,4 / d,5 / South total,9", SIZE),
    ("size", "Plant,size / a,2 / b,3 / Subtotal,5 / c,4 / d,5 / Subtotal,9 / Total général,14", SIZE),
    ("Data", "item,a,b / cost,2,3", COST),
    (
        "can",
        "Name,Mon,Tue / a,x, / b,,X",
        {"can": {("a", "Mon"): 1, ("a", "Tue"): 0, ("b", "Mon"): 0, ("b", "Tue"): 1}},
    ),
    ("Lanes", "Plant,m,n / a,x, / b,x,x", {"Lanes": [("a", "m"), ("b", "m"), ("b", "n")]}),
]


@pytest.mark.parametrize("save", [save_csv, save_database, as_records, as_pandas, as_polars])
@pytest.mark.parametrize(("name", "text", "expected"), RECTANGLES, ids=lambda each: str(each)[:40])
def test_every_source_has_the_same_layouts(desk, save, name, text, expected):
    assert desk.read(save(desk, name, text)) == expected
    assert not desk.warnings


SALES = {"sales": {("a", 2024, "H1"): 1, ("a", 2024, "H2"): 2, ("a", 2025, "H1"): 3, ("a", 2025, "H2"): 4}}
GRIDS = [
    ("miles", "Plant,next,lag / 11,12,5 / 12,13,6", {"miles": {(11, 12): 5, (12, 13): 6}}),
    ("miles", ",Market,km / 0,m,1", {"miles": {(0, "m"): 1}}),
    ("cost", "Plant,cost / a,5 / b,5 / all,5", {"cost": {"a": 5, "b": 5, "all": 5}}),
    ("demand", "Product,Jan,Feb / ,2025,2025 / a,1,2 / b,4,5", DEMAND),
    ("demand", "Product,2025 / ,Jan,Feb / a,1,2 / b,4,5", DEMAND),
    ("demand", ",2025 / Product,Jan,Feb / a,1,2 / b,4,5", DEMAND),
    ("demand", "Product,Jan,Feb / unit,t,t / a,1,2 / b,4,5", DEMAND),
    (
        "demand",
        "Sum of qty,Column Labels / Row Labels,Jan,Feb,Grand Total / a,1,2,3 / b,4,5,9 / Grand Total,5,7,12",
        DEMAND,
    ),
    ("sales", ",2024,,2025 / Product,H1,H2,H1,H2 / a,1,2,3,4", SALES),
    ("sales", "year,2024,2024,2025,2025 / month,H1,H2,H1,H2 / product / a,1,2,3,4", SALES),
    (
        "Data",
        ",demand,,price / Product,Jan,Feb,Jan,Feb / a,1,2,1,2 / b,4,5,4,5",
        DEMAND | {"price": DEMAND["demand"]},
    ),
    ("Data", "miles,m,n,o / a,1,2,3", MILES),
    ("Data", "Plant,cost,,Market,need / a,2,,m,10 / b,3,,n,20", COST | NEED),
    ("Data", "Site,cost,,Town,need / a,2,,m,10 / b,3,,n,20", COST | NEED),
    ("Data", "Plant,cost,,rate,4 / a,2 / b,3", COST | {"rate": {(): 4}}),
    ("Data", "Plants,,Markets / a,,m / b", {"Plants": ["a", "b"], "Markets": ["m"]}),
    ("Data", "Plant,cost / a,2 / b,3 / / Market,need / m,10 / n,20", COST | NEED),
    ("Data", "Miles (road) / ,m,n,o / a,1,2,3 / / demand / ,Jan,Feb / a,1,2 / b,4,5", MILES | DEMAND),
    ("cost", "Plant,EUR / a,2 / b,3 / / rate,4", COST | {"rate": {(): 4}}),
    ("cost", "rate,4 / / Plant,EUR / a,2 / b,3", COST | {"rate": {(): 4}}),
    ("cost", "Prepared by,Planning / Version,3 / / Plant,EUR / a,2 / b,3", COST),
    ("cost", "Prepared by,Planning / Version,3 / Plant,cost / a,2 / b,3", COST),
    ("cost", "Plant,cost / a,2 / b,3 / / All figures are before tax / Ask Ann", COST),
    ("size", "Plant,size / North / a,2 / b,3 / / South / c,4 / d,5", SIZE),
    ("size", "North / Plant,size / a,2 / b,3 / / South / Plant,size / c,4 / d,5", SIZE),
    ("cost", "Plant,cost / a,2 / b,3 / ======== / Footnotes / 1 - Before tax", COST),
    ("cost", "Plant,cost / ---,--- / a,2 / b,3", COST),
    ("Plants", "Plant / a / b / ----- / Notes / Ask Ann", {"Plants": ["a", "b"]}),
    ("cost", "Plant,cost / a,2 / b,3 / Total,5 / Average,2.5", COST),
    ("demand", "Product,Jan,Feb,Mar", {"demand": {}}),
    ("cost", "Our costs / / Plant,cost", {"cost": {}}),
]


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize(("name", "text", "expected"), GRIDS, ids=lambda each: str(each)[:40])
def test_a_grid(desk, name, text, expected):
    assert desk.read(save_csv(desk, name, text)) == expected
    assert not desk.warnings


def test_a_workbook_has_the_same_layouts(desk):
    for name, text, expected in GRIDS[1::5]:
        assert desk.read(save_workbook(desk, name, text)) == expected


@pytest.mark.parametrize(
    ("name", "text", "expected", "words"),
    [
        ("demand", "product,month,units,year / a,Jan,1,2025", {"demand": {("a", "Jan"): 1}}, "`year`"),
        ("cost", "Plant,cost / a,2 / b,3 / Total,5 / VAT,1", COST, "`VAT` stands below"),
        ("demand", "Product,Year,Jan,Feb / a,2025,1,2 / b,2025,4,5", DEMAND, "`Year`"),
        ("cost", "Plant,cost,cost (old) / a,2,7 / b,3,8", COST, "`cost (old)`"),
        ("cost", "Plant,cost / a,2 / b,3 / / / Exchange rate,1.1", COST, "is left out"),
        ("cost", "Plant,cost / a,2 / b,3 / / c,4", {"cost": {"a": 2, "b": 3, "c": 4}}, "is read as a key"),
        ("cost", "Plant,cost / a,2 / b,3 / / Currency,Factor / USD,2 / CHF,3", COST, "`A5:B7` matches no"),
        (
            "cost",
            "Plant,cost / Total Oil,9 / a,2",
            {"cost": {"Total Oil": 9, "a": 2}},
            'keep = ["Total Oil"]',
        ),
        ("size", "Plant,size / North / a,2 / b,3 / South / c,4 / d,5", SIZE, "left out as headings"),
    ],
)
def test_what_may_matter_is_a_warning(desk, name, text, expected, words):
    assert desk.read(save_csv(desk, name, text)) == expected
    assert words in desk.warnings


@pytest.mark.parametrize(
    ("name", "text", "readings"),
    [
        ("cost", "Plant,year,cost / a,2024,2 / a,2025,3", [{"a": 2}, {"a": 3}]),
        (
            "demand",
            "Product,Jan,Feb,Q1 / a,1,2,3",
            [{("a", "Jan"): 1, ("a", "Feb"): 2}, {("a", "Jan"): 1, ("a", "Feb"): 2, ("a", "Q1"): 3}],
        ),
        ("cost", "Plant,low,high / a,2,3", [{"a": 2}, {"a": 3}]),
        ("cost", "Plant,cost / a,2 / Total,9", [{"a": 2}, {"a": 2, "Total": 9}]),
        ("cost", "a,2 / b,3", [{"a": 2, "b": 3}, {"b": 3}]),
        ("cost", "Plant,old / a,2 / / Plant,new / a,3", [{"a": 2}, {"a": 3}]),
        ("miles", "to,from,km / m,a,1", [{("a", "m"): 1}, {("m", "a"): 1}]),
        (
            "miles",
            "Plant,north,south / a,10,20 / b,40,50",
            [
                {("a", "north"): 10, ("a", "south"): 20, ("b", "north"): 40, ("b", "south"): 50},
                {("a", 10): 20, ("b", 40): 50},
            ],
        ),
        (
            "demand",
            "Product,Stock,Jan,Feb / a,9,1,2",
            [{("a", "Jan"): 1, ("a", "Feb"): 2}, {("a", "Stock"): 9, ("a", "Jan"): 1, ("a", "Feb"): 2}],
        ),
    ],
)
def test_each_line_that_a_doubt_offers_gives_its_reading(desk, name, text, readings):
    path = save_csv(desk, name, text)
    _, lines = desk.fault(path).split(f"in {name}.mapping.toml\n")
    for line, reading in zip(lines.splitlines(), readings, strict=True):
        desk.write(f"{name}.mapping.toml", line)
        assert desk.read(path) == {name: reading}
        assert not desk.warnings


def test_the_members_of_the_sets_settle_a_table(desk):
    sets = {"Plants": ["a", "b"], "Markets": ["m", "n", "Total"]}
    for text in ["x,y,z / m,a,1 / n,a,2", ",a,b / m,1, / n,2,", "site,m,n / a,1,2"]:
        miles = desk.read(sets, save_csv(desk, "miles", text))["miles"]
        assert {key: value for key, value in miles.items() if value} == {("a", "m"): 1, ("a", "n"): 2}
    assert desk.read(sets, save_csv(desk, "need", "Market,need / m,1 / n,2 / Total,3"))["need"]["Total"] == 3
    assert not desk.warnings


def test_a_key_that_the_model_names_is_no_total(desk):
    desk.use('set Rows\nparam cost[Rows]\nparam all_in = cost["total"]')
    assert desk.read(save_csv(desk, "cost", "Row,cost / a,2 / b,3 / total,5"))["cost"]["total"] == 5


def test_a_total_at_the_end_of_a_long_table(desk):
    text = "Plant,cost\n" + "".join(f"p{number},2\n" for number in range(3000)) + "Total,6000\n"
    assert sum(desk.file("cost.csv", text)["cost"].values()) == 6000


@pytest.mark.parametrize(
    "row", ["Subtotal,5000", "2024 total,5000", "Итого,5000", "South:,", "=====", "Plant,cost"]
)
@pytest.mark.parametrize("prefix", ["", "p", "consumer "])
def test_what_is_no_data_in_the_middle_of_a_long_table(desk, prefix, row):
    rows = [f"{prefix}{number},2" for number in range(5000)]
    cost = desk.file("cost.csv", "\n".join(["Plant,cost", *rows[:2500], row, *rows[2500:]]))["cost"]
    assert list(cost.values()) == [2] * 5000
    assert not desk.warnings


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("low,80 / average,100 / high,120", ""),
        ("low,80 / high,120 / average,100", ""),
        ("mean,2 / min,1 / max,3", ""),
        ("cheap,1 / Average,2 / dear,3", ""),
        ("a,1 / b,3 / Average,7", ""),
        ("a,1 / b,3 / Average,2", "is the mean"),
        ("Morning,4 / Afternoon,4 / All day,8", "is the sum"),
        ("Tide,3 / Gain,2 / All,5", "is the sum"),
        ("Pour the concrete,3 / Hand over to the client,", ""),
        ("nut,3 / Hex bolt M8 x 40, / Isle of Man (UK),", ""),
        ("(a) nut,3 / (b) bolt,", ""),
        ("a,3 / All figures are before tax,", "may be a note"),
        ("a,3 / Notes,", "may be a note"),
        ("a,3 / b,4 / / Hand over to the client,", "stands apart"),
    ],
)
@pytest.mark.parametrize("name", ["cost", "Plants"])
def test_a_row_that_may_be_data_is_kept(desk, name, rows, warning):
    expected = {row[0]: row[1] for row in rows_of(rows) if row[0]}
    assert desk.read(save_csv(desk, name, f"Plant,cost / {rows}"))["cost"] == expected
    assert warning in desk.warnings if warning else not desk.warnings


def test_a_long_name_after_a_gap_in_a_list_is_kept(desk):
    members = desk.read(save_csv(desk, "Plants", "Plant / a / b / / Hex bolt M8 x 40 / c"))["Plants"]
    assert members == ["a", "b", "Hex bolt M8 x 40", "c"]
    assert "may be a note" in desk.warnings


@pytest.mark.parametrize(
    "text",
    [
        "crop,below,average,above / wheat,2,3,4 / corn,4,6,8",
        "crop,low,high,average / wheat,2,4,3 / corn,4,8,6",
        "case,wheat,corn,beets / good,3,4,24 / average,2,3,20 / bad,1,2,16",
        ",name,to,day / a,41,19,8 / b,17,30,51",
    ],
)
def test_a_matrix_keeps_members_with_awkward_names(desk, text):
    (_, *tops), *rows = rows_of(text)
    expected = {(key, top): value for key, *values in rows for top, value in zip(tops, values, strict=True)}
    assert desk.read(save_csv(desk, "miles", text)) == {"miles": expected}
    assert not desk.warnings


@pytest.mark.parametrize("header", ["i,j,c", "from,customer,amount"])
def test_keys_may_be_fractions(desk, header):
    miles = desk.read(save_csv(desk, "miles", f"{header} / a,1.5,6 / b,2.5,7"))["miles"]
    assert {(plant, str(market)): value for (plant, market), value in miles.items()} == {
        ("a", "1.5"): 6,
        ("b", "2.5"): 7,
    }


@pytest.mark.parametrize(
    "text",
    [
        "Month,demand / a, / Jan,1 / Feb,2 / Subtotal,3 / b, / Jan,4 / Feb,5 / Subtotal,9 / fee,6",
        "Month,demand / a, / Jan,1 / Feb,2 / b, / Jan,4 / Feb,5 / / fee,6",
        "Product,Month,demand / a,Jan,1 / ,Feb,2 / ,Subtotal,3 / b,Jan,4 / ,Feb,5 / ,Subtotal,9 / ,fee,6",
    ],
)
def test_a_row_after_the_end_of_a_section_needs_settling(desk, text):
    path = save_csv(desk, "demand", text)
    message, lines = desk.fault(path).split("in demand.mapping.toml\n")
    assert "`fee` stands after the end of the section `b`" in message
    for line, more in zip(lines.splitlines(), [{}, {("b", "fee"): 6}], strict=True):
        desk.write("demand.mapping.toml", line)
        assert desk.read(path) == {"demand": DEMAND["demand"] | more}


def test_a_table_that_matches_nothing_is_offered_a_line(desk):
    desk.use("set Years\nset Months\nparam temp[Years, Months]")
    path = save_csv(desk, "elnino", "YEAR,Jan,Feb / 1950,23,24")
    assert desk.read(path) == {}
    desk.write("elnino.mapping.toml", desk.warnings.split("in elnino.mapping.toml\n")[1])
    assert desk.read(path) == {"temp": {(1950, "Jan"): 23, (1950, "Feb"): 24}}


@pytest.mark.parametrize(
    ("rows", "hint"), [("a,1 / b,N/A", 'missing = ["N/A"]'), ("Series,RBRTE / a,1 / b,2", "`header = 3`")]
)
def test_a_text_among_numbers_points_to_the_mapping(desk, rows, hint):
    assert hint in desk.fault(save_csv(desk, "cost", f"Plant,cost / {rows}"))


def test_columns_of_several_levels_in_pandas(desk):
    columns = pd.MultiIndex.from_product([[2024, 2025], ["H1", "H2"]])
    assert desk.read({"sales": pd.DataFrame([[1, 2, 3, 4]], index=["a"], columns=columns)}) == SALES


def test_a_formula_marks_a_total(desk):
    with xlsxwriter.Workbook("data.xlsx") as book:
        sheet = book.add_worksheet("demand")
        for row, cells in enumerate(rows_of("Product,Jan,Feb,Year / a,1,2 / b,4,5")):
            sheet.write_row(row, 0, cells)
        for cell, formula, value in [("D2", "B2:C2", 3), ("D3", "B3:C3", 9), ("B4", "B2:B3", 5)]:
            sheet.write_formula(cell, f"=SUM({formula})", None, value)
    assert desk.read("data.xlsx") == DEMAND


def test_a_grade_stays_though_a_formula_gives_it(desk):
    with xlsxwriter.Workbook("data.xlsx") as book:
        sheet = book.add_worksheet("cost")
        for row, cells in enumerate(rows_of("Case,cost / low,1 / high,3 / average")):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("B4", "=AVERAGE(B2:B3)", None, 2)
    assert desk.read("data.xlsx") == {"cost": {"low": 1, "high": 3, "average": 2}}
    assert not desk.warnings


def test_a_hidden_sheet_gives_only_what_no_other_does(desk):
    path = save_workbook(
        desk, "Now", "Plant,cost / a,2 / b,3", Old="Plant,cost / c,9", Fixed="Market,need / m,10 / n,20"
    )
    assert desk.read(path) == COST | NEED
    assert "`Old` is hidden" in desk.warnings
    assert "Fixed" not in desk.warnings


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("d.yaml", "Plants:\n  a: {cost: 2}\n  b: {Cost: 3}", None),
        ("d.yaml", "Plants:\n  a: {cost: 2}\n  b: {cost: 3}", COST | {"Plants": ["a", "b"]}),
        ("d.json", '{"sites": {"a": {"cost": 2}, "b": {"cost": 3}}}', COST),
        ("cost.json", '[{"eur": 2, "plant": "a"}, {"eur": 3, "plant": "b"}]', COST),
        ("d.json", '{"demand": [{"item": 1, "qty": 20, "week": 3}]}', {"demand": {(1, 3): 20}}),
    ],
)
def test_records(desk, name, text, expected):
    if expected is None:
        assert "given twice" in desk.file_fault(name, text)
    else:
        assert desk.file(name, text) == expected
