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

    # var hold[t in Periods, Assets] >= 0 stage t
    add_variables(model, "hold")

    # var over >= 0 stage periods + 1
    add_variables(model, "over")

    # var short >= 0 stage periods + 1
    add_variables(model, "short")

    # maximize utility: expect(over - penalty * short)
    model.data["utility"] = linear(model, *DATA["utility"])
    model.setObjective(model.data["utility"], "maximize")

    # constraint invested[t in Periods]:
    #     sum(hold[t, a] for a in Assets) == (if t > 1 then wealth[t - 1] else savings)
    add_constraints(model, "invested", lambda terms, limit: linear(model, terms) == limit)

    # constraint outcome: wealth[periods] - goal == over - short
    add_constraints(model, "outcome", lambda terms, limit: linear(model, terms) == limit)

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
    "hold": dict.fromkeys(
        [
            ("up-up-up", 1, "stocks"), ("up-up-up", 1, "bonds"), ("up-up-up", 2, "stocks"),
            ("up-up-up", 2, "bonds"), ("up-up-up", 3, "stocks"), ("up-up-up", 3, "bonds"),
            ("up-down-up", 3, "stocks"), ("up-down-up", 3, "bonds"), ("down-up-up", 2, "stocks"),
            ("down-up-up", 2, "bonds"), ("down-up-up", 3, "stocks"), ("down-up-up", 3, "bonds"),
            ("down-down-up", 3, "stocks"), ("down-down-up", 3, "bonds"),
        ],
        ("real", 0, inf),
    ),
    "over": dict.fromkeys(
        [
            "up-up-up", "up-up-down", "up-down-up", "up-down-down", "down-up-up", "down-up-down",
            "down-down-up", "down-down-down",
        ],
        ("real", 0, inf),
    ),
    "short": dict.fromkeys(
        [
            "up-up-up", "up-up-down", "up-down-up", "up-down-down", "down-up-up", "down-up-down",
            "down-down-up", "down-down-down",
        ],
        ("real", 0, inf),
    ),
    "utility": (
        {
            "over": {
                "up-up-up": 0.125, "up-up-down": 0.125, "up-down-up": 0.125, "up-down-down": 0.125,
                "down-up-up": 0.125, "down-up-down": 0.125, "down-down-up": 0.125, "down-down-down": 0.125,
            },
            "short": {
                "up-up-up": -0.5, "up-up-down": -0.5, "up-down-up": -0.5, "up-down-down": -0.5,
                "down-up-up": -0.5, "down-up-down": -0.5, "down-down-up": -0.5, "down-down-down": -0.5,
            },
        },
        0,
    ),
    "invested": {
        ("up-up-up", 1): ({"hold": {("up-up-up", 1, "stocks"): 1, ("up-up-up", 1, "bonds"): 1}}, 55),
        ("up-up-up", 2): (
            {
                "hold": {
                    ("up-up-up", 2, "stocks"): 1, ("up-up-up", 2, "bonds"): 1,
                    ("up-up-up", 1, "stocks"): -1.25, ("up-up-up", 1, "bonds"): -1.14,
                },
            },
            0,
        ),
        ("up-up-up", 3): (
            {
                "hold": {
                    ("up-up-up", 3, "stocks"): 1, ("up-up-up", 3, "bonds"): 1,
                    ("up-up-up", 2, "stocks"): -1.25, ("up-up-up", 2, "bonds"): -1.14,
                },
            },
            0,
        ),
        ("up-down-up", 3): (
            {
                "hold": {
                    ("up-down-up", 3, "stocks"): 1, ("up-down-up", 3, "bonds"): 1,
                    ("up-up-up", 2, "stocks"): -1.06, ("up-up-up", 2, "bonds"): -1.12,
                },
            },
            0,
        ),
        ("down-up-up", 2): (
            {
                "hold": {
                    ("down-up-up", 2, "stocks"): 1, ("down-up-up", 2, "bonds"): 1,
                    ("up-up-up", 1, "stocks"): -1.06, ("up-up-up", 1, "bonds"): -1.12,
                },
            },
            0,
        ),
        ("down-up-up", 3): (
            {
                "hold": {
                    ("down-up-up", 3, "stocks"): 1, ("down-up-up", 3, "bonds"): 1,
                    ("down-up-up", 2, "stocks"): -1.25, ("down-up-up", 2, "bonds"): -1.14,
                },
            },
            0,
        ),
        ("down-down-up", 3): (
            {
                "hold": {
                    ("down-down-up", 3, "stocks"): 1, ("down-down-up", 3, "bonds"): 1,
                    ("down-up-up", 2, "stocks"): -1.06, ("down-up-up", 2, "bonds"): -1.12,
                },
            },
            0,
        ),
    },
    "outcome": {
        "up-up-up": (
            {
                "hold": {("up-up-up", 3, "stocks"): 1.25, ("up-up-up", 3, "bonds"): 1.14},
                "over": {"up-up-up": -1},
                "short": {"up-up-up": 1},
            },
            80,
        ),
        "up-up-down": (
            {
                "hold": {("up-up-up", 3, "stocks"): 1.06, ("up-up-up", 3, "bonds"): 1.12},
                "over": {"up-up-down": -1},
                "short": {"up-up-down": 1},
            },
            80,
        ),
        "up-down-up": (
            {
                "hold": {("up-down-up", 3, "stocks"): 1.25, ("up-down-up", 3, "bonds"): 1.14},
                "over": {"up-down-up": -1},
                "short": {"up-down-up": 1},
            },
            80,
        ),
        "up-down-down": (
            {
                "hold": {("up-down-up", 3, "stocks"): 1.06, ("up-down-up", 3, "bonds"): 1.12},
                "over": {"up-down-down": -1},
                "short": {"up-down-down": 1},
            },
            80,
        ),
        "down-up-up": (
            {
                "hold": {("down-up-up", 3, "stocks"): 1.25, ("down-up-up", 3, "bonds"): 1.14},
                "over": {"down-up-up": -1},
                "short": {"down-up-up": 1},
            },
            80,
        ),
        "down-up-down": (
            {
                "hold": {("down-up-up", 3, "stocks"): 1.06, ("down-up-up", 3, "bonds"): 1.12},
                "over": {"down-up-down": -1},
                "short": {"down-up-down": 1},
            },
            80,
        ),
        "down-down-up": (
            {
                "hold": {("down-down-up", 3, "stocks"): 1.25, ("down-down-up", 3, "bonds"): 1.14},
                "over": {"down-down-up": -1},
                "short": {"down-down-up": 1},
            },
            80,
        ),
        "down-down-down": (
            {
                "hold": {("down-down-up", 3, "stocks"): 1.06, ("down-down-up", 3, "bonds"): 1.12},
                "over": {"down-down-down": -1},
                "short": {"down-down-down": 1},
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
