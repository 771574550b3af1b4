"""Random linear models, each with a naive interpreter that takes one row at a time.

Every expression is made twice: as text for the compiler, and as a function of a dictionary of index
values. The second uses lists, dictionaries and loops, and nothing from optc.
"""

import json
import operator
import random
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count, product

RELATIONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
    "!=": operator.ne,
}


class Refused(Exception):
    """The model names an entry that does not exist."""


@dataclass(frozen=True)
class Node:
    """A set's `types` are the base sets that its positions are drawn from."""

    text: str
    at: Callable
    types: str = ""


@dataclass(frozen=True)
class Domain:
    """`rows` gives the index values of each row, and `indices` maps the names it binds to their types."""

    text: str
    rows: Callable
    indices: dict

    def keys(self, env):
        return tuple(env[name] for name in self.indices)


@dataclass(frozen=True)
class Table:
    """A declared name. `entries` is a function for each key, called only when the entry is used."""

    name: str
    types: str
    entries: dict
    guard: str | None


def added(*scaled):
    """Linear forms are dictionaries from (variable, keys) to coefficients, with the constant under None."""
    total = {}
    for factor, form in scaled:
        for term, coefficient in (form if isinstance(form, dict) else {None: form}).items():
            total[term] = total.get(term, 0) + factor * coefficient
    return total


def tupled(texts):
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def constant(value):
    return Node(json.dumps(value), lambda env: value)


