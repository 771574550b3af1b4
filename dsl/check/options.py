"""The `option` statement."""

from __future__ import annotations

import math
from contextlib import suppress

from optc.dsl.ast.model import Option
from optc.dsl.check.names import listed, lookup
from optc.dsl.check.scopes import Reported, Scope
from optc.dsl.diagnostics import ModelError, closest, error
from optc.dsl.parse.tokens import unquoted
from optc.dsl.parse.tree import Node

NUMERIC = ("gap", "time_limit", "strict_margin")
OPTIONS = ("solver", "method", "master", "blocks", *NUMERIC)


def option(node: Node, scope: Scope) -> Option:
    word, span = node.names[0].text, scope.span(node)
    if word not in OPTIONS:
        match = closest(word, OPTIONS)
        hint = f"did you mean `{match}`?" if match else f"the options are {listed(list(OPTIONS), 'and')}"
        raise error(f"there is no option `{word}`", scope.span(node.names[0]), hint=hint)
    if len(node.nodes) > 1 and word not in ("master", "blocks"):
        raise error(f"`{word}` takes one value", scope.span(node.nodes[1]))
    read = _number if word in NUMERIC else _text
    return Option(tuple(read(word, value, scope) for value in node.nodes), span)


def note_names(node: Node, scope: Scope) -> None:
    """`master` and `blocks` refer to declarations, which may follow them. Their methods check them."""
    for value in node.nodes:
        if node.names[0].text in ("master", "blocks") and value.kind == "path":
            with suppress(ModelError, Reported):
                lookup(value, scope)


def _number(word: str, node: Node, scope: Scope) -> float:
    is_number = node.kind == "literal" and node.tokens[0].kind in ("NUMBER", "inf")
    value = float(node.tokens[0].text.replace("_", "")) if is_number else math.nan
    if not (0 < value < math.inf or (word, value) in (("gap", 0), ("time_limit", math.inf))):
        wanted = "a number, 0 or more" if word == "gap" else "a positive number"
        raise error(f"`{word}` must be {wanted}", scope.span(node))
    return value


def _text(word: str, node: Node, scope: Scope) -> str:
    if node.kind == "path":
        return ".".join(token.text for token in node.names)
    if node.kind == "literal" and node.tokens[0].kind == "TEXT":
        return unquoted(node.tokens[0])
    raise error(f"`{word}` takes a name", scope.span(node), hint="put it in quotes")
