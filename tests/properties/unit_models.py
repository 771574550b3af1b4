"""Ordinary models in random units, each with an outcome that is known without optc.

A family draws its numbers near 1 and solves that model by formula, enumeration or SciPy. It then states
the same model in other units: `q` of quantity, `m` of money, and `t` of a third thing, such as time.
One that is told to be `broken` is clearly infeasible or unbounded, if it has a way to be.
"""

import re
import warnings
from dataclasses import dataclass, field
from itertools import combinations, permutations, product
from textwrap import dedent

import numpy as np
from scipy.optimize import brentq, linprog, minimize, nnls
from scipy.stats import norm as normal

import optc

GAP = 1e-4
# What rows that hold within 1e-6 may add to an objective, relative to its size.
SLACK = 2e-5
# The optimum of a minimisation that is infeasible, or of a maximisation that is unbounded.
INF = np.inf

LP = ("highs", "scip", "clarabel")
MILP = ("highs", "scip")
CONIC = ("clarabel", "scip")
SCIP = ("scip",)
OUTER = {"method": "outer-approximation"}
FAMILIES = {}


@dataclass(frozen=True)
class Draft:
    """A model without its sets and parameters, which the keys of `data` declare, as in `cost[I, J]`."""

    text: str
    data: dict
    base_optimum: float
    unit: float
    solvers: tuple
    methods: list = field(default_factory=list)


@dataclass(frozen=True)
class Case:
    """A model, how to solve it, and the truth. `unit` is what 1 of the base objective has become."""

    kind: str
    family: str
    units: tuple
    text: str
    data: dict
    keywords: dict
    sign: int
    status: str
    optimum: float
    unit: float

    @property
    def method(self):
        return self.keywords.get("method", "direct")


def family(kind):
    def register(draw):
        FAMILIES[draw.__name__] = (kind, draw)
        return draw

    return register


def benders(*master):
    return {"method": "benders"} | ({"master": list(master)} if master else {})


def priced(blocks):
    return {"method": "branch-and-price", "blocks": blocks}


def relaxed(blocks):
    return {"method": "lagrangian", "blocks": blocks}


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def near(rng, *shape, low=0.5, high=3.0):
    """Numbers with two decimals, so that no sum of them comes close to a limit from `between`."""
    return np.round(rng.uniform(low, high, shape or None), 2)


def between(limit):
    return round(limit, 2) + 0.005


def clear_of(needs, limit):
    """A limit, raised until none of the needs is borderline."""
    while abs(needs - limit).min() < 1e-3:
        limit += 2e-3
    return limit


def loose(rng, unit):
    """An upper bound that never binds, or none."""
    return pick(rng, ["", "", f", <= {100 * unit!r}", f", <= {1e4 * unit!r}", f", <= {1e6 * unit!r}"])


def subsets(n):
    return np.array(list(product((0, 1), repeat=n)))


def least(cost, rows, limits, **others):
    found = linprog(cost, rows, limits, **others)
    return {0: found.fun, 2: INF}[found.status]


def filled(price, low, high, demand):
    """The least cost of at least `demand` from sources with bounds, the cheapest first."""
    if high.sum() < demand:
        return INF
    order = np.argsort(price)
    room = (high - low)[order]
    return price @ low + price[order] @ np.clip(demand - low.sum() - (room.cumsum() - room), 0, room)


def dispatched(linear, square, low, high, demand):
    """The least quadratic cost of at least `demand`, where the marginal costs are equal."""
    if high.sum() < demand:
        return INF

    def output(price):
        return np.clip((price - linear) / (2 * square), low, high)

    made = low if low.sum() >= demand else output(brentq(lambda p: output(p).sum() - demand, 0, 100))
    return linear @ made + square @ made**2


def joined(xs, ys, total):
    """The least sum of piecewise-linear functions at a total. At most one is off its breakpoints."""
    best = INF
    for free in range(len(xs)):
        others = [k for k in range(len(xs)) if k != free]
        for points in product(range(xs.shape[1]), repeat=len(others)):
            rest = total - xs[others, points].sum()
            if 0 <= rest <= xs[free, -1]:
                best = min(best, ys[others, points].sum() + np.interp(rest, xs[free], ys[free]))
    return best


def curves(rng, rising):
    """The breakpoints of three functions from the origin, whose slopes rise or fall."""
    widths, slopes = near(rng, 3, 3), np.sort(near(rng, 3, 3))[:, :: 1 if rising else -1]
    return (np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0))) for steps in (widths, widths * slopes))


