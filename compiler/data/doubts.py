"""What a table leaves open: the ways to read it, each with the line of a mapping that chooses it."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

# A reading in words, and the fields of the mapping's entry for it.
Choice = tuple[str, Mapping[str, object]]


@dataclass(eq=False)
class Doubt(Exception):
    """Raised, it stops the reading of the table; returned, it is a warning. The table gives `name`."""

    message: str
    place: str
    name: str
    choices: Sequence[Choice]

    def hint(self, mapping: Path | None, table: Mapping[str, object]) -> str:
        """The lines to choose from, for a file or else for Python. The fields of `table` name the table."""
        lines = []
        for what, fields in self.choices:
            entry = {**table, **fields}
            for name in {"skip", "keep"} & table.keys() & fields.keys():
                entry[name] = [label for labels in (table[name], fields[name]) for label in _listed(labels)]
            if isinstance(old := table.get("where"), Mapping) and isinstance(
                new := fields.get("where"), Mapping
            ):
                entry["where"] = {**old, **new}
            line = (
                f"{_key(self.name)} = {_toml(entry)}"
                if mapping
                else f"optc.DataMapping({{{self.name!r}: {entry}}})"
            )
            lines.append(f"{line}  # {what}")
        which = "one of these lines" if len(lines) > 1 else "this line"
        return "\n    ".join(
            [f"settle it with {which} {f'in {mapping}' if mapping else 'after the data'}", *lines]
        )


def _listed(labels: object) -> Sequence[object]:
    return labels if isinstance(labels, list | tuple) else [labels]


def _key(word: str) -> str:
    return word if re.fullmatch(r"[\w-]+", word, re.ASCII) else _toml(word)


def _toml(value: object) -> str:
    if isinstance(value, Mapping) and value:
        return "{ " + ", ".join(f"{_key(key)} = {_toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False, default=str)
