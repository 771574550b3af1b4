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

    # var take[Items]: binary
    model.take = variables(DATA["take"])

    # maximize value: sum(worth[i] * take[i] for i in Items)
    model.value = pyo.Objective(expr=linear(model, *DATA["value"]), sense=pyo.maximize)

    # constraint fits: load <= capacity
    model.fits = constraints(DATA["fits"], lambda terms, limit: linear(model, terms) <= limit)

    return model


def solve(model):
    """Returns the optimum."""
    results = pyo.SolverFactory(SOLVER).solve(model, options=OPTIONS, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        status = str(results.solver.termination_condition).replace("OrUnbounded", " or unbounded")
        raise RuntimeError(f"no optimum: {status}")
    model.solutions.load_from(results)
    return float(pyo.value(model.value))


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
    "take": dict.fromkeys(
        ["tent", "stove", "sleeping bag", "camera", "water", "rope", "books", "first aid", "radio", "food"],
        ("binary", 0, 1),
    ),
    "value": (
        {
            "take": {
                "tent": 60, "stove": 28, "sleeping bag": 45, "camera": 19, "water": 50, "rope": 12,
                "books": 20, "first aid": 24, "radio": 11, "food": 52,
            },
        },
        0,
    ),
    "fits": (
        {
            "take": {
                "tent": 5.5, "stove": 2.5, "sleeping bag": 3, "camera": 1.5, "water": 4, "rope": 2,
                "books": 3.5, "first aid": 1, "radio": 1.5, "food": 4.5,
            },
        },
        15,
    ),
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
