"""From the parse tree of an expression to its AST: one resolver for each kind of node."""

from __future__ import annotations

import math
from typing import Any

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Assumption, Check, Constraint, Declaration, Scenarios
from optc.dsl.check import bindings, calls, names
from optc.dsl.check.kinds import as_condition, as_data, as_number, as_set, as_value, check_width
from optc.dsl.check.scopes import Argument, Indices, Items, Macro, Resolver, Scope
from optc.dsl.check.subscripts import check_subscripts, format_heading
from optc.dsl.diagnostics import Span, error, error_about, pluralise
from optc.dsl.integers import EXACT
from optc.dsl.parse.tokens import unquote
from optc.dsl.parse.tree import Node

_WIDEST = 100
_SIGNS = {"+": 1, "-": -1}
_VALUELESS: dict[type, str] = {Constraint: "a constraint", Check: "a check", Assumption: "an assumption"}


def _literal(node: Node, scope: Scope, span: Span) -> Expr:
    token = node.tokens[0]
    if token.kind == "TEXT":
        return e.Text(span, unquote(token))
    if token.kind in ("true", "false"):
        return e.Truth(span, token.kind == "true")
    digits = token.text.replace("_", "")
    value = float(digits)
    if math.isinf(value) and token.kind != "inf":
        raise error_about(span, "is too large for a number", "write `inf` for no limit")
    if digits.isdecimal() and value >= EXACT:
        return e.Text(span, digits.lstrip("0"))
    return e.Number(span, value)


def _name(node: Node, scope: Scope, span: Span) -> Expr | Items:
    meaning = names.lookup(node, scope).meaning
    if isinstance(meaning, Argument):
        return meaning.caller.spread(meaning.node)
    if isinstance(meaning, Indices):
        return tuple(e.IndexValue(span, index) for index in meaning.indices)
    if isinstance(meaning, Scenarios) and scope.in_random:
        return e.IndexValue(span, meaning.index)
    return _use(meaning, (), span, span, scope)


def _subscript(node: Node, scope: Scope, span: Span) -> Expr:
    path, *items = node.nodes
    symbol = scope.state.attempt(lambda path: names.dereference(path, scope), path)
    subscripts = scope.keys(items, "a subscript")
    return _use((symbol or names.dereference(path, scope)).meaning, subscripts, scope.span(path), span, scope)


def _use(meaning: object, subscripts: Items, name: Span, span: Span, scope: Scope) -> Expr:
    if isinstance(meaning, Macro):
        form = "`apply label = {}(…)`" if meaning.node.kind == "template" else "`{}(…)`"
        raise error_about(name, f"is a `{meaning.node.kind}`", f"write {form.format(name.text)}")
    if isinstance(meaning, Indices | Argument):
        raise error(f"{name.quoted()} takes no subscripts: it is not an indexed name", span)
    if not isinstance(meaning, Declaration):
        raise error_about(name, "is a group of names", f"pick one, as in `{name.text}.name`")
    if isinstance(meaning, Scenarios):
        hint = "give what differs between scenarios a name with `random`, and use that"
        raise error(f"the scenario {name.quoted()} is visible only in `random` definitions", name, hint)
    if what := _VALUELESS.get(type(meaning)):
        raise error_about(name, f"is {what}, and has no value", "name a condition with `let`")
    if len(subscripts) != len(meaning.indices):
        message = f"`{meaning.name}` takes {pluralise(len(meaning.indices), 'subscript')}"
        hint = f"it is declared as `{format_heading(meaning)}` on line {meaning.span.line}"
        raise error(f"{message}, but is given {len(subscripts) or 'none'}", span, hint)
    use = e.Use(span, meaning, subscripts)
    check_subscripts(use, scope.state)
    return use


def _operators(node: Node) -> tuple[Any, ...]:
    return tuple(token.kind for token in node.tokens)


def _unary(node: Node, scope: Scope, span: Span) -> Expr:
    return e.Sum(span, (scope.number(node.nodes[0]),), (_SIGNS[node.parts[0].kind],))


def _arithmetic(node: Node, scope: Scope, span: Span) -> Expr:
    operands, operators = scope.each(scope.resolve, node.nodes), _operators(node)
    if node.kind in ("union", "intersection") or operands[0].kind is Kind.SET:
        return _set_operation(node, operands, scope)
    operands = scope.each(as_number, operands)
    if node.kind == "product":
        return e.Product(span, operands, operators)
    if node.kind == "power":
        return e.Power(span, *operands)
    return e.Sum(span, operands, (1, *(_SIGNS[operator] for operator in operators)))


def _set_operation(node: Node, operands: Items, scope: Scope) -> Expr:
    if node.kind in ("union", "intersection") and operands[0].kind is Kind.CONDITION:
        raise scope.error("`|` and `&` join sets", node.tokens[0], "write `or` and `and`")
    result = as_set(operands[0])
    for token, part, right in zip(node.tokens, node.nodes[1:], operands[1:], strict=True):
        operator: Any = token.kind
        if operator not in "|&-*" or (operator in "-*" and right.kind is not Kind.SET):
            hint = "sets are joined with `|`, `&`, `-` and `*`; `size(…)` is the number of members"
            raise scope.error(f"`{operator}` cannot join a set and {right.kind.value}", token, hint)
        if as_set(right).width and operator != "*":
            check_width(right.width, result, right.span)
        span = Span(scope.source, node.start, part.end, scope.via)
        result = e.SetOperation(span, operator, result, right)
        if result.width > _WIDEST:
            raise error(f"each member of this set would have more than {_WIDEST} keys", span)
        scope.state.descend(span)
    scope.state.depth -= len(node.tokens)
    return result


