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

    # var open[Sites]: binary
    add_variables(task, "open")

    # var ship[Routes] >= 0
    add_variables(task, "ship")

    # minimize cost:
    #     sum(rent[s] * open[s] for s in Sites) + sum(unit_cost[s, t] * ship[s, t] for (s, t) in Routes)
    set_objective(task, "cost", mosek.objsense.minimize)

    # constraint served[t in Towns]: sum(ship[s, t] for (s, t) in Routes) == demand[t]
    add_rows(task, "served", "==")

    # constraint limit[s in Sites]: sum(ship[s, t] for (s, t) in Routes) <= capacity[s] * open[s]
    add_rows(task, "limit", "<=")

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
    "open": dict.fromkeys(["Leeds", "Derby", "Reading", "Newport"], ("binary", 0, 1)),
    "ship": dict.fromkeys(
        [
            ("Leeds", "York"), ("Leeds", "Hull"), ("Leeds", "Stoke"), ("Leeds", "Oxford"), ("Derby", "York"),
            ("Derby", "Hull"), ("Derby", "Stoke"), ("Derby", "Oxford"), ("Reading", "Oxford"),
            ("Reading", "Bath"), ("Reading", "Stoke"), ("Newport", "Bath"), ("Newport", "Oxford"),
            ("Newport", "Stoke"),
        ],
        ("real", 0, inf),
    ),
    "cost": (
        {
            "open": {"Leeds": 900, "Derby": 700, "Reading": 1100, "Newport": 500},
            "ship": {
                ("Leeds", "York"): 2, ("Leeds", "Hull"): 4, ("Leeds", "Stoke"): 6, ("Leeds", "Oxford"): 12,
                ("Derby", "York"): 6, ("Derby", "Hull"): 7, ("Derby", "Stoke"): 3, ("Derby", "Oxford"): 7,
                ("Reading", "Oxford"): 2, ("Reading", "Bath"): 5, ("Reading", "Stoke"): 10,
                ("Newport", "Bath"): 3, ("Newport", "Oxford"): 7, ("Newport", "Stoke"): 9,
            },
        },
        0,
    ),
    "served": {
        "York": ({"ship": {("Leeds", "York"): 1, ("Derby", "York"): 1}}, 40),
        "Hull": ({"ship": {("Leeds", "Hull"): 1, ("Derby", "Hull"): 1}}, 35),
        "Oxford": (
            {
                "ship": {
                    ("Leeds", "Oxford"): 1, ("Derby", "Oxford"): 1, ("Reading", "Oxford"): 1,
                    ("Newport", "Oxford"): 1,
                },
            },
            55,
        ),
        "Bath": ({"ship": {("Reading", "Bath"): 1, ("Newport", "Bath"): 1}}, 45),
        "Stoke": (
            {
                "ship": {
                    ("Leeds", "Stoke"): 1, ("Derby", "Stoke"): 1, ("Reading", "Stoke"): 1,
                    ("Newport", "Stoke"): 1,
                },
            },
            30,
        ),
    },
    "limit": {
        "Leeds": (
            {
                "ship": {
                    ("Leeds", "York"): 1, ("Leeds", "Hull"): 1, ("Leeds", "Stoke"): 1, ("Leeds", "Oxford"): 1,
                },
                "open": {"Leeds": -120},
            },
            0,
        ),
        "Derby": (
            {
                "ship": {
                    ("Derby", "York"): 1, ("Derby", "Hull"): 1, ("Derby", "Stoke"): 1, ("Derby", "Oxford"): 1,
                },
                "open": {"Derby": -90},
            },
            0,
        ),
        "Reading": (
            {
                "ship": {("Reading", "Oxford"): 1, ("Reading", "Bath"): 1, ("Reading", "Stoke"): 1},
                "open": {"Reading": -150},
            },
            0,
        ),
        "Newport": (
            {
                "ship": {("Newport", "Bath"): 1, ("Newport", "Oxford"): 1, ("Newport", "Stoke"): 1},
                "open": {"Newport": -70},
            },
            0,
        ),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
