"""model.opt for SCIP, written by optc.

Run this file to solve the model, or import it: build() returns a pyscipopt.Model, and solve(model) solves it.
model.data holds the variables and constraints by name and key, as in model.getVal(model.data["x"]["a", 1]).
It needs `pip install pyscipopt`.
"""

import sys
from math import inf

from pyscipopt import Model, quicksum

# The relative gap at which a search may stop.
GAP = 1e-7


def build():
    model = Model("model.opt")
    model.data = {}

    # var servings[f in Foods] >= 0, <= most_servings[f]
    add_variables(model, "servings")

    # minimize cost: sum(price[f] * servings[f] for f in Foods)
    model.data["cost"] = linear(model, *DATA["cost"])
    model.setObjective(model.data["cost"], "minimize")

    # constraint balanced[n in Nutrients]: least[n] <= intake[n] <= most[n]
    add_constraints(model, "balanced.part1", lambda terms, limit: linear(model, terms) >= limit)
    add_constraints(model, "balanced.part2", lambda terms, limit: linear(model, terms) <= limit)

    return model


def solve(model):
    """Returns the optimum."""
    model.hideOutput()
    model.setParam("limits/gap", GAP)
    model.optimize()
    if model.getStatus() not in ("optimal", "gaplimit"):
        raise RuntimeError("no optimum: " + model.getStatus().replace("inforunbd", "infeasible or unbounded"))
    return model.getObjVal()


# ---- Helpers ----


def add_variables(model, name):
    types = {"real": "C", "integer": "I", "binary": "B"}
    declare(model, name, lambda label, kind, lower, upper: model.addVar(label, types[kind], lower, upper))


def add_constraints(model, name, rule, lazy=False):
    """The constraint rule(*record) for each record. A lazy one joins the relaxation only when violated."""
    declare(model, name, lambda label, *record: model.addCons(rule(*record), label, initial=not lazy))


def linear(model, terms, constant=0):
    return quicksum(coefficient * x for x, coefficient in pairs(model, terms)) + constant


def declare(model, name, add):
    """Calls add(label, *record) for each record of `name`, and keeps the results in model.data[name]."""
    table = DATA[name]
    if isinstance(table, dict):
        model.data[name] = {key: add(label(name, key), *record) for key, record in table.items()}
    else:
        model.data[name] = add(name, *table)


def label(name, key):
    return f"{name}{list(key) if isinstance(key, tuple) else [key]}"


def pairs(model, terms):
    """Each variable among the terms, with its coefficient."""
    for name, held in terms.items():
        if isinstance(held, dict):
            yield from ((model.data[name][key], coefficient) for key, coefficient in held.items())
        else:
            yield model.data[name], held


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
    "balanced.part1": {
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
    "balanced.part2": {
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
