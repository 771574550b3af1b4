"""Saying what is wrong with a statement that does not parse, in the words of its writer."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

from optc.dsl.diagnostics import Diagnostic, Source, Span, closest
from optc.dsl.parse.tokens import END, RESERVED, STATEMENT_WORDS, Token

FORMS = {
    "import": 'import "file.opt"',
    "option": "option gap = 0.01",
    "set": "set Lanes within Plants * Markets`, or `set Weeks = 1..52",
    "param": "param cost[S]: integer >= 0, <= 9 default 1",
    "var": "var x[S]: integer >= 0, <= 9",
    "let": "let total[i in S] = …",
    "def": "def square(a) = a^2",
    "report": "report share[i in S] = …",
    "check": "check name[i in S]: condition",
    "minimize": "minimize cost: …",
    "maximize": "maximize profit: …",
    "lazy": "lazy constraint name[i in S]: …",
    "constraint": "constraint name[i in S]: … <= …",
    "scenarios": "scenarios s in S: chance[s]",
    "random": "random demand[S] stage 2",
    "uncertain": "uncertain z[S] >= -1, <= 1",
    "assume": "assume name: condition",
    "template": "template name(S, x) { statements }",
    "apply": "apply label = name(S, x)",
}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_OPERANDS = ("NAME", "NUMBER", "TEXT", "(")
_GENERATOR = "write `sum(x[i] for i in S)`"

# What other languages write. The longest spelling that covers the faulty token wins.
_FOREIGN = {
    **dict.fromkeys(["<==>", "<=>", "<->", "⇔"], "write `iff`"),
    **dict.fromkeys(["==>", "->", "⇒", "→"], "write `implies`"),
    **dict.fromkeys(["/*", "(*"], "a comment starts with `#`"),
    **dict.fromkeys(["&&", "∧"], "write `and`"),
    **dict.fromkeys(["||", "∨"], "write `or`"),
    **dict.fromkeys(["!", "¬"], "write `not`"),
    **dict.fromkeys(["'", "‘", "’", "`"], 'a text stands in double quotes, as in `"north"`'),
    **dict.fromkeys(["=<", "< ="], "write `<=`"),
    **dict.fromkeys(["∑", "∀"], _GENERATOR + ", and `constraint name[i in S]: …`"),
    "//": "a comment starts with `#`; `floor(a / b)` divides whole numbers",
    "=>": "write `>=` to compare, or `implies`",
    "> =": "write `>=`",
    "===": "write `==`",
    "<>": "write `!=`",
    ":=": "write `=`",
    "**": "write a power with `^`",
    "...": "a range has two dots, as in `1..n`",
    "][": "put all subscripts in one pair of brackets, as in `x[i, j]`",
    ";": "leave it out: a statement ends where the next begins",
    "\\": "a statement may run over several lines as it is; the difference of two sets is `A - B`",
    "∪": "write `|`",
    "∩": "write `&`",
}
_FOREIGN_STATEMENTS = {
    **dict.fromkeys(["subject", "subj", "s", "st", "con"], "constraint"),
    **dict.fromkeys(["variable", "variables", "dvar"], "var"),
    **dict.fromkeys(["parameter", "parameters", "const"], "param"),
    **dict.fromkeys(["min", "objective"], "minimize"),
    **dict.fromkeys(["include", "from"], "import"),
    "max": "maximize",
}


def starts_line(source: Source, token: Token) -> bool:
    return not source.text[source.text.rfind("\n", 0, token.start) + 1 : token.start].strip()


def explain(source: Source, tokens: Sequence[Token], at: int, expected: set[str]) -> Diagnostic:
    """`tokens[at]` cannot follow those before it, where any of `expected` could."""
    fault = _Fault(source, tokens, at, expected)
    return (
        fault.foreign()
        or fault.character()
        or fault.statement()
        or fault.name()
        or fault.bracket()
        or fault.expression()
        or fault.plain()
    )


class _Fault:
    def __init__(self, source: Source, tokens: Sequence[Token], at: int, expected: set[str]) -> None:
        self.source, self.expected = source, expected
        self.token, self.previous = tokens[at], tokens[max(at - 1, 0)]
        start = max((place for place in range(at) if tokens[place].kind in STATEMENT_WORDS), default=0)
        self.before = tokens[start:at]
        self.keyword = tokens[start].kind
        self.is_first = starts_line(source, self.token)
        self.is_cut_short = self.token.kind == END or (self.token.kind in STATEMENT_WORDS and self.is_first)
        self.may_end = at == 0 or END in expected or "set" in expected
        self.open: list[Token] = []
        for token in tokens[:at]:
            if token.kind in _CLOSERS:
                self.open.append(token)
            elif token.kind in _CLOSERS.values():
                self.open.pop()

    def _at(self, token: Token, message: str, hint: str = "") -> Diagnostic:
        return Diagnostic(message, Span(self.source, token.start, token.end), hint=hint)

    def _form(self) -> str:
        return f"write it like `{FORMS[self.keyword]}`" if self.keyword in FORMS else ""

    def foreign(self) -> Diagnostic | None:
        for spelling in sorted(_FOREIGN, key=len, reverse=True):
            for start in range(max(self.token.start - len(spelling) + 1, 0), self.token.start + 1):
                if self.source.text.startswith(spelling, start):
                    span = Span(self.source, start, start + len(spelling))
                    return Diagnostic(f"`{spelling}` has no meaning here", span, hint=_FOREIGN[spelling])
        return None

    def character(self) -> Diagnostic | None:
        text = self.token.text
        if text in ('"', "“", "”", "„"):
            return self._at(self.token, "this text has no closing quote", 'end it with `"` on the same line')
        if len(text) == 1 and self.token.kind == text and not (text.isascii() and text.isprintable()):
            name = unicodedata.name(text, "").lower()
            shown = f"`{text}`" if text.isprintable() else f"U+{ord(text):04X}"
            return self._at(
                self.token, f"the character {shown} {f'({name}) ' if name else ''}has no meaning here"
            )
        if text == "." and self.previous.kind == "NUMBER":
            return self._at(self.token, "a digit must follow the decimal point", "a range is written `1..n`")
        return None

    def statement(self) -> Diagnostic | None:
        if not self.may_end or (self.before and not (self.is_first and self.token.kind == "NAME")):
            return None
        word = self.token.text
        match = _FOREIGN_STATEMENTS.get(word.lower()) or closest(word, FORMS)
        if match:
            hint = f"did you mean `{match}`, as in `{FORMS[match]}`?"
        elif word in ("solve", "display", "data", "end"):
            hint = "leave it out: `optc solve MODEL -d DATA` reads the data, solves and shows the result"
        else:
            hint = "each starts with a keyword, such as `set`, `param`, `var`, `minimize` or `constraint`"
            hint += "; or is an operator missing before it?" if self.before else ""
        return self._at(self.token, f"a statement cannot start with `{word[:40]}`", hint)

    def name(self) -> Diagnostic | None:
        if self.is_cut_short:
            return None
        word, wants_name = self.token.kind, "NAME" in self.expected and "NUMBER" not in self.expected
        if word in RESERVED and (wants_name or (word in STATEMENT_WORDS and "NAME" in self.expected)):
            return self._at(
                self.token, f"`{word}` is a reserved word, and cannot be a name", f"try `{word}_`"
            )
        has_colon = self.keyword in ("minimize", "maximize", "constraint", "check", "assume")
        lacks_name = len(self.before) == 1 and self.keyword not in ("lazy", "import")
        if lacks_name or (has_colon and len(self.before) > 1 and ":" in self.expected and not self.open):
            what = "a name" if lacks_name else "a name, then `:`"
            return self._at(self.token, f"`{self.keyword}` must be followed by {what}", self._form())
        return None

    def bracket(self) -> Diagnostic | None:
        kind = self.token.kind
        if kind in _CLOSERS.values() and not self.open:
            return self._at(self.token, f"this `{kind}` closes nothing") if self.may_end else None
        if not self.open or (closer := _CLOSERS[self.open[-1].kind]) not in self.expected:
            return None
        if self.is_cut_short or kind in (":", "<=", ">=", "=="):
            return self._at(self.open[-1], f"this `{self.open[-1].kind}` is never closed", f"add `{closer}`")
        if kind in _CLOSERS.values():
            opener = Span(self.source, self.open[-1].start, self.open[-1].end)
            message = (
                f"expected `{closer}` to close the `{opener.text}` on line {opener.line}, but found `{kind}`"
            )
            return self._at(self.token, message)
        return None

    def expression(self) -> Diagnostic | None:
        token, kind, expected = self.token, self.token.kind, self.expected
        if kind == "=" and "==" in expected:
            return self._at(token, "`=` defines a name, and cannot compare", "write `==`")
        if kind == "if" and "NUMBER" in expected:
            return self._at(token, "an `if` needs brackets here", "write `(if … then … else …)`")
        if "else" in expected and kind not in _OPERANDS:
            hint = "give the other value, such as `else 0`; a condition alone is `a implies b`"
            return self._at(self.previous if self.is_cut_short else token, "this `if` needs an `else`", hint)
        if kind == "if" and "*" in expected:
            hint = "write `(if c then a else b)`; a filter follows its set, as in `i in S if c`"
            return self._at(token, "`if` cannot follow a value", hint)
        if kind == "for" and "*" in expected:
            hint = f"{_GENERATOR}; a statement repeats as in `constraint name[i in S]: …`"
            return self._at(token, "`for` cannot stand here", hint)
        if kind == "{" and self.previous.kind == "NAME":
            return self._at(
                token, "`{` cannot follow a name", _GENERATOR if "(" in expected else self._form()
            )
        if kind == "iff" and "and" in expected:
            return self._at(token, "`iff` does not chain", "add brackets")
        if kind not in _OPERANDS or "*" not in expected:
            return None
        if token.text in ("where", "with", "such"):
            return self._at(token, f"`{token.text}` has no meaning here", "a filter is written `i in S if …`")
        if any(earlier.text == "forall" for earlier in self.before[-12:]):
            hint = "repeat a statement as in `constraint name[i in S]: …`, or write `all(… for i in S)`"
            return self._at(token, "there is no `forall`", hint)
        if token.text == "stage" and self.keyword == "random" and not self.open:
            hint = "write it like `random demand[t in T] stage t = …`"
            return self._at(token, "`stage` must come before the definition", hint)
        if self.keyword in ("var", "param") and not self.open and kind == "NAME" and len(token.text) > 3:
            return None
        written = [earlier.text for earlier in self.before[-6:]]
        hint = "write `*` to multiply" + (", or `,` between items" if "," in expected and self.open else "")
        hint = (
            _GENERATOR if written[:2] == ["sum", "("] and written[3] == "in" and len(written) == 6 else hint
        )
        if "then" in expected:
            return self._at(token, f"expected `then`, but found `{token.text[:40]}`")
        return self._at(token, f"an operator is missing before `{token.text[:40]}`", hint)

    def plain(self) -> Diagnostic:
        expected, found = self.expected, self.token.text[:40]
        if "NUMBER" in expected:
            wanted = ["a value"]
        else:
            useful = [")", "]", "}", "then", "=", "constraint", *([] if self.may_end else ["in", ":"])]
            useful += [] if "*" in expected or self.may_end else ["(", "{", ">=", "<="]
            wanted = [f"`{kind}`" for kind in useful if kind in expected and not self.may_end]
            wanted += ["a name"] if "NAME" in expected else []
        if self.is_cut_short:
            message = f"expected {' or '.join(wanted) or 'more'} after `{self.previous.text[:40]}`"
            return self._at(self.previous, message, "" if "NUMBER" in expected else self._form())
        hint = "" if self.open or "NUMBER" in expected else self._form()
        if self.token.kind in ("<", ">") and ">=" in expected:
            hint = "a bound includes its end: write `>=` or `<=`"
        elif self.token.kind == "=" and self.keyword == "var":
            hint = "name an expression with `let`, or fix a variable with a `constraint`"
        elif self.token.kind == "," and self.may_end and "and" in expected:
            hint = "join conditions with `and`; numbers are written `1_000` and `0.5`"
        if wanted:
            return self._at(self.token, f"expected {' or '.join(wanted)}, but found `{found}`", hint)
        return self._at(self.token, f"`{found}` cannot stand here", hint)
