"""Checking the names in a `def` or `template` where it is written, whether or not anything uses it."""

from __future__ import annotations

from optc.dsl.check import bindings, calls, names
from optc.dsl.check.scopes import Indices, Scope, Symbol
from optc.dsl.parse.tree import Node

# What a name of the body's own stands for is known only at each use.
_OPEN = Indices(())


def check_names(macro: Node, scope: Scope, horizon: int) -> None:
    """`horizon` is the order of the first symbol that the body cannot see."""
    body = scope.inner()
    body.horizon = horizon
    for token in macro.nodes[0].names:
        names.check_new(token, body)
        body.declare(token, _OPEN)
    if macro.kind == "def":
        _walk(macro.nodes[1], body)
    else:
        scope.each(lambda statement: _check_statement(statement, body), macro.nodes[1].nodes)


def _check_statement(node: Node, scope: Scope) -> Symbol:
    if node.kind in ("import", "option"):
        raise scope.error(f"`{node.kind}` cannot stand inside a template", node)
    names.check_new(node.names[0], scope)
    symbol = scope.declare(node.names[0], _OPEN)
    if node.kind in ("def", "template"):
        check_names(node, scope, symbol.order)
        return symbol
    domain = node.child("domain")
    inner = _bind(domain.nodes if domain else [], scope)
    for clause in node.nodes:
        if clause.kind == "type" and (members := inner.find(clause.names[0].text)):
            inner.refer(clause.names[0], members)
        for part in clause.nodes[0].nodes[1:] if clause.kind == "distribution" else [clause]:
            if part is not domain:
                _walk(part, inner)
    return symbol


def _bind(domain: list[Node], scope: Scope) -> Scope:
    for binding in domain:
        *pattern, members = (part for part in binding.nodes if part.kind != "filter")
        _walk(members, scope)
        scope = scope.inner()
        for part in bindings.positions(pattern[0]) if pattern else ():
            word = bindings.bare_word(part)
            if word and not (part is not pattern[0] and bindings.selects(word, scope)):
                scope.declare(word, _OPEN)
        for part in binding.nodes:
            if part is not members:
                _walk(part, scope)
    return scope


def _walk(node: Node, scope: Scope) -> None:
    parts = node.nodes
    if node.kind == "generator":
        parts, scope = parts[:1], _bind(parts[1:], scope)
    elif node.kind == "call":
        path, *parts = parts
        if not _is_open(path, scope) and not names.find_macro(path, scope):
            calls.find_built_in(path, scope)
    elif node.kind == "path" and not _is_open(node, scope):
        names.lookup(node, scope)
    for part in parts:
        _walk(part, scope)


def _is_open(path: Node, scope: Scope) -> bool:
    symbol = scope.find(path.names[0].text)
    if symbol and symbol.meaning is _OPEN:
        scope.refer(path.names[0], symbol)
        return True
    return False
