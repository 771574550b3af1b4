"""Random expressions of any curvature, over several rows, against Python's arithmetic at fixed points."""

import math
import random

import pytest

from optc.compiler.ir.targets import Encodings, NotAccepted
from optc.solvers.catalogue import CLARABEL, HIGHS, SCIP
from tests.properties.pinning import pinned
from tests.properties.seeds import seeded
from tests.support.models import compiled

RANGES = {"x": (-2, 2), "y": (0.5, 3), "z": (-3, -0.5), "b": (0, 1), "c": (0, 1)}
DECLARED = "var x >= -2, <= 2 var y >= 0.5, <= 3 var z >= -3, <= -0.5 var b: binary var c: binary\n"
NAMES = {"sqrt": math.sqrt, "exp": math.exp, "log": math.log, "norm": math.hypot, "power": math.pow}


def affine(rng):
    name = rng.choice("xxyyyzbc")
    return rng.choice(
        [
            name,
            name,
            name,
            f"({name} + i)",
            f"((i - 2) * {name})",
            f"(1 - {name})",
            f"({name} - {rng.choice('xyzb')})",
        ]
    )


def expression(rng, depth):
    """The same expression for optc and for Python."""
    if depth == 0:
        text = affine(rng)
        return text, text
    (a, pa), (b, pb) = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    exponent, test = (
        rng.choice(["2", "2", "3", "0.5", "1.5", "-1", "-2", "i", "(i / 2)"]),
        rng.choice(["b", "x >= 0.3"]),
    )
    return rng.choice(
        [
            (f"({a} * {b})", f"({pa} * {pb})"),
            (f"({a} * {b})", f"({pa} * {pb})"),
            (f"({a} * {a})", f"({pa} * {pa})"),
            (f"({a} + {b})", f"({pa} + {pb})"),
            (f"({a} - 2 * {b})", f"({pa} - 2 * {pb})"),
            (f"({a} / {b})", f"({pa} / {pb})"),
            (f"({a}^{exponent})", f"power({pa}, {exponent})"),
            (f"({a}^{exponent})", f"power({pa}, {exponent})"),
            (f"(y * log({a}))", f"(y * log({pa}))"),
            (f"(if {test} then {a} else {b})", f"({pa} if {test} else {pb})"),
            *((f"{f}({a})", f"{f}({pa})") for f in rng.sample(["abs", "sqrt", "log", "exp"], 2)),
            *((f"{f}({a}, {b})", f"{f}({pa}, {pb})") for f in rng.sample(["max", "min", "norm"], 2)),
        ]
    )


def evaluated(python, point):
    """The value for each row, or None outside the domain or where the numbers are too wild to compare."""
    try:
        values = [eval(python, {**NAMES, **point, "i": i}) for i in (1, 2, 3)]
    except (ValueError, ZeroDivisionError, OverflowError):
        return None
    return values if max(map(abs, values)) < 100 else None


def random_point(rng):
    return {name: rng.randint(0, 1) if name in "bc" else rng.uniform(*ends) for name, ends in RANGES.items()}


@seeded(40)
def test_a_program_gives_the_value_of_the_expression(seed):
    rng, points = random.Random(seed), []
    while len(points) < 2:
        text, python = expression(rng, rng.choice([1, 2, 2, 3]))
        points = [point for point in (random_point(rng) for _ in range(12)) if evaluated(python, point)][:2]
    sense, relation = rng.choice(["minimize", "maximize"]), rng.choice(["<=", ">="])
    limit = evaluated(python, points[0])[1] + rng.choice([-0.1, 0.1])
    model = f"{DECLARED}{sense} f: sum({text} for i in 1..3)\n"
    model += f"constraint k[i in 2..2]: {text} {relation} {limit!r}"
    print(model, points)
    solved = 0
    for solver in (HIGHS, CLARABEL, SCIP):
        declared = model if solver.target.integers else model.replace(": binary", " >= 0, <= 1")
        if not solver.target.integers and " if " in f" {python}":
            continue
        try:
            program = compiled(
                declared, solver.target, encodings=Encodings(logic=rng.choice(["auto", "hull"]))
            )
        except NotAccepted:
            continue
        for point in points:
            values = evaluated(python, point)
            if abs(values[1] - limit) > 0.01:
                found = pinned(solver, program, point)
                holds = (values[1] < limit) == (relation == "<=")
                assert found == (pytest.approx(sum(values), rel=5e-3, abs=5e-3) if holds else None)
                solved += 1
    assert solved
