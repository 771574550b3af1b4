"""Prints docs/stdlib.md, which is made from the modules' own comments."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

_DEFINITION = re.compile(r"^((?:#.*\n)*)((?:def|template) (\w+)\(.*(?:\n[ )}].*)*)", re.MULTILINE)
_INTRODUCTION = """\
# Standard library

Modules written in `.opt` itself. After `import routing`, a `def` is called as `routing.name(…)`, and a
template is applied under a label, which becomes the prefix of its names.
An error inside a template also points at your `apply` line.

```opt title="tour.opt"
import distances
import routing

set Towns = 1..4
param x[Towns] = [0, 3, 0, 3]
param y[Towns] = [0, 4, 4, 0]
set Arcs = {(i, j) for i in Towns, j in Towns if i != j}
var used[Arcs]: binary

apply round_trip = routing.circuit(Towns, Arcs, used)
minimize length: sum(distances.euclidean(x[i], y[i], x[j], y[j]) * used[i, j] for (i, j) in Arcs)
```

```console
$ optc solve tour.opt
...14...
```

An indexed argument is the whole name of a `param`, `var` or `let`. This page is generated from the modules by
`python -m optc.stdlib.reference`.
"""


@dataclass(frozen=True)
class Definition:
    """A `def` or a `template`, with the comment above it."""

    name: str
    description: str
    source: str


def modules() -> list[Path]:
    """The standard library's files, by name."""
    return sorted(Path(__file__).parent.glob("*.opt"))


def definitions(module: Path) -> list[Definition]:
    """What a module defines, in its order."""
    found = _DEFINITION.findall(module.read_text(encoding="utf-8"))
    return [Definition(f"{module.stem}.{name}", _prose(comment), source) for comment, source, name in found]


def page() -> str:
    """The whole of docs/stdlib.md."""
    index = ["| Module | Holds |", "|---|---|"]
    sections = []
    for module in modules():
        names = ", ".join(f"`{each.name.partition('.')[2]}`" for each in definitions(module))
        index.append(f"| [`{module.stem}`](#{module.stem}) | {names} |")
        sections += [f"## {module.stem}", _prose(module.read_text(encoding="utf-8"))]
        for each in definitions(module):
            sections += [f"### `{each.name}`", each.description, f"```text\n{each.source}\n```"]
    return "\n\n".join([_INTRODUCTION.rstrip(), "\n".join(index), *sections]) + "\n"


def _prose(text: str) -> str:
    """The comment lines that `text` starts with."""
    return "\n".join(line[1:].strip() for line in takewhile(lambda line: line[:1] == "#", text.splitlines()))


if __name__ == "__main__":
    print(page(), end="")
