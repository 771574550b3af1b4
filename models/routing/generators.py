"""Random instances, by the recipes of Gambella's thesis."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from optc.models.routing.readers import CARRIER_DEFAULTS, point, points
from optc.models.support.generating import require_range

# Half the side of the square that holds the targets, and whether they keep one flight's range apart.
_FAMILIES = {"SD": (25, False), "MD": (25, True), "LD": (50, False), "VLD": (50, True)}
_MAX_TARGETS = 100_000
_MAX_MISSES = 2_000


def carrier(rng: np.random.Generator, *, n: int = 10, family: str = "SD") -> dict[str, Any]:
    """`n` targets, uniform in the square of the `family`, around an origin that is also the destination."""
    require_range("n", n, 0, _MAX_TARGETS)
    if family.upper() not in _FAMILIES:
        raise ValueError(f"`family` must be one of {', '.join(_FAMILIES)}, not `{family}`")
    half, spaced = _FAMILIES[family.upper()]
    apart = CARRIER_DEFAULTS["vehicle_speed"] * CARRIER_DEFAULTS["autonomy"]
    places, placed, misses = np.empty((n, 2)), 0, 0
    while placed < n:
        places[placed] = rng.uniform(-half, half, 2).round(2)
        if not spaced or (np.hypot(*(places[:placed] - places[placed]).T) >= apart).all():
            placed, misses = placed + 1, 0
        elif (misses := misses + 1) > _MAX_MISSES:
            raise ValueError(f"the family {family} has room for only about {placed} targets")
    ends = {"origin": point((0, 0)), "destination": point((0, 0))}
    return {"Targets": list(range(1, n + 1)), "location": points(places), **ends, **CARRIER_DEFAULTS}


def interceptor(rng: np.random.Generator, *, n: int = 10, vehicles: int = 3) -> dict[str, Any]:
    """`n` targets with any direction and a speed up to 1, for vehicles with two seats to spare."""
    require_range("n", n, 0, _MAX_TARGETS)
    require_range("vehicles", vehicles, 1)
    low, high = (-25, -50), (25, 50)
    angles = rng.uniform(0, 2 * math.pi, n)
    return {
        "Targets": list(range(1, n + 1)),
        "location": points(rng.uniform(low, high, (n, 2)).round(2)),
        "direction": points(np.column_stack([np.cos(angles), np.sin(angles)]).round(3)),
        "target_speed": {str(j): speed for j, speed in enumerate(rng.random(n).round(2).tolist(), 1)},
        "depot": point((-20, 0)),
        "drop_off": point((20, 0)),
        "low": point(low),
        "high": point(high),
        "vehicles": vehicles,
        "capacity": math.ceil(n / vehicles) + 2,
        "vehicle_speed": round(rng.uniform(2, 3), 2),
    }
