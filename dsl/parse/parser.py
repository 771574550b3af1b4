"""From tokens to the parse tree, one statement at a time so that one mistake hides no other."""

from __future__ import annotations

from collections.abc import Sequence

from optc.dsl import limits
from optc.dsl.diagnostics import Source, Span
from optc.dsl.parse.syntax_errors import explain
from optc.dsl.parse.tokens import END, STATEMENT_WORDS, Token, tokenize
from optc.dsl.parse.tree import File, Node


def parse(source: Source) -> File:
    """The parse tree of a file. A statement that does not parse becomes a broken node and an error."""
    from optc.dsl.parse.lalr import parse_statement

    everything = tokenize(source.text)
    tokens = [token for token in everything if token.kind != "COMMENT"]
    file = File(source, [], [token for token in everything if token.kind == "COMMENT"], [])
    tokens.append(Token(END, "", len(source.text), len(source.text)))
    start, deepest = 0, limits.max_nesting()
    while start < len(tokens) - 1:
        end = _statement_end(tokens, start)
        result = parse_statement(tokens[start:end])
        if isinstance(result, Node) and result.depth <= deepest:
            file.statements.append(result)
        else:
            if isinstance(result, Node):
                head = Span(source, tokens[start].start, tokens[start + 1].end)
                file.errors.append(limits.nesting_error(head))
            else:
                file.errors.append(explain(source, tokens[start : start + result.at + 1], result.expected))
            # A keyword in the middle of a line is more likely a misused name than a new statement.
            while tokens[end].kind != END and source.line_before(tokens[end].start).strip():
                end = _statement_end(tokens, end)
            file.statements.append(Node("broken", tokens[start:end]))
        start = end
    return file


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
