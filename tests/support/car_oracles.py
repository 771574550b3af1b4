"""The car-sharing problems solved without optc, by enumeration or by labels. None means infeasible."""

import heapq
import math
from itertools import combinations, count, product
from statistics import NormalDist

import numpy as np
from scipy.optimize import linear_sum_assignment


def subsets(items):
    items = list(items)
    return [set(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size)]


def evrptw(data):
    """Labels extend one place at a time, through any stations any number of times."""
    depot, battery, customers = data["depot"], data["battery"], data["Customers"]
    use, speed = data.get("consumption", 1), data.get("speed", 1)
    routes, kept = {}, {}
    queue = [(0.0, data["ready"].get(depot, 0) + data["service"].get(depot, 0), 0.0, depot, frozenset())]
    while queue:
        distance, time, spent, here, served = heapq.heappop(queue)
        rivals = kept.setdefault((here, served), [])
        if any(t <= time and s <= spent for t, s in rivals):
            continue
        rivals.append((time, spent))
        for there in [depot, *customers, *data["Stations"]]:
            step = math.hypot(*(data[axis][here] - data[axis][there] for axis in "xy"))
            far, now, used = distance + step, time + step / speed, spent + use * step
            if there == here or there in served or used > battery + 1e-9:
                continue
            if there in data["Stations"]:
                heapq.heappush(queue, (far, now + data["recharge_time"] * used, 0.0, there, served))
            elif now > data["due"][there] + 1e-9:
                continue
            elif there == depot:
                routes[served] = min(routes.get(served, math.inf), far)
            elif sum(data["demand"][c] for c in served | {there}) <= data["capacity"]:
                leaves = max(now, data["ready"][there]) + data["service"][there]
                heapq.heappush(queue, (far, leaves, used, there, served | {there}))
    best = {frozenset(): (0, 0.0)}
    for group in map(frozenset, subsets(customers)[1:]):
        splits = [(best[group - r], far) for r, far in routes.items() if r and r <= group]
        best[group] = min([(math.inf, 0), *((fleet + 1, rest + far) for (fleet, rest), far in splits)])
    return best[frozenset(customers)] if best[frozenset(customers)][0] < math.inf else None


def ev_path(data):
    """Labels on (junction, charge, stops). With whole-number energies and marks, whole charges suffice."""
    battery, reserve = data["battery"], data["reserve"]
    levels = [battery * data["share"][mark] for mark in data["Marks"]]

    def ranked(time, charged, charge):
        used = data["initial"] + charged - charge
        return (round(time, 9), used) if data["goal"] == "time" else (used, round(time, 9))

    best, order = {}, count()
    queue = [((0, 0), 0, 0.0, 0, data["origin"], data["initial"], 0)]
    while queue:
        rank, _, time, charged, here, charge, stops = heapq.heappop(queue)
        if best.get((here, charge, stops), (math.inf, 0)) <= rank:
            continue
        best[here, charge, stops] = rank
        steps = [
            (time + road["minutes"], charged, road["to"], min(battery, charge - road["energy"]), stops)
            for road in data["Roads"]
            if road["from"] == here and charge - road["energy"] >= reserve
        ]
        if here in data["speed"] and stops < data["most_stops"]:
            curve = np.interp(
                range(battery + 1), levels, list(data["minutes_to"][data["speed"][here]].values())
            )
            steps += [
                (
                    time + data["stop_minutes"] + curve[to] - curve[charge],
                    charged + to - charge,
                    here,
                    to,
                    stops + 1,
                )
                for to in range(charge + 1, battery + 1)
            ]
        for step in steps:
            heapq.heappush(queue, (ranked(step[0], step[1], step[3]), next(order), *step))
    return min((rank for (here, *_), rank in best.items() if here == data["destination"]), default=None)


def charging_stations(data):
    """Every mix of chargers. What a mix covers is a least cut between zones and sites."""
    sites, zones, speeds = data["Sites"], data["Zones"], data["Speeds"]

    def total(mix, name):
        return sum(number * data[name][speed] for number, speed in zip(mix, speeds, strict=True))

    def mixes(site):
        every = product(range(data["bays"][site] + 1), repeat=len(speeds))
        fitting = [mix for mix in every if sum(mix) <= data["bays"][site]]
        return [mix for mix in fitting if total(mix, "charger_power") <= data["grid_power"][site]]

    cuts = [
        (
            sum(data["demand"][zone] for zone in zones if zone not in inner),
            {site for site in sites for zone in inner if data["km"][zone][site] <= data["walk"]},
        )
        for inner in subsets(zones)
    ]
    plans = []
    for choice in product(*map(mixes, sites)):
        mix = dict(zip(sites, choice, strict=True))
        cost = sum(data["site_cost"][s] * any(mix[s]) + total(mix[s], "charger_cost") for s in sites)
        covered = min(outer + sum(total(mix[s], "sessions") for s in near) for outer, near in cuts)
        if covered == sum(data["demand"].values()) if data["cover_all"] else cost <= data["budget"]:
            plans.append((covered, cost))
    return min(plans, key=lambda plan: (-plan[0], plan[1]), default=None)


