"""Random small models of logic and piecewise functions, with their answers by enumeration.

A model is several independent copies of one statement with different numbers, so that signs and shapes
differ between its rows. The variable `r` is real to the compiler, but tied to a grid.

An expression is its text, and at each point of each copy the set of values that it may take: two at
a jump, and none outside a piecewise function's points.
"""

import math
import operator
import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise, product

from tests.properties.linear_models import RELATIONS

GRID = {"x": range(-2, 3), "y": range(4), "a": range(2), "b": range(2), "k": range(-2, 3)}
POINTS = [dict(zip(GRID, values, strict=True)) for values in product(*GRID.values())]
DECLARATIONS = """var x[I]: integer >= -2, <= 2
var y[I]: integer >= 0, <= 3
var a[I]: binary
var b[I]: binary
var k[I]: integer >= -2, <= 2
var r[I] >= -1, <= 1
constraint grid[i in I]: 2 * r[i] == k[i]"""
# The same, with bounds that the compiler has to work out.
IMPLIED = """var x[I]: integer <= 2
var y[I]: integer
var a[I]: binary
var b[I]: binary
var k[I]: integer
var r[I]
constraint box[i in I]: -2 * x[i] <= 5 and 0 <= y[i] <= 3.5 and -2 <= k[i] <= 2
constraint grid[i in I]: 2 * r[i] == k[i]"""


@dataclass(frozen=True)
class Node:
    text: str
    values: list


def applied(pattern, function, *parts):
    values = [
        {function(*chosen) for chosen in product(*options)}
        for options in zip(*(part.values for part in parts), strict=True)
    ]
    return Node(pattern.format(*(part.text for part in parts)), values)


def joined(pattern, decisive, *parts):
    """`any` when the decisive truth is True, and `all` when False. One decisive part needs no other."""
    values = [
        ({decisive} if any(decisive in each for each in options) else set())
        | ({not decisive} if all((not decisive) in each for each in options) else set())
        for options in zip(*(part.values for part in parts), strict=True)
    ]
    return Node(pattern.format(*(part.text for part in parts)), values)


def chosen(test, then, otherwise):
    values = [
        (first if True in truths else set()) | (second if False in truths else set())
        for truths, first, second in zip(test.values, then.values, otherwise.values, strict=True)
    ]
    return Node(f"(if {test.text} then {then.text} else {otherwise.text})", values)


def interpolated(at, points):
    values = {y for x, y in points if x == at}
    for (x0, y0), (x1, y1) in pairwise(points):
        if x0 < at < x1:
            values.add(y0 + Fraction(y1 - y0) * (at - x0) / (x1 - x0))
    return values


def call(name, count):
    return f"{name}({', '.join(['{}'] * count)})"