@family("linear")
def transport(rng, q, m, t, broken):
    plants, markets = rng.integers(2, 4), rng.integers(2, 5)
    cost, demand, supply = near(rng, plants, markets), near(rng, markets), near(rng, plants)
    supply *= (0.7 if broken else 1.3) * demand.sum() / supply.sum()
    rows = np.vstack([np.kron(np.eye(plants), np.ones(markets)), -np.tile(np.eye(markets), plants)])
    text = f"""
        var ship[I, J] >= 0{loose(rng, q)}
        minimize total: sum(cost[i, j] * ship[i, j] for i in I, j in J)
        constraint stocked[i in I]: sum(ship[i, j] for j in J) <= supply[i]
        constraint served[j in J]: sum(ship[i, j] for i in I) {pick(rng, [">=", "=="])} demand[j]"""
    data = {"cost[I, J]": cost * m / q, "supply[I]": supply * q, "demand[J]": demand * q}
    optimum = least(cost.ravel(), rows, np.r_[supply, -demand])
    return Draft(text, data, optimum, m, LP, [priced("I"), relaxed("I"), relaxed("J")])


@family("linear")
def product_mix(rng, q, m, t, broken):
    goods, shops = rng.integers(2, 6), rng.integers(2, 4)
    margin, hours, shift = near(rng, goods), near(rng, shops, goods), 4 * near(rng, shops)
    wage = near(rng, low=0.02, high=0.05) if broken else near(rng, low=0.2, high=1.5)
    text = f"""
        var make[J] >= 0{"" if broken else loose(rng, q)}
        var overtime[I] >= 0{"" if broken else f", <= {2 * t!r}"}
        maximize profit: sum(margin[j] * make[j] for j in J) - wage * sum(overtime[i] for i in I)
        constraint shop[i in I]: sum(hours[i, j] * make[j] for j in J) <= shift[i] + overtime[i]"""
    data = {"margin[J]": margin * m / q, "hours[I, J]": hours * t / q, "shift[I]": shift * t}
    cost, bounds = np.r_[-margin, np.full(shops, wage)], [(0, None)] * goods + [(0, 2)] * shops
    optimum = INF if broken else -least(cost, np.c_[hours, -np.eye(shops)], shift, bounds=bounds)
    return Draft(text, data | {"wage": wage * m / t}, optimum, m, LP, [benders("overtime"), relaxed("J")])


@family("linear")
def blending(rng, q, m, t, broken):
    foods = rng.integers(3, 6)
    price, content, batch = near(rng, foods), near(rng, 2, foods), 2 * near(rng)
    need = batch * (1.3 * content.max(axis=1) if broken else 0.95 * content.mean(axis=1))
    text = f"""
        var use[J] >= 0{loose(rng, q)}
        minimize cost: sum(price[j] * use[j] for j in J)
        constraint whole: sum(use[j] for j in J) == batch
        constraint rich[i in I]: sum(content[i, j] * use[j] for j in J) >= need[i]"""
    data = {"price[J]": price * m / q, "content[I, J]": content * t / q, "need[I]": need * t}
    optimum = least(price, -content, -need, A_eq=np.ones((1, foods)), b_eq=[batch])
    return Draft(text, data | {"batch": batch * q}, optimum, m, LP, [priced("J"), relaxed("J")])


@family("linear")
def knapsack(rng, q, m, t, broken):
    items, most = rng.integers(4, 7), rng.integers(1, 4)
    worth, size = near(rng, items), near(rng, 2, items) * [[1], [2]]
    room = [between(0.6 * most * total) for total in size.sum(axis=1)]
    text = f"""
        var take[J]: {"binary" if most == 1 else f"integer >= 0, <= {most}"}
        maximize value: sum(worth[j] * take[j] for j in J)
        constraint light: sum(weight[j] * take[j] for j in J) <= load
        constraint small: sum(volume[j] * take[j] for j in J) <= space"""
    data = {"worth[J]": worth * m, "weight[J]": size[0] * q, "volume[J]": size[1] * t}
    takes = np.indices([most + 1] * items).reshape(items, -1).T
    optimum = (takes @ worth)[(takes @ size.T <= room).all(axis=1)].max()
    data |= {"load": room[0] * q, "space": room[1] * t}
    return Draft(text, data, optimum, m, MILP, [priced("J"), OUTER])


@family("linear")
def assignment(rng, q, m, t, broken):
    cost, hours = near(rng, 3, 5), near(rng, 3, 5)
    shift = between(hours.min(axis=0).sum() / 4 if broken else 0.75 * hours.sum() / 6)
    text = """
        var give[I, J]: binary
        minimize total: sum(cost[i, j] * give[i, j] for i in I, j in J)
        constraint done[j in J]: sum(give[i, j] for i in I) == 1
        constraint fits[i in I]: sum(hours[i, j] * give[i, j] for j in J) <= shift"""
    plans = np.indices([3] * 5).reshape(5, -1).T[:, None, :] == np.arange(3)[:, None]
    fits = ((plans * hours).sum(axis=2) <= shift).all(axis=1)
    optimum = (plans * cost).sum(axis=(1, 2))[fits].min(initial=INF)
    data = {"cost[I, J]": cost * m, "hours[I, J]": hours * t, "shift": shift * t}
    return Draft(text, data, optimum, m, MILP, [priced("I")])