def fleet_relocation(data):
    """Every choice of stations, placing and departures. A car is (where, arrives, ready, staffed)."""
    stations = data["Stations"]

    def day(opened, start):
        states = {tuple((s, 0, 0, False) for s in stations for _ in range(start[s])): 0}
        for now in range(data["steps"] + 1):
            following = {}
            for cars, profit in states.items():
                for after, gain in departures(opened, cars, now):
                    key = tuple(sorted((s, max(a, now), max(r, now), m and a > now) for s, a, r, m in after))
                    following[key] = max(following.get(key, -math.inf), profit + gain)
            states = following
        home = sorted(s for s in stations for _ in range(start[s]))
        return [p for cars, p in states.items() if not data["cyclic"] or sorted(c[0] for c in cars) == home]

    def departures(opened, cars, now):
        trips = [trip for trip in data["Trips"] if trip["departs"] == now]

        def options(car):
            yield car, 0, None
            for trip in trips if car[2] <= now else []:
                if trip["origin"] == car[0] and trip["destination"] in opened:
                    ready = trip["arrives"] + trip["recharge"]
                    yield (trip["destination"], trip["arrives"], ready, False), trip["fare"], trip["trip"]
            for move in data["Moves"] if car[2] <= now else []:
                end = now + move["move_steps"]
                if move["from"] == car[0] and move["to"] in opened and end <= data["steps"]:
                    yield (move["to"], end, end, True), -move["move_cost"], None

        for choice in product(*map(options, cars)):
            after, taken = [c[0] for c in choice], [c[2] for c in choice if c[2] is not None]
            parked = [s for s, arrives, *_ in after if arrives <= now]
            if (
                len(taken) == len(set(taken))
                and (len(taken) == len(trips) or not data["serve_all"])
                and sum(staffed and arrives > now for _, arrives, _, staffed in after) <= data["staff"]
                and all(parked.count(s) <= data["spaces"][s] for s in stations)
            ):
                yield after, sum(c[1] for c in choice)

    profits = []
    for opened in subsets(stations) if data["choose_stations"] else [set(stations)]:
        rent = data["choose_stations"] * sum(data["station_cost"][s] for s in opened)
        for counts in product(*(range(data["spaces"][s] * (s in opened) + 1) for s in stations)):
            if sum(counts) <= data["most_cars"]:
                start = dict(zip(stations, counts, strict=True))
                profits += [p - rent - data["car_cost"] * sum(counts) for p in day(opened, start)]
    return max(profits, default=None)


def reliable_relocation(data):
    """Every final placing, reached by the cheapest matching of cars to places."""
    stations = data["Stations"]
    cost = np.array([[data["move_cost"][a].get(b, 0) for b in stations] for a in stations], dtype=float)
    for via in range(len(stations)):
        cost = np.minimum(cost, cost[:, [via]] + cost[[via]])
    now = np.repeat(range(len(stations)), [data["cars"][s] for s in stations])
    costs = []
    for levels in product(*(range(data["spaces"][s] + 1) for s in stations)):
        good = sum(
            likelihood
            for day, likelihood in data["likelihood"].items()
            if all(
                data["cars_needed"][day][s] <= level <= data["spaces"][s] - data["spaces_needed"][day][s]
                for s, level in zip(stations, levels, strict=True)
            )
        )
        if sum(levels) == len(now) and good >= data["reliability"] - 1e-9:
            pairs = cost[np.ix_(now, np.repeat(range(len(stations)), levels))]
            costs.append(pairs[linear_sum_assignment(pairs)].sum())
    return min(costs, default=None)


def battery_swap(data):
    """Every way to swap along every path."""
    quantile = NormalDist().inv_cdf(data.get("service_level", 0.95))

    def ways(path):
        marks = {row["site"]: row["milestone"] for row in data["Passes"] if row["path"] == path["path"]}
        gaps = ((way, np.diff([0, *sorted(marks[s] for s in way), path["length"]])) for way in subsets(marks))
        return [way for way, between in gaps if between.max() <= data["range"]]

    costs = []
    for choice in product(*map(ways, data["Paths"])):
        cost = 0
        for site in data["Sites"]:
            users = [path for path, way in zip(data["Paths"], choice, strict=True) if site["site"] in way]
            stock = math.ceil(
                sum(p["mean"] for p in users) + quantile * math.hypot(*(p["deviation"] for p in users))
            )
            cost += (
                site["site_cost"] * bool(users) + data["battery_cost"] * stock
                if stock <= site["room"]
                else math.inf
            )
        costs.append(cost)
    return min((cost for cost in costs if cost < math.inf), default=None)
