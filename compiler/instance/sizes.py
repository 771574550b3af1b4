"""Refusing a model that is too large before its memory is spent."""

from __future__ import annotations

from optc.dsl import limits
from optc.dsl.diagnostics import Span, error


def check_size(rows: float, span: Span) -> None:
    """Raises an error at `span` if so many rows are more than OPTC_MAX_ROWS allows."""
    if rows > (most := limits.max_rows()):
        raise error(
            f"{span.quoted()} is too large: it has {rows:,.0f} entries, and the limit is {most:,}",
            span,
            hint="index it by a set of the combinations that exist, or raise the limit with OPTC_MAX_ROWS",
        )