@family("linear")
def lot_sizing(rng, q, m, t, broken):
    weeks = rng.integers(3, 7)
    demand, setup, holding = near(rng, weeks), near(rng, weeks), near(rng, low=0.2, high=1)
    text = f"""
        var run[T]: binary
        var make[T] >= 0
        var stock[T] >= 0{loose(rng, q)}
        minimize cost: sum(setup[t] * run[t] + holding * stock[t] for t in T)
        constraint balance[t in T]: (if t > 1 then stock[t - 1] else 0) + make[t] == demand[t] + stock[t]
        constraint running[t in T]: make[t] <= most * run[t]"""
    best = [0.0]  # Wagner and Whitin's recursion.
    for end in range(1, weeks + 1):
        best.append(min(best[s] + setup[s] + holding * demand[s:end] @ range(end - s) for s in range(end)))
    data = {"demand[T]": demand * q, "setup[T]": setup * m, "holding": holding * m / q}
    most = demand.sum() * pick(rng, [1.1, 10, 1000])
    return Draft(text, data | {"most": most * q}, best[-1], m, MILP, [benders(), priced("T"), OUTER])


@family("logic")
def fixed_charge(rng, q, m, t, broken):
    plants = rng.integers(3, 6)
    rent, price, size = near(rng, plants), near(rng, plants), near(rng, plants)
    demand = between(size.sum() * (1.3 if broken else rng.uniform(0.3, 0.8)))
    big_m = f"make[i] <= {pick(rng, [3, 100, 1e4]) * q!r} * open[i]"
    rule = pick(rng, ["make[i] > 0 implies open[i]", "not open[i] implies make[i] == 0", big_m])
    text = f"""
        var open[I]: binary
        var make[i in I] >= 0, <= most[i]
        minimize cost: sum(rent[i] * open[i] + price[i] * make[i] for i in I)
        constraint served: sum(make[i] for i in I) >= demand
        constraint opened[i in I]: {rule}"""
    data = {"rent[I]": rent * m, "price[I]": price * m / q, "most[I]": size * q, "demand": demand * q}
    optimum = min(rent @ on + filled(price, 0 * size, on * size, demand) for on in subsets(plants))
    return Draft(text, data, optimum, m, MILP, [benders(), priced("I"), OUTER])


@family("logic")
def scheduling(rng, q, m, t, broken):
    jobs = rng.integers(3, 5)
    length, ready, weight = near(rng, jobs), near(rng, jobs, low=0, high=2), near(rng, jobs)
    horizon = 0.7 * length.sum() if broken else pick(rng, [15, 100, 1e4, None])
    text = f"""
        var start[j in J] >= ready[j]
        minimize waiting: sum(weight[j] * (start[j] + length[j]) for j in J)
        constraint apart[i in J, j in J if i < j]:
            start[i] + length[i] <= start[j] or start[j] + length[j] <= start[i]
        {f"constraint due[j in J]: start[j] + length[j] <= {float(horizon * t)!r}" if horizon else ""}"""

    def waiting(order):
        now = total = 0
        for job in order:
            now = max(now, ready[job]) + length[job]
            total += weight[job] * now
        return total

    optimum = INF if broken else min(map(waiting, permutations(range(jobs))))
    data = {"length[J]": length * t, "ready[J]": ready * t, "weight[J]": weight * m / t}
    ways = (MILP, [benders(), OUTER]) if horizon else (SCIP, [])
    return Draft(text, data, optimum, m, *ways)


@family("logic")
def minimum_orders(rng, q, m, t, broken):
    sellers = rng.integers(3, 6)
    price, low = near(rng, sellers), near(rng, sellers)
    high = low + near(rng, sellers)
    demand = between(np.sort(high)[-2:].sum() * (1.2 if broken else rng.uniform(0.3, 0.9)))
    text = """
        var buy[i in I] >= 0, <= high[i]
        minimize cost: sum(price[i] * buy[i] for i in I)
        constraint served: sum(buy[i] for i in I) >= demand
        constraint worthwhile[i in I]: buy[i] == 0 or buy[i] >= low[i]
        constraint few: count(buy[i] > 0 for i in I) <= 2"""
    data = {"price[I]": price * m / q, "low[I]": low * q, "high[I]": high * q, "demand": demand * q}
    optimum = min(filled(price, on * low, on * high, demand) for on in subsets(sellers) if on.sum() <= 2)
    return Draft(text, data, optimum, m, MILP, [benders(), priced("I"), OUTER])


