"""Checked expressions as mathematics."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Sequence
from enum import IntEnum
from itertools import count

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Domain, Expr, Index, Kind
from optc.dsl.ast.model import Declaration
from optc.editor.latex.line_breaking import JOINT, fenced, fits, lines, listed, nested, unbroken
from optc.editor.latex.notation import LatexNotation, number


class Binds(IntEnum):
    """How tightly a formula holds together. A sum over a set reaches as far as the next `+`."""

    QUANTIFIER = 0
    IMPLIES = 1
    OR = 2
    AND = 3
    RELATION = 4
    SUM = 5
    BIG = 6
    PRODUCT = 7
    POWER = 8
    ATOM = 9


Formula = tuple[str, Binds]

_RELATIONS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "<": "<", ">": ">"}
_SET_OPERATORS = {"|": r"\cup", "&": r"\cap", "-": r"\setminus", "*": r"\times"}
_WIDEST_LIMIT = 50
_FENCES = {"abs": (r"\lvert", r"\rvert"), "floor": (r"\lfloor", r"\rfloor"), "ceil": (r"\lceil", r"\rceil")}
_FUNCTIONS = {"asin": "arcsin", "acos": "arccos", "sos1": "SOS1", "sos2": "SOS2"}


def _letters(index: Index) -> list[str]:
    """For an index that has no name: the initial of its set, then the usual ones."""
    initial = index.span.text[0].lower()
    return [*(initial if initial.isascii() and initial.isalpha() else ""), *"ijklmn"]


class Printer:
    """Prints the formulas of one declaration, so that no index hides another or a declared name."""

    def __init__(self, notation: LatexNotation, declared: Container[str]) -> None:
        """`declared` are the names as they are printed."""
        self.notation = notation
        self._declared = declared
        self._indices: dict[Index, str] = {}

    def bind(self, indices: Iterable[Index]) -> None:
        for index in indices:
            if index not in self._indices:
                taken = set(self._indices.values())
                stems = [self.notation.index(index.name)] if index.name else _letters(index)
                candidates = (f"{{{stem}{chr(39) * n}}}" if n else stem for n in count() for stem in stems)
                self._indices[index] = next(
                    name for name in candidates if name not in taken and name not in self._declared
                )

    def entry(self, declaration: Declaration) -> str:
        self.bind([*declaration.indices, *filter(None, [declaration.scenario])])
        return self._entry(declaration, [self._indices[index] for index in declaration.indices])

    def _entry(self, declaration: Declaration, subscripts: Sequence[str]) -> str:
        text = self.notation.name(declaration.name, is_set=declaration.kind is Kind.SET)
        text += f"_{{{unbroken(','.join(subscripts))}}}" if subscripts else ""
        return text + (f"^{{({self.index(declaration.scenario)})}}" if declaration.scenario else "")

    def index(self, index: Index) -> str:
        return self._indices.get(index) or self.notation.index(index.name)

    def domain(self, domain: Domain) -> list[str]:
        """Each binding. One that selects says first which indices run: `j : (i, j) ∈ A`."""
        return [f" : {JOINT}".join(clauses) for clauses in self._bindings(domain)]

    def _bindings(self, domain: Domain) -> list[list[str]]:
        texts = []
        for binding in domain:
            members, new = self.text(binding.members, Binds.SUM), e.bound_by((binding,))
            self.bind(new)
            text = rf"{self._tuple(binding.pattern)} \in {members}"
            if 0 < len(new) < len(binding.pattern):
                text = f"{self._tuple(new)} : {text}"
            texts.append([text, self.text(binding.filter, Binds.OR)] if binding.filter else [text])
        return texts

    def text(self, expr: Expr, least: int = Binds.QUANTIFIER) -> str:
        outer = self._indices
        if isinstance(expr, e.Repeated):
            self._indices = dict(outer)
        text, binds = self._formula(expr)
        self._indices = outer
        return fenced(text) if binds < least else nested(text)

    def _tuple(self, items: Sequence[Index | Expr]) -> str:
        texts = [self.index(item) if isinstance(item, Index) else self.text(item) for item in items]
        return texts[0] if len(texts) == 1 else f"({unbroken(', '.join(texts))})"

    def _chain(self, operands: Sequence[Expr], operators: Iterable[str], binds: Binds) -> Formula:
        first, *rest = (self.text(operand, binds + 1) for operand in operands)
        return first + "".join(
            f" {JOINT}{sign} {text}" for sign, text in zip(operators, rest, strict=False)
        ), binds

    def _call(self, name: str, arguments: str) -> Formula:
        return rf"\operatorname{{{_FUNCTIONS.get(name, name)}}}{fenced(arguments)}", Binds.POWER

    def _items(self, domain: Domain, items: Iterable[Sequence[Expr]]) -> str:
        ranges = self.domain(domain)
        return listed(map(self._tuple, items)) + (rf" \mid {JOINT}{listed(ranges)}" if domain else "")

    def _big(self, symbol: str, domain: Domain, item: Expr, least: Binds) -> str:
        clauses = [clause for binding in self._bindings(domain) for clause in binding]
        stacked = [line for clause in clauses for line in lines(clause, _WIDEST_LIMIT)]
        below = unbroken(r" \\ ".join(stacked))
        below = rf"\substack{{{below}}}" if len(stacked) > 1 else below
        return f"{symbol}_{{{below}}} {self.text(item, least)}"

    def _formula(self, expr: Expr) -> Formula:
        match expr:
            case e.Number():
                text = r"\pi" if expr.value == math.pi else number(expr.value)
                return text, Binds.SUM if expr.value < 0 else Binds.PRODUCT if "^" in text else Binds.ATOM
            case e.Text():
                return self.notation.text(f"“{expr.value}”"), Binds.ATOM
            case e.Truth():
                return self.notation.text("true" if expr.value else "false"), Binds.ATOM
            case e.IndexValue():
                return self.index(expr.index), Binds.ATOM
            case e.Use():
                text = self._entry(expr.declaration, [self.text(item) for item in expr.subscripts])
                return text, Binds.POWER if expr.declaration.scenario else Binds.ATOM
            case e.Sum():
                terms = (self.text(term, Binds.BIG) for term in expr.terms)
                signed = (
                    f"{'+' if sign > 0 else '-'} {term}" for sign, term in zip(expr.signs, terms, strict=True)
                )
                return f" {JOINT}".join(signed).removeprefix("+ "), Binds.SUM
            case e.Product():
                return self._product(expr)
            case e.Power():
                return (
                    f"{self.text(expr.base, Binds.ATOM)}^{{{unbroken(self.text(expr.exponent))}}}",
                    Binds.POWER,
                )
            case e.Function():
                arguments = listed(map(self.text, expr.arguments))
                if expr.name == "sqrt" and not fits(arguments):
                    return fenced(arguments) + "^{1/2}", Binds.POWER
                if expr.name == "sqrt":
                    return rf"\sqrt{{{unbroken(arguments)}}}", Binds.POWER
                if expr.name in _FENCES:
                    return fenced(arguments, *_FENCES[expr.name]), Binds.ATOM
                return self._call(expr.name, arguments)
            case e.Aggregate():
                return self._aggregate(expr)
            case e.Piecewise():
                argument = self.text(expr.argument)
                return self._call("piecewise", f"{argument}; {JOINT}{self._items(expr.domain, expr.points)}")
            case e.Choice():
                rows = []
                while isinstance(expr, e.Choice):
                    rows.append(rf"{self.text(expr.then)} & \text{{if }} {self.text(expr.condition)}")
                    expr = expr.otherwise
                cases = unbroken(r" \\ ".join([*rows, rf"{self.text(expr)} & \text{{otherwise}}"]))
                return rf"\left\{{ \begin{{matrix}} {cases} \end{{matrix}} \right\}}", Binds.ATOM
            case e.Risk():
                return self._risk(expr)
            case e.ValueList():
                return fenced(self._items(expr.domain, [[item] for item in expr.items])), Binds.ATOM
            case e.ValueTable():
                entries = (rf"{self._tuple(keys)} \mapsto {self.text(value)}" for keys, value in expr.entries)
                return fenced(listed(entries), r"\{", r"\}"), Binds.ATOM
        return self._condition(expr) if isinstance(expr, e.Condition) else self._set(expr)

    def _product(self, expr: e.Product) -> Formula:
        first = expr.factors[0]
        # A sign or a bracket in front needs no brackets when it ends up alone above the line.
        text = self.text(first, Binds.QUANTIFIER if expr.operators[0] == "/" else Binds.PRODUCT)
        binds = Binds.PRODUCT
        for place, (operator, factor) in enumerate(zip(expr.operators, expr.factors[1:], strict=True)):
            if operator == "/" and not fits(text):
                text, binds = f"{fenced(text)} {JOINT}/ {self.text(factor, Binds.POWER)}", Binds.SUM
                continue
            if operator == "/":
                text, binds = rf"\frac{{{unbroken(text)}}}{{{unbroken(self.text(factor))}}}", Binds.PRODUCT
                continue
            text = fenced(text) if binds is Binds.SUM else text
            if operator == "%":
                text, binds = rf"{text} \bmod {self.text(factor, Binds.POWER)}", Binds.SUM
                continue
            right = self.text(factor, Binds.BIG if place == len(expr.operators) - 1 else Binds.PRODUCT)
            is_coefficient = place == 0 and isinstance(first, e.Number) and isinstance(factor, e.Use)
            text += rf" \, {right}" if is_coefficient else rf" {JOINT}\cdot {right}"
            binds = Binds.BIG if isinstance(factor, e.Aggregate | e.Product) else Binds.PRODUCT
        return text, binds

    def _aggregate(self, expr: e.Aggregate) -> Formula:
        if expr.domain and expr.name in ("sum", "prod", "min", "max"):
            return self._big(f"\\{expr.name}", expr.domain, expr.items[0], Binds.BIG), Binds.BIG
        if expr.name in ("sum", "prod"):
            sign, binds = ("+", Binds.SUM) if expr.name == "sum" else (r"\cdot", Binds.PRODUCT)
            return self._chain(expr.items, [sign] * len(expr.items), binds)
        items = self._items(expr.domain, [[item] for item in expr.items])
        if expr.name == "norm":
            return fenced(fenced(items), r"\lVert", r"\rVert") + "_2", Binds.POWER
        return self._call(expr.name, items)

    def _risk(self, expr: e.Risk) -> Formula:
        if expr.implied:
            return self._formula(expr.operand)
        operand = self.text(expr.operand)
        if expr.name == "worst" and expr.scenario:
            return rf"\max_{{{self.index(expr.scenario)}}} {fenced(operand)}", Binds.BIG
        if expr.level:
            symbol = rf"\operatorname{{CVaR}}_{{{unbroken(self.text(expr.level))}}}"
        else:
            symbol = r"\mathbb{E}" if expr.name == "expect" else r"\mathbb{P}"
        return symbol + fenced(operand, "[", "]"), Binds.POWER

    def _condition(self, expr: Expr) -> Formula:
        match expr:
            case e.Compare():
                return self._chain(expr.operands, map(_RELATIONS.__getitem__, expr.relations), Binds.RELATION)
            case e.IsOne():
                return f"{self.text(expr.operand)} = 1", Binds.RELATION
            case e.Not(operand=e.IsOne(operand=binary)):
                return f"{self.text(binary)} = 0", Binds.RELATION
            case e.Member(keys=keys, members=members):
                return rf"{self._tuple(keys)} \in {self.text(members, Binds.SUM)}", Binds.RELATION
            case e.Not(operand=e.Member(keys=keys, members=members)):
                return rf"{self._tuple(keys)} \notin {self.text(members, Binds.SUM)}", Binds.RELATION
            case e.Not():
                return rf"\lnot {self.text(expr.operand, Binds.POWER)}", Binds.RELATION
            case e.Implies():
                return self._chain(expr.children, [r"\implies"], Binds.IMPLIES)
            case e.Iff():
                return self._chain(expr.children, [r"\iff"], Binds.IMPLIES)
            case e.Junction() if expr.domain:
                symbol = r"\bigwedge" if expr.name == "all" else r"\bigvee"
                return self._big(symbol, expr.domain, expr.items[0], Binds.POWER), Binds.OR
            case e.Junction():
                # `and` inside `or` gets brackets too: few readers know which binds tighter.
                sign = r"\;\land\;" if expr.name == "all" else r"\;\lor\;"
                return self._chain(expr.items, [sign] * len(expr.items), Binds.AND)
            case e.Arrangement(name="psd") if not expr.domain:
                side, cells = math.isqrt(len(expr.items)), [unbroken(self.text(item)) for item in expr.items]
                rows = r" \\ ".join(" & ".join(cells[at : at + side]) for at in range(0, len(cells), side))
                return rf"\begin{{pmatrix}} {rows} \end{{pmatrix}} \succeq 0", Binds.RELATION
        assert isinstance(expr, e.Arrangement)
        items = self._items(expr.domain, [[item] for item in expr.items])
        return (
            (fenced(items) + r" \succeq 0", Binds.RELATION)
            if expr.name == "psd"
            else self._call(expr.name, items)
        )

    def _set(self, expr: Expr) -> Formula:
        match expr:
            case e.Range():
                first, last = self.text(expr.first), self.text(expr.last)
                is_plain = isinstance(expr.step, e.Number) and expr.step.value == 1
                step = "" if is_plain else rf" \text{{ by }} {self.text(expr.step)}"
                return fenced(unbroken(rf"{first}, \dots, {last}{step}"), r"\{", r"\}"), Binds.ATOM
            case e.SetOf() if not expr.members:
                return r"\emptyset", Binds.ATOM
            case e.SetOf():
                return fenced(self._items(expr.domain, expr.members), r"\{", r"\}"), Binds.ATOM
            case e.SetOperation():
                is_run = isinstance(expr.left, e.SetOperation) and expr.left.operator == expr.operator
                left = self.text(expr.left, Binds.SUM if is_run else Binds.BIG)
                right = self.text(expr.right, Binds.BIG)
                return f"{left} {JOINT}{_SET_OPERATORS[expr.operator]} {right}", Binds.SUM
        assert isinstance(expr, e.SetQuery)
        if expr.name == "size":
            return fenced(self.text(expr.members), *_FENCES["abs"]), Binds.ATOM
        text, binds = self._call(expr.name, listed(map(self.text, [*expr.keys, expr.members])))
        is_component = expr.kind is Kind.KEY and expr.members.width > 1
        return text + (f"_{{{expr.component + 1}}}" if is_component else ""), binds
