"""The parse tree: a file as it was written, down to every bracket and comment."""

from __future__ import annotations

from collections.abc import Sequence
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
        """Its own tokens, without those of the nodes inside it."""
        return [part for part in self.parts if isinstance(part, Token)]

    @property
    def names(self) -> list[Token]:
        """Its own tokens that are names."""
        return [token for token in self.tokens if token.kind == "NAME"]

    @property
    def dotted(self) -> str:
        """The name that a `path` spells."""
        return ".".join(token.text for token in self.names)

    def child(self, kind: str) -> Node | None:
        """The first node of one kind directly inside it."""
        return next((node for node in self.nodes if node.kind == kind), None)

    def inside(self, kind: str) -> Node | None:
        """The expression in a clause, such as `value` or `filter`."""
        clause = self.child(kind)
        return clause.nodes[0] if clause else None


class File(NamedTuple):
    """A parsed file. It has one error for each broken statement, in the same order."""

    source: Source
    statements: list[Node]
    comments: list[Token]
    errors: list[Diagnostic]


def comment_above(source: Source, statement: Node) -> str:
    """The comment lines directly above a statement, joined: its description."""
    indent, lines = source.line_before(statement.start), []
    end = 0 if indent.strip() else statement.start - len(indent) - 1
    while end > 0 and (line := source.line_before(end)).lstrip().startswith("#"):
        lines.append(line.strip().lstrip("#").strip())
        end -= len(line) + 1
    return " ".join(filter(None, reversed(lines)))
