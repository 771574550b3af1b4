"""What a flight can save the carrier, in the dual of the fixed-order SOCP.

The dual gives each edge a vector of length at most 1, its bearing. An edge is no shorter than its bearing
times its displacement, so for any bearings an order takes at least

    Σ over edges of bearing·(target − target before)  −  span Σ over targets of saving(a, b),

where a and b are the bearings of a target's two edges, both pointing away from it, and `saving` is the
largest a·takeoff + b·landing − time away over all flights. The best bearings make this exact.
"""

from __future__ import annotations

import math

from optc.models.routing.kernels import helper

_TINY = 1e-100


@helper
def saving(ax: float, ay: float, bx: float, by: float, ratio: float) -> float:
    """In spans, and never too little: it is at most ‖z‖ + ratio·max(‖z + a‖, ‖z − b‖) − 1 for every z.

    The best z is as far from −a as from b, and obeys Snell's law. This takes one step towards it, which
    arrives when a and b are equally long.
    """
    middle, half = ((bx - ax) ** 2 + (by - ay) ** 2) / 4, ((ax + bx) ** 2 + (ay + by) ** 2) / 4
    height = min(middle, ((ax * by - ay * bx) / 2) ** 2 / (half + _TINY))
    share = min(1.0, math.sqrt(half / (ratio**2 * middle - height + _TINY)))
    inner = math.sqrt(middle - height + height * (1 - share) ** 2)
    return max(0.0, min(ratio, inner + ratio * math.sqrt(half + height * share**2)) - 1)


@helper
def saving_gradient(
    ax: float, ay: float, bx: float, by: float, ratio: float
) -> tuple[float, float, float, float]:
    """The slopes of a positive saving in a and in b, nearly: the takeoff and landing that earn it."""
    mx, my, dx, dy = (bx - ax) / 2, (by - ay) / 2, (ax + bx) / 2, (ay + by) / 2
    middle, half = mx**2 + my**2, dx**2 + dy**2 + _TINY
    height = (mx * dy - my * dx) / half
    share = min(1.0, math.sqrt(half / abs(ratio**2 * middle - height**2 * half + _TINY)))
    nx, ny = share * height * dy, -share * height * dx
    radius = math.sqrt(half + nx**2 + ny**2)
    zx, zy = mx - nx, my - ny
    lean = min(ratio, max(-ratio, (zx * dx + zy * dy) * radius / (half * math.sqrt(zx**2 + zy**2 + 1e-6))))
    out, back = (ratio - lean) / (2 * radius), (ratio + lean) / (2 * radius)
    return out * (dx - nx), out * (dy - ny), back * (dx + nx), back * (dy + ny)
