"""Inventing plants, outlets and lanes around a set of towns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from optc.models.support.projection import kilometres
from optc.models.waste.recipes import LANDFILL_FEES, MARKET_PRICES, RECIPES, RECOVERED, USUAL_LANDFILL_FEE

Record = dict[str, Any]
Stream = tuple[str, str]

_COLLECTION_RATE, _BULK_RATE = 0.45, 0.12


@dataclass(frozen=True)
class Towns:
    """`yearly` is the tonnes of each town and commodity, and `family` each commodity's kind."""

    places: dict[str, tuple[float, float]]
    yearly: dict[Stream, float]
    family: dict[str, str]


@dataclass(frozen=True)
class RegionSize:
    """How much of everything a region has. `tonnes` are a year's, and a family of waste comes in `grades`."""

    towns: int
    tonnes: float
    families: int
    grades: int
    plants: Mapping[str, int]
    landfills: int
    markets: int
    # What a modern plant costs to run, as a share of what it saves.
    upkeep: float = 0
    # How many families a town collects apart from its residual waste.
    separate: int = 2


class WasteRegion:
    """The `tables` of a network, which is invented when this is made. `years` is the length of a period."""

    def __init__(
        self, rng: np.random.Generator, towns: Towns, shape: RegionSize, periods: list[str], years: float
    ) -> None:
        self.rng, self.towns, self.shape, self.periods, self.years = rng, towns, shape, periods, years
        self.family, self.leaving = dict(towns.family), dict(towns.yearly)
        self.sites: dict[str, Record] = {}
        self._places = dict(towns.places)
        self.tables: dict[str, list[Record]] = defaultdict(list)
        # The tonnes a year that could come to each site, by commodity, if everything went to the nearest.
        self.reaching: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for name in towns.places:
            self._add_site(name, "source", "town")
        for treatment in RECIPES:
            self._add_plants(treatment)
        self._add_markets()
        self._add_landfills()
        self.tables["Sites"] = list(self.sites.values())
        self.tables["Commodities"] = [{"commodity": name} for name in self.family]
        self.tables["Periods"] = [{"period": name} for name in self.periods]

    def of_kind(self, treatment: str) -> list[str]:
        """The sites that have this treatment."""
        return [name for name, site in self.sites.items() if site["treatment"] == treatment]

    def add(self, table: str, **record: Any) -> None:
        """Appends a row to a table."""
        self.tables[table].append(record)

    def limit_intake(self, site: str, group: str = "all", **limit: float) -> None:
        """Appends a row to `Limits`."""
        self.add("Limits", site=site, side="intake", group=group, **limit)

    def _add_site(self, name: str, role: str, treatment: str) -> None:
        site, (north, east) = {"site": name, "role": role, "treatment": treatment}, self._places[name]
        self.sites[name] = {**site, "latitude": north, "longitude": east}

    def _add_sites(self, treatment: str, role: str, count: int) -> list[str]:
        places = np.array(list(self.towns.places.values()))
        spread = 0.02 * np.ptp(places, axis=0).max() + 0.005
        for number, town in enumerate(self.rng.choice(len(places), count, replace=count > len(places)), 1):
            name = f"{treatment} {number}"
            while name in self.sites:
                name += "'"
            point = np.clip(places[town] + self.rng.normal(0, spread, 2), [-90, -180], [90, 180]).round(4)
            self._places[name] = tuple(point.tolist())
            self._add_site(name, role, treatment)
        return self.of_kind(treatment)

    def _connect(self, streams: list[Stream], ends: list[str], lanes: int) -> None:
        for start, commodity in streams:
            km = {end: 1 + 1.3 * kilometres(self._places[start], self._places[end]) for end in ends}
            rate = _COLLECTION_RATE if start in self.towns.places else _BULK_RATE
            nearest = sorted(ends, key=km.__getitem__)[:lanes]
            for end in nearest:
                lane = {"from": start, "to": end, "commodity": commodity}
                self.add("Lanes", **lane, km=round(km[end], 1), transport_cost=round(rate * km[end], 2))
                self.reaching[end][commodity] += self.leaving[start, commodity] / len(nearest)

    def _add_plants(self, treatment: str) -> None:
        recipe, count = RECIPES[treatment], self.shape.plants.get(treatment, 0)
        streams = [stream for stream in self.leaving if self.family[stream[1]] in recipe.takes]
        if not (count and streams):
            return
        plants = self._add_sites(treatment, "facility", count)
        self._connect(streams, plants, 1 if treatment == "transfer" else 2)
        for plant in plants:
            if not self.reaching[plant]:
                self._connect([streams[self.rng.integers(len(streams))]], [plant], 1)
        # What passes through a transfer station has been counted at its town.
        counted = 1 / (1 + RECIPES["transfer"].size) if self.of_kind("transfer") else 1
        for number, plant in enumerate(plants):
            share = counted if "residual" in recipe.takes and recipe.makes else 1
            self._equip(plant, treatment, share, is_old=number % 6 == 1)

    def _equip(self, plant: str, treatment: str, counted: float, *, is_old: bool) -> None:
        recipe, arriving = RECIPES[treatment], self.reaching[plant]
        size = recipe.size * counted * self.rng.uniform(0.8, 1.2)
        capacity = max(1, round(size * sum(arriving.values()) * self.years))
        upkeep = self.rng.choice([0.3, 3.0]) if is_old else self.shape.upkeep
        self.sites[plant] |= {"capacity": capacity, "running_cost": round(capacity * recipe.saving * upkeep)}
        profit = round(recipe.profit + self.rng.uniform(-2, 2), 1)
        for commodity, tonnes in arriving.items():
            self.add("Prices", site=plant, commodity=commodity, intake_profit=profit)
            for product, share in (recipe.makes or {commodity: 1.0}).items():
                made = self._product(product, commodity)
                self.add("Conversions", facility=plant, takes=commodity, makes=made, **{"yield": share})
                self.leaving[plant, made] = self.leaving.get((plant, made), 0) + min(1, size) * share * tonnes
        if treatment != "transfer":
            self.limit_intake(plant, minimum=round(0.3 * capacity))

    def _product(self, product: str, commodity: str) -> str:
        if product != RECOVERED:
            self.family.setdefault(product, product)
            return product
        family, grade = self.family[commodity], commodity.rpartition(" ")[2]
        name = f"{RECOVERED} {family}" + (f" {(int(grade) - 1) % 4 + 1}" if grade.isdigit() else "")
        self.family[name] = f"{RECOVERED} {family}"
        return name

    def _add_markets(self) -> None:
        prices = {f"{RECOVERED} {family}": price for family, price in MARKET_PRICES.items()} | {"compost": 8}
        goods = [name for name, family in self.family.items() if family in prices]
        markets = self._add_sites("market", "destination", self.shape.markets)
        for number, good in enumerate(goods):
            buyers = markets[number % len(markets) :: len(goods)]
            streams = [stream for stream in self.leaving if stream[1] == good]
            self._connect(streams, buyers, len(buyers))
            most = round(2.5 * self.years * sum(self.leaving[stream] for stream in streams) / len(buyers)) + 1
            for buyer in buyers:
                price = round(prices[self.family[good]] * self.rng.uniform(0.85, 1.15), 1)
                self.add("Prices", site=buyer, commodity=good, intake_profit=price)
                self.limit_intake(buyer, good, maximum=most)

    def _add_landfills(self) -> None:
        landfills = self._add_sites("landfill", "destination", self.shape.landfills)
        streams = [stream for stream in self.leaving if not self.family[stream[1]].startswith(RECOVERED)]
        self._connect([stream for stream in streams if stream[0] in self.towns.places], landfills, 1)
        self._connect([stream for stream in streams if stream[0] not in self.towns.places], landfills, 3)
        for number, landfill in enumerate(landfills):
            # Every other landfill is cheap and nearly full.
            discount, room = (0.8, 0.08) if number % 2 else (1.15, 1.5)
            for commodity in self.reaching[landfill]:
                fee = discount * LANDFILL_FEES.get(self.family[commodity], USUAL_LANDFILL_FEE)
                self.add("Prices", site=landfill, commodity=commodity, intake_profit=-round(fee, 1))
            if yearly := sum(self.reaching[landfill].values()):
                most = round((room + 0.1) * yearly * self.years * len(self.periods)) + 1
                self.limit_intake(landfill, horizon_maximum=most)
