"""JSON, TOML and YAML as plain objects, with no key dropped and no type guessed.

PyYAML parses YAML, but the objects are built here from its events. `safe_load` keeps only the last of a
repeated key and reads `no`, `007` and `1:30` as False, 7 and 90; and under any loader that might be mended,
the C composer of PyYAML 6.0.2 crashes the process on a deeply nested file.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from optc.compiler.data.text import unreadable
from optc.dsl.diagnostics import ModelError, error

if TYPE_CHECKING:
    import yaml

_MOST_ALIASED = 5_000_000
_LONG_DOTTED_KEY = re.compile(r"""(?:\.[ \t]*(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*){200}""")


class Repeating(dict[object, object]):
    """An object that gives some key twice. `pairs` has them all, so that the repeat is reported."""

    def __init__(self, pairs: list[tuple[object, object]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


def _mapping(pairs: list[tuple[object, object]]) -> dict[object, object]:
    mapping = dict(pairs)
    return mapping if len(mapping) == len(pairs) else Repeating(pairs)


def parse_document(text: str, path: Path) -> object:
    """The objects in a file's text, in the language that its suffix names."""
    parse = {".json": _json, ".toml": _toml, ".yaml": _yaml, ".yml": _yaml}[path.suffix.lower()]
    try:
        return parse(text, path)
    except RecursionError as problem:
        raise unreadable(path, "it is nested too deeply") from problem
    except ValueError as problem:
        raise unreadable(path, problem) from problem


def _syntax_error(path: Path, language: str, reason: str, line: int | str, column: int | str) -> ModelError:
    message = f"this is not valid {language}: {reason[:1].lower()}{reason[1:]}"
    return error(message, place=f"{path}, line {line}, column {column}")


def _json(text: str, path: Path) -> object:
    try:
        return json.loads(text, object_pairs_hook=_mapping)
    except json.JSONDecodeError as problem:
        before, after = text[: problem.pos].rstrip()[-1:], text[problem.pos : problem.pos + 1]
        reason = problem.msg.removesuffix(" at")
        if before == "," and after in ("]", "}"):
            reason = f"no comma may come before `{after}`"
        elif after in ("/", "#"):
            reason = "it allows no comments"
        elif after in ("'", "“", "”"):
            reason = 'a text needs straight double quotes, as in "a"'
        raise _syntax_error(path, "JSON", reason, problem.lineno, problem.colno) from problem


def _toml(text: str, path: Path) -> object:
    import tomllib

    if _LONG_DOTTED_KEY.search(text):
        # The parser's memory grows with the square of a key's length.
        raise RecursionError
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as problem:
        if not (found := re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", str(problem))):
            raise
        reason = found[1].replace("Cannot overwrite a value", "a key is given twice")
        raise _syntax_error(path, "TOML", reason, found[2], found[3]) from problem


def _yaml(text: str, path: Path) -> object:
    """Only the syntax is YAML's: no object is built from a tag, and `no`, `007` and `1:30` stay texts."""
    import yaml

    try:
        events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        reader = _YamlReader(path, events)
        documents = [reader.read(event) for event in events if isinstance(event, yaml.NodeEvent)]
    except yaml.MarkedYAMLError as problem:
        line, column = (mark.line, mark.column) if (mark := problem.problem_mark) else (0, 0)
        raise _syntax_error(path, "YAML", str(problem.problem), line + 1, column + 1) from problem
    except yaml.YAMLError as problem:
        raise unreadable(path, problem) from problem
    if len(documents) > 1:
        raise unreadable(path, "it holds several YAML documents", "keep one to a file")
    return documents[0] if documents else {}


class _YamlReader:
    def __init__(self, path: Path, events: Iterator[yaml.Event]) -> None:
        self._path, self._events = path, events
        self._anchors: dict[str | None, tuple[object, int]] = {}
        self._count = self._aliased = 0

    def read(self, event: yaml.NodeEvent) -> object:
        import yaml

        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        tag = getattr(event, "tag", None)
        if tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|bool|seq|map)", tag):
            raise self._fault(event, f"the tag `{tag}` is not data")
        before = self._count
        value: object
        self._count += 1
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else _YAML_WORDS.get(event.value, event.value)
        else:
            items = []
            while isinstance(inner := next(self._events), yaml.NodeEvent):
                items.append(self.read(inner))
            value = items if isinstance(event, yaml.SequenceStartEvent) else self._merge(items, event)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _alias(self, event: yaml.NodeEvent) -> object:
        if event.anchor not in self._anchors:
            raise self._fault(event, f"`*{event.anchor}` refers to nothing above it")
        value, size = self._anchors[event.anchor]
        self._count += size
        self._aliased += size
        if self._aliased > _MOST_ALIASED:
            raise self._fault(event, f"the aliases repeat more than {_MOST_ALIASED:,} values")
        return value

    def _merge(self, items: list[object], event: yaml.NodeEvent) -> object:
        keys = [tuple(key) if isinstance(key, list) else key for key in items[::2]]
        pairs = [(key, value) for key, value in zip(keys, items[1::2], strict=True) if key != "<<"]
        bases = [value for key, value in zip(keys, items[1::2], strict=True) if key == "<<"]
        try:
            for base in (each for value in bases for each in (value if isinstance(value, list) else [value])):
                if not isinstance(base, dict):
                    raise self._fault(event, "`<<` merges only mappings")
                given = dict(pairs)
                pairs += [pair for pair in base.items() if pair[0] not in given]
            return _mapping(pairs)
        except TypeError as problem:
            raise self._fault(event, "a key must be a text, an integer or a list of them") from problem

    def _fault(self, event: yaml.Event, message: str) -> ModelError:
        line = event.start_mark.line + 1 if event.start_mark else 1
        return error(message, place=f"{self._path}, line {line}")


_YAML_WORDS: dict[str, object] = {"": None, "~": None, "null": None}
_YAML_WORDS |= {sign + word: sign + "inf" for sign in ("", "+", "-") for word in (".inf", ".Inf", ".INF")}
