import pytest


@pytest.fixture
def town():
    """100 t a period can go to a landfill at 50 a tonne, or to a furnace at 10, whose 20% of ash costs 25."""

    def data(periods=1, **more):
        roles = {"town": "source", "furnace": "facility", "landfill": "destination"}
        lanes = [("town", "furnace", "mixed"), ("town", "landfill", "mixed"), ("furnace", "landfill", "ash")]
        return {
            "Periods": list(range(1, periods + 1)),
            "Commodities": ["mixed", "ash", "wet"],
            "Sites": list(roles),
            "role": roles,
            "capacity": {"furnace": 500},
            "Lanes": lanes,
            "transport_cost": dict(zip(lanes, [10, 50, 25], strict=True)),
            "Conversions": [("furnace", "mixed", "ash")],
            "yield": {("furnace", "mixed", "ash"): 0.2},
            "generated": {("town", "mixed", t): 100 for t in range(1, periods + 1)},
        } | more

    return data


@pytest.fixture
def wet_town(town):
    """The town also makes 100 t of wet waste, which costs 60 to burn, with no ash, and 20 to bury."""

    def data(**more):
        base, lanes = town(), [("town", "furnace", "wet"), ("town", "landfill", "wet")]
        base["Lanes"] += lanes
        base["transport_cost"] |= dict(zip(lanes, [60, 20], strict=True))
        base["Conversions"].append(("furnace", "wet", "ash"))
        base["yield"]["furnace", "wet", "ash"] = 0
        base["generated"]["town", "wet", 1] = 100
        return base | more

    return data
