"""Domains: which names in `pattern in set if filter` are new indices, and which select."""

from __future__ import annotations

from collections.abc import Sequence

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Binding, Domain, Expr, Index, Kind
from optc.dsl.ast.model import Parameter, Scenarios
from optc.dsl.check import resolving
from optc.dsl.check.kinds import as_data, as_set
from optc.dsl.check.scopes import Argument, Indices, Scope
from optc.dsl.diagnostics import Span, error
from optc.dsl.parse.tokens import Token
from optc.dsl.parse.tree import Node


def domain(nodes: Sequence[Node], scope: Scope) -> tuple[Domain, Scope]:
    """The bindings, and the scope in which their indices are known."""
    bindings = []
    for node in nodes:
        binding, scope = _binding(node, scope)
        bindings.append(binding)
    return tuple(bindings), scope


def repeated(nodes: Sequence[Node], scope: Scope) -> tuple[Domain, Sequence[Node], Scope]:
    """What stands between brackets: a generator's domain and its one item, or the items written out."""
    if not nodes or nodes[0].kind != "generator":
        return (), nodes, scope
    item, *bindings = nodes[0].nodes
    bound, inner = domain(bindings, scope)
    return bound, [item], inner


def _binding(node: Node, scope: Scope) -> tuple[Binding, Scope]:
    *written, source = (part for part in node.nodes if part.kind != "filter")
    members, inner = resolving.expression(source, scope), scope.inner()
    if not written and members.kind is Kind.KEY:
        hint = f"write `{members.span.text} in …` with its set"
        raise error(f"{members.span.quoted()} is a key, but a set is needed here", members.span, hint=hint)
    as_set(members)
    pattern: tuple[Index | Expr, ...]
    if not written:
        pattern = tuple(Index("", members.span) for _ in range(members.width or 1))
    elif written[0].kind == "tuple":
        pattern = _tuple(written[0], inner)
        resolving.check_width(len(pattern), members, scope.span(written[0]))
    else:
        pattern = _single(written[0], members.width or 1, inner)
    span = scope.span(node)
    for position, item in enumerate(pattern):
        if isinstance(item, Index):
            scope.progress.ranges[item] = members, position
    pattern, members = _untangled(pattern, members, span, written, scope)
    test = None
    if clause := node.inside("filter"):
        hint = "for a condition on variables, use `implies`, or `(if … then … else 0)`"
        test = as_data(resolving.condition(clause, inner), "a filter", hint)
    return Binding(pattern, members, test, span), inner


def bare_word(node: Node) -> Token | None:
    return node.names[0] if node.kind == "path" and len(node.names) == 1 else None


def _single(node: Node, width: int, inner: Scope) -> tuple[Index, ...]:
    if not (word := bare_word(node)):
        span = inner.span(node)
        raise error(
            f"{span.quoted()} cannot be an index", span, hint="write a new name before `in`, without brackets"
        )
    _check_new(word, inner, in_tuple=False)
    names = [word.text] if width == 1 else [f"{word.text}_{place + 1}" for place in range(width)]
    indices = tuple(Index(name, inner.span(word)) for name in names)
    inner.declare(word, Indices(indices))
    return indices


def positions(node: Node) -> list[Node]:
    return [leaf for part in node.nodes for leaf in positions(part)] if node.kind == "tuple" else [node]


def _tuple(node: Node, inner: Scope) -> tuple[Index | Expr, ...]:
    parts, new = positions(node), {}
    for part in parts:
        if (word := bare_word(part)) and not selects(word, inner):
            _check_new(word, inner, in_tuple=True)
            new[part] = Index(word.text, inner.span(word))
            inner.declare(word, Indices((new[part],)))
    pattern: list[Index | Expr] = []
    for part in parts:
        pattern += [new[part]] if part in new else resolving.keys([part], inner, "a position of a pattern")
    return tuple(pattern)


def selects(word: Token, scope: Scope) -> bool:
    for name, is_own in scope.meanings(word.text):
        meaning = name.meaning
        if isinstance(meaning, Parameter) and isinstance(meaning.type, Expr) and not meaning.domain:
            # In a `def`, only a parameter that its author could see: the model that uses it changes nothing.
            return is_own or name.span.source in scope.progress.reach[scope.source]
        if isinstance(meaning, Scenarios):
            return scope.in_random
        if isinstance(meaning, Argument):
            return True
        return is_own and (meaning is None or isinstance(meaning, Indices))
    return False


def _check_new(word: Token, scope: Scope, *, in_tuple: bool) -> None:
    name, is_own = next(scope.meanings(word.text), (None, False))
    if not name or not is_own or (isinstance(name.meaning, Scenarios) and not scope.in_random):
        return
    hint = "give the index another name"
    if isinstance(name.meaning, Indices):
        message = f"`{word.text}` is already an index here"
    else:
        message = f"`{word.text}` is already declared, on line {name.span.line}, so it cannot be an index"
        if in_tuple and isinstance(name.meaning, Parameter) and not name.meaning.domain:
            hint += f"; to select by its value, give it a set as its type, or write `({word.text})`"
    raise error(message, scope.span(word), hint=hint)


def _untangled(
    pattern: tuple[Index | Expr, ...], members: Expr, span: Span, written: list[Node], scope: Scope
) -> tuple[tuple[Index | Expr, ...], Expr]:
    """`(i, i + 1) in A` becomes `i in {i for (i, k) in A if k == i + 1}`, where nothing selects by itself."""
    indices = tuple(item for item in pattern if isinstance(item, Index))
    if not any(isinstance(item, Expr) and item.free.intersection(indices) for item in pattern):
        return pattern, members
    copy = _tuple(written[0], scope.inner())
    own = [item for item in copy if isinstance(item, Index)]
    stand_ins = {item: Index("", span) for item in copy if isinstance(item, Expr) and item.free & set(own)}
    tests = tuple(
        e.Compare(span, (e.IndexValue(span, index), item), ("==",)) for item, index in stand_ins.items()
    )
    plain = tuple(stand_ins.get(item, item) if isinstance(item, Expr) else item for item in copy)
    binding = Binding(plain, members, e.Junction(span, (), "all", tests), span)
    return indices, e.SetOf(members.span, (binding,), (tuple(e.IndexValue(span, index) for index in own),))
