"""Reading a CSV table as numbered keys and values: compiler/data/fields.py."""

import csv
from itertools import count
from pathlib import Path

import numpy as np

from benchmarks.libraries.csv_polars import Supply, agree, ours, prepare

__all__ = ["LIBRARY", "agree", "library", "ours", "prepare"]

LIBRARY = "csv.reader"


def library(given: Path) -> Supply:
    with given.open(newline="") as file:
        _, *rows = csv.reader(file)
    node, good, month, supply = zip(*rows, strict=True)
    nodes, goods = (dict(zip(dict.fromkeys(keys), count())) for keys in (node, good))
    columns = map(nodes.__getitem__, node), map(goods.__getitem__, good), map(int, month)
    keys = [np.fromiter(column, np.int64, len(rows)) for column in columns]
    return list(nodes), list(goods), [*keys, np.array(supply, float)]
