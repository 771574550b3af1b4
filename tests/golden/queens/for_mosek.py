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

    # var queen[Lines, Lines]: binary
    add_variables(task, "queen")

    # maximize queens: sum(queen[r, c] for r in Lines, c in Lines)
    set_objective(task, "queens", mosek.objsense.maximize)

    # constraint row[r in Lines]: sum(queen[r, c] for c in Lines) <= 1
    add_rows(task, "row", "<=")

    # constraint column[c in Lines]: sum(queen[r, c] for r in Lines) <= 1
    add_rows(task, "column", "<=")

    # constraint rising[k in 3..2 * n - 1]: sum(queen[r, c] for r in Lines, c in Lines if r + c == k) <= 1
    add_rows(task, "rising", "<=")

    # constraint falling[k in 2 - n..n - 2]: sum(queen[r, c] for r in Lines, c in Lines if r - c == k) <= 1
    add_rows(task, "falling", "<=")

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
    "queen": dict.fromkeys(
        [
            (1, 1), (1, 2), (1, 3), (1, 4), (1, 5), (1, 6), (1, 7), (1, 8), (2, 1), (2, 2), (2, 3), (2, 4),
            (2, 5), (2, 6), (2, 7), (2, 8), (3, 1), (3, 2), (3, 3), (3, 4), (3, 5), (3, 6), (3, 7), (3, 8),
            (4, 1), (4, 2), (4, 3), (4, 4), (4, 5), (4, 6), (4, 7), (4, 8), (5, 1), (5, 2), (5, 3), (5, 4),
            (5, 5), (5, 6), (5, 7), (5, 8), (6, 1), (6, 2), (6, 3), (6, 4), (6, 5), (6, 6), (6, 7), (6, 8),
            (7, 1), (7, 2), (7, 3), (7, 4), (7, 5), (7, 6), (7, 7), (7, 8), (8, 1), (8, 2), (8, 3), (8, 4),
            (8, 5), (8, 6), (8, 7), (8, 8),
        ],
        ("binary", 0, 1),
    ),
    "queens": (
        {
            "queen": {
                (1, 1): 1, (1, 2): 1, (1, 3): 1, (1, 4): 1, (1, 5): 1, (1, 6): 1, (1, 7): 1, (1, 8): 1,
                (2, 1): 1, (2, 2): 1, (2, 3): 1, (2, 4): 1, (2, 5): 1, (2, 6): 1, (2, 7): 1, (2, 8): 1,
                (3, 1): 1, (3, 2): 1, (3, 3): 1, (3, 4): 1, (3, 5): 1, (3, 6): 1, (3, 7): 1, (3, 8): 1,
                (4, 1): 1, (4, 2): 1, (4, 3): 1, (4, 4): 1, (4, 5): 1, (4, 6): 1, (4, 7): 1, (4, 8): 1,
                (5, 1): 1, (5, 2): 1, (5, 3): 1, (5, 4): 1, (5, 5): 1, (5, 6): 1, (5, 7): 1, (5, 8): 1,
                (6, 1): 1, (6, 2): 1, (6, 3): 1, (6, 4): 1, (6, 5): 1, (6, 6): 1, (6, 7): 1, (6, 8): 1,
                (7, 1): 1, (7, 2): 1, (7, 3): 1, (7, 4): 1, (7, 5): 1, (7, 6): 1, (7, 7): 1, (7, 8): 1,
                (8, 1): 1, (8, 2): 1, (8, 3): 1, (8, 4): 1, (8, 5): 1, (8, 6): 1, (8, 7): 1, (8, 8): 1,
            },
        },
        0,
    ),
    "row": {
        1: (
            {
                "queen": {
                    (1, 1): 1, (1, 2): 1, (1, 3): 1, (1, 4): 1, (1, 5): 1, (1, 6): 1, (1, 7): 1, (1, 8): 1,
                },
            },
            1,
        ),
        2: (
            {
                "queen": {
                    (2, 1): 1, (2, 2): 1, (2, 3): 1, (2, 4): 1, (2, 5): 1, (2, 6): 1, (2, 7): 1, (2, 8): 1,
                },
            },
            1,
        ),
        3: (
            {
                "queen": {
                    (3, 1): 1, (3, 2): 1, (3, 3): 1, (3, 4): 1, (3, 5): 1, (3, 6): 1, (3, 7): 1, (3, 8): 1,
                },
            },
            1,
        ),
        4: (
            {
                "queen": {
                    (4, 1): 1, (4, 2): 1, (4, 3): 1, (4, 4): 1, (4, 5): 1, (4, 6): 1, (4, 7): 1, (4, 8): 1,
                },
            },
            1,
        ),
        5: (
            {
                "queen": {
                    (5, 1): 1, (5, 2): 1, (5, 3): 1, (5, 4): 1, (5, 5): 1, (5, 6): 1, (5, 7): 1, (5, 8): 1,
                },
            },
            1,
        ),
        6: (
            {
                "queen": {
                    (6, 1): 1, (6, 2): 1, (6, 3): 1, (6, 4): 1, (6, 5): 1, (6, 6): 1, (6, 7): 1, (6, 8): 1,
                },
            },
            1,
        ),
        7: (
            {
                "queen": {
                    (7, 1): 1, (7, 2): 1, (7, 3): 1, (7, 4): 1, (7, 5): 1, (7, 6): 1, (7, 7): 1, (7, 8): 1,
                },
            },
            1,
        ),
        8: (
            {
                "queen": {
                    (8, 1): 1, (8, 2): 1, (8, 3): 1, (8, 4): 1, (8, 5): 1, (8, 6): 1, (8, 7): 1, (8, 8): 1,
                },
            },
            1,
        ),
    },
    "column": {
        1: (
            {
                "queen": {
                    (1, 1): 1, (2, 1): 1, (3, 1): 1, (4, 1): 1, (5, 1): 1, (6, 1): 1, (7, 1): 1, (8, 1): 1,
                },
            },
            1,
        ),
        2: (
            {
                "queen": {
                    (1, 2): 1, (2, 2): 1, (3, 2): 1, (4, 2): 1, (5, 2): 1, (6, 2): 1, (7, 2): 1, (8, 2): 1,
                },
            },
            1,
        ),
        3: (
            {
                "queen": {
                    (1, 3): 1, (2, 3): 1, (3, 3): 1, (4, 3): 1, (5, 3): 1, (6, 3): 1, (7, 3): 1, (8, 3): 1,
                },
            },
            1,
        ),
        4: (
            {
                "queen": {
                    (1, 4): 1, (2, 4): 1, (3, 4): 1, (4, 4): 1, (5, 4): 1, (6, 4): 1, (7, 4): 1, (8, 4): 1,
                },
            },
            1,
        ),
        5: (
            {
                "queen": {
                    (1, 5): 1, (2, 5): 1, (3, 5): 1, (4, 5): 1, (5, 5): 1, (6, 5): 1, (7, 5): 1, (8, 5): 1,
                },
            },
            1,
        ),
        6: (
            {
                "queen": {
                    (1, 6): 1, (2, 6): 1, (3, 6): 1, (4, 6): 1, (5, 6): 1, (6, 6): 1, (7, 6): 1, (8, 6): 1,
                },
            },
            1,
        ),
        7: (
            {
                "queen": {
                    (1, 7): 1, (2, 7): 1, (3, 7): 1, (4, 7): 1, (5, 7): 1, (6, 7): 1, (7, 7): 1, (8, 7): 1,
                },
            },
            1,
        ),
        8: (
            {
                "queen": {
                    (1, 8): 1, (2, 8): 1, (3, 8): 1, (4, 8): 1, (5, 8): 1, (6, 8): 1, (7, 8): 1, (8, 8): 1,
                },
            },
            1,
        ),
    },
    "rising": {
        3: ({"queen": {(1, 2): 1, (2, 1): 1}}, 1),
        4: ({"queen": {(1, 3): 1, (2, 2): 1, (3, 1): 1}}, 1),
        5: ({"queen": {(1, 4): 1, (2, 3): 1, (3, 2): 1, (4, 1): 1}}, 1),
        6: ({"queen": {(1, 5): 1, (2, 4): 1, (3, 3): 1, (4, 2): 1, (5, 1): 1}}, 1),
        7: ({"queen": {(1, 6): 1, (2, 5): 1, (3, 4): 1, (4, 3): 1, (5, 2): 1, (6, 1): 1}}, 1),
        8: ({"queen": {(1, 7): 1, (2, 6): 1, (3, 5): 1, (4, 4): 1, (5, 3): 1, (6, 2): 1, (7, 1): 1}}, 1),
        9: (
            {
                "queen": {
                    (1, 8): 1, (2, 7): 1, (3, 6): 1, (4, 5): 1, (5, 4): 1, (6, 3): 1, (7, 2): 1, (8, 1): 1,
                },
            },
            1,
        ),
        10: ({"queen": {(2, 8): 1, (3, 7): 1, (4, 6): 1, (5, 5): 1, (6, 4): 1, (7, 3): 1, (8, 2): 1}}, 1),
        11: ({"queen": {(3, 8): 1, (4, 7): 1, (5, 6): 1, (6, 5): 1, (7, 4): 1, (8, 3): 1}}, 1),
        12: ({"queen": {(4, 8): 1, (5, 7): 1, (6, 6): 1, (7, 5): 1, (8, 4): 1}}, 1),
        13: ({"queen": {(5, 8): 1, (6, 7): 1, (7, 6): 1, (8, 5): 1}}, 1),
        14: ({"queen": {(6, 8): 1, (7, 7): 1, (8, 6): 1}}, 1),
        15: ({"queen": {(7, 8): 1, (8, 7): 1}}, 1),
    },
    "falling": {
        -6: ({"queen": {(1, 7): 1, (2, 8): 1}}, 1),
        -5: ({"queen": {(1, 6): 1, (2, 7): 1, (3, 8): 1}}, 1),
        -4: ({"queen": {(1, 5): 1, (2, 6): 1, (3, 7): 1, (4, 8): 1}}, 1),
        -3: ({"queen": {(1, 4): 1, (2, 5): 1, (3, 6): 1, (4, 7): 1, (5, 8): 1}}, 1),
        -2: ({"queen": {(1, 3): 1, (2, 4): 1, (3, 5): 1, (4, 6): 1, (5, 7): 1, (6, 8): 1}}, 1),
        -1: ({"queen": {(1, 2): 1, (2, 3): 1, (3, 4): 1, (4, 5): 1, (5, 6): 1, (6, 7): 1, (7, 8): 1}}, 1),
        0: (
            {
                "queen": {
                    (1, 1): 1, (2, 2): 1, (3, 3): 1, (4, 4): 1, (5, 5): 1, (6, 6): 1, (7, 7): 1, (8, 8): 1,
                },
            },
            1,
        ),
        1: ({"queen": {(2, 1): 1, (3, 2): 1, (4, 3): 1, (5, 4): 1, (6, 5): 1, (7, 6): 1, (8, 7): 1}}, 1),
        2: ({"queen": {(3, 1): 1, (4, 2): 1, (5, 3): 1, (6, 4): 1, (7, 5): 1, (8, 6): 1}}, 1),
        3: ({"queen": {(4, 1): 1, (5, 2): 1, (6, 3): 1, (7, 4): 1, (8, 5): 1}}, 1),
        4: ({"queen": {(5, 1): 1, (6, 2): 1, (7, 3): 1, (8, 4): 1}}, 1),
        5: ({"queen": {(6, 1): 1, (7, 2): 1, (8, 3): 1}}, 1),
        6: ({"queen": {(7, 1): 1, (8, 2): 1}}, 1),
    },
}


if __name__ == "__main__":
    try:
        print("objective:", solve(build()))
    except RuntimeError as problem:
        sys.exit(str(problem))
