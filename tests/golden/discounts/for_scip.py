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

    # var buy[Suppliers] >= 0
    add_variables(model, "buy")

    # minimize cost: sum(paid[s] for s in Suppliers)
    add_variables(model, "cost.piecewise")
    add_variables(model, "cost.weight")
    add_constraints(model, "cost.weights", lambda terms, limit: linear(model, terms) == limit)
    add_constraints(model, "cost.at", lambda terms, limit: linear(model, terms) == limit)
    add_constraints(model, "cost.value", lambda terms, limit: linear(model, terms) == limit)
    add_constraints(model, "cost.domain", lambda terms, limit: linear(model, terms) <= limit)
    add_ordered_sets(model, "cost.sos2", model.addConsSOS2)
    model.data["cost"] = linear(model, *DATA["cost"])
    model.setObjective(model.data["cost"], "minimize")

    # constraint enough: sum(buy[s] for s in Suppliers) >= needed
    add_constraints(model, "enough", lambda terms, limit: linear(model, terms) >= limit)

    # constraint worth_sending[s in Suppliers]: buy[s] == 0 or buy[s] >= smallest_order[s]
    add_variables(model, "worth_sending.switch")
    add_constraints(model, "worth_sending.part1", lambda terms, limit: linear(model, terms) <= limit)
    add_constraints(model, "worth_sending.part1_2", lambda terms, limit: linear(model, terms) <= limit)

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


def add_ordered_sets(model, name, add_set):
    def add(label, *members):
        weights = list(range(1, len(members) + 1))
        return add_set([variable(model, member) for member in members], weights, name=label)

    # SCIP fails when it must fix a set's member that presolving has replaced by a sum.
    model.setParam("presolving/donotmultaggr", True)
    declare(model, name, add)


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


def variable(model, which):
    return model.data[which] if isinstance(which, str) else model.data[which[0]][which[1]]


# ---- Data ----
#
# A name with indices has a record for each key, and a name without them is one record.
#   variable:   (type, lower bound, upper bound)
#   objective:  (terms, constant)
#   row:        (terms, limit)
#   SOS:        its variables, in order
# Terms are coefficients by variable and key: {"x": {"a": 2}, "z": -1} is 2 x["a"] - z.
# One variable is written ("x", "a"), or "z" if it has no indices.

DATA = {
    "buy": dict.fromkeys(["Acme", "Bolt", "Crane"], ("real", 0, inf)),
    "cost.piecewise": {
        1: ("real", 0, 840),
        2: ("real", 0, 785),
        3: ("real", 0, 690),
    },
    "cost.weight": dict.fromkeys([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], ("real", 0, 1)),
    "cost.weights": {
        1: ({"cost.weight": {1: 1, 2: 1, 3: 1, 4: 1}}, 1),
        2: ({"cost.weight": {5: 1, 6: 1, 7: 1, 8: 1}}, 1),
        3: ({"cost.weight": {9: 1, 10: 1, 11: 1, 12: 1}}, 1),
    },
    "cost.at": {
        1: ({"buy": {"Acme": 1}, "cost.weight": {2: -30, 3: -60, 4: -100}}, 0),
        2: ({"buy": {"Bolt": 1}, "cost.weight": {6: -40, 7: -70, 8: -90}}, 0),
        3: ({"buy": {"Crane": 1}, "cost.weight": {10: -20, 11: -50, 12: -80}}, 0),
    },
    "cost.value": {
        1: ({"cost.piecewise": {1: 1}, "cost.weight": {2: -330, 3: -600, 4: -840}}, 0),
        2: ({"cost.piecewise": {2: 1}, "cost.weight": {6: -380, 7: -635, 8: -785}}, 0),
        3: ({"cost.piecewise": {3: 1}, "cost.weight": {10: -240, 11: -510, 12: -690}}, 0),
    },
    "cost.domain": {
        1: ({"buy": {"Acme": 1}}, 100),
        2: ({"buy": {"Bolt": 1}}, 90),
        3: ({"buy": {"Crane": 1}}, 80),
    },
    "cost.sos2": {
        1: (("cost.weight", 1), ("cost.weight", 2), ("cost.weight", 3), ("cost.weight", 4)),
        2: (("cost.weight", 5), ("cost.weight", 6), ("cost.weight", 7), ("cost.weight", 8)),
        3: (("cost.weight", 9), ("cost.weight", 10), ("cost.weight", 11), ("cost.weight", 12)),
    },
    "cost": ({"cost.piecewise": {1: 1, 2: 1, 3: 1}}, 0),
    "enough": ({"buy": {"Acme": 1, "Bolt": 1, "Crane": 1}}, 130),
    "worth_sending.switch": dict.fromkeys([1, 2, 3], ("binary", 0, 1)),
    "worth_sending.part1": {
        "Acme": ({"buy": {"Acme": -1}, "worth_sending.switch": {1: -20}}, -20),
        "Bolt": ({"buy": {"Bolt": -1}, "worth_sending.switch": {2: -35}}, -35),
        "Crane": ({"buy": {"Crane": -1}, "worth_sending.switch": {3: -25}}, -25),
    },
    "worth_sending.part1_2": {
        "Acme": ({"buy": {"Acme": 1}, "worth_sending.switch": {1: 100}}, 100),
        "Bolt": ({"buy": {"Bolt": 1}, "worth_sending.switch": {2: 90}}, 90),
        "Crane": ({"buy": {"Crane": 1}, "worth_sending.switch": {3: 80}}, 80),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
