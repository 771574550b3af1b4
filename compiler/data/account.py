"""How each table was read, for `optc check --show-data`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from optc.dsl.diagnostics import Diagnostic, pluralise


@dataclass
class TableAccount:
    """One table: where it is, the role of its columns, how many members or values it gave, and what not."""

    source: str
    range: str = ""
    columns: list[tuple[str, str]] = field(default_factory=list)
    members: dict[str, int] = field(default_factory=dict)
    values: dict[str, int] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        lines = [f"{self.source}, {self.range}" if self.range else self.source]
        width = max((len(heading) for heading, _ in self.columns), default=0)
        lines += [f"  {heading:<{width}}  {role}" for heading, role in self.columns]
        counts = [f"{name} ({pluralise(count, 'member')})" for name, count in self.members.items()]
        counts += [f"{name} ({pluralise(count, 'value')})" for name, count in self.values.items()]
        lines += [
            f"  gives {', '.join(counts) or 'nothing'}",
            *(f"  ignores {each}" for each in self.ignored),
        ]
        return "\n".join(lines)


@dataclass(frozen=True)
class DataAccount:
    """How a model's data was read, and whatever is wrong with it. Print it, or take `to_json()`."""

    tables: Sequence[TableAccount]
    diagnostics: Sequence[Diagnostic]

    def __str__(self) -> str:
        return "\n\n".join(map(str, [*self.tables, *self.diagnostics]))

    def to_json(self) -> list[dict[str, Any]]:
        """The tables, as `--json` gives them under `data`."""
        return [
            asdict(table) | {"columns": [{"column": word, "role": role} for word, role in table.columns]}
            for table in self.tables
        ]