class LinearModel:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.lines, self.sources = [], [{}, {}]
        self.sets, self.parameters, self.linear = [], [], []
        self.bounds, self.constraints, self.reports = {}, {}, {}
        self._numbers, self._careless = count(1), False
        self._declare_sets()
        for declare, times in [
            (self._given_parameter, 4),
            (self._defined_set, 2),
            (self._defined_parameter, 2),
            (self._variable, 3),
            (self._let, 2),
            (self._report, 1),
            (self._objective, 1),
            (self._constraint, 4),
        ]:
            for _ in range(times):
                declare()
        self.text = "\n".join(self.lines)

    def chance(self, probability):
        return self.random.random() < probability

    def fresh(self, stem):
        return f"{stem}{next(self._numbers)}"

    def some(self, items, share):
        return self.random.sample(items, sum(self.chance(share) for _ in items))

    def _declare_sets(self):
        pick = self.random
        self.members = {
            "A": pick.sample(range(-3, 12), pick.randint(2, 4)),
            "B": pick.sample(["x", "y", "Z", "007", "NA", "é", "a b"], pick.randint(1, 4)),
            "T": list(range(1, pick.randint(2, 4) + 1)),
        }
        self.lines += ["set A", "set B", "param n", "set T = 1..n"]
        self.sources[0] |= {"A": self.members["A"], "B": self.members["B"], "n": len(self.members["T"])}
        for name, members in self.members.items():
            self._keep_set(name, name, [(member,) for member in members])
        for name, types in [("Some", "A"), ("L", "AB"), ("E", "AA"), ("W", "BAT")]:
            rows = self.some(list(product(*map(self.members.get, types))), pick.choice([0.15, 0.5, 0.8]))
            self.lines.append(f"set {name} within {' * '.join(types)}")
            self.sources[0][name] = [list(row) if len(row) > 1 else row[0] for row in rows]
            self._keep_set(name, types, rows)
        self.lines.append("set Out[i in A] = {j for (i, j) in E}")
        self.arcs = next(each for each in self.sets if each.text == "E").at({})

    def _keep_set(self, name, types, rows):
        self.sets.append(Node(name, lambda env: rows, types))

    def _defined_set(self):
        name, members = self.fresh("S"), self.set({}, 2)
        self.lines.append(f"set {name} = {members.text}")
        self._keep_set(name, members.types, members.at({}))

    def _header(self, stem, *, plain=False):
        """A declaration's name and domain, and the condition under which subscripts lie in it."""
        name = self.fresh(stem)
        if self.chance(0.12):
            return name, name, Domain("", lambda env: [env], {}), None
        domain = self.domain({}, 1, plain=plain)
        if not domain.indices:
            return self._header(stem, plain=plain)
        types = "".join(domain.indices.values())
        guard = None
        if {domain.keys(env) for env in domain.rows({})} != set(product(*map(self.members.get, types))):
            guard = self.fresh("In")
            self.lines.append(f"set {guard} = {{{tupled(list(domain.indices))} for {domain.text}}}")
        return name, f"{name}[{domain.text}]", domain, guard

    def _table(self, name, domain, guard, value):
        entries = {domain.keys(env): lambda env=env: value(env) for env in domain.rows({})}
        return Table(name, "".join(domain.indices.values()), entries, guard)

    def _given_parameter(self):
        name, header, domain, guard = self._header("p", plain=True)
        keys = [domain.keys(env) for env in domain.rows({})]
        default = self.number(domain.indices, 1) if self.chance(0.6) else None
        values = {}
        for source, share in zip(self.sources, (0.5 if default else 1, 0.2), strict=True):
            given = {key: self.random.randint(-6, 9) / 2 for key in self.some(keys, share)}
            if given:
                source[name] = (
                    [[*key, value] for key, value in given.items()] if domain.indices else given[()]
                )
            values |= given
        self.lines.append(f"param {header}" + (f" default ({default.text})" if default else ""))

        def value(env):
            return values[domain.keys(env)] if domain.keys(env) in values else default.at(env)

        self.parameters.append(self._table(name, domain, guard, value))

    def _defined_parameter(self):
        name, header, domain, guard = self._header("p")
        body = self.number(domain.indices, 2)
        self.lines.append(f"param {header} = {body.text}")
        self.parameters.append(self._table(name, domain, guard, body.at))

    def _variable(self):
        name, header, domain, guard = self._header("x")
        lower, upper = self.number(domain.indices, 1), self.number(domain.indices, 1)
        self.lines.append(f"var {header} >= -abs({lower.text}) - 2, <= 2 + abs({upper.text})")
        for env in domain.rows({}):
            self.bounds[name, domain.keys(env)] = -abs(lower.at(env)) - 2, 2 + abs(upper.at(env))
        self.linear.append(self._table(name, domain, guard, lambda env: {(name, domain.keys(env)): 1}))

    def _let(self):
        name, header, domain, guard = self._header("e")
        body = self.form(domain.indices, 2)
        self.lines.append(f"let {header} = {body.text}")
        self.linear.append(self._table(name, domain, guard, body.at))

    def _report(self):
        name, header, domain, guard = self._header("r")
        body = self.form(domain.indices, 2)
        self.lines.append(f"report {header} = {body.text}")
        self.reports[name] = self._table(name, domain, guard, body.at)

    def _objective(self):
        self.objective = self.form({}, 3)
        self.lines.append(f"{self.random.choice(['minimize', 'maximize'])} goal: {self.objective.text}")

    def _constraint(self):
        """An entry is a list of forms, each of which must be at most 0."""
        name, header, domain, guard = self._header("c")
        self._careless = self.chance(0.05)
        relation = self.random.choice(["<=", ">=", "=="])
        sides = [self.form(domain.indices, 3), self.form(domain.indices, 1)]
        sides += [self.form(domain.indices, 1)] if relation != "==" and self.chance(0.2) else []
        self._careless = False
        self.lines.append(f"constraint {header}: {f' {relation} '.join(side.text for side in sides)}")
        signs = {"<=": [1], ">=": [-1], "==": [1, -1]}[relation]

        def forms(env):
            found = [side.at(env) for side in sides]
            return [added((s, found[k]), (-s, found[k + 1])) for k in range(len(found) - 1) for s in signs]

        self.constraints[name] = self._table(name, domain, guard, forms)

    def set(self, scope, depth, types=None):
        named = self.random.choice([each for each in self.sets if types in (None, each.types)])
        kind = self.random.choice(["named"] * 4 + ["combined", "product", "chosen", "indexed", "range"])
        if depth and kind == "combined":
            left, right = (self.set(scope, depth - 1, named.types) for _ in range(2))
            sign = self.random.choice("|&-")

            def combined(env):
                first, second = left.at(env), right.at(env)
                if sign == "|":
                    return first + [row for row in second if row not in first]
                return [row for row in first if (row in second) == (sign == "&")]

            return Node(f"({left.text} {sign} {right.text})", combined, named.types)
        if depth and kind == "product" and types is None and len(named.types) < 3:
            other = self.set(scope, 0, self.random.choice("ABT"))
            return Node(
                f"({named.text} * {other.text})",
                lambda env: [first + second for first in named.at(env) for second in other.at(env)],
                named.types + other.types,
            )
        if depth and kind == "chosen" and types is None:
            domain = self.domain(scope, depth - 1)
            if names := self.some(list(domain.indices), 0.7)[:3]:
                return Node(
                    f"{{{tupled(names)} for {domain.text}}}",
                    lambda env: list(dict.fromkeys(tuple(row[n] for n in names) for row in domain.rows(env))),
                    "".join(domain.indices[name] for name in names),
                )
        if kind == "indexed" and types in (None, "A"):
            tail = self.key(scope, "A")
            return Node(
                f"Out[{tail.text}]", lambda env: [(j,) for i, j in self.arcs if i == tail.at(env)], "A"
            )
        if kind == "range" and types in (None, "T"):
            first, last, step = self.key(scope, "T"), self.key(scope, "T"), self.random.choice([1, 1, 2, -1])
            return Node(
                f"({first.text}..{last.text}{'' if step == 1 else f' by {step}'})",
                lambda env: [
                    (t,) for t in range(first.at(env), last.at(env) + (1 if step > 0 else -1), step)
                ],
                "T",
            )
        return named

    def domain(self, scope, depth, *, plain=False):
        first = self._binding(scope, depth, plain)
        if len(scope) + len(first.indices) >= 3 or self.chance(0.6):
            return first
        second = self._binding(scope | first.indices, 0, plain)
        return Domain(
            f"{first.text}, {second.text}",
            lambda env: [inner for outer in first.rows(env) for inner in second.rows(outer)],
            first.indices | second.indices,
        )

    def _binding(self, scope, depth, plain):
        """A scan, in which a position that is already bound must match."""
        members = self.random.choice(self.sets) if plain else self.set(scope, depth)
        pattern, indices = [], {}
        for base in members.types:
            if len(members.types) > 1 and not plain and self.chance(0.55 if base in scope.values() else 0.1):
                pattern.append(self.key(scope, base, may_stray=True))
            else:
                pattern.append(name := self.fresh(base.lower()))
                indices[name] = base
        filter_ = self.condition(scope | indices, depth) if self.chance(0.3) else None

        def rows(env):
            found = []
            for member in members.at(env):
                pairs = list(zip(pattern, member, strict=True))
                if all(item.at(env) == key for item, key in pairs if isinstance(item, Node)):
                    found.append(env | {item: key for item, key in pairs if isinstance(item, str)})
            return [row for row in found if not filter_ or filter_.at(row)]

        text = f"{tupled([getattr(item, 'text', item) for item in pattern])} in {members.text}"
        return Domain(text + (f" if {filter_.text}" if filter_ else ""), rows, indices)

    def key(self, scope, base, *, may_stray=False):
        """A member of the base set, unless it `may_stray`."""
        members, names = self.members[base], [name for name in scope if scope[name] == base]
        if not names or self.chance(0.1):
            ends = [
                Node(f"first({base})", lambda env: members[0]),
                Node(f"last({base})", lambda env: members[-1]),
            ]
            return self.random.choice([*ends, *map(constant, members)])
        name = self.random.choice(names)
        if may_stray and base == "T" and self.chance(0.4):
            return Node(f"{name} - 1", lambda env: env[name] - 1)
        if self.chance(0.1):
            return Node(
                f"(if {name} == last({base}) then first({base}) else next({name}, {base}))",
                lambda env: members[(members.index(env[name]) + 1) % len(members)],
            )
        return Node(name, lambda env: env[name])

    def entry(self, scope, table):
        keys = [self.key(scope, base, may_stray=bool(table.guard) or self._careless) for base in table.types]
        texts = [key.text for key in keys]
        text = f"{table.name}[{', '.join(texts)}]" if keys else table.name
        guarded = table.guard and not self._careless

        def value(env):
            if found := table.entries.get(tuple(key.at(env) for key in keys)):
                return found()
            if guarded:
                return 0
            raise Refused(table.name)

        return Node(f"(if {tupled(texts)} in {table.guard} then {text} else 0)" if guarded else text, value)

    def condition(self, scope, depth):
        kind = self.random.choice(
            ["numbers", "keys", "member"] + ["joined", "not", "quantified"] * (depth > 0)
        )
        sign = self.random.choice(list(RELATIONS))
        if kind in ("numbers", "keys"):
            base = self.random.choice([*scope.values()] or "ABT")
            left, right = (
                self.number(scope, 0) if kind == "numbers" else self.key(scope, base) for _ in "ab"
            )
            return Node(
                f"{left.text} {sign} {right.text}", lambda env: RELATIONS[sign](left.at(env), right.at(env))
            )
        if kind == "member":
            members, inside = self.set(scope, 0), self.chance(0.6)
            keys = [self.key(scope, base, may_stray=True) for base in members.types]
            return Node(
                f"{tupled([key.text for key in keys])} {'in' if inside else 'not in'} {members.text}",
                lambda env: (tuple(key.at(env) for key in keys) in members.at(env)) == inside,
            )
        if kind == "quantified":
            domain, fold = self.domain(scope, 0), self.random.choice([any, all])
            body = self.condition(scope | domain.indices, 0)
            return Node(
                f"{fold.__name__}({body.text} for {domain.text})",
                lambda env: fold([body.at(row) for row in domain.rows(env)]),
            )
        left, right = self.condition(scope, depth - 1), self.condition(scope, depth - 1)
        if kind == "not":
            return Node(f"(not {left.text})", lambda env: not left.at(env))
        word, truth = self.random.choice(
            [
                ("and", lambda env: left.at(env) and right.at(env)),
                ("or", lambda env: left.at(env) or right.at(env)),
                ("implies", lambda env: not left.at(env) or right.at(env)),
                ("iff", lambda env: left.at(env) == right.at(env)),
            ]
        )
        return Node(f"({left.text} {word} {right.text})", truth)

    def number(self, scope, depth):
        kinds = ["literal", "entry", "entry", "position"]
        kind = self.random.choice(kinds + ["binary", "binary", "total", "count", "size", "if"] * (depth > 0))
        if kind == "entry" and self.parameters:
            return self.entry(scope, self.random.choice(self.parameters))
        if kind == "position":
            key = self.key(scope, base := self.random.choice([*scope.values()] or "ABT"))
            if base != "B" and self.chance(0.5):
                return Node(f"({key.text})", key.at)
            return Node(
                f"position({key.text}, {base})", lambda env: self.members[base].index(key.at(env)) + 1
            )
        if kind == "binary":
            left, right = self.number(scope, depth - 1), self.number(scope, depth - 1)
            pattern, apply = self.random.choice(
                [
                    ("({} + {})", operator.add),
                    ("({} - {})", operator.sub),
                    ("({} * {})", operator.mul),
                    ("min({}, {})", min),
                    ("max({}, {})", max),
                    ("({} % -3 + {} / 4)", lambda a, b: a % -3 + b / 4),
                    ("(floor({}) - abs({})^2)", lambda a, b: a // 1 - b**2),
                ]
            )
            return Node(pattern.format(left.text, right.text), lambda env: apply(left.at(env), right.at(env)))
        if kind in ("total", "count"):
            domain = self.domain(scope, 0)
            body = (self.number if kind == "total" else self.condition)(scope | domain.indices, 0)
            return Node(
                f"{'sum' if kind == 'total' else 'count'}({body.text} for {domain.text})",
                lambda env: sum(body.at(row) for row in domain.rows(env)),
            )
        if kind == "size":
            members = self.set(scope, 1)
            return Node(f"size({members.text})", lambda env: len(members.at(env)))
        if kind == "if":
            return self._choice(scope, self.number(scope, depth - 1), self.number(scope, depth - 1))
        return constant(self.random.randint(0, 8) / 2)

    def _choice(self, scope, then, otherwise):
        test = self.condition(scope, 1)
        text = f"(if {test.text} then {then.text} else {otherwise.text})"
        return Node(text, lambda env: (then if test.at(env) else otherwise).at(env))

    def form(self, scope, depth):
        kind = self.random.choice(
            ["sum", "sum", "add", "add", "scale", "if"] if depth else ["entry"] * 5 + [""]
        )
        if kind == "sum" and len(scope) < 5:
            domain = self.domain(scope, 1)
            body = self.form(scope | domain.indices, depth - 1)
            return Node(
                f"sum({body.text} for {domain.text})",
                lambda env: added(*((1, body.at(row)) for row in domain.rows(env))),
            )
        if kind == "add":
            left, right, sign = (
                self.form(scope, depth - 1),
                self.form(scope, depth - 1),
                self.random.choice([1, -1]),
            )
            text = f"({left.text} {'+' if sign > 0 else '-'} {right.text})"
            return Node(text, lambda env: added((1, left.at(env)), (sign, right.at(env))))
        if kind == "scale":
            factor, body = self.number(scope, 1), self.form(scope, depth - 1)
            pattern, scale = self.random.choice(
                [("({0} * {1})", 1), ("({1} * {0} / 2)", 0.5), ("(-{1} * {0})", -1)]
            )
            text = pattern.format(factor.text, body.text)
            return Node(text, lambda env: added((scale * factor.at(env), body.at(env))))
        if kind == "if":
            return self._choice(scope, self.form(scope, depth - 1), self.form(scope, depth - 1))
        return self.entry(scope, self.random.choice(self.linear)) if kind else self.number(scope, 1)
