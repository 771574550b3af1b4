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

    # var x
    add_variables(task, "x")

    # var y
    add_variables(task, "y")

    # minimize travel: sum(trips[s] * distance[s] for s in Shops)
    add_variables(task, "travel.norm")
    # -- second-order cones
    add_cones(task, "travel.cone", second_order)
    set_objective(task, "travel", mosek.objsense.minimize)

    # constraint near_the_railway: x^2 + y^2 <= reach^2
    add_variables(task, "near_the_railway.norm")
    add_rows(task, "near_the_railway", "<=")
    # -- second-order cones
    add_cones(task, "near_the_railway.cone", second_order)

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


def add_cones(task, name, cone):
    """An affine conic constraint for each record, which `cone` turns into a domain and its entries."""

    def add(label, *record):
        domain, entries = cone(task, *record)
        number = task.getnumacc()
        task.appendacc(domain, add_expressions(task, entries), None)
        task.putaccname(number, label)
        return number

    declare(task, name, add)


def second_order(task, *entries):
    """e0 >= norm(e1, e2, ...)"""
    return task.appendquadraticconedomain(len(entries)), entries


def add_expressions(task, entries):
    """Stores each (terms, constant) as an affine expression, and returns their numbers."""
    first = task.getnumafe()
    task.appendafes(len(entries))
    for number, (terms, constant) in enumerate(entries, first):
        task.putafefrow(number, *sparse(task, terms))
        task.putafeg(number, constant)
    return list(range(first, first + len(entries)))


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
#   cone:       its entries, each (terms, constant)
# Terms are coefficients by variable and key: {"x": {"a": 2}, "z": -1} is 2 x["a"] - z.

DATA = {
    "x": ("real", -inf, inf),
    "y": ("real", -inf, inf),
    "travel.norm": dict.fromkeys([1, 2, 3, 4, 5], ("real", -inf, inf)),
    "travel.cone": {
        1: (({"travel.norm": {1: 1}}, 0), ({"x": 1}, -1), ({"y": 1}, -9)),
        2: (({"travel.norm": {2: 1}}, 0), ({"x": 1}, -6), ({"y": 1}, -5)),
        3: (({"travel.norm": {3: 1}}, 0), ({"x": 1}, 1), ({"y": 1}, -1)),
        4: (({"travel.norm": {4: 1}}, 0), ({"x": 1}, -12), ({"y": 1}, -2)),
        5: (({"travel.norm": {5: 1}}, 0), ({"x": 1}, -9), ({"y": 1}, -10)),
    },
    "travel": ({"travel.norm": {1: 4, 2: 7, 3: 2, 4: 3, 5: 5}}, 0),
    "near_the_railway.norm": {
        1: ("real", -inf, inf),
    },
    "near_the_railway": ({"near_the_railway.norm": {1: 1}}, 6),
    "near_the_railway.cone": {
        1: (({"near_the_railway.norm": {1: 1}}, 0), ({"x": 1}, 0), ({"y": 1}, 0)),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
