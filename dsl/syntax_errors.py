"""Saying what is wrong with a statement that does not parse, in the words of its writer."""

from __future__ import annotations

from collections.abc import Sequence

from optc.dsl.diagnostics import Diagnostic, Source, Span
from optc.dsl.tokens import Token


def starts_line(source: Source, token: Token) -> bool:
    return not source.text[source.text.rfind("\n", 0, token.start) + 1 : token.start].strip()


def explain(source: Source, tokens: Sequence[Token], at: int, expected: set[str]) -> Diagnostic:
    token = tokens[at]
    hint = "write `==` to compare" if token.kind == "=" else ""
    return Diagnostic(f"`{token.text}` cannot stand here", Span(source, token.start, token.end), hint=hint)