@family("logic")
def bonuses(rng, q, m, t, broken):
    goods = rng.integers(3, 6)
    margin, bonus, target, hours = near(rng, 4, goods)
    met = subsets(goods)
    shift = clear_of(met @ (hours * target), 0.6 * hours @ target)
    text = """
        var make[J] >= 0
        var earned[J]: binary
        maximize profit: sum(margin[j] * make[j] + bonus[j] * earned[j] for j in J)
        constraint deserved[j in J]: earned[j] implies make[j] >= target[j]
        constraint shop: sum(hours[j] * make[j] for j in J) <= shift"""
    spare = shift - met @ (hours * target)
    optimum = (met @ (margin * target + bonus) + spare * (margin / hours).max())[spare > 0].max()
    data = {"margin[J]": margin * m / q, "bonus[J]": bonus * m, "target[J]": target * q}
    data |= {"hours[J]": hours * t / q, "shift": shift * t}
    return Draft(text, data, optimum, m, MILP, [benders(), OUTER])


def purchases(rng, q, m, broken, rising, solvers, methods):
    xs, ys = curves(rng, rising)
    demand = between(xs[:, -1].sum() * (1.2 if broken else rng.uniform(0.2, 0.9)))
    text = f"""
        var buy[I] >= 0{loose(rng, q)}
        minimize cost: sum(piecewise(buy[i], [(amount[i, k], bill[i, k]) for k in K]) for i in I)
        constraint served: sum(buy[i] for i in I) {pick(rng, [">=", "=="])} demand"""
    data = {"amount[I, K]": xs * q, "bill[I, K]": ys * m, "demand": demand * q}
    return Draft(text, data, joined(xs, ys, demand), m, solvers, methods)


@family("piecewise")
def tariffs(rng, q, m, t, broken):
    return purchases(rng, q, m, broken, True, LP, [benders("buy"), priced("I"), relaxed("I")])


@family("piecewise")
def discounts(rng, q, m, t, broken):
    return purchases(rng, q, m, broken, False, MILP, [benders(), priced("I"), OUTER])


@family("piecewise")
def crates(rng, q, m, t, broken):
    xs, ys = curves(rng, rising=rng.random() < 0.5)
    crate, stock = near(rng, low=0.7, high=1.4), rng.integers(2, 7)
    xs[:, -1] += 0.005
    text = f"""
        var send[I]: integer >= 0
        maximize sales: sum(piecewise(crate * send[i], [(amount[i, k], income[i, k]) for k in K]) for i in I)
        constraint stocked: sum(send[i] for i in I) <= {stock}"""
    sends = np.indices([stock + 1] * 3).reshape(3, -1)
    sales = sum(np.interp(crate * sends[i], xs[i], ys[i], right=-INF) for i in range(3))
    data = {"amount[I, K]": xs * q, "income[I, K]": ys * m, "crate": crate * q}
    optimum = sales[sends.sum(axis=0) <= stock].max()
    return Draft(text, data, optimum, m, MILP, [benders(), priced("I"), OUTER])


@family("piecewise")
def least_deviations(rng, q, m, t, broken):
    points, exact = rng.integers(4, 8), rng.random() < 0.15
    when = near(rng, points, low=0.3, high=1).cumsum()
    seen = 1 + 0.5 * when + (0 if exact else rng.permutation(np.geomspace(0.2, 2, points)))
    text = f"""
        var level{pick(rng, ["", f" >= {-1e3 * q!r}, <= {1e3 * q!r}"])}
        var trend
        minimize error: sum(abs(level + trend * when[i] - seen[i]) for i in I)"""
    lines = (np.polyfit(when[[*pair]], seen[[*pair]], 1) for pair in combinations(range(points), 2))
    optimum = 0 if exact else min(abs(np.polyval(line, when) - seen).sum() for line in lines)
    return Draft(text, {"when[I]": when * t, "seen[I]": seen * q}, optimum, q, LP, [benders("trend")])


@family("quadratic")
def portfolio(rng, q, m, t, broken):
    assets, budget = rng.integers(3, 5), near(rng)
    factors, gain = rng.normal(size=(assets, assets)), rng.permutation(near(rng, assets).cumsum()) / 4
    risk = factors @ factors.T / assets + 0.3 * np.eye(assets)
    goal = budget * (1.3 * gain.max() if broken else rng.uniform(gain.mean(), 0.9 * gain.max()))
    text = f"""
        var hold[I] >= 0{loose(rng, q)}
        minimize variance: sum(risk[i, j] * hold[i] * hold[j] for i in I, j in I)
        constraint invested: sum(hold[i] for i in I) == budget
        constraint earning: sum(gain[i] * hold[i] for i in I) >= goal"""
    optimum = INF
    # The optimum is the least variance on one face: some assets held, and the goal tight or not.
    for held, tight in product(subsets(assets) == 1, (1, 2)):
        if held.sum() >= tight:
            rows, limits = np.array([np.ones(assets), gain])[:tight, held], [budget, goal][:tight]
            inverse = np.linalg.solve(risk[held][:, held], rows.T)
            hold = inverse @ np.linalg.solve(rows @ inverse, limits)
            if hold.min() >= 0 and gain[held] @ hold >= goal - 1e-9:
                optimum = min(optimum, hold @ risk[held][:, held] @ hold)
    data = {"risk[I, I]": risk * (m / q) ** 2, "gain[I]": gain * m / q, "goal": goal * m}
    return Draft(text, data | {"budget": budget * q}, optimum, m**2, LP, [OUTER])


