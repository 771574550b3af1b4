"""Results as HTML tables, for notebooks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from html import escape
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from optc.driver.result.result import Result
    from optc.driver.result.values import Values

_MOST_ROWS = 20
# Interior-point solvers leave dust where a value is 0.
_DUST = 1e-7


def of_result(result: Result) -> str:
    verdict = "verified" if result.verified else "NOT VERIFIED" if result.variables else "no solution"
    stop = "" if result.stop == "finished" else f", stopped ({result.stop.replace('_', ' ')})"
    gap = f", gap {result.gap:.2%}" if result.gap and result.status != "optimal" else ""
    parts = [f"<p><b>{result.status}</b>, {verdict}{stop}{gap}</p>"]
    remarks = [*(note.message for note in result.notes), *filter(None, [result.runaway])]
    parts += [f"<p>{_text(remark)}</p>" for remark in remarks]
    if result.conflict:
        rows = [(culprit, f"{culprit.file}:{culprit.line}") for culprit in result.conflict[:_MOST_ROWS]]
        parts.append(_table(["These cannot hold together", "Where"], rows, len(result.conflict)))
    tables = [*result.variables.values(), *result.reports.values()]
    scalars = [*result.objectives.items(), *((table.name, table[()]) for table in tables if table.is_scalar)]
    parts += [_table(["Name", "Value"], scalars[:_MOST_ROWS], len(scalars))] if scalars else []
    parts += [of_values(table, zeros=table.name in result.reports) for table in tables if not table.is_scalar]
    return "\n".join(parts)


def of_values(table: Values, *, zeros: bool = True) -> str:
    rows = np.arange(len(table)) if zeros else np.flatnonzero(~(np.abs(table.values) <= _DUST))
    head = replace(table, keys=table.keys.take(rows[:_MOST_ROWS]), values=table.values[rows[:_MOST_ROWS]])
    cells = ((*keys, *(value if isinstance(value, list) else [value])) for *keys, value in head)
    left_out = f"<p>{len(table) - len(rows):,} more are 0</p>" if len(rows) < len(table) else ""
    return _table(table.header, cells, len(rows)) + left_out


def _table(header: Iterable[str], rows: Iterable[Iterable[object]], count: int) -> str:
    lines = ["".join(f"<th>{_text(name)}</th>" for name in header)]
    lines += ["".join(f"<td>{_text(cell)}</td>" for cell in row) for row in rows]
    more = f"<p>… and {count - _MOST_ROWS:,} more</p>" if count > _MOST_ROWS else ""
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>{more}"


def _text(value: object) -> str:
    text = f"{value + 0.0:.8g}" if isinstance(value, float) else str(value)
    # A notebook would set what stands between two dollar signs in one text as mathematics.
    return escape(text).replace("$", "<span>$</span>")
