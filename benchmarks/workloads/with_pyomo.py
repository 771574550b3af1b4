"""with_pyomo WORKLOAD DATA OUTPUT: the workloads in Pyomo. OUTPUT is an LP file, `load` or `solve`."""

from __future__ import annotations

import csv
import math
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

MONTHS = range(1, 13)


def rows(data: Path, name: str) -> list[list[str]]:
    with (data / f"{name}.csv").open() as file:
        return list(csv.reader(file))[1:]


def median(m: Any, data: Path) -> None:
    sites = {s: (float(x), float(y)) for s, x, y in rows(data, "Sites")}
    towns = {t: (float(x), float(y)) for t, x, y, _ in rows(data, "Towns")}
    people = {t: float(count) for t, _, _, count in rows(data, "Towns")}
    m.S, m.T = pyo.Set(initialize=list(sites)), pyo.Set(initialize=list(towns))
    m.open, m.serve = pyo.Var(m.S, within=pyo.Binary), pyo.Var(m.S, m.T, within=pyo.NonNegativeReals)
    travel = sum(people[t] * math.dist(sites[s], towns[t]) * x for (s, t), x in m.serve.items())
    m.travel = pyo.Objective(expr=travel)
    m.served = pyo.Constraint(m.T, rule=lambda m, t: sum(m.serve[s, t] for s in sites) == 1)
    m.only_open = pyo.Constraint(m.S, m.T, rule=lambda m, s, t: m.serve[s, t] <= m.open[s])
    m.budget = pyo.Constraint(expr=sum(m.open.values()) <= 5)


def flow(m: Any, data: Path) -> None:
    cost = {(i, j, g): float(c) for i, j, g, c in rows(data, "Lanes")}
    supply = {(n, g, int(t)): float(value) for n, g, t, value in rows(data, "supply")}
    capacity = {n: float(value) for n, value in rows(data, "Nodes")}
    leaving, entering, intake = defaultdict(list), defaultdict(list), defaultdict(list)
    for i, j, g in cost:
        leaving[i, g].append(j)
        entering[j, g].append(i)
        intake[j].append((i, g))

    def balance(m: Any, n: str, g: str, t: int) -> Any:
        sent = sum(m.ship[n, j, g, t] for j in leaving[n, g])
        return sent - sum(m.ship[i, n, g, t] for i in entering[n, g]) >= supply[n, g, t]

    m.ship = pyo.Var(list(cost), MONTHS, within=pyo.NonNegativeReals)
    m.total = pyo.Objective(expr=sum(c * m.ship[i, j, g, t] for (i, j, g), c in cost.items() for t in MONTHS))
    m.balance = pyo.Constraint(list(supply), rule=balance)
    m.intake = pyo.Constraint(
        list(intake),
        MONTHS,
        rule=lambda m, n, t: sum(m.ship[i, n, g, t] for i, g in intake[n]) <= capacity[n],
    )


def chain(m: Any, data: Path) -> None:
    fourth, fifth = defaultdict(list), defaultdict(list)
    paths: dict[str, list[tuple[str, ...]]] = defaultdict(list)
    for j, k, p in rows(data, "JKL"):
        fourth[j, k].append(p)
    for k, p, q in rows(data, "KLM"):
        fifth[k, p].append(q)
    for i, j, k in rows(data, "IJK"):
        paths[i] += [(i, j, k, p, q) for p in fourth[j, k] for q in fifth[k, p]]
    m.x = pyo.Var([path for some in paths.values() for path in some], within=pyo.NonNegativeReals)
    m.total = pyo.Objective(expr=sum(m.x.values()))
    m.need = pyo.Constraint(list(paths), rule=lambda m, i: sum(m.x[path] for path in paths[i]) >= 1)


def depots(m: Any, data: Path) -> None:
    price = {d: float(value) for d, value in rows(data, "Depots")}
    cost = {(d, k): float(value) for d, k, value in rows(data, "cost")}
    demand = {(w, k): float(value) for w, k, value in rows(data, "demand")}
    markets, futures = ([row[0] for row in rows(data, name)] for name in ("Markets", "Futures"))
    chance = 1 / len(futures)
    m.stock = pyo.Var(list(price), within=pyo.NonNegativeReals)
    m.ship = pyo.Var(futures, list(price), markets, within=pyo.NonNegativeReals)
    m.short = pyo.Var(futures, markets, within=pyo.NonNegativeReals)
    m.total = pyo.Objective(
        expr=sum(price[d] * m.stock[d] for d in price)
        + sum(chance * cost[d, k] * x for (_, d, k), x in m.ship.items())
        + sum(chance * 30 * x for x in m.short.values())
    )
    m.held = pyo.Constraint(
        futures, list(price), rule=lambda m, w, d: sum(m.ship[w, d, k] for k in markets) <= m.stock[d]
    )
    m.served = pyo.Constraint(
        futures,
        markets,
        rule=lambda m, w, k: sum(m.ship[w, d, k] for d in price) + m.short[w, k] >= demand[w, k],
    )


if __name__ == "__main__":
    workload, folder, output = sys.argv[1:]
    model = pyo.ConcreteModel()
    # Pyomo pauses the collector in its own builders and writers, which saves it much time.
    with PauseGC():
        {"median": median, "flow": flow, "chain": chain, "depots": depots}[workload](model, Path(folder))
        if output == "load":
            pyo.SolverFactory("appsi_highs").set_instance(model)
        elif output == "solve":
            pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(model))
            print(f'{{"objective": {pyo.value(next(model.component_data_objects(pyo.Objective)))}}}')
        else:
            model.write(output)
