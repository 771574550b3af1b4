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

    # var share[Assets] >= 0
    add_variables(model, "share")

    # maximize worst_return: sum((mean[a] - spread[a] * fall[a]) * share[a] for a in Assets)
    add_variables(model, "worst_return.worst")
    add_variables(model, "worst_return.price")
    add_constraints(model, "worst_return.worst_is", lambda terms, limit: linear(model, terms) >= limit)
    add_constraints(model, "worst_return.balance", lambda terms, limit: linear(model, terms) == limit)
    model.data["worst_return"] = linear(model, *DATA["worst_return"])
    model.setObjective(model.data["worst_return"], "maximize")

    # constraint invested: sum(share[a] for a in Assets) == 1
    add_constraints(model, "invested", lambda terms, limit: linear(model, terms) == limit)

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
    "share": dict.fromkeys(
        ["bonds", "property", "utilities", "shares", "technology", "emerging"],
        ("real", 0, inf),
    ),
    "worst_return.worst": {
        1: ("real", -inf, inf),
    },
    "worst_return.price": dict.fromkeys([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13], ("real", 0, inf)),
    "worst_return.worst_is": {
        1: (
            {
                "worst_return.worst": {1: 1},
                "worst_return.price": {7: -1, 8: -1, 9: -1, 10: -1, 11: -1, 12: -1, 13: -2},
            },
            0,
        ),
    },
    "worst_return.balance": {
        1: ({"worst_return.price": {1: 1, 7: -1, 13: -1}, "share": {"bonds": 1}}, 0),
        2: ({"worst_return.price": {2: 1, 8: -1, 13: -1}, "share": {"property": 5}}, 0),
        3: ({"worst_return.price": {3: 1, 9: -1, 13: -1}, "share": {"utilities": 6}}, 0),
        4: ({"worst_return.price": {4: 1, 10: -1, 13: -1}, "share": {"shares": 10}}, 0),
        5: ({"worst_return.price": {5: 1, 11: -1, 13: -1}, "share": {"technology": 18}}, 0),
        6: ({"worst_return.price": {6: 1, 12: -1, 13: -1}, "share": {"emerging": 15}}, 0),
    },
    "worst_return": (
        {
            "share": {
                "bonds": 3, "property": 6, "utilities": 7, "shares": 9, "technology": 12, "emerging": 11,
            },
            "worst_return.worst": {1: -1},
        },
        0,
    ),
    "invested": (
        {"share": {"bonds": 1, "property": 1, "utilities": 1, "shares": 1, "technology": 1, "emerging": 1}},
        1,
    ),
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
