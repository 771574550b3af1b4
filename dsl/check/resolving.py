"""From a written expression to a checked one."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, cast

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Check, Constraint, Declaration, Formula, Let, Objective, Report, Scenarios
from optc.dsl.check import bindings, calls, names
from optc.dsl.check.kinds import as_condition, as_data, as_key, as_number, as_set, as_value
from optc.dsl.check.names import counted
from optc.dsl.check.scopes import Argument, Indices, Macro, Scope
from optc.dsl.check.subscripts import check_subscripts, signature
from optc.dsl.diagnostics import Span, error
from optc.dsl.parse.tokens import unquoted
from optc.dsl.parse.tree import Node

# A tuple is its items. Anything else is a tuple of one.
Items = tuple[Expr, ...]

_LARGEST_EXACT = 2**53
_WIDEST = 100


def spread(node: Node, scope: Scope) -> Items:
    span = scope.span(node)
    scope.progress.descend(span)
    result = _RESOLVERS[node.kind](node, scope, span)
    scope.progress.depth -= 1
    return result if isinstance(result, tuple) else (result,)


def expression(node: Node, scope: Scope) -> Expr:
    items = spread(node, scope)
    if len(items) != 1:
        span = scope.span(node)
        message = f"{span.quoted()} is a tuple of {len(items)}, but a single value is needed here"
        raise error(message, span, hint="name each position of a member, as in `(i, j) in …`")
    return items[0]


def number(node: Node, scope: Scope) -> Expr:
    return as_number(expression(node, scope))


def condition(node: Node, scope: Scope) -> Expr:
    return as_condition(expression(node, scope))


def members(node: Node, scope: Scope) -> Expr:
    return as_set(expression(node, scope))


def each(resolve: Callable[[Node, Scope], Expr], nodes: Sequence[Node], scope: Scope) -> Items:
    return scope.progress.each(lambda node: resolve(node, scope), nodes)


def keys(nodes: Sequence[Node], scope: Scope, role: str) -> Items:
    tuples = scope.progress.each(lambda node: spread(node, scope), nodes)
    return tuple(as_key(item, role) for items in tuples for item in items)


def check_width(found: int, members: Expr, span: Span) -> None:
    if members.width not in (0, found):
        message = f"each member of {members.span.quoted()} has {counted(members.width, 'key')}"
        hint = "a set of pairs is declared as `set A within S * S`" if members.width == 1 else ""
        raise error(f"{message}, but {span.quoted()} has {found}", span, hint=hint)


def _literal(node: Node, scope: Scope, span: Span) -> Expr:
    token = node.tokens[0]
    if token.kind == "TEXT":
        return e.Text(span, unquoted(token))
    if token.kind in ("true", "false"):
        return e.Truth(span, token.kind == "true")
    digits = token.text.replace("_", "")
    value = float(digits)
    if math.isinf(value) and token.kind != "inf":
        raise error(f"{span.quoted()} is too large for a number", span, hint="write `inf` for no limit")
    if digits.isdecimal() and value >= _LARGEST_EXACT:
        return e.Text(span, digits.lstrip("0"))
    return e.Number(span, value)


def _name(node: Node, scope: Scope, span: Span) -> Expr | Items:
    meaning = names.lookup(node, scope).meaning
    if isinstance(meaning, Argument):
        return spread(*meaning)
    if isinstance(meaning, Indices):
        return tuple(e.IndexValue(span, index) for index in meaning.indices)
    if isinstance(meaning, Scenarios) and scope.in_random:
        return e.IndexValue(span, meaning.index)
    return _use(meaning, (), span, span, scope)


def _subscript(node: Node, scope: Scope, span: Span) -> Expr:
    path, *items = node.nodes
    name = scope.progress.attempt(lambda path: names.whole(path, scope), path)
    subscripts = keys(items, scope, "a subscript")
    return _use((name or names.whole(path, scope)).meaning, subscripts, scope.span(path), span, scope)


def _use(meaning: object, subscripts: Items, name: Span, span: Span, scope: Scope) -> Expr:
    if isinstance(meaning, Macro):
        form = "`apply label = {}(…)`" if meaning.node.kind == "template" else "`{}(…)`"
        message = f"{name.quoted()} is a `{meaning.node.kind}`"
        raise error(message, name, hint=f"write {form.format(name.text)}")
    if isinstance(meaning, Indices | Argument):
        raise error(f"{name.quoted()} takes no subscripts: it is not an indexed name", span)
    if not isinstance(meaning, Declaration):
        raise error(f"{name.quoted()} is a group of names", name, hint=f"pick one, as in `{name.text}.name`")
    if isinstance(meaning, Scenarios):
        hint = "give what differs between scenarios a name with `random`, and use that"
        raise error(f"the scenario {name.quoted()} is visible only in `random` definitions", name, hint=hint)
    if isinstance(meaning, Formula) and not isinstance(meaning, Let | Report | Objective):
        what = {Constraint: "a constraint", Check: "a check"}.get(type(meaning), "an assumption")
        raise error(f"{name.quoted()} is {what}, and has no value", name, hint="name a condition with `let`")
    if len(subscripts) != len(meaning.indices):
        message = f"`{meaning.name}` takes {counted(len(meaning.indices), 'subscript')}"
        hint = f"it is declared as `{signature(meaning)}` on line {meaning.span.line}"
        raise error(f"{message}, but is given {len(subscripts) or 'none'}", span, hint=hint)
    use = e.Use(span, meaning, subscripts)
    check_subscripts(use, scope.progress)
    return use


def _operators(node: Node) -> tuple[Any, ...]:
    return tuple(token.kind for token in node.tokens)


def _unary(node: Node, scope: Scope, span: Span) -> Expr:
    return e.Sum(span, (number(node.nodes[0], scope),), (-1 if _operators(node) == ("-",) else 1,))


def _arithmetic(node: Node, scope: Scope, span: Span) -> Expr:
    operands, operators = each(expression, node.nodes, scope), _operators(node)
    if node.kind in ("union", "intersection") or operands[0].kind is Kind.SET:
        return _set_operation(node, operands, scope)
    operands = scope.progress.each(as_number, operands)
    if node.kind == "product":
        return e.Product(span, operands, operators)
    if node.kind == "power":
        return e.Power(span, *operands)
    return e.Sum(span, operands, (1, *(1 if operator == "+" else -1 for operator in operators)))


def _set_operation(node: Node, operands: Items, scope: Scope) -> Expr:
    if node.kind in ("union", "intersection") and operands[0].kind is Kind.CONDITION:
        raise error("`|` and `&` join sets", scope.span(node.tokens[0]), hint="write `or` and `and`")
    result = as_set(operands[0])
    for token, part, right in zip(node.tokens, node.nodes[1:], operands[1:], strict=True):
        if token.kind not in "|&-*" or (token.kind in "-*" and right.kind is not Kind.SET):
            hint = "sets are joined with `|`, `&`, `-` and `*`; `size(…)` is the number of members"
            message = f"`{token.kind}` cannot join a set and {right.kind.value}"
            raise error(message, scope.span(token), hint=hint)
        if as_set(right).width and token.kind != "*":
            check_width(right.width, result, right.span)
        span = Span(scope.source, node.start, part.end, scope.via)
        result = e.SetOperation(span, cast(Any, token.kind), result, right)
        if result.width > _WIDEST:
            raise error(f"each member of this set would have more than {_WIDEST} keys", span)
        scope.progress.descend(span)
    scope.progress.depth -= len(node.tokens)
    return result


def _range(node: Node, scope: Scope, span: Span) -> Expr:
    first, last, *step = (as_data(end, "a range") for end in each(number, node.nodes, scope))
    return e.Range(span, first, last, step[0] if step else e.Number(span, 1.0))


def _members(node: Node, scope: Scope, span: Span) -> Expr:
    domain, items, inner = bindings.repeated(node.nodes, scope)
    rows = scope.progress.each(lambda item: keys([item], inner, "a member of a set"), items)
    for item, row in zip(items, rows, strict=True):
        if len(row) != len(rows[0]):
            message = f"this member has {counted(len(row), 'key')}, but the first has {len(rows[0])}"
            raise error(message, inner.span(item))
    return e.SetOf(span, domain, rows)


def _comparison(node: Node, scope: Scope, span: Span) -> Expr:
    sides, relations = scope.progress.each(lambda side: spread(side, scope), node.nodes), _operators(node)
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
        raise error("a chain of comparisons must run in one direction", span, hint=hint)
    for operand in operands:
        if operand.kind is Kind.CONDITION and set(relations) <= {"==", "!="}:
            hint = "`a iff b` says that two conditions agree; a binary is a condition by itself"
            raise error(f"{operand.span.quoted()} is a condition, not a number", operand.span, hint=hint)
        if operand.kind is Kind.SET and all(other.kind is Kind.SET for other in operands):
            hint = "`all(i in B for i in A)` says that A lies within B"
            raise error("sets cannot be compared", span, hint=hint)
    # Beside a parameter or a variable, a text can only be a mistake, or a very long integer.
    is_numeric = any(isinstance(operand, e.Use) and operand.kind is Kind.NUMBER for operand in operands)
    is_numeric |= any(operand.varies and operand.kind is Kind.NUMBER for operand in operands)
    return e.Compare(span, scope.progress.each(as_number if is_numeric else as_value, operands), relations)


def _member(node: Node, scope: Scope, span: Span) -> Expr:
    items, among = spread(node.nodes[0], scope), members(node.nodes[1], scope)
    check_width(len(items), among, scope.span(node.nodes[0]))
    test: Expr
    if any(as_value(item).varies for item in items):
        indices = tuple(e.Index("", span) for _ in items)
        pairs = zip(items, indices, strict=True)
        same = tuple(e.Compare(span, (item, e.IndexValue(span, index)), ("==",)) for item, index in pairs)
        domain = (e.Binding(indices, among, None, span),)
        test = e.Junction(
            span, domain, "any", same if len(same) == 1 else (e.Junction(span, (), "all", same),)
        )
    else:
        test = e.Member(span, items, among)
    return e.Not(span, test) if "not" in _operators(node) else test


def _logic(node: Node, scope: Scope, span: Span) -> Expr:
    items = each(condition, node.nodes, scope)
    if node.kind in ("and", "or"):
        return e.Junction(span, (), "all" if node.kind == "and" else "any", items)
    if node.kind == "not":
        return e.Not(span, *items)
    return e.Implies(span, *items) if node.kind == "implies" else e.Iff(span, *items)


def _conditional(node: Node, scope: Scope, span: Span) -> Expr:
    test, then, otherwise = each(expression, node.nodes, scope)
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
    raise error(message, span, hint=hint if node.kind == "list" else "")


_RESOLVERS: dict[str, Callable[[Node, Scope, Span], Expr | Items]] = {
    "literal": _literal,
    "path": _name,
    "subscript": _subscript,
    "call": lambda node, scope, span: calls.call(node, scope, span),
    "group": lambda node, scope, _: spread(node.nodes[0], scope),
    "tuple": lambda node, scope, _: tuple(item for part in node.nodes for item in spread(part, scope)),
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
