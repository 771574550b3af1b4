"""HTML tables, for notebooks."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from itertools import islice

MOST_ROWS = 20


def table(header: Iterable[str], rows: Iterable[Iterable[object]], count: int) -> str:
    """The first `MOST_ROWS` of `count` rows, and how many more there are."""
    lines = ["".join(f"<th>{text(name)}</th>" for name in header)]
    lines += ["".join(f"<td>{text(cell)}</td>" for cell in row) for row in islice(rows, MOST_ROWS)]
    more = f"<p>… and {count - MOST_ROWS:,} more</p>" if count > MOST_ROWS else ""
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>{more}"


def text(value: object) -> str:
    """A value as HTML that shows it just as it is."""
    shown = f"{value + 0.0:.8g}" if isinstance(value, float) else str(value)
    # A notebook would set what stands between two dollar signs in one text as mathematics.
    return escape(shown).replace("$", "<span>$</span>")
