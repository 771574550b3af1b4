"""What a library model adds to a report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Figure = Mapping[str, Any]


@dataclass(frozen=True)
class Chart:
    """A Plotly figure, `{"data": [...], "layout": {...}}`, or several `views` that the reader chooses among.

    Every string in a figure is shown as plain text, so labels need no escaping.
    """

    title: str
    figure: Figure | None = None
    caption: str = ""
    views: Mapping[str, Figure] = field(default_factory=dict)


# The released name.
Picture = Chart
