"""The one layout of a `.opt` file. Its writer chooses the line breaks; spaces and indentation follow."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from optc.dsl import limits
from optc.dsl.diagnostics import ModelError, Source
from optc.dsl.parse.parser import parse
from optc.dsl.parse.tokens import Token
from optc.dsl.parse.tree import File, Node

INDENT = 4
_OPENERS, _CLOSERS = ("(", "[", "{"), (")", "]", "}")
_CLAUSES = {
    "body",
    "value",
    "type",
    "within",
    "default",
    "bound",
    "stage",
    "distribution",
    "binding",
    "filter",
}


class _Placed(NamedTuple):
    """A token, with the nodes around it from the outermost inwards."""

    token: Token
    ancestors: tuple[Node, ...]


def format_source(source: Source) -> str:
    """The text in the one layout. Raises `ModelError` when it has syntax errors."""
    limits.allow_nesting()
    file = parse(source)
    if file.errors:
        raise ModelError(*file.errors)
    return _Layout(file).text()


def _place_tokens(node: Node, ancestors: tuple[Node, ...] = ()) -> Iterator[_Placed]:
    ancestors = (*ancestors, node)
    for part in node.parts:
        yield from _place_tokens(part, ancestors) if isinstance(part, Node) else [_Placed(part, ancestors)]


def _is_spaced(left: _Placed, right: _Placed) -> bool:
    before, after = left.token.kind, right.token.kind
    if before == ".." and right.token.text.startswith("."):
        return True
    if before in (*_OPENERS, ".", "..", "^") or after in (*_CLOSERS, ",", ":", ".", "..", "^"):
        return False
    if after in _OPENERS and right.ancestors[-1].kind in ("call", "subscript", "domain", "arguments"):
        return False
    return left.ancestors[-1].kind != "unary"


def _is_statement(ancestors: tuple[Node, ...]) -> bool:
    return len(ancestors) == 1 or ancestors[-2].kind == "block"


class _Layout:
    """Writes a file token by token, with its comments in between."""

    def __init__(self, file: File) -> None:
        self._file = file
        self._comments = deque(file.comments)
        self._lines: list[list[str]] = []
        self._end = 0
        self._indent = 0
        # By the start of each token written: the indent of its line, and whether it is first there.
        self._places: dict[int, tuple[int, bool]] = {}

    def text(self) -> str:
        """The whole file, laid out."""
        previous = None
        for statement in self._file.statements:
            for placed in _place_tokens(statement):
                self._write(placed, previous)
                previous = placed
        self._write_comments(len(self._file.source.text), 0)
        return "".join("".join(line) + "\n" for line in self._lines)

    def _breaks_before(self, token: Token) -> int:
        return self._file.source.text.count("\n", self._end, token.start)

    def _start_line(self, indent: int, *, blank_before: bool) -> None:
        if blank_before and self._lines:
            self._lines.append([])
        self._lines.append([" " * indent])
        self._indent = indent

    def _write_comments(self, until: int, indent: int) -> None:
        while self._comments and self._comments[0].start < until:
            comment = self._comments.popleft()
            breaks = self._breaks_before(comment)
            if breaks or not self._lines:
                self._start_line(indent, blank_before=breaks > 1)
            else:
                self._lines[-1].append("  ")
            self._lines[-1].append(comment.text.rstrip(" \t"))
            self._end = comment.end

    def _write(self, placed: _Placed, previous: _Placed | None) -> None:
        token, parent = placed.token, placed.ancestors[-1]
        starts_statement = _is_statement(placed.ancestors) and token.start == parent.start
        ends_block = parent.kind == "block" and token.kind == "}" and bool(parent.nodes)
        is_first = starts_statement or ends_block or self._breaks_before(token) > 0
        if is_first:
            indent = self._indent_of(placed)
            self._write_comments(token.start, indent + INDENT * (token.kind in _CLOSERS))
            self._start_line(indent, blank_before=self._breaks_before(token) > 1 and not ends_block)
        elif previous and _is_spaced(previous, placed):
            self._lines[-1].append(" ")
        self._lines[-1].append(f'"{token.text[1:-1]}"' if token.kind == "TEXT" else token.text)
        self._places[token.start], self._end = (self._indent, is_first), token.end

    def _indent_of(self, placed: _Placed) -> int:
        """A line is indented from the line on which the construct that it continues began."""
        token = placed.token
        begun = tuple(node for node in placed.ancestors if node.start < token.start)
        while len(begun) > 1 and _continues_parent(begun[-1], begun[-2]):
            begun = begun[:-1]
        if not begun:
            return 0
        node = begun[-1]
        indent, starts_line = self._places[(begun[-2] if node.kind == "block" else node).start]
        if token.kind in _CLOSERS or (token.kind == "{" and placed.ancestors[-1].kind == "block"):
            return self._places[begun[-2].start][0] if node.kind == "domain" else indent
        is_keyword = token.kind in ("implies", "then", "else")
        is_consequence = node.kind in ("implies", "conditional") and not is_keyword
        is_bracketed = node.parts[-1].kind in _CLOSERS
        is_aligned = starts_line and not (is_bracketed or _is_statement(begun) or is_consequence)
        return indent if is_aligned else indent + INDENT


def _continues_parent(node: Node, parent: Node) -> bool:
    is_else_if = node.kind == parent.kind == "conditional" and node is parent.nodes[-1]
    return is_else_if or node.kind in _CLAUSES
