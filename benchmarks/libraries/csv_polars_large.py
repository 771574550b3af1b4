"""Reading a CSV table of 1.2 million rows, where the import counts for less: compiler/data/fields.py."""

from pathlib import Path

from benchmarks.libraries.csv_polars import LIBRARY, agree, library, ours, write_supply

__all__ = ["LIBRARY", "agree", "library", "ours", "prepare"]


def prepare(folder: Path) -> Path:
    return write_supply(folder, 1000)
