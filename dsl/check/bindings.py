"""Domains: which names in `pattern in set if filter` are new indices, and which select."""

from __future__ import annotations

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Binding, Domain, Expr, Index, Kind
from optc.dsl.ast.model import Parameter, Scenarios
from optc.dsl.check.kinds import as_data, as_set, check_width
from optc.dsl.check.scopes import Argument, Indices, Scope
from optc.dsl.check.subscripts import find_origin
from optc.dsl.diagnostics import Span, error_about
from optc.dsl.parse.tokens import Token
from optc.dsl.parse.tree import Node

_Pattern = tuple[Index | Expr, ...]


def bind_domain(nodes: list[Node], scope: Scope) -> tuple[Domain, Scope]:
    """The bindings, and the scope in which their indices are known."""
    bindings = []
    for node in nodes:
        binding, scope = _bind(node, scope)
        bindings.append(binding)
    return tuple(bindings), scope


def bind_items(nodes: list[Node], scope: Scope) -> tuple[Domain, list[Node], Scope]:
    """What stands between brackets: a generator's domain and its one item, or the items written out."""
    if not nodes or nodes[0].kind != "generator":
        return (), nodes, scope
    item, *bindings = nodes[0].nodes
    domain, inner = bind_domain(bindings, scope)
    return domain, [item], inner


def _bind(node: Node, scope: Scope) -> tuple[Binding, Scope]:
    *written, source = (part for part in node.nodes if part.kind != "filter")
    members, inner = scope.resolve(source), scope.inner()
    if not written and members.kind is Kind.KEY:
        hint = f"write `{members.span.text} in …` with its set"
        raise error_about(members.span, "is a key, but a set is needed here", hint)
    as_set(members)
    pattern: _Pattern
    if not written:
        pattern = tuple(Index("", members.span) for _ in range(members.width or 1))
    elif written[0].kind == "tuple":
        pattern = _bind_tuple(written[0], inner)
        check_width(len(pattern), members, scope.span(written[0]))
    else:
        pattern = _bind_name(written[0], members.width or 1, inner)
    span, origins = scope.span(node), scope.state.origins
    indices = {item: at for at, item in enumerate(pattern) if isinstance(item, Index)}
    origins |= {index: find_origin(members, at, origins) for index, at in indices.items()}
    if any(isinstance(item, Expr) and item.free.intersection(indices) for item in pattern):
        pattern, members = tuple(indices), _filter_members(written[0], members, span, scope)
    test = None
    if clause := node.inside("filter"):
        hint = "for a condition on variables, use `implies`, or `(if … then … else 0)`"
        test = as_data(inner.condition(clause), "a filter", hint)
    return Binding(pattern, members, test, span), inner


def bare_word(node: Node) -> Token | None:
    """The name, if the node is one name without dots or brackets."""
    return node.names[0] if node.kind == "path" and len(node.names) == 1 else None


def _bind_name(node: Node, width: int, inner: Scope) -> tuple[Index, ...]:
    if not (word := bare_word(node)):
        hint = "write a new name before `in`, without brackets"
        raise inner.error(f"{inner.span(node).quoted()} cannot be an index", node, hint)
    _check_new(word, inner, in_tuple=False)
    names = [word.text] if width == 1 else [f"{word.text}_{place + 1}" for place in range(width)]
    indices = tuple(Index(name, inner.span(word)) for name in names)
    inner.declare(word, Indices(indices))
    return indices


def positions(node: Node) -> list[Node]:
    """The items of a tuple, with the tuples inside it spread."""
    return [leaf for part in node.nodes for leaf in positions(part)] if node.kind == "tuple" else [node]


def _bind_tuple(node: Node, inner: Scope) -> _Pattern:
    parts, new = positions(node), {}
    for part in parts:
        if (word := bare_word(part)) and not selects(word, inner):
            _check_new(word, inner, in_tuple=True)
            new[part] = Index(word.text, inner.span(word))
            inner.declare(word, Indices((new[part],)))
    pattern: list[Index | Expr] = []
    for part in parts:
        pattern += [new[part]] if part in new else inner.keys([part], "a position of a pattern")
    return tuple(pattern)


def selects(word: Token, scope: Scope) -> bool:
    """Whether a name in a tuple pattern selects members by its value, where otherwise it is a new index."""
    for symbol, is_own in scope.meanings(word.text):
        meaning = symbol.meaning
        if isinstance(meaning, Parameter) and isinstance(meaning.type, Expr) and not meaning.domain:
            # In a `def`, only a parameter that its author could see: the model that uses it changes nothing.
            return is_own or symbol.span.source in scope.state.imports[scope.source]
        if isinstance(meaning, Scenarios):
            return scope.in_random
        if isinstance(meaning, Argument):
            return True
        return is_own and (meaning is None or isinstance(meaning, Indices))
    return False


def _check_new(word: Token, scope: Scope, *, in_tuple: bool) -> None:
    symbol, is_own = next(scope.meanings(word.text), (None, False))
    if not symbol or not is_own or (isinstance(symbol.meaning, Scenarios) and not scope.in_random):
        return
    hint = "give the index another name"
    if isinstance(symbol.meaning, Indices):
        message = f"`{word.text}` is already an index here"
    else:
        message = f"`{word.text}` is already declared, on line {symbol.span.line}, so it cannot be an index"
        if in_tuple and isinstance(symbol.meaning, Parameter) and not symbol.meaning.domain:
            hint += f"; to select by its value, give it a set as its type, or write `({word.text})`"
    raise scope.error(message, word, hint)


def _filter_members(pattern: Node, members: Expr, span: Span, scope: Scope) -> Expr:
    """`(i, i + 1) in A` becomes `i in {i for (i, k) in A if k == i + 1}`, where nothing selects by itself."""
    copy = _bind_tuple(pattern, scope.inner())
    own = [item for item in copy if isinstance(item, Index)]
    stand_ins = {item: Index("", span) for item in copy if isinstance(item, Expr) and item.free & set(own)}
    tests = tuple(e.Compare(span, (e.IndexValue(span, k), item), ("==",)) for item, k in stand_ins.items())
    plain = tuple(stand_ins.get(item, item) if isinstance(item, Expr) else item for item in copy)
    binding = Binding(plain, members, e.Junction(span, (), "all", tests), span)
    return e.SetOf(members.span, (binding,), (tuple(e.IndexValue(span, index) for index in own),))
