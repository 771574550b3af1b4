"""Seeded routing instances, many of them odd, and their optima by trying everything."""

from functools import cache
from itertools import combinations, permutations

import numpy as np

import optc
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.models.routing.ivrp.instance import IvrpInstance
from optc.models.routing.readers import point, points
from optc.plugins.interface import Job
from optc.solvers.base import Settings


def carrier_data(places, origin=(0, 0), destination=(0, 0), carrier=1, vehicle=5, autonomy=1):
    return {
        "Targets": list(range(1, len(places) + 1)),
        "location": points(places),
        "origin": point(origin),
        "destination": point(destination),
        "carrier_speed": carrier,
        "vehicle_speed": vehicle,
        "autonomy": autonomy,
    }


def random_carrier(seed, n):
    rng = np.random.default_rng(seed)
    # On a coarse grid, points coincide and line up.
    places = 10.0 * rng.integers(-1, 2, (n + 2, 2)) if seed % 3 == 0 else rng.uniform(-25, 25, (n + 2, 2))
    speed = float(rng.choice([0.5, 1, 3]))
    vehicle, autonomy = speed * rng.choice([0.5, 1.2, 3, 5, 5, 20]), rng.choice([0.1, 0.5, 1, 1, 4, 100])
    return carrier_data(places[2:], places[0], places[seed % 2], speed, float(vehicle), float(autonomy))


def interceptor_data(places, speeds, directions=None, **others):
    return {
        "Targets": list(range(1, len(places) + 1)),
        "location": points(places),
        "target_speed": {j: float(speed) for j, speed in enumerate(speeds, 1)},
        "direction": points([(0, -1)] * len(places) if directions is None else directions),
        "depot": point((-20, 0)),
        "drop_off": point((20, 0)),
        "low": point((-25, -50)),
        "high": point((25, 50)),
        "vehicles": 2,
        "capacity": 2,
        "vehicle_speed": 2,
    } | others


def random_interceptor(seed, n):
    """One in three has a box so small that targets must first walk into it."""
    rng = np.random.default_rng(seed)
    places = 10.0 * rng.integers(-2, 3, (n, 2)) if seed % 4 == 0 else rng.uniform(-25, 25, (n, 2))
    speeds, directions = rng.choice([0, 0.2, 0.5, 0.9, 3], n), rng.integers(-2, 3, (n, 2))
    capacity = int(rng.integers(2, 5))
    others = {"capacity": capacity, "vehicles": -(-n // capacity) + int(rng.integers(2))}
    if seed % 3 == 0:
        others |= {"low": point((-8, -5)), "high": point((8, 12))}
        speeds, directions = speeds + 0.3, rng.uniform(-5, 5, (n, 2)) - places
    if seed % 5 < 2:
        others["drop_off"] = point((-20, 0))
    return interceptor_data(places, speeds, directions, **others)


def job_for(model, data):
    formulation = optc.load(model, data).formulation
    return Job(formulation=formulation, lower=None, settings=Settings(gap=0))


def best_of_all_orders(data):
    instance = CvtspInstance(job_for("cvtsp", data))
    for order in permutations(range(1, instance.size - 1)):
        instance.evaluate(np.array([0, *order, instance.size - 1]))
    return instance.solution(0).objective


def best_of_all_plans(model, data):
    instance = IvrpInstance(job_for(model, data), free=model == "ivrp")

    @cache
    def best(left, vehicles):
        if not left or not vehicles:
            return (np.inf if left else 0), ()
        options = []
        for others in (each for size in range(instance.seats) for each in combinations(left[1:], size)):
            route = min(permutations((left[0], *others)), key=instance.cost)
            cost, routes = best(tuple(j for j in left if j not in route), vehicles - 1)
            options.append((cost + instance.cost(route), (route, *routes)))
        return min(options)

    instance.offer(best(tuple(range(instance.size)), instance.vehicles)[1])
    return instance.solution(0).objective


def proved(model, data, **options):
    result = optc.load(model, data).solve(**{"gap": 1e-6, "threads": 1, "time_limit": 120} | options)
    assert (result.status, result.verified) == ("optimal", True), [str(note) for note in result.notes]
    return result.objective
