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

    # var servings[f in Foods] >= 0, <= most_servings[f]
    model.servings = variables(DATA["servings"])

    # minimize cost: sum(price[f] * servings[f] for f in Foods)
    model.cost = pyo.Objective(expr=linear(model, *DATA["cost"]), sense=pyo.minimize)

    # constraint balanced[n in Nutrients]: least[n] <= intake[n] <= most[n]
    model.balanced_part1 = constraints(
        DATA["balanced_part1"], lambda terms, limit: linear(model, terms) >= limit
    )
    model.balanced_part2 = constraints(
        DATA["balanced_part2"], lambda terms, limit: linear(model, terms) <= limit
    )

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
    "servings": {
        "oats": ("real", 0, 4),
        "milk": ("real", 0, 3),
        "eggs": ("real", 0, 2),
        "lentils": ("real", 0, 3),
        "bread": ("real", 0, 6),
        "spinach": ("real", 0, inf),
        "cheese": ("real", 0, 2),
    },
    "cost": (
        {
            "servings": {
                "oats": 0.2, "milk": 0.3, "eggs": 0.45, "lentils": 0.35, "bread": 0.15, "spinach": 0.6,
                "cheese": 0.7,
            },
        },
        0,
    ),
    "balanced_part1": {
        "energy": (
            {
                "servings": {
                    "oats": 190, "milk": 150, "eggs": 145, "lentils": 230, "bread": 160, "spinach": 25,
                    "cheese": 160,
                },
            },
            2000,
        ),
        "protein": (
            {
                "servings": {
                    "oats": 6.5, "milk": 8, "eggs": 12.5, "lentils": 18, "bread": 7, "spinach": 3,
                    "cheese": 10,
                },
            },
            90,
        ),
        "fat": (
            {
                "servings": {
                    "oats": 3.5, "milk": 8, "eggs": 10, "lentils": 0.8, "bread": 2, "spinach": 0.4,
                    "cheese": 13,
                },
            },
            45,
        ),
        "calcium": (
            {
                "servings": {
                    "oats": 25, "milk": 290, "eggs": 55, "lentils": 38, "bread": 60, "spinach": 100,
                    "cheese": 285,
                },
            },
            1000,
        ),
        "iron": (
            {
                "servings": {
                    "oats": 2.1, "milk": 0.1, "eggs": 1.8, "lentils": 6.6, "bread": 1.4, "spinach": 2.7,
                    "cheese": 0.1,
                },
            },
            18,
        ),
    },
    "balanced_part2": {
        "energy": (
            {
                "servings": {
                    "oats": 190, "milk": 150, "eggs": 145, "lentils": 230, "bread": 160, "spinach": 25,
                    "cheese": 160,
                },
            },
            2500,
        ),
        "fat": (
            {
                "servings": {
                    "oats": 3.5, "milk": 8, "eggs": 10, "lentils": 0.8, "bread": 2, "spinach": 0.4,
                    "cheese": 13,
                },
            },
            80,
        ),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
