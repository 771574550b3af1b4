"""Following a written name to what it means, and entering a `def` or `template`."""

from __future__ import annotations

import re

from optc.dsl.check.scopes import Argument, Macro, Name, Namespace, Reported, Scope
from optc.dsl.diagnostics import ModelError, closest, error
from optc.dsl.parse.tokens import STATEMENT_WORDS, Token, tokenize
from optc.dsl.parse.tree import Node

_ELSEWHERE = {
    "True": "write `true`",
    "False": "write `false`",
    **dict.fromkeys(["Infinity", "infinity", "Inf", "INF"], "write `inf`"),
    "pi": "write `pi()`",
}


def lookup(path: Node, scope: Scope, first: Name | None = None) -> Name:
    """`first` settles what the path's first word means."""
    head, *rest = path.names
    name = first or scope.find(head.text)
    if name is None:
        raise unknown(head, scope)
    scope.refer(head, name)
    for token in rest:
        owner = _passed(name).meaning
        if owner is None:
            raise Reported
        if not isinstance(owner, Namespace):
            hint = "only a library module and the label of an `apply` have names inside them"
            raise error(f"`{head.text}` has no `{token.text}`", scope.span(token), hint=hint)
        if token.text not in owner.names:
            match = closest(token.text, owner.names)
            hint = f"did you mean `{match}`?" if match else f"it has {listed(list(owner.names), 'and')}"
            raise error(f"`{head.text}` has no `{token.text}`", scope.span(token), hint=hint)
        head, name = token, owner.names[token.text]
        scope.refer(token, name)
    if name.meaning is None:
        raise Reported
    return name


def _passed(name: Name) -> Name:
    """Through arguments that are plain names, to the name that was passed."""
    while isinstance(name.meaning, Argument) and name.meaning.node.kind == "path":
        name = lookup(*name.meaning)
    return name


def whole(path: Node, scope: Scope) -> Name:
    return _passed(lookup(path, scope))


def written(node: Node, scope: Scope) -> tuple[Node, Scope]:
    """Through brackets and arguments, to the expression that was written."""
    while True:
        if node.kind == "group":
            node = node.nodes[0]
        elif node.kind == "path" and isinstance(meaning := lookup(node, scope).meaning, Argument):
            node, scope = meaning
        else:
            return node, scope


def macro(path: Node, scope: Scope) -> Name | None:
    """The `def` or `template` that a call names. Other names hide none, so `count` can be both."""
    if len(path.names) > 1:
        name = whole(path, scope)
        return name if isinstance(name.meaning, Macro) else None
    for candidate, _ in scope.meanings(path.names[0].text):
        if isinstance((name := _passed(candidate)).meaning, Macro):
            lookup(path, scope, candidate)
            return name
    return None


def enter(name: Name, call: Node, caller: Scope) -> Scope:
    """The scope of a macro's body for one call."""
    assert isinstance(name.meaning, Macro)
    node, home = name.meaning
    wanted, given = node.nodes[0].names, call.nodes[1:]
    signature = f"{node.names[0].text}({', '.join(token.text for token in wanted)})"
    if given and given[0].kind == "generator":
        hint = "pass a set, `{… for …}`, or a list, `[… for …]`"
        raise error(f"`{signature}` cannot take a `for`", caller.span(given[0]), hint=hint)
    if len(given) != len(wanted):
        message = f"`{signature}` takes {counted(len(wanted), 'argument')}, but is given {len(given)}"
        raise error(message, caller.span(call))
    body = home.inner()
    body.horizon, body.via, body.in_random = name.order, caller.span(call), False
    for token, argument in zip(wanted, given, strict=True):
        body.declare(token, Argument(argument, caller))
    return body


def check_new(token: Token, scope: Scope) -> None:
    if earlier := scope.names.get(token.text):
        place = (
            f"on line {earlier.span.line}" if earlier.span.source is scope.source else f"at {earlier.span}"
        )
        hint = "every name is different, those of constraints and objectives too"
        raise error(f"`{token.text}` is already declared, {place}", scope.span(token), hint=hint)


def unknown(token: Token, scope: Scope) -> ModelError | Reported:
    if scope.progress.lost_names:
        return Reported()
    word, span = token.text, scope.span(token)
    if later := _declaration(word, scope):
        place, keyword = later
        line = scope.span(place).line
        if place.start > token.start:
            hint = f"move its declaration, on line {line}, above this statement"
            return error(f"`{word}` is used before it is declared", span, hint=hint)
        hint = "a `def` does not recurse" if keyword == "def" else ""
        return error(f"`{word}` is used in its own declaration", span, hint=hint)
    if word in _ELSEWHERE:
        hint = _ELSEWHERE[word]
    elif power := re.fullmatch(r"(.+)([²³])", word):
        hint = f"write `{power[1]}^{' ²³'.index(power[2]) + 1}`"
    elif match := closest(word, scope.visible()):
        hint = f"did you mean `{match}`?"
    elif re.search(r"(\{[^(]*|[=!]=\s*)\Z", scope.source.text[token.start - span.column + 1 : token.start]):
        hint = f'if it is a text, put it in quotes: `"{word}"`'
    elif len(word) <= 2 and word.islower():
        hint = (
            f"an index is introduced by `for {word} in …`, or by `[{word} in …]` after the statement's name"
        )
    else:
        hint = "declare it first, with `set`, `param` or `var`"
    return error(f"`{word}` is not declared", span, hint=hint)


def _declaration(word: str, scope: Scope) -> tuple[Token, str] | None:
    """Where this file declares a name that has not been read yet, and with which keyword."""
    keywords = "|".join(STATEMENT_WORDS - {"option", "import"})
    for match in re.finditer(rf"^({keywords})[ \t]+({re.escape(word)})(?!\w)", scope.source.text, re.M):
        return tokenize(match[2])[0]._replace(start=match.start(2), end=match.end(2)), match[1]
    return None


def counted(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


def listed(words: list[str], conjunction: str = "or") -> str:
    *most, last = [f"`{word}`" for word in words] or ["nothing"]
    return f"{', '.join(most)} {conjunction} {last}" if most else last