@family("quadratic")
def least_squares(rng, q, m, t, broken):
    points, signed, exact = rng.integers(5, 9), rng.random() < 0.5, rng.random() < 0.15
    inputs = near(rng, points, 2)
    noise = np.linalg.svd(inputs)[0][:, 2:] @ near(rng, points - 2)
    seen = inputs @ near(rng, 2) if exact else inputs @ near(rng, 2, low=-1) + noise
    text = f"""
        var by_amount{"" if signed else " >= 0"}
        var by_time{"" if signed else " >= 0"}
        minimize error: sum((by_amount * amount[i] + by_time * time[i] - bill[i])^2 for i in I)"""
    optimum = 0 if exact else noise @ noise if signed else nnls(inputs, seen)[1] ** 2
    data = {"amount[I]": inputs[:, 0] * q, "time[I]": inputs[:, 1] * t, "bill[I]": seen * m}
    return Draft(text, data, optimum, m**2, LP, [benders("by_time"), OUTER])


@family("quadratic")
def dispatch(rng, q, m, t, broken):
    linear, square, high = near(rng, 3, rng.integers(2, 6))
    demand = high.sum() * (1.2 if broken else rng.uniform(0.3, 0.9))
    text = """
        var make[i in I] >= 0, <= high[i]
        minimize cost: sum(linear[i] * make[i] + square[i] * make[i]^2 for i in I)
        constraint served: sum(make[i] for i in I) == demand"""
    data = {"linear[I]": linear * m / q, "square[I]": square * m / q**2, "high[I]": high * q}
    optimum = dispatched(linear, square, 0 * high, high, demand)
    return Draft(text, data | {"demand": demand * q}, optimum, m, LP, [priced("I"), relaxed("I")])


@family("quadratic")
def commitment(rng, q, m, t, broken):
    linear, square, idle, high = near(rng, 4, rng.integers(2, 5))
    low, demand = 0.3 * high, between(high.sum() * (1.2 if broken else rng.uniform(0.3, 0.8)))
    text = f"""
        var on[I]: binary
        var make[I] >= 0{loose(rng, q)}
        minimize cost: sum(idle[i] * on[i] + linear[i] * make[i] + square[i] * make[i]^2 for i in I)
        constraint served: sum(make[i] for i in I) >= demand
        constraint running[i in I]: low[i] * on[i] <= make[i] <= high[i] * on[i]"""
    data = {"linear[I]": linear * m / q, "square[I]": square * m / q**2, "idle[I]": idle * m}
    data |= {"low[I]": low * q, "high[I]": high * q, "demand": demand * q}
    costs = (idle @ on + dispatched(linear, square, on * low, on * high, demand) for on in subsets(len(low)))
    return Draft(text, data, min(costs), m, SCIP, [benders(), priced("I"), OUTER])


@family("quadratic")
def monopoly(rng, q, m, t, broken):
    top, slope = near(rng, 2, rng.integers(2, 5)) + np.array([[3], [0]])
    cost, export = near(rng, low=1.5), near(rng, low=0.5, high=1) + (3 if broken else 0)
    text = f"""
        var sell[J] >= 0{loose(rng, q)}
        var abroad >= 0
        maximize profit: sum((top[j] - slope[j] * sell[j] - cost) * sell[j] for j in J)
            + (export - cost) * abroad"""
    data = {"top[J]": top * m / q, "slope[J]": slope * m / q**2, "cost": cost * m / q}
    optimum = INF if broken else ((top - cost) ** 2 / (4 * slope)).sum()
    return Draft(text, data | {"export": export * m / q}, optimum, m, LP, [benders("abroad"), OUTER])


@family("conic")
def depot(rng, q, m, t, broken):
    towns = rng.integers(3, 6)
    place, trips = near(rng, towns, 2, low=-3), near(rng, towns)
    text = f"""
        var site[K]{pick(rng, ["", f" >= {-1e3 * q!r}, <= {1e3 * q!r}"])}
        minimize travel: sum(trips[i] * norm(site[k] - place[i, k] for k in K) for i in I)"""

    def travel(site):
        distance = np.linalg.norm(site - place, axis=1)
        return trips @ distance, trips / np.maximum(distance, 1e-300) @ (site - place)

    found = minimize(travel, place.mean(axis=0), jac=True, method="SLSQP", tol=1e-13)
    optimum = min(found.fun, *(travel(town)[0] for town in place))
    data = {"place[I, K]": place * q, "trips[I]": trips * m / q}
    return Draft(text, data, optimum, m, CONIC, [benders("site"), OUTER])


