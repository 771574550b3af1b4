"""The optional tables of a generated region."""

from __future__ import annotations

from optc.models.waste.region import WasteRegion


def add_shutdowns(region: WasteRegion) -> None:
    """A month for each waste-to-energy plant, starting within a given quarter. Yearly plans have none."""
    if region.years < 1:
        length, count = max(1, round(1 / 12 / region.years)), len(region.periods)
        plants, window = region.of_kind("waste-to-energy"), min(count, max(2, count // 4))
        for number, plant in enumerate(plants):
            first = number * (count - window) // max(1, len(plants) - 1)
            for period in region.periods[first : first + window]:
                region.add("Shutdowns", facility=plant, start=period, shutdown_length=length)


def add_commodity_limits(region: WasteRegion) -> None:
    """No one commodity fills a sorting plant."""
    for plant in region.of_kind("sorting"):
        for commodity in region.reaching[plant]:
            most = round(0.6 * region.sites[plant]["capacity"]) + 1
            region.limit_intake(plant, commodity, maximum=most)


def add_blends(region: WasteRegion) -> None:
    """Compost needs green waste for structure, and a furnace that burns much reject needs wetter waste."""
    green = [name for name, family in region.family.items() if family == "green"]
    plants = [plant for plant in region.of_kind("composting") if set(green) & set(region.reaching[plant])]
    if plants:
        region.add("Groups", group="structuring")
        for commodity in green:
            region.add("GroupMembers", group="structuring", commodity=commodity)
    for plant in plants:
        region.add("Ratios", site=plant, side="intake", group="structuring", of="all", least_ratio=0.2)
    for plant in region.of_kind("waste-to-energy")[:2]:
        tonnes = region.reaching[plant]
        arriving = sorted(tonnes, key=tonnes.__getitem__, reverse=True)
        if "reject" in arriving[1:]:
            rule = {"much": "reject", "needs": arriving[0], "trigger_share": 0.25, "required_share": 0.15}
            region.add("MixRules", facility=plant, **rule)


def add_digestion(region: WasteRegion) -> None:
    """A digester holds its waste for about a month, where periods are short enough to show that."""
    delay = round(1 / 12 / region.years)
    for plant in region.of_kind("digestion") if delay else []:
        site = region.sites[plant]
        site["digester_capacity"] = round(0.9 * delay * site["capacity"]) + 1
        for commodity in region.reaching[plant]:
            region.add("Digestion", facility=plant, commodity=commodity, delay=delay)


def add_stores(region: WasteRegion) -> None:
    """A transfer station can keep about two weeks' waste."""
    for plant in region.of_kind("transfer"):
        for commodity, yearly in region.reaching[plant].items():
            store = {"store_capacity": round(yearly / 26), "holding_cost": round(36 * region.years, 2)}
            region.add("Stores", site=plant, commodity=commodity, **store)


def add_tariffs(region: WasteRegion) -> None:
    """The busiest long hauls from transfer stations cost less per tonne above a threshold."""
    stations, furnaces = set(region.of_kind("transfer")), set(region.of_kind("waste-to-energy"))
    hauls = [lane for lane in region.tables["Lanes"] if lane["from"] in stations and lane["to"] in furnaces]
    hauls.sort(key=lambda lane: -region.leaving[lane["from"], lane["commodity"]])
    for lane in hauls[: 1 + len(stations) // 10]:
        keys = {key: lane[key] for key in ("from", "to", "commodity")}
        most = 1 + 2 * region.years * region.leaving[lane["from"], lane["commodity"]]
        rate, lane["transport_cost"] = lane["transport_cost"], 0
        for point, (share, paid) in enumerate([(0.2, 0.2), (1, 0.85)], start=1):
            cost = round(paid * most * rate, 2)
            region.add("Tariffs", **keys, point=point, tariff_tonnes=round(share * most, 1), tariff_cost=cost)
