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

    # var hold[t in Periods, Assets] >= 0 stage t
    model.hold = variables(DATA["hold"])

    # var over >= 0 stage periods + 1
    model.over = variables(DATA["over"])

    # var short >= 0 stage periods + 1
    model.short = variables(DATA["short"])

    # maximize utility: expect(over - penalty * short)
    model.utility = pyo.Objective(expr=linear(model, *DATA["utility"]), sense=pyo.maximize)

    # constraint invested[t in Periods]:
    #     sum(hold[t, a] for a in Assets) == (if t > 1 then wealth[t - 1] else savings)
    model.invested = constraints(DATA["invested"], lambda terms, limit: linear(model, terms) == limit)

    # constraint outcome: wealth[periods] - goal == over - short
    model.outcome = constraints(DATA["outcome"], lambda terms, limit: linear(model, terms) == limit)

    return model


def solve(model):
    """Returns the optimum."""
    results = pyo.SolverFactory(SOLVER).solve(model, options=OPTIONS, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        status = str(results.solver.termination_condition).replace("OrUnbounded", " or unbounded")
        raise RuntimeError(f"no optimum: {status}")
    model.solutions.load_from(results)
    return float(pyo.value(model.utility))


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
