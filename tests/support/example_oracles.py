"""Each example solved a second way, by brute force or as matrices, with nothing from optc."""

import csv
import json
import tomllib
from itertools import combinations, pairwise, permutations, product

import numpy as np
import yaml
from scipy.optimize import linprog, minimize_scalar

from tests.support.examples import FOLDER


def _document(path):
    parse = {"json": json.loads, "toml": tomllib.loads, "yaml": yaml.safe_load}[path.rpartition(".")[2]]
    return parse((FOLDER / path).read_text())


def _columns(path, blank=np.inf):
    """The numeric columns of a table with one key."""
    _, *rows = csv.reader((FOLDER / path).read_text().splitlines(), delimiter="\t" if "tsv" in path else ",")
    return np.array([[float(cell or blank) for cell in row[1:]] for row in rows]).T


def _subsets(count):
    return map(np.array, product([0, 1], repeat=count))


def _cheapest_shipping(cost, supply, demand):
    """Infinite if there is none. A cost of NaN is a route that does not exist."""
    sources, sinks = cost.shape
    rows = np.vstack([np.kron(np.eye(sources), np.ones(sinks)), -np.kron(np.ones(sources), np.eye(sinks))])
    bounds = [(0, 0 if np.isnan(each) else None) for each in cost.flat]
    answer = linprog(np.nan_to_num(cost.ravel()), rows, [*supply, *-np.array(demand)], bounds=bounds)
    return answer.fun if answer.success else np.inf


def diet():
    price, most_servings = _columns("diet/data/Foods.csv")
    least, most = _columns("diet/data/Nutrients.csv", blank=1e6)
    content = _columns("diet/data/content.csv")
    bounds = [(0, each) for each in most_servings]
    return linprog(price, np.vstack([content, -content]), [*most, *-least], bounds=bounds).fun


def transport():
    data = _document("transport/data.json")
    distance = np.array([list(row.values()) for row in data["distance"].values()])
    supply, demand = list(data["supply"].values()), list(data["demand"].values())
    return _cheapest_shipping(distance * data["freight"] / 1000, supply, demand)


def knapsack():
    weight, worth = _columns("knapsack/Items.csv")
    return max(worth @ take for take in _subsets(len(worth)) if weight @ take <= 15)


def lot_sizing():
    data = _document("lot_sizing/data.toml")
    cheapest = {data["opening_stock"]: 0}
    for demand in data["demand"].values():
        before, cheapest = cheapest, {}
        for (stock, cost), made in product(before.items(), range(data["capacity"] + 1)):
            if (left := stock + made - demand) >= 0:
                total = cost + data["setup_cost"] * (made > 0) + data["holding_cost"] * left
                cheapest[left] = min(total, cheapest.get(left, np.inf))
    return min(cheapest.values())


def facility_location():
    rent, capacity, demand = [900, 700, 1100, 500], [120, 90, 150, 70], [40, 35, 55, 45, 30]
    no = np.nan
    cost = np.array([[2, 4, 12, no, 6], [6, 7, 7, no, 3], [no, no, 2, 5, 10], [no, no, 7, 3, 9]])
    return min(rent @ chosen + _cheapest_shipping(cost, capacity * chosen, demand) for chosen in _subsets(4))


def queens():
    """No row holds two, so one placement of eight settles it."""
    return next(
        len(columns)
        for columns in permutations(range(8))
        if all(abs(columns[a] - columns[b]) != b - a for a, b in combinations(range(8), 2))
    )


def portfolio():
    """The best stationary point, over every choice of the assets held and of whether the return binds."""
    (mean,), covariance = _columns("portfolio/data/Assets.csv"), _columns("portfolio/data/covariance.csv")
    variances = []
    for held, binding in product(_subsets(len(mean)), (1, 2)):
        if len(at := np.flatnonzero(held)) >= binding:
            square, rows = covariance[np.ix_(at, at)], np.array([np.ones(len(at)), mean[at]])[:binding]
            system = np.block([[square, rows.T], [rows, np.zeros((binding, binding))]])
            share = np.linalg.solve(system, [*np.zeros(len(at)), *[1, 7][:binding]])[: len(at)]
            if share.min() >= 0 and mean[at] @ share >= 7 - 1e-9:
                variances.append(share @ square @ share)
    return min(variances)


