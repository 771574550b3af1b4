"""model.opt for Pyomo, written by optc.

Run this file to solve the model, or import it: build() returns a ConcreteModel, whose components have the
source's names and keys, and solve(model) leaves the solution in its variables.
It needs `pip install pyomo pyscipopt`.
"""

import sys
from math import inf

import pyomo.environ as pyo
from pyomo.environ import quicksum, sqrt

# The relative gap at which a search may stop.
GAP = 1e-7
SOLVER = "scip_direct"
# Beside nonlinear rows, SCIP's strong dual reductions can cut off the optimum.
OPTIONS = {"limits/gap": GAP, "misc/allowstrongdualreds": False}


def build():
    model = pyo.ConcreteModel("model.opt")

    # var x
    model.x = variables(DATA["x"])

    # var y
    model.y = variables(DATA["y"])

    # minimize travel: sum(trips[s] * distance[s] for s in Shops)
    model.travel_norm = variables(DATA["travel_norm"])
    model.travel_entry = variables(DATA["travel_entry"])
    model.travel_entry_is = constraints(
        DATA["travel_entry_is"], lambda terms, limit: linear(model, terms) == limit
    )
    # -- second-order cones
    model.travel_cone = constraints(DATA["travel_cone"], lambda *entries: cone(model, entries))
    model.travel = pyo.Objective(expr=linear(model, *DATA["travel"]), sense=pyo.minimize)

    # constraint near_the_railway: x^2 + y^2 <= reach^2
    model.near_the_railway_norm = variables(DATA["near_the_railway_norm"])
    model.near_the_railway_entry = variables(DATA["near_the_railway_entry"])
    model.near_the_railway = constraints(
        DATA["near_the_railway"], lambda terms, limit: linear(model, terms) <= limit
    )
    model.near_the_railway_entry_is = constraints(
        DATA["near_the_railway_entry_is"], lambda terms, limit: linear(model, terms) == limit
    )
    # -- second-order cones
    model.near_the_railway_cone = constraints(
        DATA["near_the_railway_cone"], lambda *entries: cone(model, entries)
    )

    return model


def solve(model):
    """Returns the optimum."""
    results = pyo.SolverFactory(SOLVER).solve(model, options=OPTIONS, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        status = str(results.solver.termination_condition).replace("OrUnbounded", " or unbounded")
        raise RuntimeError(f"no optimum: {status}")
    model.solutions.load_from(results)
    return float(pyo.value(model.travel))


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


def cone(model, entries):
    """SCIP is accurate with the root, while Gurobi and CPLEX take only the squares."""
    bound, *others = (variable(model, entry) for entry in entries)
    squares = quicksum(other**2 for other in others)
    return sqrt(squares) <= bound if SOLVER.startswith("scip") else squares <= bound**2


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
    "travel_norm": dict.fromkeys([1, 2, 3, 4, 5], ("real", -inf, inf)),
    "travel_entry": {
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
    "travel_entry_is": {
        1: ({"travel_entry": {1: 1}, "travel_norm": {1: -1}}, 0),
        2: ({"travel_entry": {2: 1}, "x": -1}, -1),
        3: ({"travel_entry": {3: 1}, "y": -1}, -9),
        4: ({"travel_entry": {4: 1}, "travel_norm": {2: -1}}, 0),
        5: ({"travel_entry": {5: 1}, "x": -1}, -6),
        6: ({"travel_entry": {6: 1}, "y": -1}, -5),
        7: ({"travel_entry": {7: 1}, "travel_norm": {3: -1}}, 0),
        8: ({"travel_entry": {8: 1}, "x": -1}, 1),
        9: ({"travel_entry": {9: 1}, "y": -1}, -1),
        10: ({"travel_entry": {10: 1}, "travel_norm": {4: -1}}, 0),
        11: ({"travel_entry": {11: 1}, "x": -1}, -12),
        12: ({"travel_entry": {12: 1}, "y": -1}, -2),
        13: ({"travel_entry": {13: 1}, "travel_norm": {5: -1}}, 0),
        14: ({"travel_entry": {14: 1}, "x": -1}, -9),
        15: ({"travel_entry": {15: 1}, "y": -1}, -10),
    },
    "travel_cone": {
        1: (("travel_entry", 1), ("travel_entry", 2), ("travel_entry", 3)),
        2: (("travel_entry", 4), ("travel_entry", 5), ("travel_entry", 6)),
        3: (("travel_entry", 7), ("travel_entry", 8), ("travel_entry", 9)),
        4: (("travel_entry", 10), ("travel_entry", 11), ("travel_entry", 12)),
        5: (("travel_entry", 13), ("travel_entry", 14), ("travel_entry", 15)),
    },
    "travel": ({"travel_norm": {1: 4, 2: 7, 3: 2, 4: 3, 5: 5}}, 0),
    "near_the_railway_norm": {
        1: ("real", -inf, inf),
    },
    "near_the_railway_entry": {
        1: ("real", 0, inf),
        2: ("real", -inf, inf),
        3: ("real", -inf, inf),
    },
    "near_the_railway": ({"near_the_railway_norm": {1: 1}}, 6),
    "near_the_railway_entry_is": {
        1: ({"near_the_railway_entry": {1: 1}, "near_the_railway_norm": {1: -1}}, 0),
        2: ({"near_the_railway_entry": {2: 1}, "x": -1}, 0),
        3: ({"near_the_railway_entry": {3: 1}, "y": -1}, 0),
    },
    "near_the_railway_cone": {
        1: (("near_the_railway_entry", 1), ("near_the_railway_entry", 2), ("near_the_railway_entry", 3)),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