@family("conic")
def order_sizes(rng, q, m, t, broken):
    ordering, holding, bulk = near(rng, 3, rng.integers(2, 5))
    space = bulk.sum() * (0.05 if broken else rng.uniform(0.5, 1.5))
    text = f"""
        var lot[J] >= {0.1 * q if broken else pick(rng, [0, 0.01 * q])!r}{loose(rng, q)}
        minimize cost: sum(ordering[j] / lot[j] + holding[j] * lot[j] for j in J)
        constraint stored: sum(bulk[j] * lot[j] for j in J) <= space"""

    def lots(rent):
        return np.sqrt(ordering / (holding + rent * bulk))

    lot = lots(0 if bulk @ lots(0) <= space else brentq(lambda rent: bulk @ lots(rent) - space, 0, 1e5))
    optimum = INF if broken else (ordering / lot + holding * lot).sum()
    data = {"ordering[J]": ordering * m * q, "holding[J]": holding * m / q, "bulk[J]": bulk * t / q}
    return Draft(text, data | {"space": space * t}, optimum, m, CONIC, [priced("J"), relaxed("J"), OUTER])


@family("conic")
def utility(rng, q, m, t, broken):
    worth, usual, price = near(rng, 3, rng.integers(2, 5))
    budget, sated = 2 * near(rng), rng.random() < 0.5
    joy = "(1 - exp(-buy[j] / usual[j]))" if sated else "log(1 + buy[j] / usual[j])"
    text = f"""
        var buy[J] >= 0{loose(rng, q)}
        maximize utility: sum(worth[j] * {joy} for j in J)
        constraint afforded: sum(price[j] * buy[j] for j in J) <= budget"""

    def shares(dual):
        ratio = np.maximum(worth / (dual * price * usual), 1)
        return np.log(ratio) if sated else ratio - 1

    share = shares(np.exp(brentq(lambda power: price * usual @ shares(np.exp(power)) - budget, -50, 5)))
    optimum = worth @ (1 - np.exp(-share) if sated else np.log1p(share))
    data = {"worth[J]": worth * t, "usual[J]": usual * q, "price[J]": price * m / q, "budget": budget * m}
    return Draft(text, data, optimum, t, CONIC, [priced("J"), relaxed("J"), OUTER])


@family("conic")
def projects(rng, q, m, t, broken):
    count = rng.integers(3, 7)
    worth, mean, spread = near(rng, 3, count)
    takes = subsets(count)
    needs = takes @ mean + np.sqrt(takes @ spread**2)
    room = clear_of(needs, 0.6 * needs.max())
    text = f"""
        var take[J]: binary
        maximize value: sum(worth[j] * take[j] for j in J)
        constraint safe: sum(mean[j] * take[j] for j in J) + norm(spread[j] * take[j] for j in J) <= room
        {f"constraint promised: sum(take[j] for j in J) >= {count}" if broken else ""}"""
    data = {"worth[J]": worth * m, "mean[J]": mean * q, "spread[J]": spread * q, "room": room * q}
    optimum = -INF if broken else (takes @ worth)[needs <= room].max()
    return Draft(text, data, optimum, m, SCIP, [benders(), OUTER])


@family("conic")
def bracing(rng, q, m, t, broken):
    order, whole, price = rng.integers(2, 4), rng.random() < 0.4, near(rng)
    factors = rng.normal(size=(order, order))
    load = factors @ factors.T + np.eye(order)
    load = (load + load.T) / 2
    largest = np.linalg.eigvalsh(load)[-1]
    beams = rng.integers(2, 9)
    beam = largest / (beams - rng.uniform(0.2, 0.8))
    text = f"""
        var brace{": integer" if whole else ""} >= 0{loose(rng, 1 if whole else t)}
        minimize cost: price * brace
        constraint stiff: psd((if i == j then beam * brace else 0) - load[i, j] for i in I, j in I)
        {"constraint afforded: price * brace <= budget" if broken else ""}"""
    each = 1 if whole else t
    data = {"load[I, I]": load * q, "beam": beam * q / each, "price": price * m / each}
    data |= {"budget": 0.5 * price * m} if broken else {}
    optimum = INF if broken else price * (beams if whole else largest / beam)
    return Draft(text, data, optimum, m, () if whole else ("clarabel",), [benders("brace"), OUTER])


@family("stochastic")
def newsvendor(rng, q, m, t, broken):
    days = rng.integers(3, 8)
    readers, chance, cost = 2 * near(rng, days), rng.dirichlet(np.full(days, 5)), near(rng)
    price, scrap = cost + near(rng), cost * (1.15 if broken else 0.3)
    text = f"""
        scenarios s in S: chance[s]
        random demand = readers[s]
        var order >= 0{"" if broken else loose(rng, q)}
        var sold >= 0 stage 2
        maximize profit: expect(price * sold + scrap * (order - sold)) - cost * order
        constraint available: sold <= order and sold <= demand"""
    profits = ((price - scrap) * chance @ np.minimum(readers, n) + (scrap - cost) * n for n in readers)
    data = {"chance[S]": chance, "readers[S]": readers * q}
    data |= {"price": price * m / q, "scrap": scrap * m / q, "cost": cost * m / q}
    optimum = INF if broken else max(profits)
    return Draft(text, data, optimum, m, LP, [benders(), priced("scenarios"), relaxed("scenarios")])


