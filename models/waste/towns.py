"""The towns of a region: invented, or from a user's table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from optc.models.support.user_tables import COORDINATES, UserTable, plain_word
from optc.models.waste.recipes import FAMILIES
from optc.models.waste.region import RegionSize, Towns

_ROLES = {
    "name": ("name", "town", "municipality", "city", "source", "comune"),
    **COORDINATES,
    # RU is "rifiuti urbani", all municipal waste, in Italian statistics.
    "tonnes": ("tonnes", "tons", "waste", "generated", "kg", "wastekg", "rukg", "rut"),
    "year": ("year", "anno"),
}

Places = dict[str, tuple[float, float]]


def scatter(rng: Generator, names: Sequence[str], width: float) -> Places:
    """Random places in a strip `width` degrees wide."""
    points = np.round([44.0, 10.0] + rng.uniform(0, 1, (len(names), 2)) * [0.4 * width, width], 4)
    return dict(zip(names, map(tuple, points.tolist()), strict=True))


def invent_towns(rng: Generator, shape: RegionSize) -> Towns:
    """Towns of log-normal sizes, which share the region's tonnes."""
    names = [f"town {number}" for number in range(1, shape.towns + 1)]
    sizes = rng.lognormal(0, 0.9, shape.towns)
    tonnes = (sizes * shape.tonnes / sizes.sum()).tolist()
    return _split_waste(rng, scatter(rng, names, 3 if shape.towns > 50 else 1), tonnes, shape)


def read_towns(rng: Generator, path: str, columns: str, shape: RegionSize) -> Towns:
    """Of several years, the last is taken. A header that ends in `kg` is of kilograms."""
    table = UserTable(path, _ROLES, columns)
    for column in table.find("year"):
        years = table.numbers(column)
        latest = max(years)
        table.keep([year == latest for year in years])
    places, column = table.places("name"), table.column("tonnes")
    unit = 1e-3 if plain_word(table.header[column]).endswith("kg") else 1
    return _split_waste(rng, places, [unit * amount for amount in table.numbers(column)], shape)


def _split_waste(rng: Generator, places: Places, tonnes: list[float], shape: RegionSize) -> Towns:
    """Each town generates one grade of residual waste, and of each family that it collects apart."""
    residual, *others = list(FAMILIES)[: shape.families]
    popular = np.sqrt([FAMILIES[family][0] for family in others])
    yearly, family_of = {}, {}
    for town, total in zip(places, tonnes, strict=True):
        apart = np.sort(rng.choice(len(others), shape.separate, replace=False, p=popular / popular.sum()))
        weights, mixed = popular[apart] * rng.uniform(0.8, 1.2, len(apart)), rng.uniform(0.4, 0.6)
        shares = [mixed, *((1 - mixed) * weights / weights.sum()).tolist()]
        for family, share in zip([residual, *(others[at] for at in apart)], shares, strict=True):
            commodity = f"{family} {rng.integers(shape.grades) + 1}" if shape.grades > 1 else family
            yearly[town, commodity], family_of[commodity] = total * share, family
    return Towns(places, yearly, dict(sorted(family_of.items())))
