"""Which integers a float holds."""

from __future__ import annotations

from decimal import Decimal

# Below this, every one.
EXACT = 2**53


def fits_a_float(integer: int | Decimal) -> bool:
    """Whether a float is this very integer, or is written as it: 10³⁰ is, and 10¹⁷ + 1 is not."""
    nearest = float(Decimal(integer))
    return integer in (Decimal(nearest), Decimal(repr(nearest)))
