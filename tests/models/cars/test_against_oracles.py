"""Each model against an independent algorithm, on small random instances."""

from itertools import permutations

import numpy as np
import pytest

import optc
from optc.models.cars import roads
from tests.support import car_oracles


def agrees(name, data, expected):
    result = optc.load(name, data).solve(threads=1, gap=0)
    if expected is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.verified) == ("optimal", True)
        assert list(result.objectives.values()) == pytest.approx(np.atleast_1d(expected).tolist(), abs=2e-3)
    return result


def whole(rng, keys, low, high):
    return {key: int(rng.integers(low, high + 1)) for key in keys}


@pytest.mark.parametrize("seed", range(8))
def test_evrptw(seed):
    data = roads.evrptw(np.random.default_rng(seed), n=4, stations=seed % 4)
    data |= [{}, {"battery": 60, "capacity": 60}, {"speed": 2, "consumption": 1.1, "recharge_time": 2}][
        seed % 3
    ]
    data["ready"]["depot"] = data["service"]["depot"] = seed
    agrees("evrptw", data, car_oracles.evrptw(data))


def test_evrptw_passes_a_chain_of_stations_again_and_again():
    # Each customer is a dead end behind the third station, so the one vehicle charges there four times.
    places = {
        "d": (0, 0),
        "s1": (10, 0),
        "s2": (20, 0),
        "s3": (30, 0),
        "a": (35, 0),
        "b": (30, 5),
        "c": (30, -5),
    }
    data = {
        "Customers": list("abc"),
        "Stations": ["s1", "s2", "s3"],
        "depot": "d",
        "battery": 10,
        "capacity": 9,
    }
    data |= {"x": {k: p[0] for k, p in places.items()}, "y": {k: p[1] for k, p in places.items()}}
    data |= {"demand": dict.fromkeys("abc", 1), "due": dict.fromkeys("abcd", 500), "recharge_time": 1}
    agrees("evrptw", data, (1, 90))


def hilly(seed):
    rng = np.random.default_rng(seed)
    height, roads = whole(rng, range(6), 0, 5), []
    pairs = {(n, n + 1) for n in range(4)} | {(int(rng.integers(3)), 5), (int(rng.integers(2)), 3)}
    for a, b in sorted(pairs):
        for start, end in ((a, b), (b, a)):
            energy = int(rng.integers(1, 5)) + height[end] - height[start]
            roads.append({"from": start, "to": end, "minutes": int(rng.integers(2, 12)), "energy": energy})
    speed = {1: "slow", 3: "slow", 5: "fast"}
    return {
        "Junctions": list(range(6)),
        "Roads": roads,
        "origin": 0,
        "destination": 4,
        "Marks": [1, 2, 3],
        "Chargers": list(speed),
        "speed": speed,
        "Speeds": ["slow", "fast"],
        "share": {1: 0, 2: 0.75, 3: 1},
        "minutes_to": {"slow": {1: 0, 2: 60, 3: 100}, "fast": {1: 0, 2: 6, 3: 14}},
        "battery": 8,
        "initial": int(rng.integers(5, 9)),
        "reserve": int(seed % 3 == 0),
        "stop_minutes": 1,
        "most_stops": 2,
        "goal": ["time", "energy"][seed % 2],
    }


@pytest.mark.parametrize("seed", range(12))
def test_ev_path(seed):
    agrees("ev-path", hilly(seed), car_oracles.ev_path(hilly(seed)))


def test_ev_path_turns_off_for_a_charger_and_comes_back():
    legs = [(0, 1, 4), (1, 5, 1), (5, 1, 1), (1, 4, 5)]
    data = hilly(0) | {"initial": 5, "reserve": 0, "Chargers": [5], "speed": {5: "fast"}}
    data["Roads"] = [{"from": a, "to": b, "minutes": 10, "energy": energy} for a, b, energy in legs]
    agrees("ev-path", data, (4 * 10 + 1 + 6, 11))


