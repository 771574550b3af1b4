"""Name resolution: following a written name to its symbol, and entering a `def` or `template`."""

from __future__ import annotations

import re

from optc.dsl.check.scopes import Argument, Macro, Namespace, Scope, Symbol
from optc.dsl.diagnostics import AlreadyReported, ModelError, Span, join_names, pluralise, suggest
from optc.dsl.parse.tokens import STATEMENT_WORDS, Token
from optc.dsl.parse.tree import Node

_FOREIGN_NAMES = {
    "True": "write `true`",
    "False": "write `false`",
    **dict.fromkeys(["Infinity", "infinity", "Inf", "INF"], "write `inf`"),
    "pi": "write `pi()`",
}


def lookup(path: Node, scope: Scope, first: Symbol | None = None) -> Symbol:
    """The symbol that a dotted name refers to. `first` settles what its first word means."""
    head, *rest = path.names
    symbol = first or scope.find(head.text)
    if symbol is None:
        raise undeclared_error(head, scope)
    scope.refer(head, symbol)
    for token in rest:
        owner, message = _follow_arguments(symbol).meaning, f"`{head.text}` has no `{token.text}`"
        if owner is None:
            raise AlreadyReported
        if not isinstance(owner, Namespace):
            hint = "only a library module and the label of an `apply` have names inside them"
            raise scope.error(message, token, hint)
        if token.text not in owner.symbols:
            hint = suggest(token.text, owner.symbols) or f"it has {join_names(owner.symbols)}"
            raise scope.error(message, token, hint)
        head, symbol = token, owner.symbols[token.text]
        scope.refer(token, symbol)
    if symbol.meaning is None:
        raise AlreadyReported
    return symbol


def _follow_arguments(symbol: Symbol) -> Symbol:
    while isinstance(symbol.meaning, Argument) and symbol.meaning.node.kind == "path":
        symbol = lookup(*symbol.meaning)
    return symbol


def dereference(path: Node, scope: Scope) -> Symbol:
    """As `lookup`, and on through arguments that are plain names, to the name that was passed."""
    return _follow_arguments(lookup(path, scope))


def unwrap(node: Node, scope: Scope) -> tuple[Node, Scope]:
    """Through brackets and arguments, to the expression that was written and its scope."""
    while True:
        if node.kind == "group":
            node = node.nodes[0]
        elif node.kind == "path" and isinstance(meaning := lookup(node, scope).meaning, Argument):
            node, scope = meaning
        else:
            return node, scope


def find_macro(path: Node, scope: Scope) -> Macro | None:
    """The `def` or `template` that a call names. Other names hide none, so `count` can be both."""
    if len(path.names) > 1:
        meaning = dereference(path, scope).meaning
        return meaning if isinstance(meaning, Macro) else None
    for candidate, _ in scope.meanings(path.names[0].text):
        if isinstance(meaning := _follow_arguments(candidate).meaning, Macro):
            lookup(path, scope, candidate)
            return meaning
    return None


def enter_macro(macro: Macro, call: Node, caller: Scope) -> Scope:
    """The scope of a macro's body for one call."""
    wanted, given = macro.node.nodes[0].names, call.nodes[1:]
    if given and given[0].kind == "generator":
        hint = "pass a set, `{… for …}`, or a list, `[… for …]`"
        raise caller.error(f"`{macro.signature}` cannot take a `for`", given[0], hint)
    if len(given) != len(wanted):
        message = f"`{macro.signature}` takes {pluralise(len(wanted), 'argument')}, but is given {len(given)}"
        raise caller.error(message, call)
    body = macro.home.inner()
    body.horizon, body.via, body.in_random = macro.horizon, caller.span(call), False
    for token, argument in zip(wanted, given, strict=True):
        body.declare(token, Argument(argument, caller))
    return body


def check_unused_arguments(body: Scope) -> None:
    """An argument that a macro's body ignores must still make sense."""
    for symbol in body.symbols.values():
        if isinstance(symbol.meaning, Argument) and symbol not in body.state.used:
            node, caller = unwrap(*symbol.meaning)
            if node.kind not in ("path", "list", "table"):
                caller.spread(node)


def check_new(token: Token, scope: Scope) -> None:
    """Refuses a name that this scope has declared already."""
    if earlier := scope.symbols.get(token.text):
        span = earlier.span
        place = f"on line {span.line}" if span.source is scope.source else f"at {span}"
        hint = "every name is different, those of constraints and objectives too"
        raise scope.error(f"`{token.text}` is already declared, {place}", token, hint)


def undeclared_error(token: Token, scope: Scope) -> ModelError | AlreadyReported:
    """The error for a name that has no symbol, with the likeliest cause as its hint."""
    if scope.state.lost_names:
        return AlreadyReported()
    word, keywords = token.text, "|".join(STATEMENT_WORDS - {"option", "import"})
    if later := re.search(rf"^({keywords})[ \t]+({re.escape(word)})(?!\w)", scope.source.text, re.M):
        if later.start(2) > token.start:
            line = Span(scope.source, *later.span()).line
            hint = f"move its declaration, on line {line}, above this statement"
            return scope.error(f"`{word}` is used before it is declared", token, hint)
        hint = "a `def` does not recurse" if later[1] == "def" else ""
        return scope.error(f"`{word}` is used in its own declaration", token, hint)
    return scope.error(f"`{word}` is not declared", token, _guess_cause(token, scope))


def _guess_cause(token: Token, scope: Scope) -> str:
    word = token.text
    if power := re.fullmatch(r"(.+)([²³])", word):
        return f"write `{power[1]}^{' ²³'.index(power[2]) + 1}`"
    if hint := _FOREIGN_NAMES.get(word) or suggest(word, scope.visible_names()):
        return hint
    if re.search(r"(\{[^(]*|[=!]=\s*)\Z", scope.source.line_before(token.start)):
        return f'if it is a text, put it in quotes: `"{word}"`'
    if len(word) <= 2 and word.islower():
        binding = f"{word} in …"
        return f"an index is introduced by `for {binding}`, or by `[{binding}]` after the statement's name"
    return "declare it first, with `set`, `param` or `var`"
