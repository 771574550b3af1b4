"""Maps as SVG: lines and marks in the plane, drawn to scale, with a title and a legend.

It is written by hand. Plotly needs Kaleido and a browser to export SVG. Matplotlib's SVG has no tooltips, and
it does not keep labels apart. Inside, a point is a complex number.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from itertools import pairwise, product
from typing import Literal

Point = tuple[float, float]
Shape = Literal["dot", "ring", "square", "diamond"]

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f3c8d", "#8c6d31")
INK, GREY = "#222222", "#8a8a8a"

_WIDTH, _TALLEST, _MARGIN, _HEADING, _LEGEND_ROW = 760, 680, 40, 34, 22
_LETTER_WIDTH, _CELL = 6.8, 4
_SIDES = ((1, 0), (0, -1), (-1, 0), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def colour(number: int) -> str:
    """One of the `COLOURS`, which repeat."""
    return COLOURS[number % len(COLOURS)]


@dataclass(frozen=True)
class _Line:
    points: list[complex]
    colour: str
    width: float
    dashed: bool
    arrows: bool
    tip: str

    def svg(self, points: list[complex]) -> str:
        dashes = ' stroke-dasharray="5 4"' if self.dashed else ""
        style = f'fill="none" stroke="{self.colour}" stroke-width="{self.width:.3g}" stroke-linejoin="round"'
        line = f'<polyline points="{_points(points)}" {style}{dashes}>{_tip(self.tip)}</polyline>'
        return line + "".join(map(self._arrow, points, points[1:])) if self.arrows else line

    def _arrow(self, start: complex, end: complex) -> str:
        along, size = end - start, 3 + self.width
        if abs(along) < 7 * size:
            return ""
        middle, step = start + along / 2, along / abs(along) * size
        corners = (middle + step * offset for offset in (1, -1 + 0.8j, -1 - 0.8j))
        return f'<polygon points="{_points(corners)}" fill="{self.colour}"/>'


@dataclass(frozen=True)
class _Mark:
    points: list[complex]
    colour: str
    shape: Shape
    size: float
    label: str
    tip: str

    def svg(self, points: list[complex]) -> str:
        (at,) = points
        fill, edge = ("white", self.colour) if self.shape == "ring" else (self.colour, "white")
        style = f'fill="{fill}" stroke="{edge}" stroke-width="1.2">{_tip(self.tip)}'
        if self.shape in ("dot", "ring"):
            return f'<circle cx="{at.real:.1f}" cy="{at.imag:.1f}" r="{self.size:.1f}" {style}</circle>'
        corner = self.size * {"square": 1 + 1j, "diamond": 1.4}[self.shape]
        corners = (at + corner * 1j**quarter for quarter in range(4))
        return f'<polygon points="{_points(corners)}" {style}</polygon>'


class Picture:
    """`y` points up. Marks lie over lines. `legend` names a kind of thing, and `tip` shows on hovering."""

    def __init__(self, title: str) -> None:
        self.title = title
        self._lines: list[_Line] = []
        self._marks: list[_Mark] = []
        self._legend: dict[str, _Line | _Mark] = {}

    def line(
        self,
        points: Iterable[Iterable[float]],
        colour: str = INK,
        *,
        width: float = 2,
        dashed: bool = False,
        arrows: bool = False,
        legend: str = "",
        tip: str = "",
    ) -> None:
        """Adds a line through the points. `arrows` puts one on each segment that is long enough."""
        self._lines.append(_Line([complex(x, y) for x, y in points], colour, width, dashed, arrows, tip))
        self._legend.setdefault(legend, self._lines[-1])

    def mark(
        self,
        point: Iterable[float],
        colour: str = INK,
        *,
        shape: Shape = "dot",
        size: float = 4.5,
        label: object = "",
        legend: str = "",
        tip: str = "",
    ) -> None:
        """Adds a mark. `size` is its radius in pixels, and `label` goes beside it where there is room."""
        x, y = point
        self._marks.append(_Mark([complex(x, y)], colour, shape, size, str(label), tip))
        self._legend.setdefault(legend, self._marks[-1])

    def svg(self) -> str:
        """The whole picture, as a document that can also stand inside HTML."""
        things: list[_Line | _Mark] = [*self._lines, *self._marks]
        points = [at for thing in things for at in thing.points] or [0j]
        xs, ys = [at.real for at in points], [at.imag for at in points]
        across, up = max(xs) - min(xs), max(ys) - min(ys)
        unit = max(across / (_WIDTH - 4 * _MARGIN), up / _TALLEST) or 1.0
        left, top = (min(xs) + max(xs) - unit * _WIDTH) / 2, max(ys) + unit * (_HEADING + _MARGIN)

        def placed(thing: _Line | _Mark) -> list[complex]:
            return [complex(at.real - left, top - at.imag) / unit for at in thing.points]

        bottom = _HEADING + 2 * _MARGIN + up / unit
        parts = [_text(_MARGIN / 2, 28, self.title, 'font-size="16" font-weight="bold"')]
        parts += [thing.svg(placed(thing)) for thing in things]
        parts += _labels([(mark, placed(mark)[0]) for mark in self._marks], list(map(placed, self._lines)))
        parts += [_scale_bar(unit, bottom)] if across or up else []
        legend, height = self._legend_below(bottom + _LEGEND_ROW + 4)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height:.0f}" width="{_WIDTH}" '
            f'height="{height:.0f}" font-family="sans-serif" font-size="12" role="img">{_tip(self.title)}\n'
            f'<rect width="{_WIDTH}" height="{height:.0f}" fill="white"/>\n'
            + "\n".join([*parts, *legend, "</svg>\n"])
        )

    def _legend_below(self, y: float) -> tuple[list[str], float]:
        parts, x = [], _MARGIN / 2
        for name, thing in self._legend.items():
            if not name:
                continue
            room = 48 + _LETTER_WIDTH * len(name)
            if x + room > _WIDTH:
                x, y = _MARGIN / 2, y + _LEGEND_ROW
            sample = [complex(x + along, y) for along in ((0, 22) if isinstance(thing, _Line) else (14,))]
            parts += [thing.svg(sample), _text(x + 28, y + 4, name)]
            x += room
        return parts, y + _LEGEND_ROW


def _labels(marks: list[tuple[_Mark, complex]], lines: list[list[complex]]) -> list[str]:
    """Each goes on the side of its mark where it covers least."""
    covered: Counter[tuple[int, int]] = Counter()

    def cells(centre: complex, half_width: float, half_height: float) -> list[tuple[int, int]]:
        across, down = (
            range(int(middle - half) // _CELL, int(middle + half) // _CELL + 1)
            for middle, half in ((centre.real, half_width), (centre.imag, half_height))
        )
        return list(product(across, down))

    for start, end in (pair for line in lines for pair in pairwise(line)):
        steps = int(abs(end - start) / _CELL) + 1
        covered.update(cells(start + (end - start) * step / steps, 0, 0)[0] for step in range(steps))
    for mark, at in marks:
        covered.update(2 * cells(at, mark.size, mark.size))
    texts = []
    for mark, at in (each for each in marks if each[0].label):
        half = _LETTER_WIDTH * min(len(mark.label), 60) / 2
        options = [at + complex(x * (mark.size + 4 + half), y * (mark.size + 8)) for x, y in _SIDES]
        centre = min(options, key=lambda option: sum(covered[cell] for cell in cells(option, half, 4)))
        covered.update(3 * cells(centre, half, 4))
        texts.append(_text(centre.real, centre.imag + 4, mark.label, 'text-anchor="middle"'))
    return texts


def _scale_bar(unit: float, y: float) -> str:
    most = unit * 120
    power = 10 ** math.floor(math.log10(most))
    length = power * max(step for step in (1, 2, 5) if step == 1 or step * power <= most)
    start, pixels = _MARGIN / 2, length / unit
    bar = f'<path d="M{start},{y - 4:.1f}v4h{pixels:.1f}v-4" fill="none" stroke="{GREY}"/>'
    return bar + _text(start + pixels + 6, y + 2, f"{length:g}")


def _points(points: Iterable[complex]) -> str:
    return " ".join(f"{at.real:.1f},{at.imag:.1f}" for at in points)


def _escape(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text))


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{INK}" {style}>{_escape(text)}</text>'


def _tip(text: str) -> str:
    return f"<title>{_escape(text)}</title>" if text else ""
