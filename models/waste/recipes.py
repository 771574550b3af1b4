"""The invented technology of generated regions. Prices are per tonne."""

from __future__ import annotations

from dataclasses import dataclass

# Each family's share of a town's waste, and its swing towards midsummer.
FAMILIES = {
    "residual": (0.42, 0.10),
    "organic": (0.13, 0.15),
    "paper": (0.14, -0.08),
    "plastic": (0.06, 0.08),
    "glass": (0.07, 0.12),
    "wood": (0.05, 0.05),
    "green": (0.09, 0.45),
    "metal": (0.02, 0.0),
    "textile": (0.01, 0.0),
    "bulky": (0.01, 0.10),
}
# What a market pays for each family once it is sorted.
MARKET_PRICES = {"paper": 85, "plastic": 150, "glass": 45, "wood": 40, "metal": 190, "textile": 110}
RECOVERED = "recovered"


@dataclass(frozen=True)
class Recipe:
    """`size` is the capacity as a multiple of all that could come.

    `saving` is about what a full plant saves on a tonne. Running costs are drawn as multiples of it.
    """

    takes: tuple[str, ...]
    makes: dict[str, float]
    profit: float
    size: float
    saving: float


# In the order in which waste passes through them. A transfer station makes what it takes.
RECIPES = {
    "transfer": Recipe(("residual",), {}, -2, 0.6, 6),
    "sorting": Recipe(tuple(MARKET_PRICES), {RECOVERED: 0.8, "reject": 0.2}, -38, 1.0, 110),
    "digestion": Recipe(("organic",), {"compost": 0.25, "reject": 0.05}, 5, 0.15, 80),
    "composting": Recipe(("organic", "green"), {"compost": 0.35, "reject": 0.08}, -42, 0.95, 55),
    "biostabilising": Recipe(("residual",), {"stabilised": 0.6, "reject": 0.1}, -22, 0.35, 25),
    "waste-to-energy": Recipe(("residual", "reject", "bulky"), {"ash": 0.22}, -22, 0.62, 55),
    "inerting": Recipe(("ash",), {"inert": 1.1}, -32, 0.6, 40),
}
# A landfill's fee, where it is not the usual one.
LANDFILL_FEES = {"inert": 25, "stabilised": 70, "ash": 110, "compost": 60}
USUAL_LANDFILL_FEE = 105

_WORDS = {
    "organic": "organic food compost",
    "green": "green leaves tree garden yard",
    "paper": "paper card",
    "plastic": "plastic mgp",
    "glass": "glass",
    "wood": "wood",
    "metal": "metal",
    "textile": "textile",
    "bulky": "bulky",
}


def family_of(name: str) -> str:
    """A guess from a commodity's name, which decides only which invented plants take it."""
    found = (
        family for family, words in _WORDS.items() if any(word in name.lower() for word in words.split())
    )
    return next(found, "residual")
