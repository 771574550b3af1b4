"""The colours of a `.opt` file, as one list of rules for Pygments and for TextMate.

`python -m optc.editor.highlighting` prints the TextMate grammar.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import ClassVar

from pygments import token
from pygments.lexer import RegexLexer, bygroups

from optc.dsl.check.calls import BUILT_IN
from optc.dsl.check.declarations import TYPES
from optc.dsl.parse.tokens import NAME_PATTERN, NUMBER_PATTERN, RESERVED, SOFT_WORDS, STATEMENT_WORDS


def _any_of(words: Iterable[str]) -> str:
    return rf"(?:{'|'.join(sorted(words))})\b"


_CONSTANTS = {"inf", "true", "false"}
_STATEMENT = ("storage.type", token.Keyword.Declaration)
_SPACE = ("", token.Whitespace)
_PLAIN_NAME = rf"(?!{_any_of(RESERVED)}){NAME_PATTERN}"
# A keyword that is not reserved stands between two operands, where a name cannot.
_OPERAND_NEXT = rf'(?=\s+(?:-[\w.(]|[\d"({{\[]|{_any_of(_CONSTANTS)}|(?!{_any_of(SOFT_WORDS)}){_PLAIN_NAME}))'
_BUILT_IN_CALL = rf"({_any_of([*BUILT_IN, 'normal'])})(?=\s*\()"

# A pattern, then the TextMate scope and the Pygments type of each of its groups.
_RULES = [
    (r"(#.*)", [("comment.line.number-sign", token.Comment.Single)]),
    (r'("(?:[^"\\\n]|\\.)*"?|[“„][^"“”\n]*["“”]?)', [("string.quoted.double", token.String.Double)]),
    (
        rf"({_any_of(STATEMENT_WORDS)})([ \t]+)({_PLAIN_NAME})",
        [_STATEMENT, _SPACE, ("entity.name.function", token.Name.Function)],
    ),
    (f"({_any_of(STATEMENT_WORDS)})", [_STATEMENT]),
    (f"({_any_of(_CONSTANTS)})", [("constant.language", token.Keyword.Constant)]),
    (f"({_any_of(RESERVED - STATEMENT_WORDS - _CONSTANTS)})", [("keyword.control", token.Keyword)]),
    (f"({_any_of(SOFT_WORDS)}){_OPERAND_NEXT}", [("keyword.other", token.Keyword)]),
    (
        rf"(:)([ \t]*)({_any_of(TYPES)})",
        [("", token.Punctuation), _SPACE, ("support.type", token.Keyword.Type)],
    ),
    (_BUILT_IN_CALL, [("support.function", token.Name.Builtin)]),
    (f"({NAME_PATTERN})", [("variable.other", token.Name)]),
    (r"(\.\.|[-+*/%^<>=!|&~≤≥≠−×∈])", [("keyword.operator", token.Operator)]),
    (f"({NUMBER_PATTERN})", [("constant.numeric", token.Number)]),
]


class OptLexer(RegexLexer):
    """The language `opt` for Pygments."""

    name = "optc"
    aliases = ["opt", "optc"]  # noqa: RUF012
    filenames = ["*.opt"]  # noqa: RUF012
    tokens: ClassVar = {
        "root": [
            *((pattern, bygroups(*(kind for _, kind in groups))) for pattern, groups in _RULES),  # type: ignore[no-untyped-call]
            (r"\s+", token.Whitespace),
            (r"[()\[\]{},:.]", token.Punctuation),
        ]
    }


def textmate_grammar() -> str:
    """The text of `opt.tmLanguage.json`. It colours every call alike, so a new built-in changes nothing."""
    patterns = []
    for pattern, groups in _RULES:
        match = rf"({NAME_PATTERN})(?=\s*\()" if pattern == _BUILT_IN_CALL else pattern
        captures = {at: {"name": f"{scope}.opt"} for at, (scope, _) in enumerate(groups, 1) if scope}
        patterns.append({"match": match, "captures": captures})
    return json.dumps({"name": "optc", "scopeName": "source.opt", "patterns": patterns}, indent=2) + "\n"


if __name__ == "__main__":
    print(textmate_grammar(), end="")
