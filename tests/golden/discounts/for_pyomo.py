"""model.opt for Pyomo, written by optc.

Run this file to solve the model, or import it: build() returns a ConcreteModel, whose components have the
source's names and keys, and solve(model) leaves the solution in its variables.
It needs `pip install pyomo pyscipopt`.
"""

import sys
from math import inf

import pyomo.environ as pyo
from pyomo.environ import quicksum

# The relative gap at which a search may stop.
GAP = 1e-7
SOLVER = "scip_direct"
# Beside nonlinear rows, SCIP's strong dual reductions can cut off the optimum.
OPTIONS = {"limits/gap": GAP, "misc/allowstrongdualreds": False}


def build():
    model = pyo.ConcreteModel("model.opt")

    # var buy[Suppliers] >= 0
    model.buy = variables(DATA["buy"])

    # minimize cost: sum(paid[s] for s in Suppliers)
    model.cost_piecewise = variables(DATA["cost_piecewise"])
    model.cost_weight = variables(DATA["cost_weight"])
    model.cost_weights = constraints(DATA["cost_weights"], lambda terms, limit: linear(model, terms) == limit)
    model.cost_at = constraints(DATA["cost_at"], lambda terms, limit: linear(model, terms) == limit)
    model.cost_value = constraints(DATA["cost_value"], lambda terms, limit: linear(model, terms) == limit)
    model.cost_domain = constraints(DATA["cost_domain"], lambda terms, limit: linear(model, terms) <= limit)
    model.cost_sos2 = ordered_sets(model, DATA["cost_sos2"], order=2)
    model.cost = pyo.Objective(expr=linear(model, *DATA["cost"]), sense=pyo.minimize)

    # constraint enough: sum(buy[s] for s in Suppliers) >= needed
    model.enough = constraints(DATA["enough"], lambda terms, limit: linear(model, terms) >= limit)

    # constraint worth_sending[s in Suppliers]: buy[s] == 0 or buy[s] >= smallest_order[s]
    model.worth_sending_switch = variables(DATA["worth_sending_switch"])
    model.worth_sending_part1 = constraints(
        DATA["worth_sending_part1"], lambda terms, limit: linear(model, terms) <= limit
    )
    model.worth_sending_part1_2 = constraints(
        DATA["worth_sending_part1_2"], lambda terms, limit: linear(model, terms) <= limit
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


def variable(model, which):
    return getattr(model, which) if isinstance(which, str) else getattr(model, which[0])[which[1]]


def ordered_sets(model, table, order):
    def members(record):
        return [variable(model, member) for member in record], list(range(1, len(record) + 1))

    if not isinstance(table, dict):
        return pyo.SOSConstraint(rule=lambda _: members(table), sos=order)
    return pyo.SOSConstraint(
        list(table), rule=lambda _, *key: members(table[key if len(key) > 1 else key[0]]), sos=order
    )


# ---- Data ----
#
# A name with indices has a record for each key, and a name without them is one record.
#   variable:   (type, lower bound, upper bound)
#   objective:  (terms, constant)
#   row:        (terms, limit)
#   SOS:        its variables, in order
# Terms are coefficients by variable and key: {"x": {"a": 2}, "z": -1} is 2 x["a"] - z.
# One variable is written ("x", "a"), or "z" if it has no indices.

DATA = {
    "buy": dict.fromkeys(["Acme", "Bolt", "Crane"], ("real", 0, inf)),
    "cost_piecewise": {
        1: ("real", 0, 840),
        2: ("real", 0, 785),
        3: ("real", 0, 690),
    },
    "cost_weight": dict.fromkeys([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], ("real", 0, 1)),
    "cost_weights": {
        1: ({"cost_weight": {1: 1, 2: 1, 3: 1, 4: 1}}, 1),
        2: ({"cost_weight": {5: 1, 6: 1, 7: 1, 8: 1}}, 1),
        3: ({"cost_weight": {9: 1, 10: 1, 11: 1, 12: 1}}, 1),
    },
    "cost_at": {
        1: ({"buy": {"Acme": 1}, "cost_weight": {2: -30, 3: -60, 4: -100}}, 0),
        2: ({"buy": {"Bolt": 1}, "cost_weight": {6: -40, 7: -70, 8: -90}}, 0),
        3: ({"buy": {"Crane": 1}, "cost_weight": {10: -20, 11: -50, 12: -80}}, 0),
    },
    "cost_value": {
        1: ({"cost_piecewise": {1: 1}, "cost_weight": {2: -330, 3: -600, 4: -840}}, 0),
        2: ({"cost_piecewise": {2: 1}, "cost_weight": {6: -380, 7: -635, 8: -785}}, 0),
        3: ({"cost_piecewise": {3: 1}, "cost_weight": {10: -240, 11: -510, 12: -690}}, 0),
    },
    "cost_domain": {
        1: ({"buy": {"Acme": 1}}, 100),
        2: ({"buy": {"Bolt": 1}}, 90),
        3: ({"buy": {"Crane": 1}}, 80),
    },
    "cost_sos2": {
        1: (("cost_weight", 1), ("cost_weight", 2), ("cost_weight", 3), ("cost_weight", 4)),
        2: (("cost_weight", 5), ("cost_weight", 6), ("cost_weight", 7), ("cost_weight", 8)),
        3: (("cost_weight", 9), ("cost_weight", 10), ("cost_weight", 11), ("cost_weight", 12)),
    },
    "cost": ({"cost_piecewise": {1: 1, 2: 1, 3: 1}}, 0),
    "enough": ({"buy": {"Acme": 1, "Bolt": 1, "Crane": 1}}, 130),
    "worth_sending_switch": dict.fromkeys([1, 2, 3], ("binary", 0, 1)),
    "worth_sending_part1": {
        "Acme": ({"buy": {"Acme": -1}, "worth_sending_switch": {1: -20}}, -20),
        "Bolt": ({"buy": {"Bolt": -1}, "worth_sending_switch": {2: -35}}, -35),
        "Crane": ({"buy": {"Crane": -1}, "worth_sending_switch": {3: -25}}, -25),
    },
    "worth_sending_part1_2": {
        "Acme": ({"buy": {"Acme": 1}, "worth_sending_switch": {1: 100}}, 100),
        "Bolt": ({"buy": {"Bolt": 1}, "worth_sending_switch": {2: 90}}, 90),
        "Crane": ({"buy": {"Crane": 1}, "worth_sending_switch": {3: 80}}, 80),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
