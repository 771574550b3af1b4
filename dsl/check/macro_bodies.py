"""Checking the names in a `def` or `template` where it is written, whether or not anything uses it."""

from __future__ import annotations

from collections.abc import Sequence

from optc.dsl.check import bindings, calls, names
from optc.dsl.check.scopes import Indices, Name, Scope
from optc.dsl.diagnostics import error
from optc.dsl.parse.tree import Node

# What a name of the body's own stands for is known only at each use.
_OPEN = Indices(())


def check_names(macro: Node, scope: Scope, order: int) -> None:
    """`order` is the number of the first name that the body cannot see."""
    body = scope.inner()
    body.horizon = order
    for token in macro.nodes[0].names:
        names.check_new(token, body)
        body.declare(token, _OPEN)
    if macro.kind == "def":
        _walk(macro.nodes[1], body)
    else:
        scope.progress.each(lambda statement: _statement(statement, body), macro.nodes[1].nodes)


def _statement(node: Node, scope: Scope) -> Name:
    if node.kind in ("import", "option"):
        raise error(f"`{node.kind}` cannot stand inside a template", scope.span(node))
    names.check_new(node.names[0], scope)
    name = scope.declare(node.names[0], _OPEN)
    if node.kind in ("def", "template"):
        check_names(node, scope, name.order)
        return name
    domain = node.child("domain")
    inner = _bind(domain.nodes if domain else (), scope)
    for clause in node.nodes:
        if clause.kind == "type" and (members := inner.find(clause.names[0].text)):
            inner.refer(clause.names[0], members)
        for part in clause.nodes[0].nodes[1:] if clause.kind == "distribution" else [clause]:
            if part is not domain:
                _walk(part, inner)
    return name


def _bind(domain: Sequence[Node], scope: Scope) -> Scope:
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
        word = ".".join(token.text for token in path.names)
        if not _is_open(path, scope) and not names.macro(path, scope) and word not in calls.BUILT_IN:
            raise calls.no_function(word, path, scope)
    elif node.kind == "path" and not _is_open(node, scope):
        names.lookup(node, scope)
    for part in parts:
        _walk(part, scope)


def _is_open(path: Node, scope: Scope) -> bool:
    name = scope.find(path.names[0].text)
    if name and name.meaning is _OPEN:
        scope.refer(path.names[0], name)
        return True
    return False
