"""Benchmark files: the carrier-vehicle `Example_N.txt` format, and TSPLIB coordinates."""

from __future__ import annotations

import codecs
import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from optc.dsl.diagnostics import ModelError, error

CARRIER_DEFAULTS = {"carrier_speed": 1, "vehicle_speed": 5, "autonomy": 1}

# In these files `Vv` is the carrier's speed, and `Vd` the vehicle's.
_EXAMPLE_NAMES = {"J": "targets", "MT": "autonomy", "Vd": "vehicle_speed", "Vv": "carrier_speed"}
_EXAMPLE_SETTING = re.compile(rf"({'|'.join(_EXAMPLE_NAMES)})\s*=\s*(.*)")
_TSPLIB_SECTION = re.compile(r"([A-Z_]+_SECTION|EOF)\s*:?")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_PLANAR = ("EUC_2D", "CEIL_2D", "ATT")


class _TextLine(NamedTuple):
    text: str
    place: str

    def fault(self, message: str, hint: str = "") -> ModelError:
        return error(message, place=self.place, hint=hint)

    def numbers(self, text: str, count: int, what: str) -> list[float]:
        words = text.split()
        if len(words) != count or not all(_NUMBER.fullmatch(w) and math.isfinite(float(w)) for w in words):
            raise self.fault(f"expected {what}, but found `{text[:60]}`")
        return list(map(float, words))


def point(coordinates: Iterable[float]) -> dict[str, float]:
    return dict(zip("xy", map(float, coordinates), strict=True))


def points(rows: Iterable[Iterable[float]]) -> dict[str, dict[str, float]]:
    return {str(number): point(row) for number, row in enumerate(rows, 1)}


def carrier(path: Path) -> dict[str, Any] | None:
    """TSPLIB's first node is the origin and the destination; speeds and autonomy are the thesis's."""
    lines = _lines(path)
    if any(_EXAMPLE_SETTING.fullmatch(line.text) for line in lines):
        return _example(lines, path)
    if not _is_tsplib(lines, path):
        return None
    home, targets = _tsplib(lines, path)
    return {
        "Targets": list(targets),
        "location": targets,
        "origin": home,
        "destination": home,
    } | CARRIER_DEFAULTS


def interceptor(path: Path) -> dict[str, Any] | None:
    """TSPLIB's first node is the depot and the drop-off. One vehicle, of speed 1, fetches still targets."""
    lines = _lines(path)
    if not _is_tsplib(lines, path):
        return None
    home, targets = _tsplib(lines, path)
    places = [home, *targets.values()]
    return {
        "Targets": list(targets),
        "location": targets,
        "direction": {node: point((0, 0)) for node in targets},
        "target_speed": dict.fromkeys(targets, 0),
        "depot": home,
        "drop_off": home,
        "low": {axis: min(place[axis] for place in places) for axis in "xy"},
        "high": {axis: max(place[axis] for place in places) for axis in "xy"},
        "vehicles": 1,
        "capacity": len(targets),
        "vehicle_speed": 1,
    }


def _lines(path: Path) -> list[_TextLine]:
    """Those that say something, and none unless the suffix is one of these formats'."""
    if path.suffix.lower() not in (".txt", ".tsp"):
        return []
    try:
        raw = path.read_bytes()
    except OSError as problem:
        raise error(f"cannot read `{path}`: {problem.strerror}") from problem
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace").removesuffix("\x1a")
    numbered = enumerate((line.strip() for line in re.split(r"\r*\n|\r", text)), 1)
    return [
        _TextLine(line, f"{path}, line {at}") for at, line in numbered if line and not line.startswith("//")
    ]


def _example(lines: list[_TextLine], path: Path) -> dict[str, Any]:
    settings: dict[str, float] = {}
    rows = []
    for line in lines:
        if setting := _EXAMPLE_SETTING.fullmatch(line.text):
            if _EXAMPLE_NAMES[setting[1]] in settings:
                raise line.fault(f"`{setting[1]}` is given twice")
            (settings[_EXAMPLE_NAMES[setting[1]]],) = line.numbers(setting[2], 1, "a number after `=`")
        elif not (line.text.startswith("p:") and line.text.endswith("=")):
            rows.append(line.numbers(line.text, 2, "a point's two coordinates"))
    for written, name in _EXAMPLE_NAMES.items():
        if name not in settings:
            raise error(f"the line `{written}=…` is missing", place=str(path), hint=f"it gives the {name}")
    count = settings.pop("targets")
    if not rows or count != len(rows) - 1:
        message = f"`J={count:g}` does not fit the {len(rows)} points that are listed"
        raise error(message, place=str(path), hint="the origin comes first, and then the J targets")
    targets, home = points(rows[1:]), point(rows[0])
    return {"Targets": list(targets), "location": targets, "origin": home, "destination": home} | settings


def _is_tsplib(lines: list[_TextLine], path: Path) -> bool:
    return path.suffix.lower() == ".tsp" or any(line.text.startswith("NODE_COORD_SECTION") for line in lines)


def _tsplib(lines: list[_TextLine], path: Path) -> tuple[dict[str, float], dict[str, dict[str, float]]]:
    """The first node's point, and the others' by their numbers."""
    nodes: dict[str, dict[str, float]] = {}
    section, dimension = "", None
    for line in lines:
        keyword, _, value = (part.strip() for part in line.text.partition(":"))
        if heading := _TSPLIB_SECTION.fullmatch(line.text):
            section = heading[1]
        elif keyword == "DIMENSION":
            (dimension,) = line.numbers(value, 1, "the number of nodes")
        elif keyword == "EDGE_WEIGHT_TYPE" and value not in _PLANAR:
            hint = f"these models need points in a plane: {', '.join(_PLANAR)}"
            raise line.fault(f"distances of the type `{value[:60]}` are not Euclidean", hint)
        elif section == "NODE_COORD_SECTION":
            number, *coordinates = line.numbers(line.text, 3, "a node's number and its two coordinates")
            if not number.is_integer() or f"{number:.0f}" in nodes:
                raise line.fault(f"each node needs a whole number of its own, which {number:g} is not")
            nodes[f"{number:.0f}"] = point(coordinates)
    if not nodes:
        raise error("there are no coordinates", place=str(path), hint="list them under `NODE_COORD_SECTION`")
    if dimension not in (None, len(nodes)):
        raise error(f"`DIMENSION` is {dimension:g}, but {len(nodes)} nodes are listed", place=str(path))
    return nodes.pop(next(iter(nodes))), nodes
