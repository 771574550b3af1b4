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

    # var run[Weeks]: binary
    add_variables(task, "run")

    # var make[Weeks] >= 0
    add_variables(task, "make")

    # What is left at the end of the week.
    # var stock[Weeks] >= 0
    add_variables(task, "stock")

    # minimize cost: sum(setup_cost * run[t] + holding_cost * stock[t] for t in Weeks)
    set_objective(task, "cost", mosek.objsense.minimize)

    # constraint balance[t in Weeks]:
    #     (if t > 1 then stock[t - 1] else opening_stock) + make[t] == demand[t] + stock[t]
    add_rows(task, "balance", "==")

    # constraint only_in_a_run[t in Weeks]: make[t] <= capacity * run[t]
    add_rows(task, "only_in_a_run", "<=")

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