def _range(node: Node, scope: Scope, span: Span) -> Expr:
    first, last, *step = (as_data(end, "a range") for end in scope.each(scope.number, node.nodes))
    return e.Range(span, first, last, step[0] if step else e.Number(span, 1.0))


def _members(node: Node, scope: Scope, span: Span) -> Expr:
    domain, items, inner = bindings.bind_items(node.nodes, scope)
    rows = scope.each(lambda item: inner.keys([item], "a member of a set"), items)
    for item, row in zip(items, rows, strict=True):
        if len(row) != len(rows[0]):
            message = f"this member has {pluralise(len(row), 'key')}, but the first has {len(rows[0])}"
            raise inner.error(message, item)
    return e.SetOf(span, domain, rows)


def _comparison(node: Node, scope: Scope, span: Span) -> Expr:
    sides, relations = scope.each(scope.spread, node.nodes), _operators(node)
    if any(len(side) > 1 for side in sides):
        if relations not in (("==",), ("!=",)) or len(sides[0]) != len(sides[1]):
            raise error("a tuple compares only by `==` or `!=`, with a tuple of its length", span)
        pairs = zip(*sides, strict=True)
        tests = tuple(e.Compare(span, tuple(map(as_value, pair)), relations) for pair in pairs)
        return e.Junction(span, (), "all" if relations == ("==",) else "any", tests)
    operands = tuple(side[0] for side in sides)
    directions = {relation[0] for relation in relations} - {"="}
    if len(relations) > 1 and (len(directions) > 1 or "!" in directions):
        hint = "use `alldifferent(…)`" if "!" in directions else "join separate comparisons with `and`"
        raise error("a chain of comparisons must run in one direction", span, hint)
    for operand in operands:
        if operand.kind is Kind.CONDITION and set(relations) <= {"==", "!="}:
            hint = "`a iff b` says that two conditions agree; a binary is a condition by itself"
            raise error_about(operand.span, "is a condition, not a number", hint)
        if operand.kind is Kind.SET and all(other.kind is Kind.SET for other in operands):
            hint = "`all(i in B for i in A)` says that A lies within B"
            raise error("sets cannot be compared", span, hint)
    # Beside a parameter or a variable, a text can only be a mistake, or a very long integer.
    is_numeric = any(isinstance(item, e.Use) or item.varies for item in operands if item.kind is Kind.NUMBER)
    return e.Compare(span, scope.each(as_number if is_numeric else as_value, operands), relations)


def _member(node: Node, scope: Scope, span: Span) -> Expr:
    items, among = scope.spread(node.nodes[0]), scope.members(node.nodes[1])
    check_width(len(items), among, scope.span(node.nodes[0]))
    test: Expr = e.Member(span, items, among)
    is_listed = isinstance(among, e.SetOf) and not among.domain
    if len(items) == 1 and items[0].varies and items[0].kind is Kind.NUMBER and not is_listed:
        run = tuple(e.Index("", span) for _ in range(3))
        in_run = e.Arrangement(span, (), "run", (*items, *(e.IndexValue(span, index) for index in run)))
        test = e.Junction(span, (e.Binding(run, e.Runs(among.span, among), None, span),), "any", (in_run,))
    elif any(as_value(item).varies for item in items):
        indices = tuple(e.Index("", span) for _ in items)
        pairs = zip(items, indices, strict=True)
        same = tuple(e.Compare(span, (item, e.IndexValue(span, index)), ("==",)) for item, index in pairs)
        domain = (e.Binding(indices, among, None, span),)
        is_member = same[0] if len(same) == 1 else e.Junction(span, (), "all", same)
        test = e.Junction(span, domain, "any", (is_member,))
    return e.Not(span, test) if "not" in _operators(node) else test


def _logic(node: Node, scope: Scope, span: Span) -> Expr:
    items = scope.each(scope.condition, node.nodes)
    if node.kind in ("and", "or"):
        return e.Junction(span, (), "all" if node.kind == "and" else "any", items)
    connective: type[Expr] = {"not": e.Not, "implies": e.Implies, "iff": e.Iff}[node.kind]
    return connective(span, *items)


def _conditional(node: Node, scope: Scope, span: Span) -> Expr:
    test, then, otherwise = scope.each(scope.resolve, node.nodes)
    test, kinds = as_condition(test), (then.kind, otherwise.kind)
    if Kind.SET in kinds:
        as_data(test, "the choice between two sets")
        if as_set(then).width and as_set(otherwise).width:
            check_width(otherwise.width, then, otherwise.span)
    elif Kind.CONDITION in kinds:
        then, otherwise = as_condition(then), as_condition(otherwise)
    return e.Choice(span, test, then, otherwise)


def _misplaced(node: Node, scope: Scope, span: Span) -> Expr:
    hint = "a set is written in braces, `{…}`, and arithmetic is grouped with `(…)`"
    message = f"a {node.kind} can only give the values of a `param`"
    raise error(message, span, hint if node.kind == "list" else "")


RESOLVERS: dict[str, Resolver] = {
    "literal": _literal,
    "path": _name,
    "subscript": _subscript,
    "call": calls.resolve_call,
    "group": lambda node, scope, _: scope.spread(node.nodes[0]),
    "tuple": lambda node, scope, _: tuple(item for part in node.nodes for item in scope.spread(part)),
    "unary": _unary,
    "range": _range,
    "members": _members,
    "comparison": _comparison,
    "member": _member,
    "conditional": _conditional,
    **dict.fromkeys(["additive", "product", "power", "union", "intersection"], _arithmetic),
    **dict.fromkeys(["and", "or", "not", "implies", "iff"], _logic),
    **dict.fromkeys(["list", "table"], _misplaced),
}
