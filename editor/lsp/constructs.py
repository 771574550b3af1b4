"""What kind of mathematics a statement is, as far as its text alone can tell."""

from __future__ import annotations

from optc.dsl.ast import expressions as e
from optc.dsl.ast import model as m
from optc.dsl.ast.expressions import Expr
from optc.dsl.signatures import SIGNATURES

_BY_NAME = {
    "all": "",
    "any": "disjunction",
    "alldifferent": "all different",
    "sos1": "special ordered set",
    "sos2": "special ordered set",
    "run": "range",
    "psd": "semidefinite matrix",
    "expect": "expectation",
    "worst": "worst scenario",
    "cvar": "conditional value at risk",
    "probability": "probability",
}
_BY_TYPE: dict[type, str] = {
    e.Piecewise: "piecewise-linear function",
    e.Implies: "implication",
    e.Iff: "equivalence",
    e.Not: "negation",
}


def find_constructs(formula: m.Formula) -> list[str]:
    """Such as ["linear"] or ["quadratic", "implication"]. Whether it is convex depends on the data."""
    walker = _DegreeWalker()
    degree = walker.degree(formula.body)
    found = ["quadratic"] if degree == 2 else ["polynomial"] if degree > 2 else []
    return found + list(walker.found) or ["linear" if formula.varies else "data"]


class _DegreeWalker:
    def __init__(self) -> None:
        self.found: dict[str, None] = {}
        self._degrees: dict[m.Declaration, float] = {}

    def degree(self, expr: Expr) -> float:
        """In the variables. A function that is no polynomial is noted, and then counts as a variable."""
        if not expr.varies:
            return 0
        if isinstance(expr, e.Use):
            return self._degree_of_name(expr.declaration)
        degrees = [self.degree(child) for child in expr.children]
        if construct := _name_construct(expr, degrees):
            self.found[construct] = None
            is_function = isinstance(expr, e.Function | e.Power | e.Product)
            return 1 if is_function else max(degrees)
        if isinstance(expr, e.Power) and isinstance(expr.exponent, e.Number):
            return degrees[0] * expr.exponent.value
        return sum(degrees) if isinstance(expr, e.Product) else max(degrees)

    def _degree_of_name(self, declaration: m.Declaration) -> float:
        if isinstance(declaration, m.Uncertain):
            self.found["robust against uncertain values"] = None
        if not isinstance(declaration, m.Formula):
            return isinstance(declaration, m.Variable)
        if declaration not in self._degrees:
            self._degrees[declaration] = self.degree(declaration.body)
        return self._degrees[declaration]


def _name_construct(expr: Expr, degrees: list[float]) -> str | None:
    match expr:
        case e.Product() if any(sign != "*" and degrees[at] for at, sign in enumerate(expr.operators, 1)):
            return "division by a variable"
        case e.Power(exponent=power) if not (isinstance(power, e.Number) and power.value.is_integer()):
            return "exponential" if power.varies else "power"
        case e.Choice() if expr.condition.varies:
            return "choice by a condition"
        case e.Compare() if "!=" in expr.relations:
            return "disjunction"
        case e.Function() | e.Aggregate() if not (signature := SIGNATURES[expr.name]).linear:
            return signature.description or f"`{expr.name}` of variables"
        case e.Junction(domain=(e.Binding(members=e.Runs()),)):
            return None
        case e.Junction() | e.Arrangement() | e.Risk():
            return _BY_NAME[expr.name]
    return _BY_TYPE.get(type(expr))
