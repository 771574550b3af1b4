"""The expressions of the AST as mathematics."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Sequence
from enum import IntEnum
from itertools import count, repeat

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Domain, Expr, Index, Kind
from optc.dsl.ast.model import Declaration
from optc.dsl.signatures import SIGNATURES
from optc.editor.latex.line_breaking import JOINT, commas, fence, fits, flatten, nest, wrap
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


# A formula, and how tightly it holds together.
Latex = tuple[str, Binds]

_RELATIONS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "<": "<", ">": ">"}
_SET_OPERATORS = {"|": r"\cup", "&": r"\cap", "-": r"\setminus", "*": r"\times"}
_QUANTIFIERS = {"all": r"\bigwedge", "any": r"\bigvee"}
_CONNECTIVES = {"all": r"\;\land\;", "any": r"\;\lor\;"}
_WIDEST_LIMIT = 50
_MEASURES = {"expect": r"\mathbb{E}", "probability": r"\mathbb{P}", "cvar": r"\operatorname{CVaR}"}


def _call(name: str, arguments: str) -> Latex:
    return rf"\operatorname{{{name}}}{fence(arguments)}", Binds.POWER


def _braces(formula: str) -> Latex:
    return fence(formula, r"\{", r"\}"), Binds.ATOM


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
        """Gives each new index a letter that nothing else has, with primes if need be."""
        for index in indices:
            if index not in self._indices:
                taken = set(self._indices.values())
                stems = [self.notation.index(index.name)] if index.name else _letters(index)
                primed = (f"{{{stem}{chr(39) * n}}}" if n else stem for n in count() for stem in stems)
                unused = (name for name in primed if name not in taken and name not in self._declared)
                self._indices[index] = next(unused)

    def entry(self, declaration: Declaration) -> str:
        """The declaration's name, with its own indices as subscripts."""
        self.bind([*declaration.indices, *filter(None, [declaration.scenario])])
        return self._entry(declaration, [self._indices[index] for index in declaration.indices])

    def _entry(self, declaration: Declaration, subscripts: Sequence[str]) -> str:
        text = self.notation.name(declaration.name, is_set=declaration.kind is Kind.SET)
        text += f"_{{{flatten(','.join(subscripts))}}}" if subscripts else ""
        return text + (f"^{{({self.index(declaration.scenario)})}}" if declaration.scenario else "")

    def index(self, index: Index) -> str:
        """The letter that `bind` gave it, or else its own name."""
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
        """The expression, in brackets if it binds less tightly than `least`."""
        outer = self._indices
        if isinstance(expr, e.Repeated):
            self._indices = dict(outer)
        text, binds = self._formula(expr)
        self._indices = outer
        return fence(text) if binds < least else nest(text)

    def _group(self, expr: Expr) -> str:
        return f"{{{flatten(self.text(expr))}}}"

    def _tuple(self, items: Sequence[Index | Expr]) -> str:
        texts = [self.index(item) if isinstance(item, Index) else self.text(item) for item in items]
        return texts[0] if len(texts) == 1 else f"({flatten(', '.join(texts))})"

    def _chain(self, operands: Sequence[Expr], operators: Iterable[str], binds: Binds) -> Latex:
        first, *rest = (self.text(operand, binds + 1) for operand in operands)
        links = (f" {JOINT}{sign} {text}" for sign, text in zip(operators, rest, strict=False))
        return first + "".join(links), binds

    def _items(self, domain: Domain, items: Iterable[Expr | Sequence[Expr]]) -> str:
        ranges = self.domain(domain)
        texts = (self.text(item) if isinstance(item, Expr) else self._tuple(item) for item in items)
        return commas(texts) + (rf" \mid {JOINT}{commas(ranges)}" if domain else "")

    def _big(self, symbol: str, domain: Domain, item: Expr, least: Binds) -> str:
        clauses = [clause for binding in self._bindings(domain) for clause in binding]
        stacked = [line for clause in clauses for line in wrap(clause, _WIDEST_LIMIT)]
        below = flatten(r" \\ ".join(stacked))
        below = rf"\substack{{{below}}}" if len(stacked) > 1 else below
        return f"{symbol}_{{{below}}} {self.text(item, least)}"

    def _formula(self, expr: Expr) -> Latex:
        match expr:
            case e.Number():
                text = r"\pi" if expr.value == math.pi else number(expr.value)
                return text, Binds.SUM if expr.value < 0 else Binds.PRODUCT if "^" in text else Binds.ATOM
            case e.Text():
                return self.notation.text(f"“{expr.value}”"), Binds.ATOM
            case e.IndexValue():
                return self.index(expr.index), Binds.ATOM
            case e.Use():
                text = self._entry(expr.declaration, [self.text(item) for item in expr.subscripts])
                return text, Binds.POWER if expr.declaration.scenario else Binds.ATOM
            case e.Sum():
                terms = zip(expr.signs, expr.terms, strict=True)
                signed = (f"{'+' if sign > 0 else '-'} {self.text(term, Binds.BIG)}" for sign, term in terms)
                return f" {JOINT}".join(signed).removeprefix("+ "), Binds.SUM
            case e.Product():
                return self._product(expr)
            case e.Power():
                return f"{self.text(expr.base, Binds.ATOM)}^{self._group(expr.exponent)}", Binds.POWER
            case e.Function() | e.Aggregate():
                return self._atom(expr)
            case e.Piecewise():
                argument = self.text(expr.argument)
                return _call("piecewise", f"{argument}; {JOINT}{self._items(expr.domain, expr.points)}")
            case e.Choice():
                rows = []
                while isinstance(expr, e.Choice):
                    rows.append(rf"{self.text(expr.then)} & \text{{if }} {self.text(expr.condition)}")
                    expr = expr.otherwise
                cases = flatten(r" \\ ".join([*rows, rf"{self.text(expr)} & \text{{otherwise}}"]))
                return rf"\left\{{ \begin{{matrix}} {cases} \end{{matrix}} \right\}}", Binds.ATOM
            case e.Risk():
                return self._risk(expr)
            case e.ValueList():
                return fence(self._items(expr.domain, expr.items)), Binds.ATOM
            case e.ValueTable():
                entries = (rf"{self._tuple(keys)} \mapsto {self.text(value)}" for keys, value in expr.entries)
                return _braces(commas(entries))
            case e.Condition():
                return self._condition(expr)
        return self._set(expr)

    def _product(self, expr: e.Product) -> Latex:
        first = expr.factors[0]
        # A sign or a bracket in front needs no brackets when it ends up alone above the line.
        text = self.text(first, Binds.QUANTIFIER if expr.operators[0] == "/" else Binds.PRODUCT)
        binds = Binds.PRODUCT
        for place, (operator, factor) in enumerate(zip(expr.operators, expr.factors[1:], strict=True)):
            if operator == "/" and fits(text):
                text, binds = rf"\frac{{{flatten(text)}}}{self._group(factor)}", Binds.PRODUCT
                continue
            text = fence(text) if binds is Binds.SUM or operator == "/" else text
            if operator != "*":
                sign = {"/": f"{JOINT}/", "%": r"\bmod"}[operator]
                text, binds = f"{text} {sign} {self.text(factor, Binds.POWER)}", Binds.SUM
                continue
            right = self.text(factor, Binds.BIG if place == len(expr.operators) - 1 else Binds.PRODUCT)
            is_coefficient = place == 0 and isinstance(first, e.Number) and isinstance(factor, e.Use)
            text += rf" \, {right}" if is_coefficient else rf" {JOINT}\cdot {right}"
            binds = Binds.BIG if isinstance(factor, e.Aggregate | e.Product) else Binds.PRODUCT
        return text, binds

    def _atom(self, expr: e.Function | e.Aggregate) -> Latex:
        signature = SIGNATURES[expr.name]
        if isinstance(expr, e.Function):
            arguments = self._items((), expr.arguments)
        elif expr.domain and signature.big_operator:
            return self._big(signature.big_operator, expr.domain, expr.items[0], Binds.BIG), Binds.BIG
        elif signature.infix and not expr.domain:
            binds = Binds.SUM if signature.infix == "+" else Binds.PRODUCT
            return self._chain(expr.items, repeat(signature.infix), binds)
        else:
            items = self._items(expr.domain, expr.items)
            arguments = fence(items) if signature.fences else items
        if expr.name == "sqrt":  # No line can break under a root.
            root = rf"\sqrt{{{flatten(arguments)}}}" if fits(arguments) else fence(arguments) + "^{1/2}"
            return root, Binds.POWER
        if signature.fences:
            text = fence(arguments, *signature.fences)
            return text + signature.subscript, Binds.POWER if signature.subscript else Binds.ATOM
        return _call(signature.operator or expr.name.replace("_", r"\_"), arguments)

    def _risk(self, expr: e.Risk) -> Latex:
        if expr.implied:
            return self._formula(expr.operand)
        operand = self.text(expr.operand)
        if expr.name == "worst" and expr.scenario:
            return rf"\max_{{{self.index(expr.scenario)}}} {fence(operand)}", Binds.BIG
        level = f"_{self._group(expr.level)}" if expr.level else ""
        return _MEASURES[expr.name] + level + fence(operand, "[", "]"), Binds.POWER

    def _condition(self, expr: Expr) -> Latex:
        match expr:
            case e.Truth():
                return self.notation.text("true" if expr.value else "false"), Binds.ATOM
            case e.Compare():
                return self._chain(expr.operands, map(_RELATIONS.__getitem__, expr.relations), Binds.RELATION)
            case e.IsOne():
                return f"{self.text(expr.operand)} = 1", Binds.RELATION
            case e.Not(operand=e.IsOne(operand=binary)):
                return f"{self.text(binary)} = 0", Binds.RELATION
            case e.Member(keys=keys, members=members) | e.Not(operand=e.Member(keys=keys, members=members)):
                sign = r"\notin" if isinstance(expr, e.Not) else r"\in"
                return f"{self._tuple(keys)} {sign} {self.text(members, Binds.SUM)}", Binds.RELATION
            case e.Junction(domain=(e.Binding(members=e.Runs(members=members)),), items=(run,)):
                return self._condition(e.Member(expr.span, run.children[:1], members))
            case e.Not():
                return rf"\lnot {self.text(expr.operand, Binds.POWER)}", Binds.RELATION
            case e.Implies():
                return self._chain(expr.children, [r"\implies"], Binds.IMPLIES)
            case e.Iff():
                return self._chain(expr.children, [r"\iff"], Binds.IMPLIES)
            case e.Junction() if expr.domain:
                return self._big(_QUANTIFIERS[expr.name], expr.domain, expr.items[0], Binds.POWER), Binds.OR
            case e.Junction():
                # `and` inside `or` gets brackets too: few readers know which binds tighter.
                return self._chain(expr.items, repeat(_CONNECTIVES[expr.name]), Binds.AND)
            case e.Arrangement(name="psd") if not expr.domain:
                side, cells = math.isqrt(len(expr.items)), [flatten(self.text(item)) for item in expr.items]
                rows = r" \\ ".join(" & ".join(cells[at : at + side]) for at in range(0, len(cells), side))
                return rf"\begin{{pmatrix}} {rows} \end{{pmatrix}} \succeq 0", Binds.RELATION
            case e.Arrangement(name="psd"):
                return fence(self._items(expr.domain, expr.items)) + r" \succeq 0", Binds.RELATION
            case e.Arrangement():
                return _call(expr.name.replace("sos", "SOS"), self._items(expr.domain, expr.items))
        raise TypeError(f"{type(expr).__name__} has no LaTeX form")

    def _set(self, expr: Expr) -> Latex:
        match expr:
            case e.Range():
                first, last = self.text(expr.first), self.text(expr.last)
                is_plain = isinstance(expr.step, e.Number) and expr.step.value == 1
                step = "" if is_plain else rf" \text{{ by }} {self.text(expr.step)}"
                return _braces(flatten(rf"{first}, \dots, {last}{step}"))
            case e.SetOf() if not expr.members:
                return r"\emptyset", Binds.ATOM
            case e.SetOf():
                return _braces(self._items(expr.domain, expr.members))
            case e.SetOperation():
                is_run = isinstance(expr.left, e.SetOperation) and expr.left.operator == expr.operator
                left = self.text(expr.left, Binds.SUM if is_run else Binds.BIG)
                right = self.text(expr.right, Binds.BIG)
                return f"{left} {JOINT}{_SET_OPERATORS[expr.operator]} {right}", Binds.SUM
            case e.SetQuery(name="size"):
                return fence(self.text(expr.members), r"\lvert", r"\rvert"), Binds.ATOM
            case e.SetQuery():
                text, binds = _call(expr.name, self._items((), [*expr.keys, expr.members]))
                is_component = expr.kind is Kind.KEY and expr.members.width > 1
                return text + (f"_{{{expr.component + 1}}}" if is_component else ""), binds
        raise TypeError(f"{type(expr).__name__} has no LaTeX form")
