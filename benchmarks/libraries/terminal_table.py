"""A table of a solution on the terminal (optc/cli/terminal.py)."""

import io
from pathlib import Path

import click

from optc.cli.terminal import table
from optc.driver.result.display import number

LIBRARY = "rich.table.Table"
HEADER = ("plant", "market", "ship")


def prepare(folder: Path) -> list[tuple[str, str, float]]:
    """What `--all` prints for a variable of 10,000 rows."""
    return [(f"plant {row // 100}", f"market {row % 100}", row / 7) for row in range(10_000)]


def ours(given: list[tuple[str, str, float]]) -> str:
    """Padded with `str.format`."""
    return click.unstyle(table(HEADER, given, keys=2))


def library(given: list[tuple[str, str, float]]) -> str:
    """With no borders, markup or highlighting."""
    from rich.console import Console
    from rich.table import Column, Table

    grid = Table(*HEADER[:2], Column(HEADER[2], justify="right"), box=None, pad_edge=False)
    for row in given:
        grid.add_row(*map(number, row))
    screen = io.StringIO()
    Console(file=screen, width=200, markup=False, emoji=False, highlight=False).print(grid)
    return screen.getvalue()


def agree(ours: str, theirs: str) -> bool:
    """Whether the lines are the same."""
    return ours.splitlines() == theirs.splitlines()
