"""Python source for values and comments, laid out for people. No text can escape from either.

`pprint` would write `2.0` and single quotes, and one term to a line once a row is too long for one.
"""

from __future__ import annotations

from collections.abc import Iterator

_WIDTH = 110
_INDENT = "    "


def literal(value: object) -> str:
    """A value as Python source, on one line."""
    match value:
        case str():
            text = repr(value)
            return f'"{text[1:-1]}"' if text[0] == "'" and '"' not in value else text
        case float() if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        case tuple() if len(value) == 1:
            return f"({literal(value[0])},)"
        case tuple() | list() | dict():
            opening, closing = _brackets(value)
            return opening + ", ".join(lead + literal(item) for lead, item in _items(value)) + closing
    return repr(value)


def listing(value: object, lead: str = "", depth: int = 1) -> str:
    """`lead`, then `value` and a comma, on as many lines as it needs."""
    indent = _INDENT * depth
    line = f"{indent}{lead}{literal(value)},"
    if not isinstance(value, tuple | list | dict) or not value:
        return line
    items = list(_items(value))
    is_table = depth == 1 and isinstance(value, dict)
    if len(line) <= _WIDTH and not is_table:
        return line
    if isinstance(value, list) or not any(isinstance(item, tuple | dict) for _, item in items):
        lines = list(_wrap([f"{key}{literal(item)}," for key, item in items], indent + _INDENT))
    else:
        lines = [listing(item, key, depth + 1) for key, item in items]
    opening, closing = _brackets(value)
    return "\n".join([indent + lead + opening, *lines, f"{indent}{closing},"])


def table_listing(name: str, table: object) -> str:
    """An entry of the data block. A record that all the keys share is written once."""
    lead = f"{literal(name)}: "
    if not isinstance(table, dict) or len(table) < 2:
        return listing(table, lead)
    keys, (first, *others) = list(table), table.values()
    if any(record != first for record in others) or any(isinstance(field, dict) for field in first):
        return listing(table, lead)
    line = f"{_INDENT}{lead}dict.fromkeys({literal(keys)}, {literal(first)}),"
    if len(line) <= _WIDTH:
        return line
    arguments = [listing(keys, depth=2), listing(first, depth=2)]
    return "\n".join([f"{_INDENT}{lead}dict.fromkeys(", *arguments, f"{_INDENT}),"])


def call(function: str, *arguments: str) -> str:
    """A statement in the body of a function, on one line if it fits."""
    inside = ", ".join(arguments)
    line = f"{_INDENT}{function}({inside})"
    return line if len(line) <= _WIDTH else f"{_INDENT}{function}(\n{_INDENT * 2}{inside}\n{_INDENT})"


def comment(text: str) -> str:
    """Indented once. What cannot be printed is spelt out, so that nothing ends the comment early."""
    lines = (
        "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line.expandtabs(4))
        for line in text.splitlines()
    )
    return "\n".join(f"{_INDENT}# {line}".rstrip() for line in lines)


def _brackets(value: object) -> tuple[str, str]:
    return ("{", "}") if isinstance(value, dict) else ("[", "]") if isinstance(value, list) else ("(", ")")


def _items(value: tuple[object, ...] | list[object] | dict[object, object]) -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        return ((f"{literal(key)}: ", item) for key, item in value.items())
    return (("", item) for item in value)


def _wrap(items: list[str], indent: str) -> Iterator[str]:
    line = indent + items[0]
    for item in items[1:]:
        if len(line) + 1 + len(item) > _WIDTH:
            yield line
            line = indent + item
        else:
            line += " " + item
    yield line
