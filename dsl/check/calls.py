"""Calls: the built-in functions, and the expansion of a `def`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Domain, Expr
from optc.dsl.check import bindings, names
from optc.dsl.check.kinds import as_condition, as_data, as_number, as_value, check_width
from optc.dsl.check.scopes import Items, Macro, Scope
from optc.dsl.diagnostics import AlreadyReported, ModelError, Span, error, pluralise, suggest
from optc.dsl.parse.tree import Node
from optc.dsl.signatures import SIGNATURES

_BuiltIn = Callable[["WrittenCall"], Expr | Items]

_RISK_FORMS = {"expect": "e", "worst": "e", "cvar": "e, 0.95", "probability": "condition"}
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


class WrittenCall:
    """A call of a built-in, with its arguments still to be resolved."""

    def __init__(self, node: Node, scope: Scope) -> None:
        path, *self.arguments = node.nodes
        self.name: Any = path.dotted
        self.scope, self.span = scope, scope.span(node)

    def error(self, predicate: str, hint: str = "") -> ModelError:
        """An error about the function, at the whole call."""
        return error(f"`{self.name}` {predicate}", self.span, hint)

    def check_arity(self, wanted: int, form: str = "") -> None:
        """Refuses a generator, or another number of arguments. `form` shows them in the hint."""
        hint, given = f"write `{self.name}({form})`" if form else "", len(self.arguments)
        if given and self.arguments[0].kind == "generator":
            raise self.error("cannot take a `for`", hint or f"write `{self.name}(sum(… for …))`")
        if given != wanted:
            raise self.error(f"takes {pluralise(wanted, 'argument')}, but is given {given or 'none'}", hint)

    def bind_items(self) -> tuple[Domain, list[Node], Scope]:
        """A generator or several arguments; either may also stand in a list."""
        if len(self.arguments) == 1:
            node, home = names.unwrap(self.arguments[0], self.scope)
            if node.kind == "list":
                return bindings.bind_items(node.nodes, home)
        return bindings.bind_items(self.arguments, self.scope)

    def repeat(self, category: Callable[..., Expr], coerce: Callable[[Expr], Expr]) -> Expr:
        """The node of an aggregate, a junction or an arrangement, whose items pass through `coerce`."""
        name, (domain, nodes, scope) = self.name, self.bind_items()
        if not nodes:
            raise self.error("is given nothing", f"write `{name}(… for i in S)` or `{name}(a, b)`")

        def resolve(node: Node) -> Expr:
            item = scope.resolve(node)
            if item.kind is e.Kind.SET and len(nodes) == 1 and not domain and coerce is not as_condition:
                hint = f"write `{name}(i for i in {item.span.text})`"
                raise error(f"`{name}` takes numbers, but {item.span.quoted()} is a set", item.span, hint)
            return coerce(item)

        return category(self.span, domain, name, scope.each(resolve, nodes))


def resolve_call(node: Node, scope: Scope, span: Span) -> Expr | Items:
    """Expands a `def`, or else resolves a built-in, so that no built-in takes a name from a model."""
    path = node.nodes[0]
    if not (macro := names.find_macro(path, scope)):
        return find_built_in(path, scope)(WrittenCall(node, scope))
    if macro.node.kind == "template":
        hint = f"give it a statement of its own: `apply label = {scope.span(path).text}(…)`"
        raise error(f"{scope.span(path).quoted()} is a template, and has no value", span, hint)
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
    if isinstance(problem, AlreadyReported) or not problem.diagnostics[0].message.endswith("not declared"):
        raise problem
    visible = {name: scope.find(name) for name in scope.visible_names()}
    macros = [name for name, symbol in visible.items() if symbol and isinstance(symbol.meaning, Macro)]
    hint = _FOREIGN.get(word) or suggest(word, [*BUILT_IN, *macros]) or "define it with `def`"
    raise scope.error(f"there is no function `{word}`", path, hint)


def _pi(call: WrittenCall) -> Expr:
    call.check_arity(0)
    return e.Number(call.span, math.pi)


def _atom(call: WrittenCall) -> Expr:
    signature, scope = SIGNATURES[call.name], call.scope
    coerce = as_condition if signature.of_conditions else as_number
    if signature.arity is None:
        return call.repeat(e.Aggregate, coerce)
    call.check_arity(signature.arity)
    arguments = scope.each(lambda node: coerce(scope.resolve(node)), call.arguments)
    return e.Function(call.span, call.name, arguments)


def _psd(call: WrittenCall) -> Expr:
    hint = "write `psd([[a, b], [b, c]])` or `psd(m[i, j] for i in S, j in S)`"
    domain, nodes, inner = call.bind_items()
    rows = [names.unwrap(node, inner) for node in nodes]
    if len(call.arguments) != 1 or not rows or (not domain and any(row.kind != "list" for row, _ in rows)):
        raise call.error("takes one square matrix", hint)
    items: Items = ()
    for row, home in rows:
        if not domain and (len(row.nodes) != len(rows) or row.child("generator")):
            rule = f"each of the {len(rows)} rows must list {len(rows)} entries"
            raise home.error(f"`psd` needs a square matrix: {rule}", row, hint)
        if row.kind == "list":
            columns, nodes, inner = bindings.bind_items(row.nodes, home)
            domain += columns
        items += inner.each(inner.number, nodes)
    return e.Arrangement(call.span, domain, "psd", items)


def _piecewise(call: WrittenCall) -> Expr:
    form, scope = "x, [(x0, y0), (x1, y1), …]", call.scope
    call.check_arity(2, form)
    argument, (listing, home) = scope.number(call.arguments[0]), names.unwrap(call.arguments[1], scope)
    if listing.kind != "list" or not listing.nodes:
        raise home.error("`piecewise` needs a list of points", listing, f"write `piecewise({form})`")
    domain, nodes, inner = bindings.bind_items(listing.nodes, home)

    def point(node: Node) -> tuple[Expr, Expr]:
        pair = [as_data(as_number(item), "a point of `piecewise`") for item in inner.spread(node)]
        if len(pair) != 2:
            raise inner.error("a point is a pair, `(x, y)`", node)
        return pair[0], pair[1]

    return e.Piecewise(call.span, domain, argument, scope.each(point, nodes))


def _query(call: WrittenCall) -> Items:
    keyed, scope = call.name in ("position", "next", "prev"), call.scope
    call.check_arity(1 + keyed, "i, S" if keyed else "S")
    members = scope.members(call.arguments[-1])
    keys = scope.keys(call.arguments[:-1], f"the member given to `{call.name}`")
    if keyed:
        check_width(len(keys), members, scope.span(call.arguments[0]))
    width = 1 if call.name in ("size", "position") else members.width or 1
    return tuple(e.SetQuery(call.span, call.name, members, keys, component) for component in range(width))


def _risk(call: WrittenCall) -> Expr:
    name, scope = call.name, call.scope
    call.check_arity(1 + (name == "cvar"), _RISK_FORMS[name])
    operand = (scope.condition if name == "probability" else scope.number)(call.arguments[0])
    scenario, level = scope.state.scenario, None
    if name in ("worst", "cvar") and not scenario:
        hint = "declare them, as in `scenarios s in S`; `uncertain` values are at their worst without it"
        raise call.error("needs scenarios", hint)
    if name == "cvar":
        level = as_data(scope.number(call.arguments[1]), "the level of `cvar`")
        if scenario in level.free:
            raise error("the level of `cvar` must be the same in every scenario", level.span)
    return e.Risk(call.span, name, operand, scenario, level)


BUILT_IN: dict[str, _BuiltIn] = {
    **dict.fromkeys(SIGNATURES, _atom),
    **dict.fromkeys(["any", "all"], lambda call: call.repeat(e.Junction, as_condition)),
    **dict.fromkeys(["sos1", "sos2"], lambda call: call.repeat(e.Arrangement, as_number)),
    **dict.fromkeys(["size", "first", "last", "position", "next", "prev"], _query),
    **dict.fromkeys(_RISK_FORMS, _risk),
    "alldifferent": lambda call: call.repeat(e.Arrangement, as_value),
    "pi": _pi,
    "psd": _psd,
    "piecewise": _piecewise,
}
