"""The benchmark files of Schneider, Stenger and Goeke."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

from optc.compiler.data.text import unreadable
from optc.dsl.diagnostics import error

_HEADER = ["StringID", "Type", "x", "y", "demand", "ReadyTime", "DueDate", "ServiceTime"]
_FIELDS = ("x", "y", "demand", "ready", "due", "service")
_SCALARS = {"Q": "battery", "C": "capacity", "r": "consumption", "g": "recharge_time", "v": "speed"}
_SCALAR_LINE = re.compile(r"(\S+) [^/]*/([^/]*)/")


def read_evrptw(path: Path) -> dict[str, Any] | None:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            if file.read(len(_HEADER[0])) != _HEADER[0] or (rest := file.readline())[:1] not in " \t":
                return None
            lines = [line.strip() for line in file]
    except OSError as problem:
        raise unreadable(path, problem) from problem
    if rest.split() != _HEADER[1:]:
        raise error(f"the columns must be {' '.join(_HEADER)}", place=f"{path}, line 1")

    scalars: dict[str, float] = {}
    places: dict[str, dict[str, dict[str, float]]] = {"d": {}, "f": {}, "c": {}}
    where: dict[str, str] = {}
    for number, line in enumerate(lines, start=2):
        place, words = f"{path}, line {number}", line.split()
        if not words:
            continue
        if (found := _SCALAR_LINE.fullmatch(line)) and found[1] in _SCALARS:
            if _SCALARS[found[1]] in scalars:
                raise error(f"`{found[1]}` is given twice", place=place)
            scalars[_SCALARS[found[1]]] = _number(found[2], place)
        elif len(words) != len(_HEADER) or words[1] not in places:
            hint = "a place has a name, a type (d, f or c) and six numbers; a setting is like `Q fuel /7/`"
            raise error("the line is neither a place nor a setting", place=place, hint=hint)
        elif where.setdefault(words[0], place) != place:
            raise error(f"`{words[0]}` is given twice", place=place)
        else:
            numbers = [_number(word, place) for word in words[2:]]
            places[words[1]][words[0]] = dict(zip(_FIELDS, numbers, strict=True))

    if missing := [letter for letter, name in _SCALARS.items() if name not in scalars]:
        raise error(f"the file has no line for `{missing[0]}`", place=str(path), hint="it may be cut short")
    if len(places["d"]) != 1:
        raise error(f"the file has {len(places['d'])} depots, and needs one", place=str(path))
    ((depot, hours),) = places["d"].items()
    for name, station in places["f"].items():
        if station["ready"] > hours["ready"] or station["due"] < hours["due"] or station["service"]:
            message = f"the station `{name}` has a service time or shorter hours than the depot"
            raise error(message, place=where[name], hint="the model's stations are always open")

    stops = places["d"] | places["c"]
    holders = {"x": stops | places["f"], "y": stops | places["f"], "demand": places["c"]}
    tables = {
        field: {name: row[field] for name, row in holders.get(field, stops).items()} for field in _FIELDS
    }
    return {
        "Customers": list(places["c"]),
        "Stations": list(places["f"]),
        "depot": depot,
        **tables,
        **scalars,
    }


def _number(word: str, place: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise error(f"`{word[:40]}` is not a number", place=place)
    return value
