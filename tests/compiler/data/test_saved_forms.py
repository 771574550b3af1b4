import subprocess
import sys
import unicodedata
from random import Random

import numpy as np
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from optc.compiler.arrays.labels import Labels
from optc.compiler.data import delimited
from optc.compiler.data.cells import GROUPERS, trim_cell
from optc.compiler.data.columns import column_of
from optc.compiler.data.fields import split
from optc.compiler.data.series import from_series
from optc.dsl.diagnostics import ModelError

CLEAN = "plant,capacity,fixed\nKöln,1200.5,3\nSão Paulo,-2,\n"
EXPECTED = {
    "Plants": ["Köln", "São Paulo"],
    "capacity": {"Köln": 1200.5, "São Paulo": -2},
    "fixed": {"Köln": 3, "São Paulo": None},
}
SEMICOLONS = CLEAN.replace(",", ";")
FORMS = {
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"]},
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": SEMICOLONS,
    "decimal comma": SEMICOLONS.replace("1200.5", "1200,5"),
    "grouped with points": SEMICOLONS.replace("1200.5", "1.200,5"),
    "grouped with spaces": SEMICOLONS.replace("1200.5", "1\u202f200,5"),
    "grouped with commas": CLEAN.replace("1200.5", '"1,200.5"'),
    "exponent and minus sign": CLEAN.replace("1200.5", "1.2005E+03").replace("-", "−"),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "header spelling": CLEAN.replace("capacity,fixed", " CAPACITY ,Fixed"),
    "title": "Our plants\n" + CLEAN,
    "titles and gaps": "Our plants,,\nSaved on,2024-01-31,\n,,\n\n" + CLEAN,
    "title with a comma": "Plants, by size\n" + SEMICOLONS,
    "comments": '# 5" pipes, and others\n' + CLEAN + "# the end\n",
    "pasted from Markdown": "```csv\n" + CLEAN + "```\n",
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n , ,\n"),
    "blank columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "padding": CLEAN.replace(",", "\u00a0, "),
    "short row": CLEAN.replace("-2,", "-2"),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "quotes after spaces": CLEAN.replace(",3", ', "3"'),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
}


@pytest.mark.parametrize("form", FORMS)
def test_reads_as_the_clean_file(desk, either_size, form):
    assert desk.file("plants.CSV", FORMS[form]) == EXPECTED
    assert not desk.warnings


def test_a_code_page_is_never_guessed_in_silence(desk):
    assert desk.file("Plants.csv", CLEAN.encode("cp1252")) == EXPECTED
    assert "Köln" in desk.warnings
    assert "--encoding" in desk.warnings
    assert desk.file("Plants.csv", "id\nŁódź\n".encode("cp1250"), encoding="cp1250") == {"Plants": ["Łódź"]}
    assert not desk.warnings
    assert desk.file("Plants.csv", CLEAN, encoding="cp1250") == EXPECTED
    assert "not an encoding" in desk.fault(encoding="hex")


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [('id,t\na,"1,234"\n', 1234, 1.234), ("id;t\na;1,234\n", 1234, 1.234), ("id;t\na;1.234\n", 1.234, 1234)],
)
def test_an_ambiguous_number_needs_the_option(desk, either_size, text, point, comma):
    message = desk.file_fault("load.csv", text)
    assert "--decimal" in message
    assert "row 2" in message
    assert desk.read("load.csv", decimal=".") == {"load": {"a": point}}
    assert desk.read("load.csv", decimal=",") == {"load": {"a": comma}}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("id,capacity\na,1.234\n", 1.234),
        ("id;capacity\na;1.234\nb;2.5\n", 1.234),
        ("id;capacity\na;1.234\nb;2,5\n", 1234),
        ("id;capacity;fixed\na;1,234;0,125\n", 1.234),
        ("id\tcapacity\tfixed\na\t1.234\t2,5\n", 1234),
        ('id,capacity\na,"1,234"\nb,"1,234,567"\n', 1234),
    ],
)
def test_other_cells_settle_the_decimal_mark(desk, either_size, text, value):
    assert desk.file("table.csv", text)["capacity"]["a"] == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,capacity\na,2,5\nb,3,5\n", "more cells than the header"),
        ('id,capacity\na,1\n"b,2\nc,3\n', "never closed\n --> Plants.csv, row 3"),
        ("Our three plants\n\nsite\na\n", "may be a title"),
        ("site\na,north\nb,south\n", "may be a title"),
    ],
)
def test_refuses_what_could_be_misread(desk, either_size, text, words):
    assert words in desk.file_fault("Plants.csv", text)


