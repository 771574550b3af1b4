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

    # var queen[Lines, Lines]: binary
    add_variables(model, "queen")

    # maximize queens: sum(queen[r, c] for r in Lines, c in Lines)
    model.data["queens"] = linear(model, *DATA["queens"])
    model.setObjective(model.data["queens"], "maximize")

    # constraint row[r in Lines]: sum(queen[r, c] for c in Lines) <= 1
    add_constraints(model, "row", lambda terms, limit: linear(model, terms) <= limit)

    # constraint column[c in Lines]: sum(queen[r, c] for r in Lines) <= 1
    add_constraints(model, "column", lambda terms, limit: linear(model, terms) <= limit)

    # constraint rising[k in 3..2 * n - 1]: sum(queen[r, c] for r in Lines, c in Lines if r + c == k) <= 1
    add_constraints(model, "rising", lambda terms, limit: linear(model, terms) <= limit)

    # constraint falling[k in 2 - n..n - 2]: sum(queen[r, c] for r in Lines, c in Lines if r - c == k) <= 1
    add_constraints(model, "falling", lambda terms, limit: linear(model, terms) <= limit)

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
    "queen": dict.fromkeys(
        [
            (1, 1), (1, 2), (1, 3), (1, 4), (1, 5), (1, 6), (1, 7), (1, 8), (2, 1), (2, 2), (2, 3), (2, 4),
            (2, 5), (2, 6), (2, 7), (2, 8), (3, 1), (3, 2), (3, 3), (3, 4), (3, 5), (3, 6), (3, 7), (3, 8),
            (4, 1), (4, 2), (4, 3), (4, 4), (4, 5), (4, 6), (4, 7), (4, 8), (5, 1), (5, 2), (5, 3), (5, 4),
            (5, 5), (5, 6), (5, 7), (5, 8), (6, 1), (6, 2), (6, 3), (6, 4), (6, 5), (6, 6), (6, 7), (6, 8),
            (7, 1), (7, 2), (7, 3), (7, 4), (7, 5), (7, 6), (7, 7), (7, 8), (8, 1), (8, 2), (8, 3), (8, 4),
            (8, 5), (8, 6), (8, 7), (8, 8),
        ],
        ("binary", 0, 1),
    ),
    "queens": (
        {
            "queen": {
                (1, 1): 1, (1, 2): 1, (1, 3): 1, (1, 4): 1, (1, 5): 1, (1, 6): 1, (1, 7): 1, (1, 8): 1,
                (2, 1): 1, (2, 2): 1, (2, 3): 1, (2, 4): 1, (2, 5): 1, (2, 6): 1, (2, 7): 1, (2, 8): 1,
                (3, 1): 1, (3, 2): 1, (3, 3): 1, (3, 4): 1, (3, 5): 1, (3, 6): 1, (3, 7): 1, (3, 8): 1,
                (4, 1): 1, (4, 2): 1, (4, 3): 1, (4, 4): 1, (4, 5): 1, (4, 6): 1, (4, 7): 1, (4, 8): 1,
                (5, 1): 1, (5, 2): 1, (5, 3): 1, (5, 4): 1, (5, 5): 1, (5, 6): 1, (5, 7): 1, (5, 8): 1,
                (6, 1): 1, (6, 2): 1, (6, 3): 1, (6, 4): 1, (6, 5): 1, (6, 6): 1, (6, 7): 1, (6, 8): 1,
                (7, 1): 1, (7, 2): 1, (7, 3): 1, (7, 4): 1, (7, 5): 1, (7, 6): 1, (7, 7): 1, (7, 8): 1,
                (8, 1): 1, (8, 2): 1, (8, 3): 1, (8, 4): 1, (8, 5): 1, (8, 6): 1, (8, 7): 1, (8, 8): 1,
            },
        },
        0,
    ),
    "row": {
        1: (
            {
                "queen": {
                    (1, 1): 1, (1, 2): 1, (1, 3): 1, (1, 4): 1, (1, 5): 1, (1, 6): 1, (1, 7): 1, (1, 8): 1,
                },
            },
            1,
        ),
        2: (
            {
                "queen": {
                    (2, 1): 1, (2, 2): 1, (2, 3): 1, (2, 4): 1, (2, 5): 1, (2, 6): 1, (2, 7): 1, (2, 8): 1,
                },
            },
            1,
        ),
        3: (
            {
                "queen": {
                    (3, 1): 1, (3, 2): 1, (3, 3): 1, (3, 4): 1, (3, 5): 1, (3, 6): 1, (3, 7): 1, (3, 8): 1,
                },
            },
            1,
        ),
        4: (
            {
                "queen": {
                    (4, 1): 1, (4, 2): 1, (4, 3): 1, (4, 4): 1, (4, 5): 1, (4, 6): 1, (4, 7): 1, (4, 8): 1,
                },
            },
            1,
        ),
        5: (
            {
                "queen": {
                    (5, 1): 1, (5, 2): 1, (5, 3): 1, (5, 4): 1, (5, 5): 1, (5, 6): 1, (5, 7): 1, (5, 8): 1,
                },
            },
            1,
        ),
        6: (
            {
                "queen": {
                    (6, 1): 1, (6, 2): 1, (6, 3): 1, (6, 4): 1, (6, 5): 1, (6, 6): 1, (6, 7): 1, (6, 8): 1,
                },
            },
            1,
        ),
        7: (
            {
                "queen": {
                    (7, 1): 1, (7, 2): 1, (7, 3): 1, (7, 4): 1, (7, 5): 1, (7, 6): 1, (7, 7): 1, (7, 8): 1,
                },
            },
            1,
        ),
        8: (
            {
                "queen": {
                    (8, 1): 1, (8, 2): 1, (8, 3): 1, (8, 4): 1, (8, 5): 1, (8, 6): 1, (8, 7): 1, (8, 8): 1,
                },
            },
            1,
        ),
    },
    "column": {
        1: (
            {
                "queen": {
                    (1, 1): 1, (2, 1): 1, (3, 1): 1, (4, 1): 1, (5, 1): 1, (6, 1): 1, (7, 1): 1, (8, 1): 1,
                },
            },
            1,
        ),
        2: (
            {
                "queen": {
                    (1, 2): 1, (2, 2): 1, (3, 2): 1, (4, 2): 1, (5, 2): 1, (6, 2): 1, (7, 2): 1, (8, 2): 1,
                },
            },
            1,
        ),
        3: (
            {
                "queen": {
                    (1, 3): 1, (2, 3): 1, (3, 3): 1, (4, 3): 1, (5, 3): 1, (6, 3): 1, (7, 3): 1, (8, 3): 1,
                },
            },
            1,
        ),
        4: (
            {
                "queen": {
                    (1, 4): 1, (2, 4): 1, (3, 4): 1, (4, 4): 1, (5, 4): 1, (6, 4): 1, (7, 4): 1, (8, 4): 1,
                },
            },
            1,
        ),
        5: (
            {
                "queen": {
                    (1, 5): 1, (2, 5): 1, (3, 5): 1, (4, 5): 1, (5, 5): 1, (6, 5): 1, (7, 5): 1, (8, 5): 1,
                },
            },
            1,
        ),
        6: (
            {
                "queen": {
                    (1, 6): 1, (2, 6): 1, (3, 6): 1, (4, 6): 1, (5, 6): 1, (6, 6): 1, (7, 6): 1, (8, 6): 1,
                },
            },
            1,
        ),
        7: (
            {
                "queen": {
                    (1, 7): 1, (2, 7): 1, (3, 7): 1, (4, 7): 1, (5, 7): 1, (6, 7): 1, (7, 7): 1, (8, 7): 1,
                },
            },
            1,
        ),
        8: (
            {
                "queen": {
                    (1, 8): 1, (2, 8): 1, (3, 8): 1, (4, 8): 1, (5, 8): 1, (6, 8): 1, (7, 8): 1, (8, 8): 1,
                },
            },
            1,
        ),
    },
    "rising": {
        3: ({"queen": {(1, 2): 1, (2, 1): 1}}, 1),
        4: ({"queen": {(1, 3): 1, (2, 2): 1, (3, 1): 1}}, 1),
        5: ({"queen": {(1, 4): 1, (2, 3): 1, (3, 2): 1, (4, 1): 1}}, 1),
        6: ({"queen": {(1, 5): 1, (2, 4): 1, (3, 3): 1, (4, 2): 1, (5, 1): 1}}, 1),
        7: ({"queen": {(1, 6): 1, (2, 5): 1, (3, 4): 1, (4, 3): 1, (5, 2): 1, (6, 1): 1}}, 1),
        8: ({"queen": {(1, 7): 1, (2, 6): 1, (3, 5): 1, (4, 4): 1, (5, 3): 1, (6, 2): 1, (7, 1): 1}}, 1),
        9: (
            {
                "queen": {
                    (1, 8): 1, (2, 7): 1, (3, 6): 1, (4, 5): 1, (5, 4): 1, (6, 3): 1, (7, 2): 1, (8, 1): 1,
                },
            },
            1,
        ),
        10: ({"queen": {(2, 8): 1, (3, 7): 1, (4, 6): 1, (5, 5): 1, (6, 4): 1, (7, 3): 1, (8, 2): 1}}, 1),
        11: ({"queen": {(3, 8): 1, (4, 7): 1, (5, 6): 1, (6, 5): 1, (7, 4): 1, (8, 3): 1}}, 1),
        12: ({"queen": {(4, 8): 1, (5, 7): 1, (6, 6): 1, (7, 5): 1, (8, 4): 1}}, 1),
        13: ({"queen": {(5, 8): 1, (6, 7): 1, (7, 6): 1, (8, 5): 1}}, 1),
        14: ({"queen": {(6, 8): 1, (7, 7): 1, (8, 6): 1}}, 1),
        15: ({"queen": {(7, 8): 1, (8, 7): 1}}, 1),
    },
    "falling": {
        -6: ({"queen": {(1, 7): 1, (2, 8): 1}}, 1),
        -5: ({"queen": {(1, 6): 1, (2, 7): 1, (3, 8): 1}}, 1),
        -4: ({"queen": {(1, 5): 1, (2, 6): 1, (3, 7): 1, (4, 8): 1}}, 1),
        -3: ({"queen": {(1, 4): 1, (2, 5): 1, (3, 6): 1, (4, 7): 1, (5, 8): 1}}, 1),
        -2: ({"queen": {(1, 3): 1, (2, 4): 1, (3, 5): 1, (4, 6): 1, (5, 7): 1, (6, 8): 1}}, 1),
        -1: ({"queen": {(1, 2): 1, (2, 3): 1, (3, 4): 1, (4, 5): 1, (5, 6): 1, (6, 7): 1, (7, 8): 1}}, 1),
        0: (
            {
                "queen": {
                    (1, 1): 1, (2, 2): 1, (3, 3): 1, (4, 4): 1, (5, 5): 1, (6, 6): 1, (7, 7): 1, (8, 8): 1,
                },
            },
            1,
        ),
        1: ({"queen": {(2, 1): 1, (3, 2): 1, (4, 3): 1, (5, 4): 1, (6, 5): 1, (7, 6): 1, (8, 7): 1}}, 1),
        2: ({"queen": {(3, 1): 1, (4, 2): 1, (5, 3): 1, (6, 4): 1, (7, 5): 1, (8, 6): 1}}, 1),
        3: ({"queen": {(4, 1): 1, (5, 2): 1, (6, 3): 1, (7, 4): 1, (8, 5): 1}}, 1),
        4: ({"queen": {(5, 1): 1, (6, 2): 1, (7, 3): 1, (8, 4): 1}}, 1),
        5: ({"queen": {(6, 1): 1, (7, 2): 1, (8, 3): 1}}, 1),
        6: ({"queen": {(7, 1): 1, (8, 2): 1}}, 1),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
