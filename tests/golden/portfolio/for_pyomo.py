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

    # var share[Assets] >= 0
    model.share = variables(DATA["share"])

    # minimize risk: variance
    model.risk = pyo.Objective(expr=quadratic(model, *DATA["risk"]), sense=pyo.minimize)

    # constraint invested: sum(share[a] for a in Assets) == 1
    model.invested = constraints(DATA["invested"], lambda terms, limit: linear(model, terms) == limit)

    # constraint earns: sum(mean[a] * share[a] for a in Assets) >= wanted
    model.earns = constraints(DATA["earns"], lambda terms, limit: linear(model, terms) >= limit)

    return model


def solve(model):
    """Returns the optimum."""
    results = pyo.SolverFactory(SOLVER).solve(model, options=OPTIONS, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        status = str(results.solver.termination_condition).replace("OrUnbounded", " or unbounded")
        raise RuntimeError(f"no optimum: {status}")
    model.solutions.load_from(results)
    return float(pyo.value(model.risk))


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


def variable(model, which):
    return getattr(model, which) if isinstance(which, str) else getattr(model, which[0])[which[1]]


def quadratic(model, terms, constant, products):
    """Each of the products is (coefficient, variable, variable)."""
    squares = quicksum(weight * variable(model, x) * variable(model, y) for weight, x, y in products)
    return squares + linear(model, terms, constant)


# ---- Data ----
#
# A name with indices has a record for each key, and a name without them is one record.
#   variable:   (type, lower bound, upper bound)
#   objective:  (terms, constant, products)
#   row:        (terms, limit)
# Terms are coefficients by variable and key: {"x": {"a": 2}, "z": -1} is 2 x["a"] - z.
# One variable is written ("x", "a"), or "z" if it has no indices.

DATA = {
    "share": dict.fromkeys(["bonds", "property", "shares", "emerging", "gold"], ("real", 0, inf)),
    "risk": (
        {"share": {"bonds": 0}},
        0,
        (
            (25, ("share", "bonds"), ("share", "bonds")),
            (20, ("share", "bonds"), ("share", "property")),
            (16, ("share", "bonds"), ("share", "shares")),
            (12, ("share", "bonds"), ("share", "emerging")),
            (24, ("share", "bonds"), ("share", "gold")),
            (144, ("share", "property"), ("share", "property")),
            (180, ("share", "property"), ("share", "shares")),
            (200, ("share", "property"), ("share", "emerging")),
            (30, ("share", "property"), ("share", "gold")),
            (256, ("share", "shares"), ("share", "shares")),
            (480, ("share", "shares"), ("share", "emerging")),
            (80, ("share", "shares"), ("share", "gold")),
            (576, ("share", "emerging"), ("share", "emerging")),
            (140, ("share", "emerging"), ("share", "gold")),
            (225, ("share", "gold"), ("share", "gold")),
        ),
    ),
    "invested": ({"share": {"bonds": 1, "property": 1, "shares": 1, "emerging": 1, "gold": 1}}, 1),
    "earns": ({"share": {"bonds": 3, "property": 6, "shares": 9, "emerging": 11, "gold": 2.5}}, 7),
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
