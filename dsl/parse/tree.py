"""The surface tree: a file as it was written, down to every bracket and comment."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optc.dsl.diagnostics import Diagnostic, Source
from optc.dsl.parse.tokens import Token


class Node:
    """`kind` is the name of a rule in `grammar.lark`, or "broken" for a statement with a syntax error."""

    __slots__ = ("depth", "end", "kind", "nodes", "parts", "start")

    def __init__(self, kind: str, parts: Sequence[Node | Token]) -> None:
        self.kind = kind
        self.parts = parts
        self.nodes: list[Node] = [part for part in parts if isinstance(part, Node)]
        self.start: int = parts[0].start
        self.end: int = parts[-1].end
        self.depth: int = 1 + max([node.depth for node in self.nodes], default=0)

    @property
    def tokens(self) -> list[Token]:
        return [part for part in self.parts if isinstance(part, Token)]

    @property
    def names(self) -> list[Token]:
        return [token for token in self.tokens if token.kind == "NAME"]

    def child(self, kind: str) -> Node | None:
        return next((node for node in self.nodes if node.kind == kind), None)

    def inside(self, kind: str) -> Node | None:
        """The expression in a clause, such as `value` or `filter`."""
        clause = self.child(kind)
        return clause.nodes[0] if clause else None

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.nodes)


class File(NamedTuple):
    source: Source
    statements: list[Node]
    comments: list[Token]
    errors: list[Diagnostic]


def description(source: Source, statement: Node) -> str:
    """The comment lines directly above a statement, joined."""
    text, lines = source.text, []
    end = text.rfind("\n", 0, statement.start)
    if text[end + 1 : statement.start].strip():
        return ""
    while end > 0:
        start = text.rfind("\n", 0, end)
        line = text[start + 1 : end].strip()
        if not line.startswith("#"):
            break
        lines.append(line.lstrip("#").strip())
        end = start
    return " ".join(filter(None, reversed(lines)))
