"""Seeded instances of the waste models."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from optc.compiler.arrays import Floats
from optc.models.support.generating import require_range
from optc.models.waste import features
from optc.models.waste.history import PastMonths, draw_months, read_history
from optc.models.waste.recipes import FAMILIES, family_of
from optc.models.waste.region import Record, RegionSize, Towns, WasteRegion
from optc.models.waste.towns import invent_towns, read_towns, scatter

# A region's plants, by treatment.
_FEW = {"sorting": 2, "composting": 1, "biostabilising": 1, "waste-to-energy": 2}
_SOME = {"sorting": 7, "composting": 3, "biostabilising": 3, "waste-to-energy": 6}
_MANY = {"sorting": 12, "composting": 7, "biostabilising": 4, "waste-to-energy": 7, "inerting": 1}
_KNOWN = {
    "small": RegionSize(8, 120_000, 7, 1, _FEW | {"transfer": 2, "digestion": 1}, 2, 2, separate=4),
    "regional": RegionSize(400, 5e6, 10, 7, _MANY | {"transfer": 18, "digestion": 1}, 12, 338),
}
_UNCERTAIN = {
    "small": RegionSize(5, 80_000, 3, 1, _FEW, landfills=2, markets=1, upkeep=0.02),
    "regional": RegionSize(124, 1.5e6, 6, 1, _SOME, landfills=8, markets=1, upkeep=0.02),
}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MAX_YEARS = 6


def known(
    rng: Generator, *, size: str = "small", periods: int = 12, towns: str = "", columns: str = ""
) -> dict[str, Any]:
    """Up to six periods are years. More are equal parts of one year."""
    shape = _shape(_KNOWN, size)
    require_range("periods", periods, 1, 366)
    sources = read_towns(rng, towns, columns, shape) if towns else invent_towns(rng, shape)
    years = 1 if periods <= _MAX_YEARS else 1 / periods
    word = "year" if years == 1 else "week" if periods == 52 else "period"
    names = list(_MONTHS) if periods == 12 else [f"{word} {number + 1}" for number in range(periods)]
    region = WasteRegion(rng, sources, shape, names, years)
    features.add_shutdowns(region)
    features.add_blends(region)
    features.add_digestion(region)
    features.add_stores(region)
    features.add_tariffs(region)

    middles = (np.arange(periods) + 0.5) * years
    growth = 1.02 ** np.arange(periods)
    tonnes = _seasonal(sources, middles) * years if years < 1 else _yearly(sources) * growth
    tonnes *= rng.lognormal(0, 0.03, tonnes.shape)
    generated = _records(list(sources.yearly), names, tonnes)
    return {**region.tables, "generated": generated, "unplaced_cost": 1000}


def _uncertain(
    tree: bool,
    rng: Generator,
    *,
    size: str = "small",
    periods: int = 12,
    scenarios: int = 15,
    history: str = "",
    years: int = 5,
    columns: str = "",
    network: bool = True,
) -> dict[str, Any]:
    """Periods are months from January. Without `network`, only the table `generated` is written.

    In a `tree`, scenarios share their first months.
    """
    shape = _shape(_UNCERTAIN, size)
    require_range("periods", periods, 1, 120)
    require_range("scenarios", scenarios, 1, 10_000)
    require_range("years", years, 1, 100)
    if history:
        past = read_history(history, columns, years)
        sources = _towns_of(rng, past)
    else:
        sources = invent_towns(rng, shape)
        past = _invent_history(rng, sources, years)
    names = [_MONTHS[at % 12] + (f" {at // 12 + 1}" if periods > 12 else "") for at in range(periods)]
    # The network comes first, so that a seed gives the same one for any number of scenarios.
    region = WasteRegion(rng, sources, shape, names, 1 / 12)
    features.add_shutdowns(region)
    features.add_commodity_limits(region)
    drawn = draw_months(rng, past, np.arange(periods) % 12, scenarios, tree=tree)
    generated = [
        {"scenario": number, **record}
        for number, tonnes in enumerate(drawn, start=1)
        for record in _records(past.streams, names, tonnes)
    ]
    if not network:
        return {"generated": generated}
    return {**region.tables, "generated": generated, "unplaced_cost": 200}


two_stage, multistage = partial(_uncertain, False), partial(_uncertain, True)


def _towns_of(rng: Generator, history: PastMonths) -> Towns:
    """A history has no coordinates, so they are invented."""
    places = scatter(rng, list(dict.fromkeys(name for name, _ in history.streams)), 1)
    yearly = dict(zip(history.streams, (12 * np.nanmean(history.tonnes, axis=1)).tolist(), strict=True))
    return Towns(places, yearly, {commodity: family_of(commodity) for _, commodity in history.streams})


def _invent_history(rng: Generator, towns: Towns, years: int) -> PastMonths:
    months = np.tile(np.arange(12), years)
    tonnes = _seasonal(towns, (months + 0.5) / 12) / 12 * np.repeat(rng.lognormal(0, 0.03, years), 12)
    return PastMonths(list(towns.yearly), months, tonnes * rng.lognormal(0, 0.04, tonnes.shape))


def _yearly(towns: Towns) -> Floats:
    return np.array(list(towns.yearly.values()))[:, None]


def _seasonal(towns: Towns, times: Floats) -> Floats:
    """Each stream's yearly rate at these fractions of a year."""
    swings = np.array([FAMILIES[towns.family[commodity]][1] for _, commodity in towns.yearly])
    rates: Floats = _yearly(towns) * (1 - np.outer(swings, np.cos(2 * np.pi * (times - 0.04))))
    return rates


def _records(streams: list[tuple[str, str]], periods: list[str], tonnes: Floats) -> list[Record]:
    return [
        {"source": source, "commodity": commodity, **dict(zip(periods, row, strict=True))}
        for (source, commodity), row in zip(streams, tonnes.round(2).tolist(), strict=True)
    ]


def _shape(shapes: dict[str, RegionSize], size: str) -> RegionSize:
    if size not in shapes:
        raise ValueError(f"`size` must be {' or '.join(shapes)}, not `{size}`")
    return shapes[size]
