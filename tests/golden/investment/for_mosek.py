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

    # var hold[t in Periods, Assets] >= 0 stage t
    add_variables(task, "hold")

    # var over >= 0 stage periods + 1
    add_variables(task, "over")

    # var short >= 0 stage periods + 1
    add_variables(task, "short")

    # maximize utility: expect(over - penalty * short)
    set_objective(task, "utility", mosek.objsense.maximize)

    # constraint invested[t in Periods]:
    #     sum(hold[t, a] for a in Assets) == (if t > 1 then wealth[t - 1] else savings)
    add_rows(task, "invested", "==")

    # constraint outcome: wealth[periods] - goal == over - short
    add_rows(task, "outcome", "==")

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
    "hold": dict.fromkeys(
        [
            ("up-up-up", 1, "stocks"), ("up-up-up", 1, "bonds"), ("up-up-up", 2, "stocks"),
            ("up-up-up", 2, "bonds"), ("up-up-up", 3, "stocks"), ("up-up-up", 3, "bonds"),
            ("up-down-up", 3, "stocks"), ("up-down-up", 3, "bonds"), ("down-up-up", 2, "stocks"),
            ("down-up-up", 2, "bonds"), ("down-up-up", 3, "stocks"), ("down-up-up", 3, "bonds"),
            ("down-down-up", 3, "stocks"), ("down-down-up", 3, "bonds"),
        ],
        ("real", 0, inf),
    ),
    "over": dict.fromkeys(
        [
            "up-up-up", "up-up-down", "up-down-up", "up-down-down", "down-up-up", "down-up-down",
            "down-down-up", "down-down-down",
        ],
        ("real", 0, inf),
    ),
    "short": dict.fromkeys(
        [
            "up-up-up", "up-up-down", "up-down-up", "up-down-down", "down-up-up", "down-up-down",
            "down-down-up", "down-down-down",
        ],
        ("real", 0, inf),
    ),
    "utility": (
        {
            "over": {
                "up-up-up": 0.125, "up-up-down": 0.125, "up-down-up": 0.125, "up-down-down": 0.125,
                "down-up-up": 0.125, "down-up-down": 0.125, "down-down-up": 0.125, "down-down-down": 0.125,
            },
            "short": {
                "up-up-up": -0.5, "up-up-down": -0.5, "up-down-up": -0.5, "up-down-down": -0.5,
                "down-up-up": -0.5, "down-up-down": -0.5, "down-down-up": -0.5, "down-down-down": -0.5,
            },
        },
        0,
    ),
    "invested": {
        ("up-up-up", 1): ({"hold": {("up-up-up", 1, "stocks"): 1, ("up-up-up", 1, "bonds"): 1}}, 55),
        ("up-up-up", 2): (
            {
                "hold": {
                    ("up-up-up", 2, "stocks"): 1, ("up-up-up", 2, "bonds"): 1,
                    ("up-up-up", 1, "stocks"): -1.25, ("up-up-up", 1, "bonds"): -1.14,
                },
            },
            0,
        ),
        ("up-up-up", 3): (
            {
                "hold": {
                    ("up-up-up", 3, "stocks"): 1, ("up-up-up", 3, "bonds"): 1,
                    ("up-up-up", 2, "stocks"): -1.25, ("up-up-up", 2, "bonds"): -1.14,
                },
            },
            0,
        ),
        ("up-down-up", 3): (
            {
                "hold": {
                    ("up-down-up", 3, "stocks"): 1, ("up-down-up", 3, "bonds"): 1,
                    ("up-up-up", 2, "stocks"): -1.06, ("up-up-up", 2, "bonds"): -1.12,
                },
            },
            0,
        ),
        ("down-up-up", 2): (
            {
                "hold": {
                    ("down-up-up", 2, "stocks"): 1, ("down-up-up", 2, "bonds"): 1,
                    ("up-up-up", 1, "stocks"): -1.06, ("up-up-up", 1, "bonds"): -1.12,
                },
            },
            0,
        ),
        ("down-up-up", 3): (
            {
                "hold": {
                    ("down-up-up", 3, "stocks"): 1, ("down-up-up", 3, "bonds"): 1,
                    ("down-up-up", 2, "stocks"): -1.25, ("down-up-up", 2, "bonds"): -1.14,
                },
            },
            0,
        ),
        ("down-down-up", 3): (
            {
                "hold": {
                    ("down-down-up", 3, "stocks"): 1, ("down-down-up", 3, "bonds"): 1,
                    ("down-up-up", 2, "stocks"): -1.06, ("down-up-up", 2, "bonds"): -1.12,
                },
            },
            0,
        ),
    },
    "outcome": {
        "up-up-up": (
            {
                "hold": {("up-up-up", 3, "stocks"): 1.25, ("up-up-up", 3, "bonds"): 1.14},
                "over": {"up-up-up": -1},
                "short": {"up-up-up": 1},
            },
            80,
        ),
        "up-up-down": (
            {
                "hold": {("up-up-up", 3, "stocks"): 1.06, ("up-up-up", 3, "bonds"): 1.12},
                "over": {"up-up-down": -1},
                "short": {"up-up-down": 1},
            },
            80,
        ),
        "up-down-up": (
            {
                "hold": {("up-down-up", 3, "stocks"): 1.25, ("up-down-up", 3, "bonds"): 1.14},
                "over": {"up-down-up": -1},
                "short": {"up-down-up": 1},
            },
            80,
        ),
        "up-down-down": (
            {
                "hold": {("up-down-up", 3, "stocks"): 1.06, ("up-down-up", 3, "bonds"): 1.12},
                "over": {"up-down-down": -1},
                "short": {"up-down-down": 1},
            },
            80,
        ),
        "down-up-up": (
            {
                "hold": {("down-up-up", 3, "stocks"): 1.25, ("down-up-up", 3, "bonds"): 1.14},
                "over": {"down-up-up": -1},
                "short": {"down-up-up": 1},
            },
            80,
        ),
        "down-up-down": (
            {
                "hold": {("down-up-up", 3, "stocks"): 1.06, ("down-up-up", 3, "bonds"): 1.12},
                "over": {"down-up-down": -1},
                "short": {"down-up-down": 1},
            },
            80,
        ),
        "down-down-up": (
            {
                "hold": {("down-down-up", 3, "stocks"): 1.25, ("down-down-up", 3, "bonds"): 1.14},
                "over": {"down-down-up": -1},
                "short": {"down-down-up": 1},
            },
            80,
        ),
        "down-down-down": (
            {
                "hold": {("down-down-up", 3, "stocks"): 1.06, ("down-down-up", 3, "bonds"): 1.12},
                "over": {"down-down-down": -1},
                "short": {"down-down-down": 1},
            },
            80,
        ),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
