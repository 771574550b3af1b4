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

    # var share[Assets] >= 0
    add_variables(task, "share")

    # minimize risk: variance
    add_variables(task, "risk.power")
    # -- rotated cones
    add_cones(task, "risk.cone", rotated)
    set_objective(task, "risk", mosek.objsense.minimize)

    # constraint invested: sum(share[a] for a in Assets) == 1
    add_rows(task, "invested", "==")

    # constraint earns: sum(mean[a] * share[a] for a in Assets) >= wanted
    add_rows(task, "earns", ">=")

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


def rotated(task, *entries):
    """2 e0 e1 >= e2^2 + e3^2 + ..., with e0, e1 >= 0"""
    return task.appendrquadraticconedomain(len(entries)), entries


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
    "share": dict.fromkeys(["bonds", "property", "shares", "emerging", "gold"], ("real", 0, inf)),
    "risk.power": dict.fromkeys([1, 2, 3, 4, 5], ("real", -inf, inf)),
    "risk.cone": {
        1: (
            ({"risk.power": {1: 0.25}}, 0),
            ({}, 2),
            (
                {
                    "share": {
                        "bonds": -0.1025764003520261, "property": -2.5194626636431754,
                        "shares": 12.047124672748556, "emerging": -14.948066844560675,
                        "gold": 0.38139095051758026,
                    },
                },
                0,
            ),
        ),
        2: (
            ({"risk.power": {2: 0.25}}, 0),
            ({}, 2),
            (
                {
                    "share": {
                        "bonds": -1.681505222073187, "property": 8.87188590265905,
                        "shares": -3.1159911814348433, "emerging": -11.072725631044044,
                        "gold": 4.487938819462197,
                    },
                },
                0,
            ),
        ),
        3: (
            ({"risk.power": {3: 0.25}}, 0),
            ({}, 2),
            (
                {
                    "share": {
                        "bonds": -2.6472569065085954, "property": -4.876773680212204,
                        "shares": 0.1642560058086363, "emerging": 4.708016431194138,
                        "gold": 10.774292707324127,
                    },
                },
                0,
            ),
        ),
        4: (
            ({"risk.power": {4: 0.25}}, 0),
            ({}, 2),
            (
                {
                    "share": {
                        "bonds": -3.7696766688432746, "property": 1.0401174968336109,
                        "shares": 3.386744243085446, "emerging": 5.475667044006175,
                        "gold": -8.580343217597823,
                    },
                },
                0,
            ),
        ),
        5: (
            ({"risk.power": {5: 0.125}}, 0),
            ({}, 4),
            (
                {
                    "share": {
                        "bonds": 0.9713840401986417, "property": 5.837566486257583,
                        "shares": 9.468915960813927, "emerging": 13.334230252135175,
                        "gold": 3.8736640304436185,
                    },
                },
                0,
            ),
        ),
    },
    "risk": (
        {
            "risk.power": {
                1: 0.35519493875185426, 2: 0.6177565791200478, 3: 0.8904001561842706, 4: 1.0590273349121977,
                5: 2.0776209910316292,
            },
        },
        0,
    ),
    "invested": ({"share": {"bonds": 1, "property": 1, "shares": 1, "emerging": 1, "gold": 1}}, 1),
    "earns": ({"share": {"bonds": 3, "property": 6, "shares": 9, "emerging": 11, "gold": 2.5}}, 7),
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
