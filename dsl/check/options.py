"""The `option` statement."""

from __future__ import annotations

import math
from contextlib import suppress

from optc.dsl.ast.model import Option
from optc.dsl.check.names import lookup
from optc.dsl.check.scopes import Scope
from optc.dsl.diagnostics import AlreadyReported, ModelError, join_names, suggest
from optc.dsl.parse.tokens import unquote
from optc.dsl.parse.tree import Node

NUMERIC = ("gap", "time_limit", "strict_margin")
OPTIONS = ("solver", "method", "master", "blocks", *NUMERIC)


def read_option(node: Node, scope: Scope) -> Option:
    """Checks the name and the form of the values. Whoever uses a solver or a method checks its name."""
    word = node.names[0].text
    if word not in OPTIONS:
        hint = suggest(word, OPTIONS) or f"the options are {join_names(OPTIONS)}"
        raise scope.error(f"there is no option `{word}`", node.names[0], hint)
    if len(node.nodes) > 1 and word not in ("master", "blocks"):
        raise scope.error(f"`{word}` takes one value", node.nodes[1])
    read = _read_number if word in NUMERIC else _read_text
    return Option(tuple(read(word, value, scope) for value in node.nodes), scope.span(node))


def refer_to_names(node: Node, scope: Scope) -> None:
    """`master` and `blocks` refer to declarations, which may follow them. Their methods check them."""
    for value in node.nodes:
        if node.names[0].text in ("master", "blocks") and value.kind == "path":
            with suppress(ModelError, AlreadyReported):
                lookup(value, scope)


def _read_number(word: str, node: Node, scope: Scope) -> float:
    is_number = node.kind == "literal" and node.tokens[0].kind in ("NUMBER", "inf")
    value = float(node.tokens[0].text.replace("_", "")) if is_number else math.nan
    if not (0 < value < math.inf or (word, value) in (("gap", 0), ("time_limit", math.inf))):
        wanted = "a number, 0 or more" if word == "gap" else "a positive number"
        raise scope.error(f"`{word}` must be {wanted}", node)
    return value


def _read_text(word: str, node: Node, scope: Scope) -> str:
    if node.kind == "path":
        return node.dotted
    if node.kind == "literal" and node.tokens[0].kind == "TEXT":
        return unquote(node.tokens[0])
    raise scope.error(f"`{word}` takes a name", node, "put it in quotes")
