"""Model texts for fuzzing: drawn from the grammar, or made by damaging the project's own models."""

from collections import defaultdict
from functools import cache

from lark import Lark

from optc.dsl.check.calls import BUILT_IN
from optc.dsl.parse.lalr import GRAMMAR
from optc.dsl.parse.tokens import tokenize
from tests.support.paths import ROOT

PRELUDE = """set S set A within S * S param p[S] param h: S var x[S] var y var b: binary
def f(a) = a template t(a) { let v = a } apply u = t(y) scenarios w in S random r
"""
WORDS = {
    "NAME": [*"SSApphxxyybbftuvwrijij", "real", "normal", "gap"],
    "NUMBER": ["0", "1", "2.5", "1e400", "9" * 20],
    "TEXT": ['"a"', '""', '"1"', '"}$\\\\"'],
}


def model_files():
    folders = ("examples", "models", "stdlib", "benchmarks")
    return sorted(path for folder in folders for path in (ROOT / folder).rglob("*.opt"))


@cache
def _choices():
    lark = Lark(GRAMMAR.read_text(), parser=None, lexer="basic", start="statement")
    terminals, rules, _ = lark.grammar.compile(["statement"], set())
    spelling = {terminal.name: terminal.pattern.value for terminal in terminals}
    choices = defaultdict(list)
    for rule in rules:
        symbols = [spelling.get(s.name, s.name) if s.is_term else f"<{s.name}>" for s in rule.expansion]
        choices[f"<{rule.origin.name}>"].append(symbols)
    return choices


def _drawn(symbol, rng, depth):
    if symbol not in _choices():
        return [rng.choice(WORDS.get(symbol, [symbol]))]
    if symbol == "<path>" and rng.random() < 0.95:
        return [rng.choice(WORDS["NAME"])]
    options = _choices()[symbol]
    # Mostly a shortest expansion, or the many levels of precedence would make every expression huge.
    if depth > 40 or (
        len(min(options, key=len)) == 1 and rng.random() < (0.4 if symbol == "<atom>" else 0.92)
    ):
        options = [option for option in options if len(option) == len(min(options, key=len))]
    words = [word for part in rng.choice(options) for word in _drawn(part, rng, depth + 1)]
    if symbol == "<call>" and rng.random() < 0.8:
        words[0] = rng.choice(list(BUILT_IN))
    return words


def from_grammar(rng):
    words = _drawn("<statement>", rng, 0)
    if words[0] not in ("import", "option"):
        words[1 + (words[0] == "lazy")] = "fresh"
    return PRELUDE + " ".join(words)


def mutated(text, rng):
    tokens = tokenize(text)
    token, other = rng.choice(tokens), rng.choice(tokens)
    alike = rng.choice([candidate for candidate in tokens if candidate.kind == token.kind])
    noise = rng.choice(
        ["", other.text, alike.text, alike.text, f"({token.text})", chr(rng.randrange(0x2300))]
    )
    noise = rng.choice([noise, noise, f"{token.text} {noise}", f"{token.text} # note\n"])
    return text[: token.start] + noise + (text[token.end :] if rng.random() < 0.95 else "")
