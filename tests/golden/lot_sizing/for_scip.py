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

    # var run[Weeks]: binary
    add_variables(model, "run")

    # var make[Weeks] >= 0
    add_variables(model, "make")

    # What is left at the end of the week.
    # var stock[Weeks] >= 0
    add_variables(model, "stock")

    # minimize cost: sum(setup_cost * run[t] + holding_cost * stock[t] for t in Weeks)
    model.data["cost"] = linear(model, *DATA["cost"])
    model.setObjective(model.data["cost"], "minimize")

    # constraint balance[t in Weeks]:
    #     (if t > 1 then stock[t - 1] else opening_stock) + make[t] == demand[t] + stock[t]
    add_constraints(model, "balance", lambda terms, limit: linear(model, terms) == limit)

    # constraint only_in_a_run[t in Weeks]: make[t] <= capacity * run[t]
    add_constraints(model, "only_in_a_run", lambda terms, limit: linear(model, terms) <= limit)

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
    "run": dict.fromkeys([1, 2, 3, 4, 5, 6, 7, 8], ("binary", 0, 1)),
    "make": dict.fromkeys([1, 2, 3, 4, 5, 6, 7, 8], ("real", 0, inf)),
    "stock": dict.fromkeys([1, 2, 3, 4, 5, 6, 7, 8], ("real", 0, inf)),
    "cost": (
        {
            "run": {1: 120, 2: 120, 3: 120, 4: 120, 5: 120, 6: 120, 7: 120, 8: 120},
            "stock": {1: 1.5, 2: 1.5, 3: 1.5, 4: 1.5, 5: 1.5, 6: 1.5, 7: 1.5, 8: 1.5},
        },
        0,
    ),
    "balance": {
        1: ({"make": {1: 1}, "stock": {1: -1}}, 25),
        2: ({"stock": {1: 1, 2: -1}, "make": {2: 1}}, 25),
        3: ({"stock": {2: 1, 3: -1}, "make": {3: 1}}, 60),
        4: ({"stock": {3: 1, 4: -1}, "make": {4: 1}}, 10),
        5: ({"stock": {4: 1, 5: -1}, "make": {5: 1}}, 75),
        6: ({"stock": {5: 1, 6: -1}, "make": {6: 1}}, 50),
        7: ({"stock": {6: 1, 7: -1}, "make": {7: 1}}, 20),
        8: ({"stock": {7: 1, 8: -1}, "make": {8: 1}}, 45),
    },
    "only_in_a_run": {
        1: ({"make": {1: 1}, "run": {1: -110}}, 0),
        2: ({"make": {2: 1}, "run": {2: -110}}, 0),
        3: ({"make": {3: 1}, "run": {3: -110}}, 0),
        4: ({"make": {4: 1}, "run": {4: -110}}, 0),
        5: ({"make": {5: 1}, "run": {5: -110}}, 0),
        6: ({"make": {6: 1}, "run": {6: -110}}, 0),
        7: ({"make": {7: 1}, "run": {7: -110}}, 0),
        8: ({"make": {8: 1}, "run": {8: -110}}, 0),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
