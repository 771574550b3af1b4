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

    # var plant[Crops] >= 0
    add_variables(task, "plant")

    # var buy[c in Crops] >= 0, <= feed[c] stage 2
    add_variables(task, "buy")

    # var sell[c in Crops] >= 0, <= quota[c] stage 2
    add_variables(task, "sell")

    # var surplus[Crops] >= 0 stage 2
    add_variables(task, "surplus")

    # maximize profit: expect(trade) - sum(planting_cost[c] * plant[c] for c in Crops)
    set_objective(task, "profit", mosek.objsense.maximize)

    # constraint land: sum(plant[c] for c in Crops) <= acres
    add_rows(task, "land", "<=")

    # constraint fed[c in Crops]: yield[c] * plant[c] + buy[c] - sell[c] - surplus[c] >= feed[c]
    add_rows(task, "fed", ">=")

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
    "plant": dict.fromkeys(["wheat", "corn", "beets"], ("real", 0, inf)),
    "buy": {
        ("good", "wheat"): ("real", 0, 200),
        ("good", "corn"): ("real", 0, 240),
        ("good", "beets"): ("real", 0, 0),
        ("fair", "wheat"): ("real", 0, 200),
        ("fair", "corn"): ("real", 0, 240),
        ("fair", "beets"): ("real", 0, 0),
        ("poor", "wheat"): ("real", 0, 200),
        ("poor", "corn"): ("real", 0, 240),
        ("poor", "beets"): ("real", 0, 0),
    },
    "sell": {
        ("good", "wheat"): ("real", 0, inf),
        ("good", "corn"): ("real", 0, inf),
        ("good", "beets"): ("real", 0, 6000),
        ("fair", "wheat"): ("real", 0, inf),
        ("fair", "corn"): ("real", 0, inf),
        ("fair", "beets"): ("real", 0, 6000),
        ("poor", "wheat"): ("real", 0, inf),
        ("poor", "corn"): ("real", 0, inf),
        ("poor", "beets"): ("real", 0, 6000),
    },
    "surplus": dict.fromkeys(
        [
            ("good", "wheat"), ("good", "corn"), ("good", "beets"), ("fair", "wheat"), ("fair", "corn"),
            ("fair", "beets"), ("poor", "wheat"), ("poor", "corn"), ("poor", "beets"),
        ],
        ("real", 0, inf),
    ),
    "profit": (
        {
            "sell": {
                ("good", "wheat"): 56.666666666666664, ("good", "corn"): 50, ("good", "beets"): 12,
                ("fair", "wheat"): 56.666666666666664, ("fair", "corn"): 50, ("fair", "beets"): 12,
                ("poor", "wheat"): 56.666666666666664, ("poor", "corn"): 50, ("poor", "beets"): 12,
            },
            "buy": {
                ("good", "wheat"): -79.33333333333333, ("good", "corn"): -70,
                ("fair", "wheat"): -79.33333333333333, ("fair", "corn"): -70,
                ("poor", "wheat"): -79.33333333333333, ("poor", "corn"): -70,
            },
            "surplus": {
                ("good", "beets"): 3.333333333333333, ("fair", "beets"): 3.333333333333333,
                ("poor", "beets"): 3.333333333333333,
            },
            "plant": {"wheat": -150, "corn": -230, "beets": -260},
        },
        0,
    ),
    "land": ({"plant": {"wheat": 1, "corn": 1, "beets": 1}}, 500),
    "fed": {
        ("good", "wheat"): (
            {
                "plant": {"wheat": 3},
                "buy": {("good", "wheat"): 1},
                "sell": {("good", "wheat"): -1},
                "surplus": {("good", "wheat"): -1},
            },
            200,
        ),
        ("good", "corn"): (
            {
                "plant": {"corn": 3.5999999999999996},
                "buy": {("good", "corn"): 1},
                "sell": {("good", "corn"): -1},
                "surplus": {("good", "corn"): -1},
            },
            240,
        ),
        ("good", "beets"): (
            {
                "plant": {"beets": 24},
                "buy": {("good", "beets"): 1},
                "sell": {("good", "beets"): -1},
                "surplus": {("good", "beets"): -1},
            },
            0,
        ),
        ("fair", "wheat"): (
            {
                "plant": {"wheat": 2.5},
                "buy": {("fair", "wheat"): 1},
                "sell": {("fair", "wheat"): -1},
                "surplus": {("fair", "wheat"): -1},
            },
            200,
        ),
        ("fair", "corn"): (
            {
                "plant": {"corn": 3},
                "buy": {("fair", "corn"): 1},
                "sell": {("fair", "corn"): -1},
                "surplus": {("fair", "corn"): -1},
            },
            240,
        ),
        ("fair", "beets"): (
            {
                "plant": {"beets": 20},
                "buy": {("fair", "beets"): 1},
                "sell": {("fair", "beets"): -1},
                "surplus": {("fair", "beets"): -1},
            },
            0,
        ),
        ("poor", "wheat"): (
            {
                "plant": {"wheat": 2},
                "buy": {("poor", "wheat"): 1},
                "sell": {("poor", "wheat"): -1},
                "surplus": {("poor", "wheat"): -1},
            },
            200,
        ),
        ("poor", "corn"): (
            {
                "plant": {"corn": 2.4000000000000004},
                "buy": {("poor", "corn"): 1},
                "sell": {("poor", "corn"): -1},
                "surplus": {("poor", "corn"): -1},
            },
            240,
        ),
        ("poor", "beets"): (
            {
                "plant": {"beets": 16},
                "buy": {("poor", "beets"): 1},
                "sell": {("poor", "beets"): -1},
                "surplus": {("poor", "beets"): -1},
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