class LogicModel:
    """`best[copy][point]` is the objective there, or None where a constraint fails."""

    def __init__(self, seed, *, curved=False):
        self.random, self.curved = random.Random(seed), curved
        self.copies = self.random.choice([1, 2, 3])
        self.lines = [f"set I = 1..{self.copies}", IMPLIED if seed % 3 == 0 else DECLARATIONS]
        self.maximize = self.random.random() < 0.5
        feasible = [True] * (self.copies * len(POINTS))
        for number in range(self.random.randint(1, 2)):
            condition = self._telling_condition(feasible)
            lazy = "lazy " if (seed + number) % 5 == 0 else ""
            self.lines.append(f"{lazy}constraint rule{number}[i in I]: {condition.text}")
            feasible = [ok and True in truths for ok, truths in zip(feasible, condition.values, strict=True)]
        goal = applied("{} + {}", operator.add, self.number(2, partial=True), self.affine(count=4))
        self.lines.append(f"{'maximize' if self.maximize else 'minimize'} goal: sum({goal.text} for i in I)")
        self.better = max if self.maximize else min
        best = [self.better(v) if ok and v else None for ok, v in zip(feasible, goal.values, strict=True)]
        self.best = self.by_copy(best)
        self.text = "\n".join(self.lines)

    @property
    def optimum(self):
        allowed = [[value for value in copy if value is not None] for copy in self.best]
        return float(sum(map(self.better, allowed))) if all(allowed) else None

    def by_copy(self, values):
        return [values[start : start + len(POINTS)] for start in range(0, len(values), len(POINTS))]

    def _telling_condition(self, feasible):
        """If one is soon found, a condition that cuts some points off and leaves some in every copy."""
        for _ in range(6):
            lines = len(self.lines)
            condition = self.condition(self.random.randint(1, 3), partial=True)
            kept = [ok and True in truths for ok, truths in zip(feasible, condition.values, strict=True)]
            if all(map(any, self.by_copy(kept))) and kept != feasible:
                return condition
            del self.lines[lines:]
        return self.condition(1)

    def data(self, values):
        """A number for each copy."""
        if len(set(values)) == 1:
            text = f"({values[0]})" if values[0] < 0 else str(values[0])
        else:
            self.lines.append(f"param p{len(self.lines)}[I] = {list(values)}")
            text = f"p{len(self.lines) - 1}[i]"
        return Node(text, [{value} for value in values for _ in POINTS])

    def coefficient(self, least=-3, most=3):
        count = self.random.choice([1, self.copies])
        return self.data([self.random.randint(least, most) for _ in range(count)] * (self.copies // count))

    def variable(self, name):
        values = [{point["k"] / Fraction(2) if name == "r" else point[name]} for point in POINTS]
        return Node(f"{name}[i]", values * self.copies)

    def affine(self, names="xyabrr", count=None):
        total = self.coefficient()
        for name in self.random.sample(names, count or self.random.randint(1, 2)):
            total = applied(
                "{} + {} * {}", lambda t, c, v: t + c * v, total, self.coefficient(), self.variable(name)
            )
        return Node(f"({total.text})", total.values)

    def number(self, depth, *, partial=False):
        """Only a `partial` expression may have no value, or several."""
        kinds = ["affine", "abs", "min", "max", "piecewise", "piecewise", "if", "count", "switched", "sum"]
        kind = self.random.choice(kinds) if depth else "affine"
        if self.curved and self.random.random() < 0.4:
            return self.curve(partial)

        def inner():
            return self.number(self.random.randrange(depth), partial=partial)

        match kind:
            case "abs":
                return applied("{} * abs({})", lambda c, v: c * abs(v), self.coefficient(), inner())
            case "min" | "max":
                parts = [inner() for _ in range(self.random.randint(2, 3))]
                return applied(call(kind, len(parts)), min if kind == "min" else max, *parts)
            case "piecewise":
                return self.piecewise(self.number(depth - 1), partial)
            case "if":
                return chosen(self.condition(depth - 1), inner(), inner())
            case "count":
                parts = [self.condition(depth - 1) for _ in range(self.random.randint(2, 3))]
                return applied(call("count", len(parts)), lambda *truths: sum(truths), *parts)
            case "switched":
                switch = self.variable(self.random.choice("ab"))
                pattern, sign = self.random.choice([("({} * {})", 1), ("((1 - {}) * {})", 0)])
                return applied(pattern, lambda on, v: v * (on == sign), switch, self.number(depth - 1))
            case "sum":
                return applied(
                    "({} + {} * {})", lambda u, c, v: u + c * v, inner(), self.coefficient(), inner()
                )
        return self.affine()

    def curve(self, partial):
        """Convex, concave or neither, as the numbers of each copy fall."""
        forms = [
            ("({0}^2 / 4)", lambda u, v: u**2 / 4),
            ("({0} * {1} / 2)", lambda u, v: u * v / 2),
            ("(({0}^2 - {1}^2) / 4)", lambda u, v: (u**2 - v**2) / 4),
            ("({0}^3 / 16)", lambda u, v: u**3 / 16),
            ("norm({0}, {1})", math.hypot),
            ("log(abs({0}) + 1)", lambda u, v: math.log(abs(u) + 1)),
            ("exp({0} / 4)", lambda u, v: math.exp(u / 4)),
            ("({0} / (abs({1}) + 1))", lambda u, v: u / (abs(v) + Fraction(1))),
        ]
        if partial:
            forms += [
                ("sqrt({0})", lambda u, v: math.sqrt(u) if u >= 0 else None),
                ("({0}^1.5 / 2)", lambda u, v: u * math.sqrt(u) / 2 if u >= 0 else None),
            ]
        node = applied(*self.random.choice(forms), self.affine(), self.affine())
        return Node(node.text, [set(map(Fraction, each - {None})) for each in node.values])

    def piecewise(self, argument, partial):
        count, tables = self.random.randint(2, 6), []
        for copy in self.by_copy(argument.values):
            low, high = min(map(min, copy)) // 1, -(-max(map(max, copy)) // 1)
            xs = sorted(self.random.sample(range(low - 3, high + 4), count))
            if not partial or self.random.random() < 0.6:
                xs[0], xs[-1] = min(xs[0], low), max(xs[-1], high)
            if partial and count > 3 and self.random.random() < 0.4:
                xs[2] = xs[1]
            ys = [self.random.randint(-4, 4) for _ in xs]
            if sign := self.random.choice([0, 0, 1, -1]):
                ys = [sign * abs(x - xs[1]) + sign * max(0, x - xs[-2]) for x in xs]
            tables.append(list(zip(xs, ys, strict=True)))
        points = [
            f"({self.data([t[k][0] for t in tables]).text}, {self.data([t[k][1] for t in tables]).text})"
            for k in range(count)
        ]
        values = [
            {value for at in options for value in interpolated(at, table)}
            for table, copy in zip(tables, self.by_copy(argument.values), strict=True)
            for options in copy
        ]
        return Node(f"piecewise({argument.text}, [{', '.join(points)}])", values)

    def condition(self, depth, *, partial=False):
        atoms = ["compare", "compare", "compare", "binary", "chain", "unequal", "on data"]
        compounds = ["and", "or", "or", "implies", "implies", "iff", "not", "if", "compare", "list", "let"]
        kind = self.random.choice(compounds if depth else atoms)

        def inner(partial=partial):
            return self.condition(self.random.randrange(depth), partial=partial)

        match kind:
            case "binary":
                return applied("{}", bool, self.variable(self.random.choice("ab")))
            case "on data":
                return applied("{} >= 0", lambda value: value >= 0, self.coefficient())
            case "chain":
                parts = self.coefficient(-4, 0), self.affine(), self.coefficient(0, 4)
                return applied("{} <= {} <= {}", lambda low, value, high: low <= value <= high, *parts)
            case "unequal":
                return applied("{} != {}", operator.ne, self.affine("xyab"), self.variable("y"))
            case "and" | "or":
                parts = [inner() for _ in range(self.random.randint(2, 3))]
                written = (
                    call("any" if kind == "or" else "all", len(parts)),
                    f" {kind} ".join(["{}"] * len(parts)),
                )
                return joined(f"({self.random.choice(written)})", kind == "or", *parts)
            case "implies":
                return joined("({} implies {})", True, applied("{}", operator.not_, inner(False)), inner())
            case "iff":
                return applied("({} iff {})", operator.eq, inner(False), inner(False))
            case "not":
                return applied("(not {})", operator.not_, inner(False))
            case "if":
                return chosen(inner(False), inner(), inner())
            case "let":
                body = inner(False)
                self.lines.append(f"let named{len(self.lines)}[i in I] = {body.text}")
                return Node(f"named{len(self.lines) - 1}[i]", body.values)
            case "list":
                return self.arrangement()
        sign = self.random.choice(["<=", ">=", "==", "<", ">"])
        sides = self.number(depth, partial=partial), self.coefficient()
        return applied(f"{{}} {sign} {{}}", RELATIONS[sign], *sides)

    def arrangement(self):
        name = self.random.choice(["alldifferent", "sos1", "sos2"])
        names = self.random.sample("xyab" if name == "alldifferent" else "xyabr", 3)
        parts = [self.variable(n) if self.random.random() < 0.7 else self.affine(n, 1) for n in names]

        def holds(*values):
            if name == "alldifferent":
                return len(set(values)) == len(values)
            places = [place for place, value in enumerate(values) if value]
            return all(second - first < int(name[-1]) for first, second in combinations(places, 2))

        return applied(call(name, len(parts)), holds, *parts)
