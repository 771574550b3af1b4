"""From tokens to the surface tree, one statement at a time so that one mistake hides no other."""

from __future__ import annotations

from collections.abc import Sequence

from optc.dsl import limits
from optc.dsl.diagnostics import Diagnostic, Source, Span
from optc.dsl.parse.automaton import END, tables
from optc.dsl.parse.syntax_errors import explain, starts_line
from optc.dsl.parse.tokens import SOFT_WORDS, STATEMENT_WORDS, Token, tokenize
from optc.dsl.parse.tree import File, Node

# What a rule such as `_items` yields: parts that its parent takes as its own.
_Spliced = list[Node | Token]


def parse(source: Source) -> File:
    everything = tokenize(source.text)
    tokens = [token for token in everything if token.kind != "COMMENT"]
    file = File(source, [], [token for token in everything if token.kind == "COMMENT"], [])
    tokens.append(Token(END, "", len(source.text), len(source.text)))
    start, deepest = 0, limits.max_nesting()
    while start < len(tokens) - 1:
        end = _statement_end(tokens, start)
        result = _statement(tokens[start:end])
        if isinstance(result, Node) and result.depth <= deepest:
            file.statements.append(result)
        else:
            if isinstance(result, Node):
                file.errors.append(too_deep(Span(source, tokens[start].start, tokens[start + 1].end)))
            else:
                at, expected = result
                file.errors.append(explain(source, tokens[start : start + at + 2], at, expected))
            # A keyword in the middle of a line is more likely a misused name than a new statement.
            while tokens[end].kind != END and not starts_line(source, tokens[end]):
                end = _statement_end(tokens, end)
            file.statements.append(Node("broken", tokens[start:end]))
        start = end
    return file


def too_deep(span: Span) -> Diagnostic:
    message = f"this is nested more than {limits.max_nesting()} levels deep"
    return Diagnostic(message, span, hint="simplify it, or raise the limit with OPTC_MAX_NESTING")


def _statement_end(tokens: Sequence[Token], start: int) -> int:
    """Where the next statement begins, leaving out those in a template's block."""
    first, braces = tokens[start].kind, 0
    for at in range(start + 1, len(tokens) - 1):
        kind = tokens[at].kind
        if first == "template":
            braces += (kind == "{") - (kind == "}")
        if kind in STATEMENT_WORDS and braces <= 0 and (tokens[at - 1].kind, kind) != ("lazy", "constraint"):
            return at
    return len(tokens) - 1


def _statement(tokens: list[Token]) -> Node | tuple[int, set[str]]:
    """The tree; or the place of the first token that cannot be, and what could have stood there."""
    states, rules = tables()["states"], tables()["rules"]
    accepted = states[0]["<statement>"]
    stack = [0]
    values: list[Node | Token | _Spliced] = []
    for at, token in enumerate([*tokens, Token(END, "", 0, 0)]):
        if token.text in SOFT_WORDS and "NAME" not in states[stack[-1]]:
            token = token._replace(kind=token.text)
        while (action := states[stack[-1]].get(token.kind)) is not None and action < 0:
            symbol, length, kind, collapses = rules[~action]
            if length > 1 or not collapses:
                values[-length:] = [_reduced(kind, collapses, values[-length:])]
            del stack[-length:]
            stack.append(states[stack[-1]][symbol])
        if action is not None:
            stack.append(action)
            values.append(token)
        elif token.kind != END or stack[-1] != accepted:
            return at, _expected(tokens[:at])
    assert isinstance(values[0], Node)
    return values[0]


def _reduced(kind: str, collapses: bool, values: list[Node | Token | _Spliced]) -> Node | Token | _Spliced:
    # Growing the first list in place keeps a long sum linear.
    parts = values.pop(0) if isinstance(values[0], list) else []
    assert isinstance(parts, list)
    for value in values:
        parts += value if isinstance(value, list) else [value]
    if kind.startswith("_"):
        return parts
    return parts[0] if collapses and len(parts) == 1 else Node(kind, parts)


def _expected(tokens: list[Token]) -> set[str]:
    """What may follow. A state of an LALR table allows more than its context does, so each is tried."""
    states, rules = tables()["states"], tables()["rules"]

    def advance(stack: list[int], kind: str) -> bool:
        while (action := states[stack[-1]].get(kind)) is not None and action < 0:
            symbol, length, _, _ = rules[~action]
            del stack[-length:]
            stack.append(states[stack[-1]][symbol])
        if action is None:
            return kind == END and stack[-1] == states[0]["<statement>"]
        stack.append(action)
        return True

    stack = [0]
    for token in tokens:
        is_keyword = token.text in SOFT_WORDS and "NAME" not in states[stack[-1]]
        advance(stack, token.text if is_keyword else token.kind)
    return {kind for kind in states[stack[-1]] if not kind[1:].endswith(">") and advance(stack.copy(), kind)}
