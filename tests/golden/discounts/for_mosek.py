"""model.opt for MOSEK, written by optc.

Run this file to solve the model, or import it: build() returns a mosek.Task, and solve(task) solves it.
task.data holds the numbers of the variables and constraints by name and key, as in task.data["x"]["a", 1].
It needs `pip install mosek`, and a licence to solve.
"""

import sys
from math import inf

import mosek

# The relative gap at which a search may stop.
GAP = 1e-7


def build():
    task = mosek.Task()
    task.putdouparam(mosek.dparam.data_tol_bound_inf, 1e20)
    task.puttaskname("model.opt")
    task.data = {}

    # var buy[Suppliers] >= 0
    add_variables(task, "buy")

    # minimize cost: sum(paid[s] for s in Suppliers)
    add_variables(task, "cost.piecewise")
    add_variables(task, "cost.fill")
    add_variables(task, "cost.full")
    add_rows(task, "cost.at", "==")
    add_rows(task, "cost.value", "==")
    add_rows(task, "cost.filled", "<=")
    add_rows(task, "cost.in_order", "<=")
    add_rows(task, "cost.domain", "<=")
    set_objective(task, "cost", mosek.objsense.minimize)

    # constraint enough: sum(buy[s] for s in Suppliers) >= needed
    add_rows(task, "enough", ">=")

    # constraint worth_sending[s in Suppliers]: buy[s] == 0 or buy[s] >= smallest_order[s]
    add_variables(task, "worth_sending.switch")
    add_rows(task, "worth_sending.part1", "<=")
    add_rows(task, "worth_sending.part1_2", "<=")

    return task


def solve(task):
    """Returns the optimum."""
    task.putdouparam(mosek.dparam.mio_tol_rel_gap, GAP)
    try:
        task.optimize()
    except mosek.Error as problem:
        raise RuntimeError(f"MOSEK failed: {problem}") from problem
    kinds = [kind for kind in (mosek.soltype.itg, mosek.soltype.bas, mosek.soltype.itr) if task.solutiondef(kind)]
    for kind in kinds:
        if task.getsolsta(kind) in (mosek.solsta.optimal, mosek.solsta.integer_optimal):
            return task.getprimalobj(kind)
    causes = {
        mosek.prosta.prim_infeas: "infeasible",
        mosek.prosta.prim_and_dual_infeas: "infeasible",
        mosek.prosta.dual_infeas: "unbounded, or else infeasible",
        mosek.prosta.prim_infeas_or_unbounded: "infeasible or unbounded",
    }
    status = task.getprosta(kinds[0]) if kinds else None
    raise RuntimeError("no optimum: " + causes.get(status, "MOSEK stopped without proving one"))


# ---- Helpers ----


def add_variables(task, name):
    def add(label, kind, lower, upper):
        column = task.getnumvar()
        task.appendvars(1)
        task.putvarname(column, label)
        task.putvarbound(column, bound_key(lower, upper), lower, upper)
        if kind != "real":
            task.putvartype(column, mosek.variabletype.type_int)
        return column

    declare(task, name, add)


def set_objective(task, name, sense):
    terms, constant = DATA[name]
    costs = [0.0] * task.getnumvar()
    for column, cost in pairs(task, terms):
        costs[column] = cost
    task.putcslice(0, len(costs), costs)
    task.putcfix(constant)
    task.putobjsense(sense)
    task.putobjname(name)


def add_rows(task, name, sense):
    declare(task, name, lambda label, terms, limit: add_row(task, label, terms, sense, limit))


def add_row(task, label, terms, sense, limit):
    lower, upper = {"<=": (-inf, limit), ">=": (limit, inf), "==": (limit, limit)}[sense]
    row = task.getnumcon()
    task.appendcons(1)
    task.putconname(row, label)
    task.putarow(row, *sparse(task, terms))
    task.putconbound(row, bound_key(lower, upper), lower, upper)
    return row


def sparse(task, terms):
    coefficients = dict(pairs(task, terms))
    return list(coefficients), list(coefficients.values())


def bound_key(lower, upper):
    if lower == -inf:
        return mosek.boundkey.fr if upper == inf else mosek.boundkey.up
    if upper == inf:
        return mosek.boundkey.lo
    return mosek.boundkey.fx if lower == upper else mosek.boundkey.ra


def declare(task, name, add):
    """Calls add(label, *record) for each record of `name`, and keeps the results in task.data[name]."""
    table = DATA[name]
    if isinstance(table, dict):
        task.data[name] = {key: add(label(name, key), *record) for key, record in table.items()}
    else:
        task.data[name] = add(name, *table)


