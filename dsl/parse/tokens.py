"""The lexer: from source text to tokens.

Lark's lexers were tried, and neither fits. The basic one reserves `stage` and `default`. The contextual one
reserves nothing, so it accepts `var in`, and reads `b andy` as `b and y`. Both stop at the first stray
character, but finding the next statement, and completion, need the tokens of a text that has errors.
"""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

STATEMENT_WORDS = frozenset(
    {"import", "option", "set", "param", "var", "let", "def", "report", "check", "minimize", "maximize"}
    | {"lazy", "constraint", "scenarios", "random", "uncertain", "assume", "template", "apply"}
)
RESERVED = STATEMENT_WORDS | (
    {"in", "for", "if", "then", "else", "and", "or", "not", "implies", "iff", "inf", "true", "false"}
)
# Keywords only where a name could not stand.
SOFT_WORDS = frozenset({"by", "default", "stage", "within"})
END = "$END"

# What word processors, slides and papers put in place of the plain characters.
_PASTED = {
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("×·⋅∗", "*"),
    "≠": "!=",
    "÷": "/",
    "∈": "in",
    "∞": "inf",
}
_ACCENTS = r"\u0300-\u036f\u3099\u309a"
NAME_PATTERN = rf"[^\W\d][\w{_ACCENTS}]*"
NUMBER_PATTERN = r"(?:\d[\d_]*(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?"
_TOKEN = re.compile(
    rf"""[\s\u200b\u2060\ufeff\x1a]+
    |(?P<COMMENT>\#[^\n]*)
    |(?P<NAME>{NAME_PATTERN})
    |(?P<NUMBER>{NUMBER_PATTERN})
    |(?P<TEXT>"(?:[^"\\\n]|\\.)*"|[“„”](?:[^"“”\\\n]|\\.)*["“”])
    |(?P<SYMBOL>\.{{2,3}}|[<>=!]=|.)""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r'\\(["\\nt]|u(?![dD][89a-fA-F])[0-9a-fA-F]{4})')


class Token(NamedTuple):
    """`kind` is NAME, NUMBER, TEXT or COMMENT, or else the plain spelling of a keyword or symbol."""

    kind: str
    text: str
    start: int
    end: int


def tokenize(text: str) -> list[Token]:
    """Never fails: a character that has no meaning becomes a token that the parser refuses."""
    tokens = []
    for match in _TOKEN.finditer(text):
        kind, word = match.lastgroup, match.group()
        if kind == "SYMBOL":
            kind = word = _PASTED.get(word, word)
        elif kind == "NAME":
            word = unicodedata.normalize("NFC", word)
            kind = word if word in RESERVED else kind
        if kind:
            tokens.append(Token(kind, word, *match.span()))
    return tokens


def unquote(token: Token) -> str:
    """The text between the quotes. A backslash that starts no escape is itself, as in a Windows path."""

    def unescape(match: re.Match[str]) -> str:
        code = match[1]
        return chr(int(code[1:], 16)) if code[0] == "u" else {"n": "\n", "t": "\t"}.get(code, code)

    return unicodedata.normalize("NFC", _ESCAPE.sub(unescape, token.text[1:-1]))
