"""Calls: the built-in functions, and the expansion of a `def`."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Domain, Expr
from optc.dsl.check import bindings, names, resolving
from optc.dsl.check.kinds import as_data, as_number, as_value
from optc.dsl.check.names import counted
from optc.dsl.check.scopes import Argument, Macro, Reported, Scope
from optc.dsl.diagnostics import ModelError, Span, closest, error
from optc.dsl.parse.tree import Node
from optc.dsl.signatures import SIGNATURES

_ELSEWHERE = {
    **dict.fromkeys(["len", "card", "length"], "`size(S)` is the number of members"),
    **dict.fromkeys(["ord", "index"], "write `position(i, S)`"),
    **dict.fromkeys(["pow", "power", "square"], "write a power with `^`"),
    **dict.fromkeys(["mean", "avg", "average"], "write `sum(…) / size(S)`"),
    **dict.fromkeys(
        ["log10", "log2", "ln"], "`log` is the natural logarithm; divide by `log(10)` for base 10"
    ),
    "range": "`1..n` is the numbers from 1 to n",
    "mod": "write `a % b`",
    "quicksum": "write `sum(…)`",
    "forall": "write `all(… for i in S)`",
    "exists": "write `any(… for i in S)`",
    "normal": "declare it, as in `random a ~ normal(mean, deviation)`",
}


def call(node: Node, scope: Scope, span: Span) -> Expr | tuple[Expr, ...]:
    path, *arguments = node.nodes
    if name := names.macro(path, scope):
        assert isinstance(name.meaning, Macro)
        if name.meaning.node.kind == "template":
            hint = f"give it a statement of its own: `apply label = {scope.span(path).text}(…)`"
            raise error(f"{scope.span(path).quoted()} is a template, and has no value", span, hint=hint)
        body = names.enter(name, node, scope)
        result = resolving.spread(name.meaning.node.nodes[1].nodes[0], body)
        check_unused_arguments(body)
        return result
    word = ".".join(token.text for token in path.names)
    if word not in BUILT_IN:
        raise no_function(word, path, scope)
    return BUILT_IN[word](word, arguments, scope, span)


def check_unused_arguments(body: Scope) -> None:
    """An argument that the body ignores must still make sense."""
    for name in body.names.values():
        if isinstance(name.meaning, Argument) and not name.used:
            node, caller = names.written(*name.meaning)
            if node.kind not in ("path", "list", "table"):
                resolving.spread(node, caller)


def no_function(word: str, path: Node, scope: Scope) -> ModelError | Reported:
    span, head = scope.span(path), path.names[0]
    if scope.find(head.text):
        names.whole(path, scope)
        hint = f"subscripts go in square brackets, `{word}[…]`, and a product needs its `*`"
        return error(f"`{word}` is not a function", span, hint=hint)
    problem = names.unknown(head, scope)
    if isinstance(problem, Reported) or not problem.diagnostics[0].message.endswith("not declared"):
        return problem
    defined = [
        text for text in scope.visible() if (name := scope.find(text)) and isinstance(name.meaning, Macro)
    ]
    match = closest(word, [*BUILT_IN, *defined])
    hint = _ELSEWHERE.get(word) or (f"did you mean `{match}`?" if match else "define it with `def`")
    return error(f"there is no function `{word}`", span, hint=hint)


def check_arguments(name: str, arguments: Sequence[Node], wanted: int, span: Span, form: str = "") -> None:
    hint = f"write `{name}({form})`" if form else ""
    if arguments and arguments[0].kind == "generator":
        raise error(f"`{name}` cannot take a `for`", span, hint=hint or f"write `{name}(sum(… for …))`")
    if len(arguments) != wanted:
        message = f"`{name}` takes {counted(wanted, 'argument')}, but is given {len(arguments) or 'none'}"
        raise error(message, span, hint=hint)


def _function(name: str, arguments: Sequence[Node], scope: Scope, span: Span) -> Expr:
    if name == "pi":
        check_arguments(name, arguments, 0, span)
        return e.Number(span, math.pi)
    if (arity := SIGNATURES[name].arity) is None:
        return _aggregate(name, arguments, scope, span)
    check_arguments(name, arguments, arity, span)
    return e.Function(span, name, resolving.each(resolving.number, arguments, scope))


def _items(arguments: Sequence[Node], scope: Scope) -> tuple[Domain, Sequence[Node], Scope]:
    """A generator or several arguments; either may also stand in a list."""
    if len(arguments) == 1:
        node, home = names.written(arguments[0], scope)
        if node.kind == "list":
            return bindings.repeated(node.nodes, home)
    return bindings.repeated(arguments, scope)


def _aggregate(name: Any, arguments: Sequence[Node], scope: Scope, span: Span) -> Expr:
    domain, nodes, inner = _items(arguments, scope)
    if not nodes:
        raise error(
            f"`{name}` is given nothing", span, hint=f"write `{name}(… for i in S)` or `{name}(a, b)`"
        )
    if name in ("any", "all", "count"):
        tests = resolving.each(resolving.condition, nodes, inner)
        return (
            e.Aggregate(span, domain, name, tests)
            if name == "count"
            else e.Junction(span, domain, name, tests)
        )
    items = resolving.each(resolving.expression, nodes, inner)
    if not domain and len(items) == 1 and items[0].kind is e.Kind.SET:
        hint = f"write `{name}(i for i in {items[0].span.text})`"
        raise error(
            f"`{name}` takes numbers, but {items[0].span.quoted()} is a set", items[0].span, hint=hint
        )
    items = scope.progress.each(as_value if name == "alldifferent" else as_number, items)
    if name in ("alldifferent", "sos1", "sos2"):
        return e.Arrangement(span, domain, name, items)
    return e.Aggregate(span, domain, name, items)


def _psd(name: str, arguments: Sequence[Node], scope: Scope, span: Span) -> Expr:
    hint = "write `psd([[a, b], [b, c]])` or `psd(m[i, j] for i in S, j in S)`"
    domain, nodes, inner = _items(arguments, scope)
    rows = [names.written(node, inner) for node in nodes]
    if len(arguments) != 1 or not rows or (not domain and any(row.kind != "list" for row, _ in rows)):
        raise error("`psd` takes one square matrix", span, hint=hint)
    if domain:
        if rows[0][0].kind == "list":
            columns, nodes, inner = bindings.repeated(rows[0][0].nodes, rows[0][1])
            domain += columns
        return e.Arrangement(span, domain, "psd", resolving.each(resolving.number, nodes, inner))
    items: list[Expr] = []
    for row, home in rows:
        if len(row.nodes) != len(rows) or row.child("generator"):
            message = (
                f"`psd` needs a square matrix: each of the {len(rows)} rows must list {len(rows)} entries"
            )
            raise error(message, home.span(row), hint=hint)
        items += resolving.each(resolving.number, row.nodes, home)
    return e.Arrangement(span, (), "psd", tuple(items))


def _piecewise(name: str, arguments: Sequence[Node], scope: Scope, span: Span) -> Expr:
    form = "x, [(x0, y0), (x1, y1), …]"
    check_arguments(name, arguments, 2, span, form)
    argument, (listing, home) = resolving.number(arguments[0], scope), names.written(arguments[1], scope)
    if listing.kind != "list" or not listing.nodes:
        raise error("`piecewise` needs a list of points", home.span(listing), hint=f"write `{name}({form})`")
    domain, nodes, inner = bindings.repeated(listing.nodes, home)

    def point(node: Node) -> tuple[Expr, Expr]:
        pair = [as_data(as_number(item), "a point of `piecewise`") for item in resolving.spread(node, inner)]
        if len(pair) != 2:
            raise error("a point is a pair, `(x, y)`", inner.span(node))
        return pair[0], pair[1]

    return e.Piecewise(span, domain, argument, scope.progress.each(point, nodes))


def _query(name: Any, arguments: Sequence[Node], scope: Scope, span: Span) -> tuple[Expr, ...]:
    keyed = name in ("position", "next", "prev")
    check_arguments(name, arguments, 1 + keyed, span, "i, S" if keyed else "S")
    members = resolving.members(arguments[-1], scope)
    keys = resolving.keys(arguments[:-1], scope, f"the member given to `{name}`")
    if keyed:
        resolving.check_width(len(keys), members, scope.span(arguments[0]))
    width = 1 if name in ("size", "position") else members.width or 1
    return tuple(e.SetQuery(span, name, members, keys, component) for component in range(width))


def _risk(name: Any, arguments: Sequence[Node], scope: Scope, span: Span) -> Expr:
    form = {"cvar": "e, 0.95", "probability": "condition"}.get(name, "e")
    check_arguments(name, arguments, 1 + (name == "cvar"), span, form)
    operand = (resolving.condition if name == "probability" else resolving.number)(arguments[0], scope)
    scenario, level = scope.progress.scenario, None
    if name in ("worst", "cvar") and not scenario:
        hint = "declare them, as in `scenarios s in S`; `uncertain` values are at their worst without it"
        raise error(f"`{name}` needs scenarios", span, hint=hint)
    if name == "cvar":
        level = as_data(resolving.number(arguments[1], scope), "the level of `cvar`")
        if scenario in level.free:
            raise error("the level of `cvar` must be the same in every scenario", level.span)
    return e.Risk(span, name, operand, scenario, level)


BUILT_IN: dict[str, Callable[[str, Sequence[Node], Scope, Span], Expr | tuple[Expr, ...]]] = {
    **dict.fromkeys(["any", "all"], _aggregate),
    **dict.fromkeys(["alldifferent", "sos1", "sos2"], _aggregate),
    **dict.fromkeys(["pi", *SIGNATURES], _function),
    **dict.fromkeys(["size", "first", "last", "position", "next", "prev"], _query),
    **dict.fromkeys(["expect", "worst", "cvar", "probability"], _risk),
    "psd": _psd,
    "piecewise": _piecewise,
}
