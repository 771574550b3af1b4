"""Random convex models in two variables, in varied spellings, with their optima by line searches."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

LOW, HIGH = -1.0, 2.0
_PENALTY = 1e4


@dataclass(frozen=True)
class Node:
    text: str
    at: Callable


def applied(pattern, function, *parts):
    return Node(
        pattern.format(*(part.text for part in parts)), lambda x, y: function(*[p.at(x, y) for p in parts])
    )


def least(function):
    """Golden-section search, which needs no more of a function than that it is convex."""
    ratio, low, high = (math.sqrt(5) - 1) / 2, LOW, HIGH
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    at_left, at_right = function(left), function(right)
    for _ in range(48):
        if at_left <= at_right:
            high, right, at_right = right, left, at_left
            at_left = function(left := high - ratio * (high - low))
        else:
            low, left, at_left = left, right, at_right
            at_right = function(right := low + ratio * (high - low))
    return min(at_left, at_right)


class ConvexModel:
    """`goal` is convex, and so is `excess`, which is at most 0 exactly where the constraint holds."""

    def __init__(self, seed, *, semidefinite=True):
        self.random, self.semidefinite = random.Random(seed), semidefinite
        self.goal = applied("{} + {}", lambda f, a: f + a, self.convex(2), self.affine())
        centre = self.point()
        while (constraint := self.constraint(centre)).at(*centre) > -0.05:
            pass
        self.excess, self.sign = constraint.at, self.random.choice([1, -1])
        objective = "minimize goal: {}" if self.sign > 0 else "maximize goal: -({})"
        self.text = "\n".join(
            [
                f"var x >= {LOW}, <= {HIGH}",
                f"var y >= {LOW}, <= {HIGH}",
                objective.format(self.goal.text),
                f"constraint region: {constraint.text}",
            ]
        )

    def optimum(self):
        def penalised(x, y):
            return self.goal.at(x, y) + _PENALTY * max(0, self.excess(x, y))

        return self.sign * least(lambda x: least(lambda y: penalised(x, y)))

    def point(self):
        return self.random.uniform(LOW, HIGH), self.random.uniform(LOW, HIGH)

    def slope(self):
        return self.random.choice([-1, -0.5, 0, 0.25, 0.5, 1])

    def affine(self, *, positive=False):
        a, b, c = self.slope() or 1, self.slope(), self.slope()
        a, b = (a, b) if self.random.random() < 0.5 else (b, a)
        if positive:
            c = self.random.choice([0.5, 1, 2]) - min(a * LOW, a * HIGH) - min(b * LOW, b * HIGH)
        terms = [f"{slope} * {name}" for slope, name in ((a, "x"), (b, "y")) if slope] + [str(c)]
        return Node(f"({' + '.join(terms)})", lambda x, y: a * x + b * y + c)

    def positive(self):
        return self.affine(positive=True)

    def expanded_quadratic(self):
        """A sum of one or two squares, multiplied out; with one it is singular."""
        rows = [(self.slope() or 1, self.slope(), self.slope()) for _ in range(self.random.randint(1, 2))]
        monomials = [["x^2", "x * y", "x"], ["y * x", "y * y", "y"], ["x", "y", "1"]]
        terms = [
            f"{coefficient} * {monomials[i][j]}"
            for i in range(3)
            for j in range(3)
            if (coefficient := sum(row[i] * row[j] for row in rows))
        ]
        self.random.shuffle(terms)
        return Node(f"({' + '.join(terms)})", lambda x, y: sum((a * x + b * y + c) ** 2 for a, b, c in rows))

    def _built(self, forms):
        pattern, function, *makers = self.random.choice(forms)
        return applied(pattern, function, *(make() for make in makers))

    def convex(self, depth):
        affine, positive = self.affine, self.positive
        atoms = [
            ("{0}^2", lambda a: a * a, affine),
            ("({0} * {0})", lambda a: a * a, affine),
            ("{0}^4", lambda a: a**4, affine),
            ("{0}", lambda q: q, self.expanded_quadratic),
            ("abs({0})", abs, affine),
            ("abs({0})^1.5", lambda a: abs(a) ** 1.5, affine),
            ("norm({0}, {1}, 1)", lambda a, b: math.hypot(a, b, 1), affine, affine),
            ("sqrt({0}^2 + 4 * {1} * {1})", lambda a, b: math.hypot(a, 2 * b), affine, affine),
            ("exp({0})", math.exp, affine),
            ("2^{0}", lambda a: 2**a, affine),
            (
                "log(exp({0}) + 2 * exp({1}))",
                lambda a, b: math.log(math.exp(a) + 2 * math.exp(b)),
                affine,
                affine,
            ),
            ("{0}^1.5", lambda p: p**1.5, positive),
            ("({0}^3 / 9)", lambda p: p**3 / 9, positive),
            ("{0}^-2", lambda p: p**-2, positive),
            ("(3 / {0})", lambda p: 3 / p, positive),
            ("(1 / ({0} * {1}))", lambda p, q: 1 / (p * q), positive, positive),
            ("({0}^2 / {1})", lambda a, p: a * a / p, affine, positive),
            ("({0} * log({0}))", lambda p: p * math.log(p), positive),
            ("piecewise({0}, [(-9, 9), (0, 0), (1, 0), (9, 16)])", lambda a: max(-a, 0, 2 * a - 2), affine),
        ]
        if depth == 0 or self.random.random() < 0.2:
            return self._built(atoms)

        def convex():
            return self.convex(depth - 1)

        def concave():
            return self.concave(depth - 1)

        return self._built(
            [
                ("({0} + 0.5 * {1})", lambda f, g: f + g / 2, convex, convex),
                ("({0} - 2 * {1})", lambda f, g: f - 2 * g, convex, concave),
                ("max({0}, {1})", max, convex, convex),
                ("(max({0}, 0)^2 / 50)", lambda f: max(f, 0) ** 2 / 50, convex),
                ("norm(max({0}, 0), {1})", lambda f, a: math.hypot(max(f, 0), a), convex, affine),
                ("exp(-{0})", lambda g: math.exp(-g), concave),
                ("(1 / {0})", lambda g: 1 / g, concave),
                ("(-log({0}))", lambda g: -math.log(g), concave),
            ]
        )

    def concave(self, depth):
        """Always positive."""
        positive = self.positive

        def concave():
            return self.concave(depth - 1) if depth else positive()

        return self._built(
            [
                ("sqrt({0})", math.sqrt, concave),
                ("({0}^0.4)", lambda g: g**0.4, concave),
                ("log(1 + {0})", math.log1p, concave),
                ("min({0}, {1})", min, concave, concave),
                ("sqrt({0} * {1})", lambda p, q: math.sqrt(p * q), positive, positive),
                ("({0}^0.3 * {1}^0.7)", lambda p, q: p**0.3 * q**0.7, positive, positive),
                (
                    "({0}^0.2 * {1}^0.25 * {2}^0.5)",
                    lambda p, q, r: p**0.2 * q**0.25 * r**0.5,
                    *[positive] * 3,
                ),
            ]
        )

    def constraint(self, centre):
        affine, positive = self.affine, self.positive
        if self.random.random() < 0.5:
            left, right = self.convex(1), self.concave(1)
            room = round(left.at(*centre) - right.at(*centre) + self.random.uniform(0.1, 0.6), 2)
            patterns = ["{0} <= {1} + {2}", "{1} - {0} >= -({2})", "3 * ({0} - {2}) - 3 * {1} <= 0"]
            room_node = Node(str(room), lambda x, y: room)
            return applied(self.random.choice(patterns), lambda f, g, c: f - g - c, left, right, room_node)

        def rotated(a, p, q):
            return math.hypot(2 * a, p - q) - p - q

        forms = [
            ("{0}^2 + {1}^2 <= {2}^2", lambda a, b, p: math.hypot(a, b) - p, affine, affine, positive),
            ("{2} * {2} - {0}^2 >= {1}^2", lambda a, b, p: math.hypot(a, b) - p, affine, affine, positive),
            ("{0}^2 <= {1} * {2}", rotated, affine, positive, positive),
            ("2 * {1} * {2} - 2 * {0} * {0} >= 0", rotated, affine, positive, positive),
            ("{0} * {1} >= 4", lambda p, q: rotated(2, p, q), positive, positive),
            ("{1}^0.3 * {2}^0.7 >= {0}", lambda t, p, q: t - p**0.3 * q**0.7, positive, positive, positive),
        ]
        if self.semidefinite:
            forms.append(("psd([[{1}, {0}], [{0}, {2}]])", rotated, affine, positive, positive))
        return self._built(forms)
