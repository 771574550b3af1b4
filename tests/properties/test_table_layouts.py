"""One data set, laid out at random, gives its own values, or a message with a line that then gives them."""

import csv
import json
import sqlite3
from contextlib import closing
from itertools import product, zip_longest
from random import Random

import openpyxl
import pandas as pd

from optc.compiler.data.reading import read
from optc.dsl.diagnostics import ModelError
from optc.dsl.loading import loads
from tests.properties.seeds import seeded

MODEL = loads("set Plants\nset Months\nparam cost[Plants] default 0\nparam demand[Plants, Months] default 0")
TOTALS = ["Total", "Total:", "Grand Total", "Summe", "Gesamt", "Totale", "TOTAL", "合计"]


def data_set(random):
    plants = random.choice([["leeds", "york", "new bath", "ely", "hull"], [101, 102, 205, 310, 311]])
    months = random.choice([["Jan", "Feb", "Mar", "Apr"], [2024, 2025, 2026], ["dry", "wet", "cold"]])
    plants, months = plants[: random.randint(2, 5)], months[: random.randint(2, 4)]
    return {
        "cost": {(plant,): random.randint(8, 400) / 4 for plant in plants},
        "demand": {key: random.randint(20, 90) for key in product(plants, months)},
    }


def as_rows(random, name, values):
    """A header and a row for each value, with the columns in any order."""
    count = len(next(iter(values)))
    header = [random.choice(["Plant", "plants", "plant_id"]), random.choice(["Month", "MONTHS"])][:count]
    header.append(random.choice([name, name.title(), f"{name} (t)", f"{name} [EUR]", "value", "qty"]))
    rows = [[*key, value] for key, value in values.items()]
    for word, cell in random.sample(
        [("year", 2025), ("Notes", "checked"), ("owner", "Ann"), ("batch", 7)], random.randint(0, 2)
    ):
        header.append(word)
        rows = [[*row, cell] for row in rows]
    if random.random() < 0.4:
        blanks = [None] * (len(header) - count - 1)
        rows.append([random.choice(TOTALS), *[None] * (count - 1), sum(values.values()), *blanks])
    order = random.sample(range(len(header)), len(header))
    if count == 2 and order.index(0) < order.index(1) and random.random() < 0.4:
        rows = [
            [None if at and rows[at - 1][0] == row[0] else row[0], *row[1:]] for at, row in enumerate(rows)
        ]
    return [[row[at] for at in order] for row in [header, *rows]]


def as_matrix(random, values):
    side, top = (list(dict.fromkeys(keys)) for keys in zip(*values, strict=True))
    corner, body = "Plant", [[values[row, column] for column in top] for row in side]
    if random.random() < 0.3:
        corner, side, top, body = "Month", top, side, list(map(list, zip(*body, strict=True)))
    if random.random() < 0.4:
        top, body = [*top, random.choice(TOTALS)], [[*row, sum(row)] for row in body]
    rows = [[key, *row] for key, row in zip(side, body, strict=True)]
    sums = [random.choice(TOTALS), *map(sum, zip(*body, strict=True))]
    if len(rows) > 3 and random.random() < 0.4:
        for start, end in [(2, len(rows)), (0, 2)]:
            rows.insert(end, [f"Group {start} total", *map(sum, zip(*body[start:end], strict=True))])
    if random.random() < 0.4:
        rows.insert(random.choice([0, len(rows)]), sums)
    return [[corner, *top], *rows]


def decorated(random, rows):
    """With what a person writes around a table."""
    header, *body = rows
    if header[0] in ("Plant", "Month") and random.random() < 0.2:
        body.insert(0, [None, *("t" if isinstance(cell, int | float) else None for cell in body[0][1:])])
    above = random.choice([[], [], [["Plan for next year"]], [["Author", "Ann"], ["Version", 3], []]])
    below = random.choice([[], [], [[], ["Source: finance"]], [[], ["* provisional"], ["Ask Ann first"]]])
    margin = [None] * random.choice([0, 0, 2])
    return [[*margin, *row] for row in [*above, header, *body, *below]]


def write(random, tables, folder):
    """The tables as a source of some kind."""
    kind = random.choice(["csv", "csv", "csv", "one csv", "one csv", "json", "frames", "sqlite", "xlsx"])
    if kind in ("json", "frames"):
        records = {
            name: [dict(zip(map(str, header), row, strict=True)) for row in rows]
            for name, (header, *rows) in tables.items()
        }
        (folder / "data.json").write_text(json.dumps(records))
        return (
            folder / "data.json"
            if kind == "json"
            else {name: pd.DataFrame(rows) for name, rows in records.items()}
        )
    if kind == "sqlite":
        with closing(sqlite3.connect(folder / "data.db")) as connection, connection:
            for name, (header, *rows) in tables.items():
                columns = ", ".join(f'"{word}"' for word in header)
                connection.execute(f"create table {name} ({columns})")
                connection.executemany(f"insert into {name} values ({', '.join('?' * len(header))})", rows)
        return folder / "data.db"
    if kind == "one csv":
        first, second = ([[name], *rows] for name, rows in random.sample(sorted(tables.items()), 2))
        padded = (
            [*left, *[None] * (len(first[1]) + 1 - len(left)), *right]
            for left, right in zip_longest(first, second, fillvalue=[])
        )
        grids = {"data": random.choice([[*first, [], *second], list(padded)])}
    else:
        grids = {name: decorated(random, rows) for name, rows in tables.items()}
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for name, rows in grids.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(folder / "data.xlsx")
        return folder / "data.xlsx"
    for name, rows in grids.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, delimiter=random.choice(",\t")).writerows(rows)
    return folder


def values_in(source):
    data = read(MODEL, [source], decimal=".")
    return {
        name: dict(
            zip(zip(*map(data.labels.keys, table.keys), strict=True), table.values.tolist(), strict=True)
        )
        for name, (table,) in data.parameters.items()
    }


@seeded(200)
def test_any_layout_gives_the_values_or_says_how_to(tmp_path, seed):
    random = Random(seed)
    expected = data_set(random)
    demand = (
        as_matrix(random, expected["demand"])
        if random.random() < 0.5
        else as_rows(random, "demand", expected["demand"])
    )
    source = write(random, {"cost": as_rows(random, "cost", expected["cost"]), "demand": demand}, tmp_path)
    try:
        assert values_in(source) == expected
    except ModelError as fault:
        doubts = [each for each in fault.diagnostics if each.severity == "error"]
        assert all(each.hint.startswith("settle it") for each in doubts), str(fault)
        if not isinstance(source, dict):
            mapping = tmp_path / ("mapping.toml" if source.is_dir() else "data.mapping.toml")
            readings = []
            for lines in product(*(each.hint.splitlines()[1:] for each in doubts)):
                mapping.write_text("\n".join(lines), encoding="utf-8")
                try:
                    readings.append(values_in(source))
                except ModelError:
                    continue
            assert expected in readings, str(fault)
