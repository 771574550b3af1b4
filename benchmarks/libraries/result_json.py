"""The text of a large table in a result file (driver/result/json_file.py)."""

import json
from pathlib import Path

import numpy as np

from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import Labels
from optc.driver.result.result import Result
from optc.driver.result.values import Values

LIBRARY = "orjson.dumps"


def prepare(folder: Path) -> Values:
    """A variable of a million rows, with two text keys and an integer one."""
    labels, rows = Labels(), np.arange(1_000_000)
    plants = labels.codes([f"plant {number}" for number in range(100)])
    markets = labels.codes([f"market {number}" for number in range(1000)])
    keys = KeyTable([plants[rows // 10_000], markets[rows // 10 % 1000], rows % 10])
    values = np.random.default_rng(0).uniform(-100, 100, len(rows)).clip(0)
    return Values("ship", ("plant", "market", "week"), keys, labels, values)


def ours(given: Values) -> str:
    """By whole columns, in Polars, whose import is part of the cost."""
    return Result(status="optimal", variables={"ship": given}).to_json_text()


def library(given: Values) -> str:
    """From a tuple for each row. It would also need a pass for infinities, which it writes as null."""
    import orjson

    return orjson.dumps({"variables": {"ship": list(given)}}).decode()


def agree(ours: str, theirs: str) -> bool:
    """Whether the tables read back alike."""
    return bool(json.loads(ours)["variables"] == json.loads(theirs)["variables"])
