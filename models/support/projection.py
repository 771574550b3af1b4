"""Latitudes and longitudes as kilometres on a flat map of a region."""

from __future__ import annotations

import math
from typing import Any

from optc.models.picture import Point
from optc.models.support.inputs import ModelData

KM_PER_DEGREE = 111.2


def on_map(inputs: ModelData) -> dict[Any, Point]:
    """The places of the parameters `latitude` and `longitude`."""
    latitude, longitude = inputs.table("latitude"), inputs.table("longitude")
    across = KM_PER_DEGREE * math.cos(math.radians(sum(latitude.values()) / max(1, len(latitude))))
    return spread({key: (across * longitude[key], KM_PER_DEGREE * latitude[key]) for key in latitude})


def in_plane(inputs: ModelData) -> dict[Any, Point]:
    """The places of the parameters `x` and `y`."""
    x, y = inputs.table("x"), inputs.table("y")
    return spread({key: (x[key], y[key]) for key in x})


def spread(places: dict[Any, Point]) -> dict[Any, Point]:
    """Places that were given no coordinates go round a circle."""
    if len(set(places.values())) > 1:
        return places
    angles = (2 * math.pi * number / len(places) for number in range(len(places)))
    return {key: (math.cos(angle), math.sin(angle)) for key, angle in zip(places, angles, strict=True)}
