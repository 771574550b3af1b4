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

    # maximize worst_return: sum((mean[a] - spread[a] * fall[a]) * share[a] for a in Assets)
    model.worst_return_worst = variables(DATA["worst_return_worst"])
    model.worst_return_price = variables(DATA["worst_return_price"])
    model.worst_return_worst_is = constraints(
        DATA["worst_return_worst_is"], lambda terms, limit: linear(model, terms) >= limit
    )
    model.worst_return_balance = constraints(
        DATA["worst_return_balance"], lambda terms, limit: linear(model, terms) == limit
    )
    model.worst_return = pyo.Objective(expr=linear(model, *DATA["worst_return"]), sense=pyo.maximize)

    # constraint invested: sum(share[a] for a in Assets) == 1
    model.invested = constraints(DATA["invested"], lambda terms, limit: linear(model, terms) == limit)

    return model


def solve(model):
    """Returns the optimum."""
    results = pyo.SolverFactory(SOLVER).solve(model, options=OPTIONS, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        status = str(results.solver.termination_condition).replace("OrUnbounded", " or unbounded")
        raise RuntimeError(f"no optimum: {status}")
    model.solutions.load_from(results)
    return float(pyo.value(model.worst_return))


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
    "share": dict.fromkeys(
        ["bonds", "property", "utilities", "shares", "technology", "emerging"],
        ("real", 0, inf),
    ),
    "worst_return_worst": {
        1: ("real", -inf, inf),
    },
    "worst_return_price": dict.fromkeys([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13], ("real", 0, inf)),
    "worst_return_worst_is": {
        1: (
            {
                "worst_return_worst": {1: 1},
                "worst_return_price": {7: -1, 8: -1, 9: -1, 10: -1, 11: -1, 12: -1, 13: -2},
            },
            0,
        ),
    },
    "worst_return_balance": {
        1: ({"worst_return_price": {1: 1, 7: -1, 13: -1}, "share": {"bonds": 1}}, 0),
        2: ({"worst_return_price": {2: 1, 8: -1, 13: -1}, "share": {"property": 5}}, 0),
        3: ({"worst_return_price": {3: 1, 9: -1, 13: -1}, "share": {"utilities": 6}}, 0),
        4: ({"worst_return_price": {4: 1, 10: -1, 13: -1}, "share": {"shares": 10}}, 0),
        5: ({"worst_return_price": {5: 1, 11: -1, 13: -1}, "share": {"technology": 18}}, 0),
        6: ({"worst_return_price": {6: 1, 12: -1, 13: -1}, "share": {"emerging": 15}}, 0),
    },
    "worst_return": (
        {
            "share": {
                "bonds": 3, "property": 6, "utilities": 7, "shares": 9, "technology": 12, "emerging": 11,
            },
            "worst_return_worst": {1: -1},
        },
        0,
    ),
    "invested": (
        {"share": {"bonds": 1, "property": 1, "utilities": 1, "shares": 1, "technology": 1, "emerging": 1}},
        1,
    ),
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
