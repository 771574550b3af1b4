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

    # var run[Weeks]: binary
    model.run = variables(DATA["run"])

    # var make[Weeks] >= 0
    model.make = variables(DATA["make"])

    # What is left at the end of the week.
    # var stock[Weeks] >= 0
    model.stock = variables(DATA["stock"])

    # minimize cost: sum(setup_cost * run[t] + holding_cost * stock[t] for t in Weeks)
    model.cost = pyo.Objective(expr=linear(model, *DATA["cost"]), sense=pyo.minimize)

    # constraint balance[t in Weeks]:
    #     (if t > 1 then stock[t - 1] else opening_stock) + make[t] == demand[t] + stock[t]
    model.balance = constraints(DATA["balance"], lambda terms, limit: linear(model, terms) == limit)

    # constraint only_in_a_run[t in Weeks]: make[t] <= capacity * run[t]
    model.only_in_a_run = constraints(
        DATA["only_in_a_run"], lambda terms, limit: linear(model, terms) <= limit
    )

    return model


def solve(model):
    """Returns the optimum."""
    results = pyo.SolverFactory(SOLVER).solve(model, options=OPTIONS, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        status = str(results.solver.termination_condition).replace("OrUnbounded", " or unbounded")
        raise RuntimeError(f"no optimum: {status}")
    model.solutions.load_from(results)
    return float(pyo.value(model.cost))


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