def label(name, key):
    return f"{name}{list(key) if isinstance(key, tuple) else [key]}"


def pairs(task, terms):
    """Each variable among the terms, with its coefficient."""
    for name, held in terms.items():
        if isinstance(held, dict):
            yield from ((task.data[name][key], coefficient) for key, coefficient in held.items())
        else:
            yield task.data[name], held


# ---- Data ----
#
# A name with indices has a record for each key, and a name without them is one record.
#   variable:   (type, lower bound, upper bound)
#   objective:  (terms, constant)
#   row:        (terms, limit)
# Terms are coefficients by variable and key: {"x": {"a": 2}, "z": -1} is 2 x["a"] - z.

DATA = {
    "buy": dict.fromkeys(["Acme", "Bolt", "Crane"], ("real", 0, inf)),
    "cost.piecewise": {
        1: ("real", 0, 840),
        2: ("real", 0, 785),
        3: ("real", 0, 690),
    },
    "cost.fill": dict.fromkeys([1, 2, 3, 4, 5, 6, 7, 8, 9], ("real", 0, 1)),
    "cost.full": dict.fromkeys([1, 2, 3, 4, 5, 6], ("binary", 0, 1)),
    "cost.at": {
        1: ({"buy": {"Acme": 1}, "cost.fill": {1: -30, 2: -30, 3: -40}}, 0),
        2: ({"buy": {"Bolt": 1}, "cost.fill": {4: -40, 5: -30, 6: -20}}, 0),
        3: ({"buy": {"Crane": 1}, "cost.fill": {7: -20, 8: -30, 9: -30}}, 0),
    },
    "cost.value": {
        1: ({"cost.piecewise": {1: 1}, "cost.fill": {1: -330, 2: -270, 3: -240}}, 0),
        2: ({"cost.piecewise": {2: 1}, "cost.fill": {4: -380, 5: -255, 6: -150}}, 0),
        3: ({"cost.piecewise": {3: 1}, "cost.fill": {7: -240, 8: -270, 9: -180}}, 0),
    },
    "cost.filled": {
        1: ({"cost.full": {1: 1}, "cost.fill": {1: -1}}, 0),
        2: ({"cost.full": {2: 1}, "cost.fill": {2: -1}}, 0),
        3: ({"cost.full": {3: 1}, "cost.fill": {4: -1}}, 0),
        4: ({"cost.full": {4: 1}, "cost.fill": {5: -1}}, 0),
        5: ({"cost.full": {5: 1}, "cost.fill": {7: -1}}, 0),
        6: ({"cost.full": {6: 1}, "cost.fill": {8: -1}}, 0),
    },
    "cost.in_order": {
        1: ({"cost.fill": {2: 1}, "cost.full": {1: -1}}, 0),
        2: ({"cost.fill": {3: 1}, "cost.full": {2: -1}}, 0),
        3: ({"cost.fill": {5: 1}, "cost.full": {3: -1}}, 0),
        4: ({"cost.fill": {6: 1}, "cost.full": {4: -1}}, 0),
        5: ({"cost.fill": {8: 1}, "cost.full": {5: -1}}, 0),
        6: ({"cost.fill": {9: 1}, "cost.full": {6: -1}}, 0),
    },
    "cost.domain": {
        1: ({"buy": {"Acme": 1}}, 100),
        2: ({"buy": {"Bolt": 1}}, 90),
        3: ({"buy": {"Crane": 1}}, 80),
    },
    "cost": ({"cost.piecewise": {1: 1, 2: 1, 3: 1}}, 0),
    "enough": ({"buy": {"Acme": 1, "Bolt": 1, "Crane": 1}}, 130),
    "worth_sending.switch": dict.fromkeys([1, 2, 3], ("binary", 0, 1)),
    "worth_sending.part1": {
        "Acme": ({"buy": {"Acme": -1}, "worth_sending.switch": {1: -20}}, -20),
        "Bolt": ({"buy": {"Bolt": -1}, "worth_sending.switch": {2: -35}}, -35),
        "Crane": ({"buy": {"Crane": -1}, "worth_sending.switch": {3: -25}}, -25),
    },
    "worth_sending.part1_2": {
        "Acme": ({"buy": {"Acme": 1}, "worth_sending.switch": {1: 100}}, 100),
        "Bolt": ({"buy": {"Bolt": 1}, "worth_sending.switch": {2: 90}}, 90),
        "Crane": ({"buy": {"Crane": 1}, "worth_sending.switch": {3: 80}}, 80),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
