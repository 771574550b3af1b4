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

    # var ship[Plants, Markets] >= 0
    model.ship = variables(DATA["ship"])

    # In thousands of dollars.
    # minimize cost: sum(freight * distance[p, m] / 1000 * ship[p, m] for p in Plants, m in Markets)
    model.cost = pyo.Objective(expr=linear(model, *DATA["cost"]), sense=pyo.minimize)

    # constraint limit[p in Plants]: sum(ship[p, m] for m in Markets) <= supply[p]
    model.limit = constraints(DATA["limit"], lambda terms, limit: linear(model, terms) <= limit)

    # constraint served[m in Markets]: sum(ship[p, m] for p in Plants) >= demand[m]
    model.served = constraints(DATA["served"], lambda terms, limit: linear(model, terms) >= limit)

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
    "ship": dict.fromkeys(
        [
            ("Seattle", "New York"), ("Seattle", "Chicago"), ("Seattle", "Topeka"), ("San Diego", "New York"),
            ("San Diego", "Chicago"), ("San Diego", "Topeka"),
        ],
        ("real", 0, inf),
    ),
    "cost": (
        {
            "ship": {
                ("Seattle", "New York"): 0.225, ("Seattle", "Chicago"): 0.153, ("Seattle", "Topeka"): 0.162,
                ("San Diego", "New York"): 0.225, ("San Diego", "Chicago"): 0.162,
                ("San Diego", "Topeka"): 0.12599999999999997,
            },
        },
        0,
    ),
    "limit": {
        "Seattle": (
            {"ship": {("Seattle", "New York"): 1, ("Seattle", "Chicago"): 1, ("Seattle", "Topeka"): 1}},
            350,
        ),
        "San Diego": (
            {"ship": {("San Diego", "New York"): 1, ("San Diego", "Chicago"): 1, ("San Diego", "Topeka"): 1}},
            600,
        ),
    },
    "served": {
        "New York": ({"ship": {("Seattle", "New York"): 1, ("San Diego", "New York"): 1}}, 325),
        "Chicago": ({"ship": {("Seattle", "Chicago"): 1, ("San Diego", "Chicago"): 1}}, 300),
        "Topeka": ({"ship": {("Seattle", "Topeka"): 1, ("San Diego", "Topeka"): 1}}, 275),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
