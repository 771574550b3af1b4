"""Reading a CSV table as numbered keys and values: compiler/data/fields.py."""

import random
from pathlib import Path
from typing import Any

import numpy as np

from optc.compiler.arrays.labels import Labels
from optc.compiler.data.fields import split

LIBRARY = "polars.read_csv"

# The text of each node and of each good by its number, and then the four columns.
Supply = tuple[list[Any], list[Any], list[Any]]


def write_supply(folder: Path, goods: int) -> Path:
    """1,200 rows for each good, as in the flow workload."""
    chance, path = random.Random(1), folder / "supply.csv"
    stops = sorted((node, good) for good in range(goods) for node in chance.sample(range(800), 100))
    rows = (f"n{n},g{g},{month},{chance.uniform(-20, 9):.2f}\n" for n, g in stops for month in range(1, 13))
    path.write_text("node,good,month,supply\n" + "".join(rows))
    return path


def prepare(folder: Path) -> Path:
    return write_supply(folder, 100)


def ours(given: Path) -> Supply:
    columns = split(given.read_text(), ",")
    assert columns
    rows = np.arange(1, len(columns[0]))
    node, good, month, supply = (column.take(rows) for column in columns)
    (nodes, by_node), (goods, by_good) = node.distinct(), good.distinct()
    return nodes, goods, [by_node, by_good, month.codes(Labels()), supply.numbers(".")]


def library(given: Path) -> Supply:
    import polars as pl

    frame = pl.read_csv(given)
    nodes, goods = (frame[name].unique(maintain_order=True) for name in ("node", "good"))
    frame = frame.with_columns(pl.col(keys.name).cast(pl.Enum(keys)).to_physical() for keys in (nodes, goods))
    return nodes.to_list(), goods.to_list(), [column.to_numpy() for column in frame]


def agree(ours: Supply, theirs: Supply) -> bool:
    return ours[:2] == theirs[:2] and all(map(np.array_equal, ours[2], theirs[2]))
