"""model.opt for SCIP, written by optc.

Run this file to solve the model, or import it: build() returns a pyscipopt.Model, and solve(model) solves it.
model.data holds the variables and constraints by name and key, as in model.getVal(model.data["x"]["a", 1]).
It needs `pip install pyscipopt`.
"""

import sys
from math import inf

from pyscipopt import Model, quicksum, sqrt

# The relative gap at which a search may stop.
GAP = 1e-7


def build():
    model = Model("model.opt")
    model.data = {}

    # var x
    add_variables(model, "x")

    # var y
    add_variables(model, "y")

    # minimize travel: sum(trips[s] * distance[s] for s in Shops)
    add_variables(model, "travel.norm")
    add_variables(model, "travel.entry")
    add_constraints(model, "travel.entry_is", lambda terms, limit: linear(model, terms) == limit)
    # -- second-order cones
    add_constraints(model, "travel.cone", lambda *entries: cone(model, entries))
    model.data["travel"] = linear(model, *DATA["travel"])
    model.setObjective(model.data["travel"], "minimize")

    # constraint near_the_railway: x^2 + y^2 <= reach^2
    add_variables(model, "near_the_railway.norm")
    add_variables(model, "near_the_railway.entry")
    add_constraints(model, "near_the_railway", lambda terms, limit: linear(model, terms) <= limit)
    add_constraints(model, "near_the_railway.entry_is", lambda terms, limit: linear(model, terms) == limit)
    # -- second-order cones
    add_constraints(model, "near_the_railway.cone", lambda *entries: cone(model, entries))

    return model


def solve(model):
    """Returns the optimum."""
    model.hideOutput()
    model.setParam("limits/gap", GAP)
    # Beside nonlinear rows, these reductions can cut off the optimum.
    model.setParam("misc/allowstrongdualreds", False)
    # Once presolve has expanded a square, SCIP may no longer see the cone.
    model.setParam("expr/pow/expandmaxexponent", 1)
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


def cone(model, entries):
    """SCIP is accurate and quick with the root of squares of plain variables, and not with other forms."""
    bound, *others = (variable(model, entry) for entry in entries)
    return sqrt(quicksum(other**2 for other in others)) <= bound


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
#   cone:       (t, u1, u2, ...), all variables, where norm(u1, u2, ...) <= t
# Terms are coefficients by variable and key: {"x": {"a": 2}, "z": -1} is 2 x["a"] - z.
# One variable is written ("x", "a"), or "z" if it has no indices.

DATA = {
    "x": ("real", -inf, inf),
    "y": ("real", -inf, inf),
    "travel.norm": dict.fromkeys([1, 2, 3, 4, 5], ("real", -inf, inf)),
    "travel.entry": {
        1: ("real", 0, inf),
        2: ("real", -inf, inf),
        3: ("real", -inf, inf),
        4: ("real", 0, inf),
        5: ("real", -inf, inf),
        6: ("real", -inf, inf),
        7: ("real", 0, inf),
        8: ("real", -inf, inf),
        9: ("real", -inf, inf),
        10: ("real", 0, inf),
        11: ("real", -inf, inf),
        12: ("real", -inf, inf),
        13: ("real", 0, inf),
        14: ("real", -inf, inf),
        15: ("real", -inf, inf),
    },
    "travel.entry_is": {
        1: ({"travel.entry": {1: 1}, "travel.norm": {1: -1}}, 0),
        2: ({"travel.entry": {2: 1}, "x": -1}, -1),
        3: ({"travel.entry": {3: 1}, "y": -1}, -9),
        4: ({"travel.entry": {4: 1}, "travel.norm": {2: -1}}, 0),
        5: ({"travel.entry": {5: 1}, "x": -1}, -6),
        6: ({"travel.entry": {6: 1}, "y": -1}, -5),
        7: ({"travel.entry": {7: 1}, "travel.norm": {3: -1}}, 0),
        8: ({"travel.entry": {8: 1}, "x": -1}, 1),
        9: ({"travel.entry": {9: 1}, "y": -1}, -1),
        10: ({"travel.entry": {10: 1}, "travel.norm": {4: -1}}, 0),
        11: ({"travel.entry": {11: 1}, "x": -1}, -12),
        12: ({"travel.entry": {12: 1}, "y": -1}, -2),
        13: ({"travel.entry": {13: 1}, "travel.norm": {5: -1}}, 0),
        14: ({"travel.entry": {14: 1}, "x": -1}, -9),
        15: ({"travel.entry": {15: 1}, "y": -1}, -10),
    },
    "travel.cone": {
        1: (("travel.entry", 1), ("travel.entry", 2), ("travel.entry", 3)),
        2: (("travel.entry", 4), ("travel.entry", 5), ("travel.entry", 6)),
        3: (("travel.entry", 7), ("travel.entry", 8), ("travel.entry", 9)),
        4: (("travel.entry", 10), ("travel.entry", 11), ("travel.entry", 12)),
        5: (("travel.entry", 13), ("travel.entry", 14), ("travel.entry", 15)),
    },
    "travel": ({"travel.norm": {1: 4, 2: 7, 3: 2, 4: 3, 5: 5}}, 0),
    "near_the_railway.norm": {
        1: ("real", -inf, inf),
    },
    "near_the_railway.entry": {
        1: ("real", 0, inf),
        2: ("real", -inf, inf),
        3: ("real", -inf, inf),
    },
    "near_the_railway": ({"near_the_railway.norm": {1: 1}}, 6),
    "near_the_railway.entry_is": {
        1: ({"near_the_railway.entry": {1: 1}, "near_the_railway.norm": {1: -1}}, 0),
        2: ({"near_the_railway.entry": {2: 1}, "x": -1}, 0),
        3: ({"near_the_railway.entry": {3: 1}, "y": -1}, 0),
    },
    "near_the_railway.cone": {
        1: (("near_the_railway.entry", 1), ("near_the_railway.entry", 2), ("near_the_railway.entry", 3)),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
