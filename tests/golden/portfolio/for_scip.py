"""model.opt for SCIP, written by optc.

Run this file to solve the model, or import it: build() returns a pyscipopt.Model, and solve(model) solves it.
model.data holds the variables and constraints by name and key, as in model.getVal(model.data["x"]["a", 1]).
It needs `pip install pyscipopt`.
"""

import sys
from math import inf, prod

from pyscipopt import Model, quicksum

# The relative gap at which a search may stop.
GAP = 1e-7


def build():
    model = Model("model.opt")
    model.data = {}

    # var share[Assets] >= 0
    add_variables(model, "share")

    # minimize risk: variance
    add_variables(model, "risk.power")
    add_variables(model, "risk.operand")
    add_constraints(model, "risk.operand_is", lambda terms, limit: linear(model, terms) == limit)
    add_constraints(model, "risk.monomial", lambda y, factors: variable(model, y) >= monomial(model, factors))
    model.data["risk"] = linear(model, *DATA["risk"])
    model.setObjective(model.data["risk"], "minimize")

    # constraint invested: sum(share[a] for a in Assets) == 1
    add_constraints(model, "invested", lambda terms, limit: linear(model, terms) == limit)

    # constraint earns: sum(mean[a] * share[a] for a in Assets) >= wanted
    add_constraints(model, "earns", lambda terms, limit: linear(model, terms) >= limit)

    return model


def solve(model):
    """Returns the optimum."""
    model.hideOutput()
    model.setParam("limits/gap", GAP)
    # Beside nonlinear rows, these reductions can cut off the optimum.
    model.setParam("misc/allowstrongdualreds", False)
    model.optimize()
    if model.getStatus() not in ("optimal", "gaplimit"):
        raise RuntimeError("no optimum: " + model.getStatus().replace("inforunbd", "infeasible or unbounded"))
    return model.getObjVal()


# ---- Helpers ----


def add_variables(model, name):
    types = {"real": "C", "integer": "I", "binary": "B"}
    declare(model, name, lambda label, kind, lower, upper: model.addVar(label, types[kind], lower, upper))


def add_constraints(model, name, rule, lazy=False):
    """The constraint rule(*record) for each record. A lazy one joins the relaxation only when violated."""
    declare(model, name, lambda label, *record: model.addCons(rule(*record), label, initial=not lazy))


def linear(model, terms, constant=0):
    return quicksum(coefficient * x for x, coefficient in pairs(model, terms)) + constant


def monomial(model, factors):
    return prod(variable(model, x) if power == 1 else variable(model, x) ** power for x, power in factors)


def declare(model, name, add):
    """Calls add(label, *record) for each record of `name`, and keeps the results in model.data[name]."""
    table = DATA[name]
    if isinstance(table, dict):
        model.data[name] = {key: add(label(name, key), *record) for key, record in table.items()}
    else:
        model.data[name] = add(name, *table)


def label(name, key):
    return f"{name}{list(key) if isinstance(key, tuple) else [key]}"


def pairs(model, terms):
    """Each variable among the terms, with its coefficient."""
    for name, held in terms.items():
        if isinstance(held, dict):
            yield from ((model.data[name][key], coefficient) for key, coefficient in held.items())
        else:
            yield model.data[name], held


def variable(model, which):
    return model.data[which] if isinstance(which, str) else model.data[which[0]][which[1]]


# ---- Data ----
#
# A name with indices has a record for each key, and a name without them is one record.
#   variable:   (type, lower bound, upper bound)
#   objective:  (terms, constant)
#   row:        (terms, limit)
#   product:    (result, factors), where a factor is (variable, exponent)
# Terms are coefficients by variable and key: {"x": {"a": 2}, "z": -1} is 2 x["a"] - z.
# One variable is written ("x", "a"), or "z" if it has no indices.

DATA = {
    "share": dict.fromkeys(["bonds", "property", "shares", "emerging", "gold"], ("real", 0, inf)),
    "risk.power": {
        1: ("real", 0, 308.7086216378702),
        2: ("real", 0, 251.86394742598222),
        3: ("real", 0, 244.8150008156655),
        4: ("real", 0, 152.5229911954906),
        5: ("real", 0, 1121.2961743355545),
    },
    "risk.operand": dict.fromkeys([1, 2, 3, 4, 5], ("real", -inf, inf)),
    "risk.operand_is": {
        1: (
            {
                "risk.operand": {1: 1},
                "share": {
                    "bonds": 0.1025764003520261, "property": 2.5194626636431754,
                    "shares": -12.047124672748556, "emerging": 14.948066844560675,
                    "gold": -0.38139095051758026,
                },
            },
            0,
        ),
        2: (
            {
                "risk.operand": {2: 1},
                "share": {
                    "bonds": 1.681505222073187, "property": -8.87188590265905, "shares": 3.1159911814348433,
                    "emerging": 11.072725631044044, "gold": -4.487938819462197,
                },
            },
            0,
        ),
        3: (
            {
                "risk.operand": {3: 1},
                "share": {
                    "bonds": 2.6472569065085954, "property": 4.876773680212204, "shares": -0.1642560058086363,
                    "emerging": -4.708016431194138, "gold": -10.774292707324127,
                },
            },
            0,
        ),
        4: (
            {
                "risk.operand": {4: 1},
                "share": {
                    "bonds": 3.7696766688432746, "property": -1.0401174968336109,
                    "shares": -3.386744243085446, "emerging": -5.475667044006175, "gold": 8.580343217597823,
                },
            },
            0,
        ),
        5: (
            {
                "risk.operand": {5: 1},
                "share": {
                    "bonds": -0.9713840401986417, "property": -5.837566486257583,
                    "shares": -9.468915960813927, "emerging": -13.334230252135175,
                    "gold": -3.8736640304436185,
                },
            },
            0,
        ),
    },
    "risk.monomial": {
        1: (("risk.power", 1), ((("risk.operand", 1), 2),)),
        2: (("risk.power", 2), ((("risk.operand", 2), 2),)),
        3: (("risk.power", 3), ((("risk.operand", 3), 2),)),
        4: (("risk.power", 4), ((("risk.operand", 4), 2),)),
        5: (("risk.power", 5), ((("risk.operand", 5), 2),)),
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