@pytest.mark.parametrize(
    "text", ["Plants\n\nplant\na\nb\n", "plant\n\na\nb\n", "All our plants\nname\na\nb\n"]
)
def test_a_single_column_keeps_every_member(desk, either_size, text):
    assert desk.file("Plants.csv", text) == {"Plants": ["a", "b"]}


def test_a_place_far_below_a_quoted_line_break_is_its_line(desk, either_size):
    desk.file("load.csv", 'week,t\n"two\nlines",0\n' + "".join(f'"{week}",1\n' for week in range(100)))
    assert [desk.place("load", row) for row in range(1, 101)] == [
        f"load.csv, row {at}" for at in range(4, 104)
    ]


def test_places_are_lines_of_the_file(desk, either_size):
    desk.file("load.csv", 'sep=;\nA title\n\nweek;t\n1;1\n\n;\n"two\nlines";2\n3;3\n')
    assert [desk.place("load", row) for row in range(3)] == [f"load.csv, row {line}" for line in (5, 8, 10)]
    desk.file("load.csv", "\n\nweek,t\n1,1\n\n\n2,2\n")
    assert desk.place("load", 1) == "load.csv, row 7"


def read_both_ways(column, reference):
    for mark in GROUPERS:
        np.testing.assert_array_equal(column.numbers(mark), reference.numbers(mark))
    labels = Labels()
    np.testing.assert_array_equal(column.codes(labels), reference.codes(labels))


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.sampled_from([*"0123.,-+e −'", "000", "inf", "nan", "Infinity"]), max_size=6)))
def test_polars_reads_cells_as_python_does(pieces):
    for texts in [list(map("".join, pieces)), *(["".join(each)] for each in pieces[:3])]:
        read_both_ways(from_series(pl.Series(texts, dtype=pl.String), trim=False), column_of(texts))


def test_arrays_of_bytes_read_cells_as_python_does():
    random = Random(1)
    pieces = [
        *"0112399..,,-+eE −'é\u00a0",
        "000",
        "inf",
        "true",
        "1e400",
        "9007199254740993",
        "1" * 30,
        "x" * 130,
    ]
    columns = [
        ["".join(random.choices(pieces, k=random.randint(0, 4))) for _ in range(random.choice([1, 1, 2, 30]))]
        for _ in range(1500)
    ]
    columns.append([repr(random.random() * 10 ** random.randint(-300, 300)) for _ in range(2000)])
    columns.append([f"a long label {random.randrange(3000)}" for _ in range(9000)])
    for texts in columns:
        (column,) = split("\n".join(texts) + "\n", ";")
        reference = column_of(list(map(trim_cell, texts)))
        read_both_ways(column, reference)
        np.testing.assert_array_equal(column.blank(), reference.blank())


@settings(max_examples=150, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.sampled_from([*',,,\n\n";# ab12', "a,1\n", "1.0", '"c"', "\t"]), max_size=14))
def test_size_makes_no_difference(desk, monkeypatch, pieces):
    path = desk.write("capacity.csv", "id,t\n" + "".join(pieces))
    outcomes = []
    for threshold in (0, 1000):
        monkeypatch.setattr(delimited, "LARGE", threshold)
        try:
            outcomes.append((desk.read(path), desk.warnings))
        except ModelError as fault:
            outcomes.append(str(fault))
    assert outcomes[0] == outcomes[1]


def test_small_files_do_not_import_polars(desk):
    desk.write("n.csv", "n\n1\n")
    desk.write("n.json", '{"n": 2}')
    script = (
        "import sys; from optc.dsl.loading import loads; from optc.compiler.data.reading import read;"
        "read(loads('param n'), ['n.csv', 'n.json']); print({'polars', 'pandas', 'yaml'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
