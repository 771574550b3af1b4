"""An explanation, as JSON and for a person to read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, Protocol

from optc.driver.numeric_range import Extent
from optc.driver.result.display import counted

_MOST_LISTED = 12


@dataclass(frozen=True)
class Detected:
    """A construct that was recognised in the source, what it was rewritten as, and how many times."""

    construct: str
    source: str
    line: int
    count: int
    became: str
    not_convex_because: str | None


@dataclass(frozen=True)
class BigMSummary:
    """The big-Ms of one piece of source. `largest_from` names the bounds that the largest came from."""

    source: str
    line: int
    count: int
    smallest: float
    largest: float
    largest_from: str


@dataclass(frozen=True)
class ExplainedStatement:
    """`entries` counts the statement's own keys, and `became` what the program holds for it."""

    name: str
    kind: str
    file: str
    line: int
    entries: int
    stages: list[int] | None
    detected: list[Detected]
    became: dict[str, int]
    nonzeros: int
    coefficients: Extent | None
    big_m: list[BigMSummary]


class DescribedStructure(Protocol):
    """What a decomposition method finds to exploit in a model. Its `str` is a paragraph."""

    def to_json(self) -> dict[str, Any]:
        """The same facts as its text, in plain values."""


@dataclass(frozen=True, repr=False)
class Explanation:
    """Print it, or take `to_json()`. `tree` has the number of nodes at each stage."""

    statements: list[ExplainedStatement]
    problem_class: str
    size: dict[str, int]
    solver: str
    solver_reason: str
    method: str
    ranges: dict[str, Extent | None]
    tree: dict[str, Any] | None
    decompositions: dict[str, DescribedStructure]
    warnings: list[str]

    def to_json(self) -> dict[str, Any]:
        """What `optc explain --json` prints."""
        return vars(self) | {
            "statements": [asdict(statement) for statement in self.statements],
            "decompositions": {name: found.to_json() for name, found in self.decompositions.items()},
        }

    def __str__(self) -> str:
        size = self.size
        facts = {
            "class": self.problem_class,
            "size": f"{counted(size['variables'], 'variable')} ({size['integer']:,} integer), "
            f"{counted(size['constraints'], 'constraint')}, {counted(size['nonzeros'], 'nonzero')}",
            "solver": f"{self.solver}: {self.solver_reason}",
            "method": self.method,
            "ranges": ", ".join(
                f"{name} {_format_extent(span)}" for name, span in self.ranges.items() if span
            ),
        }
        if tree := self.tree:
            stages = ", ".join(
                f"{counted(nodes, 'node')} at stage {stage}" for stage, nodes in tree["nodes"].items()
            )
            facts["tree"] = f"{counted(tree['scenarios'], 'scenario')}: {stages}"
        paragraphs = [
            "\n".join(line for statement in self.statements for line in _lines(statement)),
            "\n".join(f"{name:<7} {value}" for name, value in facts.items() if value),
            *map(str, self.decompositions.values()),
            "\n".join(f"warning: {warning}" for warning in self.warnings),
        ]
        return "\n\n".join(filter(None, paragraphs))

    __repr__ = __str__


def _lines(statement: ExplainedStatement) -> Iterator[str]:
    where = f"line {statement.line}"
    if stages := statement.stages:
        where += f", stage {stages[0]}" if len(stages) == 1 else f", stages {stages[0]} to {stages[-1]}"
    parts = [counted(count, kind) for kind, count in statement.became.items()]
    if statement.nonzeros:
        parts.append(counted(statement.nonzeros, "nonzero"))
    yield f"{statement.kind} {statement.name} ({where}): {', '.join(parts) or 'nothing'}"
    details = []
    for found in statement.detected:
        times = f" ({found.count:,} times)" if found.count > 1 else ""
        cause = f"\n    not convex: {found.not_convex_because}" if found.not_convex_because else ""
        details.append(f"  `{found.source}`: {found.construct} -> {found.became}{times}{cause}")
    for big in statement.big_m:
        sizes = _format_extent((big.smallest, big.largest))
        details.append(f"  big-M {sizes} for `{big.source}`, from {big.largest_from}")
    yield from details[:_MOST_LISTED]
    if len(details) > _MOST_LISTED:
        yield f"  and {len(details) - _MOST_LISTED:,} more, which --json lists"


def _format_extent(span: Extent) -> str:
    return f"{span[0]:.4g}" if span[0] == span[1] else f"{span[0]:.4g} to {span[1]:.4g}"
