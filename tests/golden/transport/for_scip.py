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

    # var ship[Plants, Markets] >= 0
    add_variables(model, "ship")

    # In thousands of dollars.
    # minimize cost: sum(freight * distance[p, m] / 1000 * ship[p, m] for p in Plants, m in Markets)
    model.data["cost"] = linear(model, *DATA["cost"])
    model.setObjective(model.data["cost"], "minimize")

    # constraint limit[p in Plants]: sum(ship[p, m] for m in Markets) <= supply[p]
    add_constraints(model, "limit", lambda terms, limit: linear(model, terms) <= limit)

    # constraint served[m in Markets]: sum(ship[p, m] for p in Plants) >= demand[m]
    add_constraints(model, "served", lambda terms, limit: linear(model, terms) >= limit)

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
    "ship": dict.fromkeys(
        [
            ("Seattle", "New York"), ("Seattle", "Chicago"), ("Seattle", "Topeka"), ("San Diego", "New York"),
            ("San Diego", "Chicago"), ("San Diego", "Topeka"),
        ],
        ("real", 0, inf),
    ),
    "cost": (
        {
            "ship": {
                ("Seattle", "New York"): 0.225, ("Seattle", "Chicago"): 0.153, ("Seattle", "Topeka"): 0.162,
                ("San Diego", "New York"): 0.225, ("San Diego", "Chicago"): 0.162,
                ("San Diego", "Topeka"): 0.12599999999999997,
            },
        },
        0,
    ),
    "limit": {
        "Seattle": (
            {"ship": {("Seattle", "New York"): 1, ("Seattle", "Chicago"): 1, ("Seattle", "Topeka"): 1}},
            350,
        ),
        "San Diego": (
            {"ship": {("San Diego", "New York"): 1, ("San Diego", "Chicago"): 1, ("San Diego", "Topeka"): 1}},
            600,
        ),
    },
    "served": {
        "New York": ({"ship": {("Seattle", "New York"): 1, ("San Diego", "New York"): 1}}, 325),
        "Chicago": ({"ship": {("Seattle", "Chicago"): 1, ("San Diego", "Chicago"): 1}}, 300),
        "Topeka": ({"ship": {("Seattle", "Topeka"): 1, ("San Diego", "Topeka"): 1}}, 275),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
