"""Calls: the built-in functions, and the expansion of a `def`."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Domain, Expr
from optc.dsl.check import bindings, names
from optc.dsl.check.kinds import as_condition, as_data, as_number, as_value, check_width
from optc.dsl.check.scopes import Items, Macro, Reported, Scope
from optc.dsl.diagnostics import Span, error, pluralise, suggest
from optc.dsl.parse.tree import Node
from optc.dsl.signatures import SIGNATURES

_BuiltIn = Callable[[str, list[Node], Scope, Span], Expr | Items]

_FOREIGN = {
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


def resolve_call(node: Node, scope: Scope, span: Span) -> Expr | Items:
    """Expands a `def`, or else resolves a built-in, so that no built-in takes a name from a model."""
    path, *arguments = node.nodes
    if not (macro := names.find_macro(path, scope)):
        return find_built_in(path, scope)(path.dotted, arguments, scope, span)
    if macro.node.kind == "template":
        hint = f"give it a statement of its own: `apply label = {scope.span(path).text}(…)`"
        raise error(f"{scope.span(path).quoted()} is a template, and has no value", span, hint=hint)
    body = names.enter_macro(macro, node, scope)
    result = body.spread(macro.node.nodes[1].nodes[0])
    names.check_unused_arguments(body)
    return result


def find_built_in(path: Node, scope: Scope) -> _BuiltIn:
    """What resolves calls of this name, or an error that says what else the name is."""
    word, head = path.dotted, path.names[0]
    if word in BUILT_IN:
        return BUILT_IN[word]
    if scope.find(head.text):
        names.dereference(path, scope)
        hint = f"subscripts go in square brackets, `{word}[…]`, and a product needs its `*`"
        raise scope.error(f"`{word}` is not a function", path, hint)
    problem = names.undeclared_error(head, scope)
    if isinstance(problem, Reported) or not problem.diagnostics[0].message.endswith("not declared"):
        raise problem
    visible = {name: scope.find(name) for name in scope.visible_names()}
    macros = [name for name, symbol in visible.items() if symbol and isinstance(symbol.meaning, Macro)]
    hint = _FOREIGN.get(word) or suggest(word, [*BUILT_IN, *macros]) or "define it with `def`"
    raise scope.error(f"there is no function `{word}`", path, hint)


def check_arguments(name: str, arguments: list[Node], wanted: int, span: Span, form: str = "") -> None:
    """Refuses a generator, or another number of arguments than `wanted`. `form` shows them in the hint."""
    hint = f"write `{name}({form})`" if form else ""
    if arguments and arguments[0].kind == "generator":
        raise error(f"`{name}` cannot take a `for`", span, hint=hint or f"write `{name}(sum(… for …))`")
    if len(arguments) != wanted:
        message = f"`{name}` takes {pluralise(wanted, 'argument')}, but is given {len(arguments) or 'none'}"
        raise error(message, span, hint=hint)


def _pi(name: str, arguments: list[Node], scope: Scope, span: Span) -> Expr:
    check_arguments(name, arguments, 0, span)
    return e.Number(span, math.pi)


def _atom(name: str, arguments: list[Node], scope: Scope, span: Span) -> Expr:
    signature = SIGNATURES[name]
    if signature.arity is None:
        coerce = as_condition if signature.of_conditions else as_number
        domain, items = _resolve_items(name, arguments, scope, span, coerce)
        return e.Aggregate(span, domain, name, items)
    check_arguments(name, arguments, signature.arity, span)
    resolve = scope.condition if signature.of_conditions else scope.number
    return e.Function(span, name, scope.each(resolve, arguments))


def _junction(name: Any, arguments: list[Node], scope: Scope, span: Span) -> Expr:
    domain, items = _resolve_items(name, arguments, scope, span, as_condition)
    return e.Junction(span, domain, name, items)


def _arrangement(name: Any, arguments: list[Node], scope: Scope, span: Span) -> Expr:
    coerce = as_value if name == "alldifferent" else as_number
    domain, items = _resolve_items(name, arguments, scope, span, coerce)
    return e.Arrangement(span, domain, name, items)


def _bind_arguments(arguments: list[Node], scope: Scope) -> tuple[Domain, Sequence[Node], Scope]:
    """A generator or several arguments; either may also stand in a list."""
    if len(arguments) == 1:
        node, home = names.unwrap(arguments[0], scope)
        if node.kind == "list":
            return bindings.bind_items(node.nodes, home)
    return bindings.bind_items(arguments, scope)


def _resolve_items(
    name: str, arguments: list[Node], scope: Scope, span: Span, coerce: Callable[[Expr], Expr]
) -> tuple[Domain, Items]:
    domain, nodes, inner = _bind_arguments(arguments, scope)
    if not nodes:
        hint = f"write `{name}(… for i in S)` or `{name}(a, b)`"
        raise error(f"`{name}` is given nothing", span, hint=hint)
    if coerce is as_condition:
        return domain, scope.each(inner.condition, nodes)
    first, *rest = items = scope.each(inner.resolve, nodes)
    if first.kind is e.Kind.SET and not (domain or rest):
        hint = f"write `{name}(i for i in {first.span.text})`"
        raise error(f"`{name}` takes numbers, but {first.span.quoted()} is a set", first.span, hint=hint)
    return domain, scope.each(coerce, items)


def _psd(name: str, arguments: list[Node], scope: Scope, span: Span) -> Expr:
    hint = "write `psd([[a, b], [b, c]])` or `psd(m[i, j] for i in S, j in S)`"
    domain, nodes, inner = _bind_arguments(arguments, scope)
    rows = [names.unwrap(node, inner) for node in nodes]
    if len(arguments) != 1 or not rows or (not domain and any(row.kind != "list" for row, _ in rows)):
        raise error("`psd` takes one square matrix", span, hint=hint)
    if domain:
        if rows[0][0].kind == "list":
            columns, nodes, inner = bindings.bind_items(rows[0][0].nodes, rows[0][1])
            domain += columns
        return e.Arrangement(span, domain, "psd", inner.each(inner.number, nodes))
    items: list[Expr] = []
    for row, home in rows:
        if len(row.nodes) != len(rows) or row.child("generator"):
            rule = f"each of the {len(rows)} rows must list {len(rows)} entries"
            raise home.error(f"`psd` needs a square matrix: {rule}", row, hint)
        items += home.each(home.number, row.nodes)
    return e.Arrangement(span, (), "psd", tuple(items))


def _piecewise(name: str, arguments: list[Node], scope: Scope, span: Span) -> Expr:
    form = "x, [(x0, y0), (x1, y1), …]"
    check_arguments(name, arguments, 2, span, form)
    argument, (listing, home) = scope.number(arguments[0]), names.unwrap(arguments[1], scope)
    if listing.kind != "list" or not listing.nodes:
        raise home.error("`piecewise` needs a list of points", listing, f"write `{name}({form})`")
    domain, nodes, inner = bindings.bind_items(listing.nodes, home)

    def point(node: Node) -> tuple[Expr, Expr]:
        pair = [as_data(as_number(item), "a point of `piecewise`") for item in inner.spread(node)]
        if len(pair) != 2:
            raise inner.error("a point is a pair, `(x, y)`", node)
        return pair[0], pair[1]

    return e.Piecewise(span, domain, argument, scope.each(point, nodes))


def _query(name: Any, arguments: list[Node], scope: Scope, span: Span) -> Items:
    keyed = name in ("position", "next", "prev")
    check_arguments(name, arguments, 1 + keyed, span, "i, S" if keyed else "S")
    members = scope.members(arguments[-1])
    keys = scope.keys(arguments[:-1], f"the member given to `{name}`")
    if keyed:
        check_width(len(keys), members, scope.span(arguments[0]))
    width = 1 if name in ("size", "position") else members.width or 1
    return tuple(e.SetQuery(span, name, members, keys, component) for component in range(width))


def _risk(name: Any, arguments: list[Node], scope: Scope, span: Span) -> Expr:
    form = {"expect": "e", "worst": "e", "cvar": "e, 0.95", "probability": "condition"}[name]
    check_arguments(name, arguments, 1 + (name == "cvar"), span, form)
    operand = (scope.condition if name == "probability" else scope.number)(arguments[0])
    scenario, level = scope.state.scenario, None
    if name in ("worst", "cvar") and not scenario:
        hint = "declare them, as in `scenarios s in S`; `uncertain` values are at their worst without it"
        raise error(f"`{name}` needs scenarios", span, hint=hint)
    if name == "cvar":
        level = as_data(scope.number(arguments[1]), "the level of `cvar`")
        if scenario in level.free:
            raise error("the level of `cvar` must be the same in every scenario", level.span)
    return e.Risk(span, name, operand, scenario, level)


BUILT_IN: dict[str, _BuiltIn] = {
    **dict.fromkeys(SIGNATURES, _atom),
    **dict.fromkeys(["any", "all"], _junction),
    **dict.fromkeys(["alldifferent", "sos1", "sos2"], _arrangement),
    **dict.fromkeys(["size", "first", "last", "position", "next", "prev"], _query),
    **dict.fromkeys(["expect", "worst", "cvar", "probability"], _risk),
    "pi": _pi,
    "psd": _psd,
    "piecewise": _piecewise,
}