def depot():
    """The least value of a convex function over y is convex in x, so two line searches find it."""
    east, north, trips = _columns("depot/Shops.tsv")

    def least(function, reach):
        return minimize_scalar(function, bounds=(-reach, reach), options={"xatol": 1e-10}).fun

    return least(lambda x: least(lambda y: trips @ np.hypot(x - east, y - north), np.sqrt(36 - x * x)), 6)


def job_shop():
    data = _document("job_shop/data.yaml")

    def makespan(queues):
        queues = {machine: list(queue) for machine, queue in zip(data["Machines"], queues, strict=True)}
        step, free = dict.fromkeys(data["Jobs"], 1), dict.fromkeys([*data["Jobs"], *queues], 0)
        while ready := [
            m for m, jobs in queues.items() if jobs and data["machine"][jobs[0]][step[jobs[0]]] == m
        ]:
            for machine in ready:
                job = queues[machine].pop(0)
                free[job] = free[machine] = max(free[job], free[machine]) + data["duration"][job][step[job]]
                step[job] += 1
        return np.inf if any(queues.values()) else max(free.values())

    return min(map(makespan, product(permutations(data["Jobs"]), repeat=len(data["Machines"]))))


def discounts():
    """Every corner is at a whole number, so whole orders are enough."""
    data = _document("discounts/data.json")
    bought, paid = np.zeros(()), np.zeros(())
    for supplier, smallest in data["smallest_order"].items():
        quantity, bill = (list(data[name][supplier].values()) for name in ("quantity", "bill"))
        orders = np.array([0, *range(smallest, quantity[-1] + 1)])
        bought, paid = np.add.outer(bought, orders), np.add.outer(paid, np.interp(orders, quantity, bill))
    return paid[bought >= data["needed"]].min()


def farmer():
    """Every plan in steps of ten acres, with the trade after the harvest in closed form."""

    def profit(wheat, corn, beets, factor):
        spare_wheat, spare_corn, tons = (
            2.5 * factor * wheat - 200,
            3 * factor * corn - 240,
            20 * factor * beets,
        )
        trade = min(170 * spare_wheat, 238 * spare_wheat) + min(150 * spare_corn, 210 * spare_corn)
        return trade + 10 * tons + 26 * min(tons, 6000) - 150 * wheat - 230 * corn - 260 * beets

    plans = (plan for plan in product(range(0, 501, 10), repeat=3) if sum(plan) <= 500)
    return max(sum(profit(*plan, factor) for factor in (0.8, 1, 1.2)) / 3 for plan in plans)


def investment():
    """Two columns for each node of the tree: stocks and bonds, or at a leaf what is over and short."""
    growth = {"up": [1.25, 1.14], "down": [1.06, 1.12]}
    nodes = [node for depth in range(4) for node in product(growth, repeat=depth)]
    columns = {node: slice(*ends) for node, ends in zip(nodes, pairwise(range(0, 32, 2)), strict=True)}
    rows, sides, utility = np.zeros((15, 30)), np.zeros(15), np.zeros(30)
    for row, node in enumerate(nodes):
        if node:
            rows[row, columns[node[:-1]]] = -np.array(growth[node[-1]])
        if len(node) < 3:
            rows[row, columns[node]], sides[row] = [1, 1], 0 if node else 55
        else:
            rows[row, columns[node]], sides[row], utility[columns[node]] = [1, -1], -80, [1 / 8, -4 / 8]
    return -linprog(-utility, A_eq=rows, b_eq=sides).fun


def robust_portfolio():
    """One row for each corner of the uncertainty set."""
    data = _document("robust_portfolio/data.toml")
    mean, spread = (np.array(list(data[name].values())) for name in ("mean", "spread"))
    rows = [[*(spread * fall - mean), 1] for fall in _subsets(len(mean)) if fall.sum() <= data["budget"]]
    ones, bounds = np.ones(len(mean)), [(0, None)] * len(mean) + [(None, None)]
    return -linprog([*0 * ones, -1], rows, np.zeros(len(rows)), [[*ones, 0]], [1], bounds).fun
