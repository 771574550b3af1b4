"""Benchmark files: the carrier-vehicle `Example_N.txt` format, and TSPLIB coordinates."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from optc.dsl.diagnostics import error
from optc.models.support.text_lines import TextLine, read_lines

Place = dict[str, float]

CARRIER_DEFAULTS: dict[str, float] = {"carrier_speed": 1, "vehicle_speed": 5, "autonomy": 1}

# In these files `Vv` is the carrier's speed, and `Vd` the vehicle's.
_EXAMPLE_NAMES = {"J": "targets", "MT": "autonomy", "Vd": "vehicle_speed", "Vv": "carrier_speed"}
_EXAMPLE_SETTING = re.compile(rf"({'|'.join(_EXAMPLE_NAMES)})\s*=\s*(.*)")
_TSPLIB_SECTION = re.compile(r"([A-Z_]+_SECTION|EOF)\s*:?")
_PLANAR = ("EUC_2D", "CEIL_2D", "ATT")


def point(coordinates: Iterable[float]) -> Place:
    """A point as data: a table by axis."""
    return dict(zip("xy", map(float, coordinates), strict=True))


def points(rows: Iterable[Iterable[float]]) -> dict[str, Place]:
    """Points as data, for targets that are numbered from 1."""
    return {str(number): point(row) for number, row in enumerate(rows, 1)}


def carrier(path: Path) -> dict[str, Any] | None:
    """TSPLIB's first node is the origin and the destination; speeds and autonomy are the thesis's."""
    lines = _lines(path)
    if any(_EXAMPLE_SETTING.fullmatch(line.text) for line in lines):
        home, targets, settings = _read_example(lines, path)
    elif _is_tsplib(lines, path):
        (home, targets), settings = _read_tsplib(lines, path), CARRIER_DEFAULTS
    else:
        return None
    return {"Targets": list(targets), "location": targets, "origin": home, "destination": home, **settings}


def interceptor(path: Path) -> dict[str, Any] | None:
    """TSPLIB's first node is the depot and the drop-off. One vehicle, of speed 1, fetches still targets."""
    lines = _lines(path)
    if not _is_tsplib(lines, path):
        return None
    home, targets = _read_tsplib(lines, path)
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


def _lines(path: Path) -> list[TextLine]:
    """Those that say something, and none unless the suffix is one of these formats'."""
    if path.suffix.lower() not in (".txt", ".tsp"):
        return []
    return [line for line in read_lines(path) if not line.text.startswith("//")]


def _read_example(lines: list[TextLine], path: Path) -> tuple[Place, dict[str, Place], dict[str, float]]:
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
    return point(rows[0]), points(rows[1:]), settings


def _is_tsplib(lines: list[TextLine], path: Path) -> bool:
    return path.suffix.lower() == ".tsp" or any(line.text.startswith("NODE_COORD_SECTION") for line in lines)


def _read_tsplib(lines: list[TextLine], path: Path) -> tuple[Place, dict[str, Place]]:
    """The first node's point, and the others' by their numbers."""
    nodes: dict[str, Place] = {}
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