def test_ev_path_loses_what_a_full_battery_cannot_take():
    data = hilly(0) | {"initial": 8, "reserve": 0, "most_stops": 0}
    data["Roads"] = [{"from": a, "to": b, "minutes": 1, "energy": e} for a, b, e in [(0, 1, -3), (1, 4, 9)]]
    agrees("ev-path", data, None)
    agrees("ev-path", data | {"initial": 5, "battery": 9, "reserve": 0}, None)
    agrees("ev-path", data | {"initial": 6, "battery": 9}, (2, 6))


@pytest.mark.parametrize("seed", range(8))
def test_charging_stations(seed):
    rng, sites, zones = np.random.default_rng(seed), list("abc"), list("wxyz")
    data = {"Sites": sites, "Zones": zones, "Speeds": ["slow", "fast"], "walk": 5, "cover_all": seed % 2}
    data |= {"km": {zone: whole(rng, sites, 1, 9) | {sites[at % 3]: 5} for at, zone in enumerate(zones)}}
    data |= {"demand": whole(rng, zones, 1, 9), "site_cost": whole(rng, sites, 3, 9), "budget": 15 + 2 * seed}
    data |= {"bays": whole(rng, sites, 2, 3), "grid_power": whole(rng, sites, 4, 12)}
    data |= {"charger_cost": {"slow": 2, "fast": 5}, "charger_power": {"slow": 1, "fast": 5}}
    data |= {"sessions": {"slow": 2, "fast": 7}}
    agrees("charging-stations", data, car_oracles.charging_stations(data))


@pytest.mark.parametrize("seed", range(16))
def test_fleet_relocation(seed):
    rng, stations, trips = np.random.default_rng(seed), list("abc"), []
    for number in range(4):
        departs, (origin, destination) = int(rng.integers(5)), rng.choice(stations, 2).tolist()
        times = {"departs": departs, "arrives": min(5, departs + int(rng.integers(1, 3)))}
        more = {"fare": int(rng.integers(4, 15)), "recharge": int(rng.integers(3))}
        trips.append({"trip": number, "origin": origin, "destination": destination, **times, **more})
    moves = [
        {"from": a, "to": b, "move_steps": int(rng.integers(1, 3)), "move_cost": int(rng.integers(1, 3))}
        for a, b in permutations(stations, 2)
    ]
    data = {"Stations": stations, "steps": 5, "Trips": trips, "Moves": moves, "car_cost": 5, "most_cars": 3}
    data |= {
        "spaces": whole(rng, stations, 1, 2),
        "station_cost": whole(rng, stations, 1, 6),
        "staff": int(seed < 12),
    }
    data |= {"serve_all": seed % 2, "choose_stations": seed // 2 % 2, "cyclic": seed // 4 % 2}
    agrees("fleet-relocation", data, car_oracles.fleet_relocation(data))


@pytest.mark.parametrize("seed", range(8))
def test_reliable_relocation(seed):
    rng, stations, days = np.random.default_rng(seed), list("abcd"), range(6)
    data = {"Stations": stations, "Days": list(days), "reliability": [0.3, 0.5, 0.7, 1][seed % 4]}
    data |= {"spaces": dict.fromkeys(stations, 5), "cars": dict(zip(stations, [5, 4, 1, 0], strict=True))}
    data |= {"likelihood": dict(zip(days, [0.1, 0.1, 0.1, 0.2, 0.2, 0.3], strict=True))}
    data |= {"move_cost": {a: whole(rng, [b for b in stations if b != a], 1, 9) for a in stations}}
    data |= {
        name: {day: whole(rng, stations, 0, 3) for day in days} for name in ("cars_needed", "spaces_needed")
    }
    agrees("reliable-relocation", data, car_oracles.reliable_relocation(data))


# With its default presolve, SCIP calls a worse solution optimal for seeds 3, 12 and 67.
@pytest.mark.parametrize("seed", [*range(5), 12, 67])
def test_battery_swap(seed):
    data = roads.battery_swap(np.random.default_rng(seed), n=3, paths=3)
    data |= {"service_level": [0.95, 0.8, 0.99][seed % 3], "range": 110 + 10 * (seed % 5)}
    for site in data["Sites"]:
        site["room"] = 45 + 5 * (seed % 5)
    agrees("battery-swap", data, car_oracles.battery_swap(data))
