"""Lark's LALR parser for `grammar.lark`, fed with the tokens of one statement at a time."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import lark

from optc.dsl.parse.tokens import END, SOFT_WORDS, Token
from optc.dsl.parse.tree import Node

GRAMMAR = Path(__file__).parents[1] / "grammar.lark"
_LOADING = Lock()


class Rejection(NamedTuple):
    """The place of the first token that cannot stand where it does, and the kinds of token that could."""

    at: int
    expected: set[str]


def parse_statement(tokens: list[Token]) -> Node | Rejection:
    """The parse tree of one statement, or where it goes wrong."""
    with _LOADING:
        grammar, terminals = _load_parser()

    def feed(token: Token) -> Any:
        is_keyword = token.text in SOFT_WORDS and "NAME" not in parser.choices()
        token = token._replace(kind=token.text) if is_keyword else token
        # NAME, NUMBER, TEXT and END are their own terminals. A stray character is none, so Lark rejects it.
        carrier = lark.Token(terminals.get(token.kind, token.kind), "")
        carrier.value = token
        return parser.feed_token(carrier)

    parser: Any = grammar.parse_interactive("")
    at = 0
    with suppress(lark.UnexpectedToken):
        for token in tokens:
            feed(token)
            at += 1
        tree: Node = feed(Token(END, "", 0, 0))
        return tree
    # LALR may reduce on a token before it rejects it, and so forget some of what could have followed.
    parser = grammar.parse_interactive("")
    for token in tokens[:at]:
        feed(token)
    kinds = {terminal: kind for kind, terminal in terminals.items()}
    return Rejection(at, {kinds.get(terminal, terminal) for terminal in parser.accepts()})


class _TreeBuilder:
    """Makes each node as Lark reduces its rule, so no tree is walked, however deep."""

    def __default__(self, rule: str, children: list[Any], _: None) -> object:
        if rule.startswith("_"):
            return lark.Tree(rule, children)  # Lark splices it into its parent.
        return Node(str(rule), [part if type(part) is Node else part.value for part in children])


@cache
def _load_parser() -> tuple[lark.Lark, dict[str, str]]:
    """The parser, and Lark's name for the terminal of each keyword and symbol.

    Building the tables takes about a second, so Lark caches them. It writes its cache in place and checks
    only the header, so a file that two processes wrote at once, or with one wrong byte, could load as another
    grammar. Here each writer has its own file, which counts only once a seal with its digest is beside it.
    """
    text = GRAMMAR.read_text("utf-8")
    options = {"parser": "lalr", "lexer": "basic", "keep_all_tokens": True, "maybe_placeholders": False}
    build = partial(lark.Lark, text, start="statement", transformer=_TreeBuilder(), **options)
    try:
        file = _find_cache_file(f"{text}{lark.__version__}{sys.version}")
    except (OSError, RuntimeError):  # There is no home, or it cannot be written.
        parser = build()
    else:
        is_new, parser = not file.exists(), build(cache=str(file))
        if is_new:
            with suppress(OSError):
                _seal(file).touch()
    return parser, {terminal.pattern.value: terminal.name for terminal in parser.terminals}


def _find_cache_file(key: str) -> Path:
    """A sealed cache file for this key in the user's cache folder, or else the name for a new one."""
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    root = Path(os.environ.get("XDG_CACHE_HOME", ""))
    root = root if root.is_absolute() else Path(usual).expanduser()
    folder = root / "optc" / f"grammar-{sha256(key.encode()).hexdigest()[:16]}"
    folder.mkdir(0o700, parents=True, exist_ok=True)
    # Loading a pickle runs it.
    if sys.platform != "win32" and folder.stat().st_uid != os.geteuid():
        raise PermissionError(folder)
    for file in folder.glob("*.pickle"):
        if _seal(file).exists():
            return file
    for unsealed in folder.iterdir():
        unsealed.unlink(missing_ok=True)
    return folder / f"{os.urandom(8).hex()}.pickle"


def _seal(file: Path) -> Path:
    return file.with_suffix(f".{sha256(file.read_bytes()).hexdigest()}")
