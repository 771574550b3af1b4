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

    # var plant[Crops] >= 0
    add_variables(model, "plant")

    # var buy[c in Crops] >= 0, <= feed[c] stage 2
    add_variables(model, "buy")

    # var sell[c in Crops] >= 0, <= quota[c] stage 2
    add_variables(model, "sell")

    # var surplus[Crops] >= 0 stage 2
    add_variables(model, "surplus")

    # maximize profit: expect(trade) - sum(planting_cost[c] * plant[c] for c in Crops)
    model.data["profit"] = linear(model, *DATA["profit"])
    model.setObjective(model.data["profit"], "maximize")

    # constraint land: sum(plant[c] for c in Crops) <= acres
    add_constraints(model, "land", lambda terms, limit: linear(model, terms) <= limit)

    # constraint fed[c in Crops]: yield[c] * plant[c] + buy[c] - sell[c] - surplus[c] >= feed[c]
    add_constraints(model, "fed", lambda terms, limit: linear(model, terms) >= limit)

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
    "plant": dict.fromkeys(["wheat", "corn", "beets"], ("real", 0, inf)),
    "buy": {
        ("good", "wheat"): ("real", 0, 200),
        ("good", "corn"): ("real", 0, 240),
        ("good", "beets"): ("real", 0, 0),
        ("fair", "wheat"): ("real", 0, 200),
        ("fair", "corn"): ("real", 0, 240),
        ("fair", "beets"): ("real", 0, 0),
        ("poor", "wheat"): ("real", 0, 200),
        ("poor", "corn"): ("real", 0, 240),
        ("poor", "beets"): ("real", 0, 0),
    },
    "sell": {
        ("good", "wheat"): ("real", 0, inf),
        ("good", "corn"): ("real", 0, inf),
        ("good", "beets"): ("real", 0, 6000),
        ("fair", "wheat"): ("real", 0, inf),
        ("fair", "corn"): ("real", 0, inf),
        ("fair", "beets"): ("real", 0, 6000),
        ("poor", "wheat"): ("real", 0, inf),
        ("poor", "corn"): ("real", 0, inf),
        ("poor", "beets"): ("real", 0, 6000),
    },
    "surplus": dict.fromkeys(
        [
            ("good", "wheat"), ("good", "corn"), ("good", "beets"), ("fair", "wheat"), ("fair", "corn"),
            ("fair", "beets"), ("poor", "wheat"), ("poor", "corn"), ("poor", "beets"),
        ],
        ("real", 0, inf),
    ),
    "profit": (
        {
            "sell": {
                ("good", "wheat"): 56.666666666666664, ("good", "corn"): 50, ("good", "beets"): 12,
                ("fair", "wheat"): 56.666666666666664, ("fair", "corn"): 50, ("fair", "beets"): 12,
                ("poor", "wheat"): 56.666666666666664, ("poor", "corn"): 50, ("poor", "beets"): 12,
            },
            "buy": {
                ("good", "wheat"): -79.33333333333333, ("good", "corn"): -70,
                ("fair", "wheat"): -79.33333333333333, ("fair", "corn"): -70,
                ("poor", "wheat"): -79.33333333333333, ("poor", "corn"): -70,
            },
            "surplus": {
                ("good", "beets"): 3.333333333333333, ("fair", "beets"): 3.333333333333333,
                ("poor", "beets"): 3.333333333333333,
            },
            "plant": {"wheat": -150, "corn": -230, "beets": -260},
        },
        0,
    ),
    "land": ({"plant": {"wheat": 1, "corn": 1, "beets": 1}}, 500),
    "fed": {
        ("good", "wheat"): (
            {
                "plant": {"wheat": 3},
                "buy": {("good", "wheat"): 1},
                "sell": {("good", "wheat"): -1},
                "surplus": {("good", "wheat"): -1},
            },
            200,
        ),
        ("good", "corn"): (
            {
                "plant": {"corn": 3.5999999999999996},
                "buy": {("good", "corn"): 1},
                "sell": {("good", "corn"): -1},
                "surplus": {("good", "corn"): -1},
            },
            240,
        ),
        ("good", "beets"): (
            {
                "plant": {"beets": 24},
                "buy": {("good", "beets"): 1},
                "sell": {("good", "beets"): -1},
                "surplus": {("good", "beets"): -1},
            },
            0,
        ),
        ("fair", "wheat"): (
            {
                "plant": {"wheat": 2.5},
                "buy": {("fair", "wheat"): 1},
                "sell": {("fair", "wheat"): -1},
                "surplus": {("fair", "wheat"): -1},
            },
            200,
        ),
        ("fair", "corn"): (
            {
                "plant": {"corn": 3},
                "buy": {("fair", "corn"): 1},
                "sell": {("fair", "corn"): -1},
                "surplus": {("fair", "corn"): -1},
            },
            240,
        ),
        ("fair", "beets"): (
            {
                "plant": {"beets": 20},
                "buy": {("fair", "beets"): 1},
                "sell": {("fair", "beets"): -1},
                "surplus": {("fair", "beets"): -1},
            },
            0,
        ),
        ("poor", "wheat"): (
            {
                "plant": {"wheat": 2},
                "buy": {("poor", "wheat"): 1},
                "sell": {("poor", "wheat"): -1},
                "surplus": {("poor", "wheat"): -1},
            },
            200,
        ),
        ("poor", "corn"): (
            {
                "plant": {"corn": 2.4000000000000004},
                "buy": {("poor", "corn"): 1},
                "sell": {("poor", "corn"): -1},
                "surplus": {("poor", "corn"): -1},
            },
            240,
        ),
        ("poor", "beets"): (
            {
                "plant": {"beets": 16},
                "buy": {("poor", "beets"): 1},
                "sell": {("poor", "beets"): -1},
                "surplus": {("poor", "beets"): -1},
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
