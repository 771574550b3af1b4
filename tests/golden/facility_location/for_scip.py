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

    # var open[Sites]: binary
    add_variables(model, "open")

    # var ship[Routes] >= 0
    add_variables(model, "ship")

    # minimize cost:
    #     sum(rent[s] * open[s] for s in Sites) + sum(unit_cost[s, t] * ship[s, t] for (s, t) in Routes)
    model.data["cost"] = linear(model, *DATA["cost"])
    model.setObjective(model.data["cost"], "minimize")

    # constraint served[t in Towns]: sum(ship[s, t] for (s, t) in Routes) == demand[t]
    add_constraints(model, "served", lambda terms, limit: linear(model, terms) == limit)

    # constraint limit[s in Sites]: sum(ship[s, t] for (s, t) in Routes) <= capacity[s] * open[s]
    add_constraints(model, "limit", lambda terms, limit: linear(model, terms) <= limit)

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
