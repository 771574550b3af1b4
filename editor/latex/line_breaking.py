"""Breaking a long formula into lines, at its loosest joints.

While a formula is put together, control characters mark where it may break and how deeply each place
is nested. They cannot clash with the user's text, from which `LatexNotation` removes them.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

JOINT, _DEEPER, _BACK = "\x00", "\x01", "\x02"
_WIDEST_UNBROKEN = 60
_TALL = re.compile(r"\\(sum|prod|frac|bigwedge|bigvee|max_|min_|begin)")
_PIECE = re.compile(r"\\begin\{\w+\}|\\end\{\w+\}|\\[A-Za-z]+|\\.|.")
_INVISIBLE = re.compile(
    r"\\(math|text|big|Big|left|right|operatorname|substack|frac|begin|end)\w*|[\x00-\x02 ]"
)


def nest(formula: str) -> str:
    """Marks the joints inside a formula as one level deeper, and so as worse places to break."""
    return _DEEPER + formula + _BACK


def flatten(formula: str) -> str:
    """The formula without its marks, for a place where no line may break."""
    return re.sub("[\x00-\x02]", "", formula)


def commas(items: Iterable[str]) -> str:
    """The items with a comma and a joint between each two."""
    return nest(f", {JOINT}".join(items))


def fence(formula: str, left: str = "(", right: str = ")") -> str:
    """The formula between delimiters that are tall enough for it."""
    if r"\begin" in formula and fits(formula):
        return rf"\left{left} {flatten(formula)} \right{right}"
    if _TALL.search(formula):
        left, right = rf"\Bigl{left} ", rf" \Bigr{right}"
    gap = " " if left[-1].isalpha() else ""
    return f"{left}{gap}{nest(formula)}{right}{gap}"


def fits(formula: str) -> bool:
    """Whether it may go where no line can break, such as under a root."""
    return width(formula) <= _WIDEST_UNBROKEN


def width(formula: str) -> float:
    """Roughly, in letters. Scripts are smaller, and of stacked lines only the widest counts."""
    groups = [[0.0]]
    scales, previous = [1.0], ""
    for piece in _PIECE.findall(formula):
        if piece == "{" or piece.startswith(r"\begin"):
            groups.append([0.0])
            scales.append(0.8 if previous in ("_", "^") else 1.0)
        elif piece == "}" or piece.startswith(r"\end"):
            inner = max(groups.pop()) * scales.pop()
            groups[-1][-1] += inner
        elif piece == r"\\":
            groups[-1].append(0.0)
        elif piece in ("+", "-", "=", "<", ">", r"\le", r"\ge", r"\qquad", r"\land", r"\lor", r"\implies"):
            groups[-1][-1] += 2.5
        elif piece not in ("_", "^") and not _INVISIBLE.match(piece):
            groups[-1][-1] += 1
        previous = piece
    return max(groups[0])


def wrap(formula: str, room: float) -> list[str]:
    """The lines of a formula, each at most `room` letters wide where its joints allow."""
    pieces, depth = [], 0
    for piece in formula.split(JOINT):
        pieces.append((flatten(piece), width(piece), depth))
        depth += piece.count(_DEEPER) - piece.count(_BACK)
    result: list[str] = []
    start = 0
    while start < len(pieces):
        end, used, joints = start + 1, pieces[start][1], []
        while end < len(pieces):
            # A shallow joint is best, unless it leaves the line nearly empty.
            joints.append((pieces[end][2] + 6 * (used < room / 5), -end))
            if (used := used + pieces[end][1]) > room - 4 * bool(result):
                end = -min(joints)[1]
                break
            end += 1
        result.append("".join(text for text, _, _ in pieces[start:end]).strip())
        start = end
    return result