@family("stochastic")
def fleets(rng, q, m, t, broken):
    rent, trucks, orders = near(rng, 3), rng.integers(1, 4, 3), 2 * near(rng, rng.integers(2, 5)) + 0.005
    load, trip, fine, whole = near(rng), near(rng, high=1), 2 + near(rng), rng.random() < 0.6
    text = f"""
        scenarios s in S
        random demand = orders[s]
        var open[I]: binary
        var sent[I]{": integer" if whole else ""} >= 0 stage 2
        var late >= 0{loose(rng, q)} stage 2
        minimize cost: sum(rent[i] * open[i] for i in I)
            + expect(trip * sum(sent[i] for i in I) + fine * late)
        constraint fleet[i in I]: sent[i] <= trucks[i] * open[i]
        constraint served: load * sum(sent[i] for i in I) + late >= demand"""

    def recourse(most, demand):
        sent = np.arange(most + 1) if whole else np.array([0, min(most, demand / load)])
        return (trip * sent + fine * np.maximum(demand - load * sent, 0)).min()

    optimum = min(rent @ on + np.mean([recourse(trucks @ on, day) for day in orders]) for on in subsets(3))
    data = {"rent[I]": rent * m, "trucks[I]": trucks, "orders[S]": orders * q}
    data |= {"load": load * q, "trip": trip * m, "fine": fine * m / q}
    return Draft(text, data, optimum, m, MILP, [benders(), benders(), priced("scenarios"), OUTER])


@family("stochastic")
def hedging(rng, q, m, t, broken):
    days, level = rng.integers(4, 9), pick(rng, [0.5, 0.75, 0.9])
    prices, need = near(rng, days, 3), near(rng)
    most = need * (0.25 if broken else 0.6)
    text = f"""
        scenarios s in S
        random price[j in J] = prices[s, j]
        var buy[J] >= 0, <= most
        minimize risk: cvar(sum(price[j] * buy[j] for j in J), {level})
        constraint served: sum(buy[j] for j in J) >= need"""
    # Rockafellar and Uryasev's linear program, over purchases, a threshold and the excesses.
    cost = np.r_[0, 0, 0, 1, np.full(days, 1 / (days * (1 - level)))]
    rows = np.vstack([np.c_[prices, -np.ones(days), -np.eye(days)], np.r_[-1, -1, -1, np.zeros(days + 1)]])
    bounds = [(0, most)] * 3 + [(0, None)] * (days + 1)
    optimum = least(cost, rows, np.r_[np.zeros(days), -need], bounds=bounds)
    data = {"prices[S, J]": prices * m / q, "most": most * q, "need": need * q}
    return Draft(text, data, optimum, m, LP, [benders()])


@family("stochastic")
def reserves(rng, q, m, t, broken):
    days, misses = rng.integers(5, 9), rng.integers(1, 3)
    loads, price = near(rng, days, 2), near(rng, 2)
    most = 0.4 if broken else pick(rng, [4, 100, 1e4])
    text = """
        scenarios s in S
        random load[j in J] = loads[s, j]
        var reserve[J] >= 0, <= most
        minimize cost: sum(price[j] * reserve[j] for j in J)
        constraint mostly: probability(all(reserve[j] >= load[j] for j in J)) >= level"""
    costs = (price @ loads[[*met]].max(axis=0) for met in combinations(range(days), days - misses))
    data = {"loads[S, J]": loads * q, "price[J]": price * m / q, "most": most * q}
    data |= {"level": (days - misses - 0.5) / days}
    return Draft(text, data, INF if broken else min(costs), m, MILP, [benders(), OUTER])


@family("stochastic")
def normal_hours(rng, q, m, t, broken):
    goods, level = rng.integers(2, 5), pick(rng, [0.8, 0.95, 0.99])
    mean, deviation, shift, rate = near(rng, goods), near(rng, goods) / 3, 3 * near(rng), near(rng)
    text = f"""
        random hours[j in J] ~ normal(mean[j], deviation[j])
        var make[J] >= 0{loose(rng, q)}
        maximize income: sum(price[j] * make[j] for j in J)
        constraint likely: probability(sum(hours[j] * make[j] for j in J) <= shift) >= {level}"""
    # Goods are paid by their mean hours, so the best mix is the one that varies least for its mean.
    optimum = rate * shift / (1 + normal.ppf(level) / np.linalg.norm(mean / deviation))
    data = {"mean[J]": mean * t / q, "deviation[J]": deviation * t / q, "price[J]": rate * mean * m / q}
    return Draft(text, data | {"shift": shift * t}, optimum, m, CONIC, [OUTER])


