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


def explain(source: Source, tokens: Sequence[Token], expected: set[str]) -> Diagnostic:
    """The last of `tokens` cannot follow those before it, where any of `expected` could."""
    fault = _SyntaxFault(source, tokens, expected)
    return (
        fault.foreign_syntax()
        or fault.stray_character()
        or fault.unknown_statement()
        or fault.bad_name()
        or fault.unmatched_bracket()
        or fault.misplaced_operator()
        or fault.missing_operator()
        or fault.unexpected_token()
    )


class _SyntaxFault:
    """A rejected token in its context. Each public method recognises one family of mistakes."""

    def __init__(self, source: Source, tokens: Sequence[Token], expected: set[str]) -> None:
        self.source, self.expected = source, expected
        at = len(tokens) - 1
        self.token, self.previous = tokens[at], tokens[max(at - 1, 0)]
        self.kind, self.word = self.token.kind, self.token.text[:40]
        start = max((place for place in range(at) if tokens[place].kind in STATEMENT_WORDS), default=0)
        self.before = tokens[start:at]
        self.keyword = tokens[start].kind
        self.form = f"write it like `{FORMS[self.keyword]}`" if self.keyword in FORMS else ""
        self.starts_line = not source.line_before(self.token.start).strip()
        self.is_cut_short = self.kind == END or (self.kind in STATEMENT_WORDS and self.starts_line)
        self.last = self.previous if self.is_cut_short else self.token
        self.may_end = at == 0 or END in expected or "set" in expected
        self.open: list[Token] = []
        for token in tokens[:at]:
            if token.kind in _CLOSERS:
                self.open.append(token)
            elif token.kind in _CLOSERS.values():
                self.open.pop()

    def _error(self, message: str, hint: str = "", at: Token | None = None) -> Diagnostic:
        token = at or self.token
        return Diagnostic(message, Span(self.source, token.start, token.end), hint=hint)

    def foreign_syntax(self) -> Diagnostic | None:
        """An operator or comment of another language, such as `&&`."""
        for spelling in sorted(_FOREIGN, key=len, reverse=True):
            for start in range(max(self.token.start - len(spelling) + 1, 0), self.token.start + 1):
                if self.source.text.startswith(spelling, start):
                    span = Span(self.source, start, start + len(spelling))
                    return Diagnostic(f"`{spelling}` has no meaning here", span, hint=_FOREIGN[spelling])
        return None

    def stray_character(self) -> Diagnostic | None:
        """An open quote, a character outside ASCII, or `1.`."""
        text = self.word
        if text in ('"', "“", "”", "„"):
            return self._error("this text has no closing quote", 'end it with `"` on the same line')
        if len(text) == 1 and self.kind == text and not (text.isascii() and text.isprintable()):
            name = unicodedata.name(text, "").lower()
            shown = f"`{text}`" if text.isprintable() else f"U+{ord(text):04X}"
            return self._error(f"the character {shown} {f'({name}) ' if name else ''}has no meaning here")
        if text == "." and self.previous.kind == "NUMBER":
            return self._error("a digit must follow the decimal point", "a range is written `1..n`")
        return None

    def unknown_statement(self) -> Diagnostic | None:
        """A line that starts with no keyword."""
        if not self.may_end or (self.before and not (self.starts_line and self.kind == "NAME")):
            return None
        if match := _FOREIGN_STATEMENTS.get(self.word.lower()) or closest(self.word, FORMS):
            hint = f"did you mean `{match}`, as in `{FORMS[match]}`?"
        elif self.word in ("solve", "display", "data", "end"):
            hint = "leave it out: `optc solve MODEL -d DATA` reads the data, solves and shows the result"
        else:
            hint = "each starts with a keyword, such as `set`, `param`, `var`, `minimize` or `constraint`"
            hint += "; or is an operator missing before it?" if self.before else ""
        return self._error(f"a statement cannot start with `{self.word}`", hint)

    def bad_name(self) -> Diagnostic | None:
        """A name that is reserved or missing."""
        if self.is_cut_short:
            return None
        kind, expected = self.kind, self.expected
        if kind in RESERVED and "NAME" in expected and (kind in STATEMENT_WORDS or "NUMBER" not in expected):
            return self._error(f"`{kind}` is a reserved word, and cannot be a name", f"try `{kind}_`")
        if len(self.before) == 1 and self.keyword not in ("lazy", "import"):
            return self._error(f"`{self.keyword}` must be followed by a name", self.form)
        has_colon = self.keyword in ("minimize", "maximize", "constraint", "check", "assume")
        if has_colon and ":" in expected and not self.open:
            return self._error(f"`{self.keyword}` must be followed by a name, then `:`", self.form)
        return None

    def unmatched_bracket(self) -> Diagnostic | None:
        """A bracket that is not closed, closes nothing, or closes another kind."""
        kind, closes = self.kind, self.kind in _CLOSERS.values()
        if not self.open:
            return self._error(f"this `{kind}` closes nothing") if closes and self.may_end else None
        opener = self.open[-1]
        if (closer := _CLOSERS[opener.kind]) not in self.expected:
            return None
        if self.is_cut_short or kind in (":", "<=", ">=", "=="):
            return self._error(f"this `{opener.kind}` is never closed", f"add `{closer}`", opener)
        place = f"the `{opener.kind}` on line {Span(self.source, opener.start, opener.end).line}"
        return self._error(f"expected `{closer}` to close {place}, but found `{kind}`") if closes else None

    def misplaced_operator(self) -> Diagnostic | None:
        """`=`, `if`, `for`, `{` or `iff` where it cannot stand."""
        kind, expected = self.kind, self.expected
        if kind == "=" and "==" in expected:
            return self._error("`=` defines a name, and cannot compare", "write `==`")
        if kind == "if" and "NUMBER" in expected:
            return self._error("an `if` needs brackets here", "write `(if … then … else …)`")
        if "else" in expected and kind not in _OPERANDS:
            hint = "give the other value, such as `else 0`; a condition alone is `a implies b`"
            return self._error("this `if` needs an `else`", hint, self.last)
        if kind == "if" and "*" in expected:
            hint = "write `(if c then a else b)`; a filter follows its set, as in `i in S if c`"
            return self._error("`if` cannot follow a value", hint)
        if kind == "for" and "*" in expected:
            hint = f"{_GENERATOR}; a statement repeats as in `constraint name[i in S]: …`"
            return self._error("`for` cannot stand here", hint)
        if kind == "{" and self.previous.kind == "NAME":
            return self._error("`{` cannot follow a name", _GENERATOR if "(" in expected else self.form)
        if kind == "iff" and "and" in expected:
            return self._error("`iff` does not chain", "add brackets")
        return None

    def missing_operator(self) -> Diagnostic | None:
        """Two operands in a row."""
        word, expected, written = self.word, self.expected, [token.text for token in self.before[-12:]]
        if self.kind not in _OPERANDS or "*" not in expected:
            return None
        if word in ("where", "with", "such"):
            return self._error(f"`{word}` has no meaning here", "a filter is written `i in S if …`")
        if "forall" in written:
            hint = "repeat a statement as in `constraint name[i in S]: …`, or write `all(… for i in S)`"
            return self._error("there is no `forall`", hint)
        if word == "stage" and self.keyword == "random" and not self.open:
            hint = "write it like `random demand[t in T] stage t = …`"
            return self._error("`stage` must come before the definition", hint)
        if self.keyword in ("var", "param") and not self.open and self.kind == "NAME" and len(word) > 3:
            return None
        if "then" in expected:
            return self._error(f"expected `then`, but found `{word}`")
        hint = "write `*` to multiply" + (", or `,` between items" if "," in expected and self.open else "")
        is_sum = written[-6:-4] == ["sum", "("] and written[-3] == "in"
        return self._error(f"an operator is missing before `{word}`", _GENERATOR if is_sum else hint)

    def unexpected_token(self) -> Diagnostic:
        """The last resort: what was expected, and what was found."""
        expected, hint = self.expected, self.form
        useful = [")", "]", "}", "then", "=", "constraint", "in", ":"]
        useful += [] if "*" in expected else ["(", "{", ">=", "<="]
        options = [f"`{kind}`" for kind in useful if kind in expected and not self.may_end]
        wanted = " or ".join([*options, "a name"] if "NAME" in expected else options)
        if "NUMBER" in expected:
            wanted, hint = "a value", ""
        if self.is_cut_short:
            return self._error(f"expected {wanted or 'more'} after `{self.last.text[:40]}`", hint, self.last)
        if self.kind in ("<", ">") and ">=" in expected:
            hint = "a bound includes its end: write `>=` or `<=`"
        elif self.kind == "=" and self.keyword == "var":
            hint = "name an expression with `let`, or fix a variable with a `constraint`"
        elif self.kind == "," and self.may_end and "and" in expected:
            hint = "join conditions with `and`; numbers are written `1_000` and `0.5`"
        elif self.open:
            hint = ""
        found = f"`{self.word}`"
        message = f"expected {wanted}, but found {found}" if wanted else f"{found} cannot stand here"
        return self._error(message, hint)
