"""The benchmark files of Schneider, Stenger and Goeke."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

from optc.compiler.data.cells import number_of
from optc.dsl.diagnostics import error
from optc.models.support.text_lines import TextLine, read_lines

_HEADER = ["StringID", "Type", "x", "y", "demand", "ReadyTime", "DueDate", "ServiceTime"]
_FIELDS = ("x", "y", "demand", "ready", "due", "service")
_SCALARS = {"Q": "battery", "C": "capacity", "r": "consumption", "g": "recharge_time", "v": "speed"}
_SCALAR_LINE = re.compile(r"(\S+) [^/]*/([^/]*)/")


def read_evrptw(path: Path) -> dict[str, Any] | None:
    """The data of `evrptw`, if the file starts with the benchmark's first header."""
    if not any(line.text.split()[0] == _HEADER[0] for line in read_lines(path, 64)[:1]):
        return None
    header, *lines = read_lines(path)
    if header.text.split() != _HEADER:
        raise header.fault(f"the columns must be {' '.join(_HEADER)}")

    scalars: dict[str, float] = {}
    places: dict[str, dict[str, dict[str, float]]] = {"d": {}, "f": {}, "c": {}}
    line_of: dict[str, TextLine] = {}
    for line in lines:
        words = line.text.split()
        if (found := _SCALAR_LINE.fullmatch(line.text)) and found[1] in _SCALARS:
            if _SCALARS[found[1]] in scalars:
                raise line.fault(f"`{found[1]}` is given twice")
            scalars[_SCALARS[found[1]]] = _number(found[2].strip(), line)
        elif len(words) != len(_HEADER) or words[1] not in places:
            hint = "a place has a name, a type (d, f or c) and six numbers; a setting is like `Q fuel /7/`"
            raise line.fault("the line is neither a place nor a setting", hint)
        elif line_of.setdefault(words[0], line) != line:
            raise line.fault(f"`{words[0]}` is given twice")
        else:
            numbers = [_number(word, line) for word in words[2:]]
            places[words[1]][words[0]] = dict(zip(_FIELDS, numbers, strict=True))

    if missing := [letter for letter, name in _SCALARS.items() if name not in scalars]:
        raise error(f"the file has no line for `{missing[0]}`", place=str(path), hint="it may be cut short")
    if len(places["d"]) != 1:
        raise error(f"the file has {len(places['d'])} depots, and needs one", place=str(path))
    ((depot, hours),) = places["d"].items()
    for name, station in places["f"].items():
        if station["ready"] > hours["ready"] or station["due"] < hours["due"] or station["service"]:
            message = f"the station `{name}` has a service time or shorter hours than the depot"
            raise line_of[name].fault(message, "the model's stations are always open")

    stops = places["d"] | places["c"]
    holders = {"x": stops | places["f"], "y": stops | places["f"], "demand": places["c"]}
    data: dict[str, Any] = {"Customers": list(places["c"]), "Stations": list(places["f"]), "depot": depot}
    for field in _FIELDS:
        data[field] = {name: row[field] for name, row in holders.get(field, stops).items()}
    return data | scalars


def _number(word: str, line: TextLine) -> float:
    if not math.isfinite(value := number_of(word, "plain")):
        raise line.fault(f"`{word[:40]}` is not a number")
    return value
