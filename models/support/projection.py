"""Latitudes and longitudes as kilometres on a flat map of a region: the equirectangular projection.

    east = K · cos(reference latitude) · longitude,      north = K · latitude,      K km to a degree

pyproj was tried. Across a region 3° wide at 44° north, its geodesics differ by less than 1%, on lanes whose
detours are invented anyway. It would add 33 MB, and change the instance that each seed gives.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from optc.models.picture import Point

if TYPE_CHECKING:
    from optc.models.support.inputs import ModelData

_KM_PER_DEGREE = 111.2


def kilometres(here: Point, there: Point) -> float:
    """The distance between two places, each a latitude and a longitude, with `here` as the reference."""
    across = math.remainder(here[1] - there[1], 360) * math.cos(math.radians(here[0]))
    return _KM_PER_DEGREE * math.hypot(here[0] - there[0], across)


def on_map(inputs: ModelData) -> dict[Any, Point]:
    """The places of the parameters `latitude` and `longitude`."""
    latitude, longitude = inputs.table("latitude"), inputs.table("longitude")
    across = _KM_PER_DEGREE * math.cos(math.radians(sum(latitude.values()) / max(1, len(latitude))))
    return _spread({key: (across * longitude[key], _KM_PER_DEGREE * latitude[key]) for key in latitude})


def in_plane(inputs: ModelData) -> dict[Any, Point]:
    """The places of the parameters `x` and `y`."""
    x, y = inputs.table("x"), inputs.table("y")
    return _spread({key: (x[key], y[key]) for key in x})


def _spread(places: dict[Any, Point]) -> dict[Any, Point]:
    """Places that were given no coordinates go round a circle."""
    if len(set(places.values())) > 1:
        return places
    angles = (2 * math.pi * number / len(places) for number in range(len(places)))
    return {key: (math.cos(angle), math.sin(angle)) for key, angle in zip(places, angles, strict=True)}
