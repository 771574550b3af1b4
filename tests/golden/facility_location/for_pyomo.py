"""model.opt for Pyomo, written by optc.

Run this file to solve the model, or import it: build() returns a ConcreteModel, whose components have the
source's names and keys, and solve(model) leaves the solution in its variables.
It needs `pip install pyomo highspy`.
"""

import sys
from math import inf

import pyomo.environ as pyo
from pyomo.environ import quicksum

# The relative gap at which a search may stop.
GAP = 1e-7
SOLVER = "highs"
OPTIONS = {"mip_rel_gap": GAP}


def build():
    model = pyo.ConcreteModel("model.opt")

    # var open[Sites]: binary
    model.open = variables(DATA["open"])

    # var ship[Routes] >= 0
    model.ship = variables(DATA["ship"])

    # minimize cost:
    #     sum(rent[s] * open[s] for s in Sites) + sum(unit_cost[s, t] * ship[s, t] for (s, t) in Routes)
    model.cost = pyo.Objective(expr=linear(model, *DATA["cost"]), sense=pyo.minimize)

    # constraint served[t in Towns]: sum(ship[s, t] for (s, t) in Routes) == demand[t]
    model.served = constraints(DATA["served"], lambda terms, limit: linear(model, terms) == limit)

    # constraint limit[s in Sites]: sum(ship[s, t] for (s, t) in Routes) <= capacity[s] * open[s]
    model.limit = constraints(DATA["limit"], lambda terms, limit: linear(model, terms) <= limit)

    return model


def solve(model):
    """Returns the optimum."""
    results = pyo.SolverFactory(SOLVER).solve(model, options=OPTIONS, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        status = str(results.solver.termination_condition).replace("OrUnbounded", " or unbounded")
        raise RuntimeError(f"no optimum: {status}")
    model.solutions.load_from(results)
    return float(pyo.value(model.cost))


# ---- Helpers ----


def variables(table):
    domains = {"real": pyo.Reals, "integer": pyo.Integers, "binary": pyo.Binary}
    if not isinstance(table, dict):
        return pyo.Var(domain=domains[table[0]], bounds=table[1:])
    return pyo.Var(
        list(table),
        domain={key: domains[record[0]] for key, record in table.items()},
        bounds={key: record[1:] for key, record in table.items()},
    )


def constraints(table, rule):
    """The constraint rule(*record) for each record."""
    if not isinstance(table, dict):
        return pyo.Constraint(expr=rule(*table))
    return pyo.Constraint(list(table), rule={key: rule(*record) for key, record in table.items()})


def linear(model, terms, constant=0):
    products = []
    for name, held in terms.items():
        family = getattr(model, name)
        if isinstance(held, dict):
            products += [coefficient * family[key] for key, coefficient in held.items()]
        else:
            products.append(held * family)
    return quicksum(products) + constant


# ---- Data ----
#
# A name with indices has a record for each key, and a name without them is one record.
#   variable:   (type, lower bound, upper bound)
#   objective:  (terms, constant)
#   row:        (terms, limit)
# Terms are coefficients by variable and key: {"x": {"a": 2}, "z": -1} is 2 x["a"] - z.

DATA = {
    "open": dict.fromkeys(["Leeds", "Derby", "Reading", "Newport"], ("binary", 0, 1)),
    "ship": dict.fromkeys(
        [
            ("Leeds", "York"), ("Leeds", "Hull"), ("Leeds", "Stoke"), ("Leeds", "Oxford"), ("Derby", "York"),
            ("Derby", "Hull"), ("Derby", "Stoke"), ("Derby", "Oxford"), ("Reading", "Oxford"),
            ("Reading", "Bath"), ("Reading", "Stoke"), ("Newport", "Bath"), ("Newport", "Oxford"),
            ("Newport", "Stoke"),
        ],
        ("real", 0, inf),
    ),
    "cost": (
        {
            "open": {"Leeds": 900, "Derby": 700, "Reading": 1100, "Newport": 500},
            "ship": {
                ("Leeds", "York"): 2, ("Leeds", "Hull"): 4, ("Leeds", "Stoke"): 6, ("Leeds", "Oxford"): 12,
                ("Derby", "York"): 6, ("Derby", "Hull"): 7, ("Derby", "Stoke"): 3, ("Derby", "Oxford"): 7,
                ("Reading", "Oxford"): 2, ("Reading", "Bath"): 5, ("Reading", "Stoke"): 10,
                ("Newport", "Bath"): 3, ("Newport", "Oxford"): 7, ("Newport", "Stoke"): 9,
            },
        },
        0,
    ),
    "served": {
        "York": ({"ship": {("Leeds", "York"): 1, ("Derby", "York"): 1}}, 40),
        "Hull": ({"ship": {("Leeds", "Hull"): 1, ("Derby", "Hull"): 1}}, 35),
        "Oxford": (
            {
                "ship": {
                    ("Leeds", "Oxford"): 1, ("Derby", "Oxford"): 1, ("Reading", "Oxford"): 1,
                    ("Newport", "Oxford"): 1,
                },
            },
            55,
        ),
        "Bath": ({"ship": {("Reading", "Bath"): 1, ("Newport", "Bath"): 1}}, 45),
        "Stoke": (
            {
                "ship": {
                    ("Leeds", "Stoke"): 1, ("Derby", "Stoke"): 1, ("Reading", "Stoke"): 1,
                    ("Newport", "Stoke"): 1,
                },
            },
            30,
        ),
    },
    "limit": {
        "Leeds": (
            {
                "ship": {
                    ("Leeds", "York"): 1, ("Leeds", "Hull"): 1, ("Leeds", "Stoke"): 1, ("Leeds", "Oxford"): 1,
                },
                "open": {"Leeds": -120},
            },
            0,
        ),
        "Derby": (
            {
                "ship": {
                    ("Derby", "York"): 1, ("Derby", "Hull"): 1, ("Derby", "Stoke"): 1, ("Derby", "Oxford"): 1,
                },
                "open": {"Derby": -90},
            },
            0,
        ),
        "Reading": (
            {
                "ship": {("Reading", "Oxford"): 1, ("Reading", "Bath"): 1, ("Reading", "Stoke"): 1},
                "open": {"Reading": -150},
            },
            0,
        ),
        "Newport": (
            {
                "ship": {("Newport", "Bath"): 1, ("Newport", "Oxford"): 1, ("Newport", "Stoke"): 1},
                "open": {"Newport": -70},
            },
            0,
        ),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
