"""model.opt for Pyomo, written by optc.

Run this file to solve the model, or import it: build() returns a ConcreteModel, whose components have the
source's names and keys, and solve(model) leaves the solution in its variables.
It needs `pip install pyomo highspy`.
"""

import sys
from math import inf

import pyomo.environ as pyo
from pyomo.environ import quicksum

# The relative gap at which a search may stop.
GAP = 1e-7
SOLVER = "highs"
OPTIONS = {"mip_rel_gap": GAP}


def build():
    model = pyo.ConcreteModel("model.opt")

    # var queen[Lines, Lines]: binary
    model.queen = variables(DATA["queen"])

    # maximize queens: sum(queen[r, c] for r in Lines, c in Lines)
    model.queens = pyo.Objective(expr=linear(model, *DATA["queens"]), sense=pyo.maximize)

    # constraint row[r in Lines]: sum(queen[r, c] for c in Lines) <= 1
    model.row = constraints(DATA["row"], lambda terms, limit: linear(model, terms) <= limit)

    # constraint column[c in Lines]: sum(queen[r, c] for r in Lines) <= 1
    model.column = constraints(DATA["column"], lambda terms, limit: linear(model, terms) <= limit)

    # constraint rising[k in 3..2 * n - 1]: sum(queen[r, c] for r in Lines, c in Lines if r + c == k) <= 1
    model.rising = constraints(DATA["rising"], lambda terms, limit: linear(model, terms) <= limit)

    # constraint falling[k in 2 - n..n - 2]: sum(queen[r, c] for r in Lines, c in Lines if r - c == k) <= 1
    model.falling = constraints(DATA["falling"], lambda terms, limit: linear(model, terms) <= limit)

    return model


def solve(model):
    """Returns the optimum."""
    results = pyo.SolverFactory(SOLVER).solve(model, options=OPTIONS, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        status = str(results.solver.termination_condition).replace("OrUnbounded", " or unbounded")
        raise RuntimeError(f"no optimum: {status}")
    model.solutions.load_from(results)
    return float(pyo.value(model.queens))


# ---- Helpers ----


def variables(table):
    domains = {"real": pyo.Reals, "integer": pyo.Integers, "binary": pyo.Binary}
    if not isinstance(table, dict):
        return pyo.Var(domain=domains[table[0]], bounds=table[1:])
    return pyo.Var(
        list(table),
        domain={key: domains[record[0]] for key, record in table.items()},
        bounds={key: record[1:] for key, record in table.items()},
    )


def constraints(table, rule):
    """The constraint rule(*record) for each record."""
    if not isinstance(table, dict):
        return pyo.Constraint(expr=rule(*table))
    return pyo.Constraint(list(table), rule={key: rule(*record) for key, record in table.items()})


def linear(model, terms, constant=0):
    products = []
    for name, held in terms.items():
        family = getattr(model, name)
        if isinstance(held, dict):
            products += [coefficient * family[key] for key, coefficient in held.items()]
        else:
            products.append(held * family)
    return quicksum(products) + constant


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