@family("stochastic")
def robust_returns(rng, q, m, t, broken):
    assets, falls, budget = rng.integers(3, 6), pick(rng, [1, 1.5, 2]), near(rng)
    mean = near(rng, assets)
    spread = mean * near(rng, assets, low=0.2, high=0.8)
    text = f"""
        uncertain fall[j in J] >= 0, <= spread[j]
        assume few: sum(fall[j] / spread[j] for j in J) <= {falls}
        var hold[J] >= 0{"" if broken else loose(rng, q)}
        maximize income: sum((mean[j] - fall[j]) * hold[j] for j in J)
        constraint invested: sum(hold[j] for j in J) {">=" if broken else "<="} budget"""
    # Bertsimas and Sim's linear program, over holdings and the duals of the uncertainty set.
    rows = np.c_[np.diag(spread), -np.eye(assets), -np.ones(assets)]
    rows = np.vstack([rows, np.r_[np.ones(assets), np.zeros(assets + 1)]])
    optimum = -least(np.r_[-mean, np.ones(assets), falls], rows, np.r_[np.zeros(assets), budget])
    data = {"mean[J]": mean * m / q, "spread[J]": spread * m / q, "budget": budget * q}
    return Draft(text, data, INF if broken else optimum, m, LP, [benders("hold")])


def declarations(data):
    sizes = {}
    for key, values in data.items():
        sizes.update(zip(re.findall(r"\b[A-Z]\b", key), np.shape(values), strict=True))
    return [f"set {name} = 1..{size}" for name, size in sizes.items()] + [f"param {key}" for key in data]


def keyed(values):
    return {key: keyed(inner) for key, inner in enumerate(values, 1)} if values.ndim else values.item()


def random_keywords(rng, draft):
    if not draft.methods or rng.random() < 0.5:
        solver = pick(rng, [None, *draft.solvers])
        return {"solver": solver} if solver else {}
    keywords = pick(rng, draft.methods) | {"workers": 1}
    if keywords["method"] in ("benders", "outer-approximation") and rng.random() < 0.3:
        return keywords | {"solver": "highs"}
    return keywords


def random_case(seed, rescaled=True):
    """The case of a seed. If not `rescaled` it is the same model, with every unit 1."""
    rng = np.random.default_rng(seed)
    kind = pick(rng, sorted({kind for kind, _ in FAMILIES.values()}))
    name = pick(rng, [name for name in FAMILIES if FAMILIES[name][0] == kind])
    powers = np.where(rng.random(3) < 0.8, rng.integers(-9, 10, 3), rng.uniform(-9, 9, 3))
    units = tuple(10 ** float(power) if rescaled else 1.0 for power in powers)
    draft = FAMILIES[name][1](rng, *units, broken=rng.random() < 0.15)
    text = "\n".join(declarations(draft.data)) + dedent(draft.text).rstrip() + "\n"
    data = {key.partition("[")[0]: keyed(np.asarray(values)) for key, values in draft.data.items()}
    sign, optimum = -1 if "maximize" in text else 1, float(draft.base_optimum * draft.unit)
    status = {INF: "infeasible", -INF: "unbounded"}.get(sign * optimum, "optimal")
    keywords = random_keywords(rng, draft)
    return Case(kind, name, units, text, data, keywords, sign, status, optimum, draft.unit)


def solve(case, time_limit=20):
    """The result of a case, through the public interface."""
    with warnings.catch_warnings(action="ignore"):
        return optc.loads(case.text, case.data).solve(gap=GAP, time_limit=time_limit, **case.keywords)


def false_claim(case, result):
    """What the result says that is not so, or None."""
    if result.status in ("optimal", "infeasible", "unbounded") and result.status != case.status:
        return f"{result.status}, but it is {case.status}"
    size = abs(case.optimum) if case.status == "optimal" and case.optimum else case.unit
    if result.verified and result.objective is not None:
        excess = case.sign * (result.objective - case.optimum) / size
        if excess < -SLACK:
            return f"verified at {result.objective:.9g}, better than the optimum {case.optimum:.9g}"
        if result.status == "optimal" and not excess <= GAP + SLACK:
            return f"optimal at {result.objective:.9g}, but the optimum is {case.optimum:.9g}"
    if result.bound is not None and case.sign * (result.bound - case.optimum) > SLACK * size:
        return f"the bound {result.bound:.9g} is beyond the optimum {case.optimum:.9g}"
    return None


def judge(case, time_limit=20):
    """Whether solving the case ends "proved", "unproved" or "false", and why."""
    try:
        result = solve(case, time_limit)
    except Exception as error:
        return "unproved", f"{type(error).__name__}: {error}"
    if reason := false_claim(case, result):
        return "false", reason
    if result.status == case.status:
        return "proved", result.status
    return "unproved", f"{result.status} ({result.stop}), but it is {case.status}"
