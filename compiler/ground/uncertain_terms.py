"""Uncertain and normal values: kept as factors of terms, until a comparison or `expect` resolves them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import Floats, Ints, first_true, tally
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ground import literals as sw
from optc.compiler.ground.graph import Calls, Function, Rule
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.numerics import shown, snapped
from optc.compiler.ir.affine import Affine
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Declaration, Normal, Uncertain
from optc.dsl.diagnostics import ModelError, error

if TYPE_CHECKING:
    from optc.compiler.ground.grounder import Grounder

_CHANCE_FORM = "write it as `probability(linear inequality) >= p`, where `p` is data and at least 0.5"


@dataclass(eq=False)
class Unknowns:
    """Numbers the uncertain values, as the columns of their set are, and then the normal ones."""

    starts: dict[Declaration, int] = field(default_factory=dict)
    means: Floats = field(default_factory=lambda: np.empty(0))
    deviations: Floats = field(default_factory=lambda: np.empty(0))

    def add(self, evaluator: Evaluator, declaration: Uncertain | Normal) -> None:
        frame = evaluator.instance.frame(declaration)
        means = deviations = np.full(frame.size, np.nan)
        if isinstance(declaration, Normal):
            means, deviations = (
                evaluator.number(part, frame) for part in (declaration.mean, declaration.deviation)
            )
            if (row := first_true(~np.isfinite(means + deviations) | (deviations < 0))) is not None:
                given = f"normal({shown(means[row])}, {shown(deviations[row])})"
                message = f"{given} needs a finite mean, and a finite deviation of 0 or more"
                raise evaluator.fault(message, declaration.deviation, frame, row)
        self.starts[declaration] = len(self.means)
        self.means, self.deviations = np.append(self.means, means), np.append(self.deviations, deviations)


def use(grounder: Grounder, expr: e.Use, rows: Ints, frame: Frame) -> Affine:
    assert grounder.uncertain
    numbers = (rows + grounder.uncertain.starts[expr.declaration]).astype(np.float64)
    calls = Calls.of(Affine.of_constants(np.ones(len(rows))), weights=[numbers])
    return grounder.call(Function.SCALED, calls, expr, frame)


def refuse_in(grounder: Grounder, arguments: Affine, expr: Expr) -> None:
    if grounder.uncertain:
        if grounder.graph.is_call(arguments.columns, Function.SCALED).any():
            raise _not_affine(expr)
        if grounder.graph.is_call(arguments.columns, Function.CHANCE).any():
            raise _misused_chance(expr)


def product(
    grounder: Grounder, factors: Sequence[Affine], exponents: Sequence[float], expr: Expr, frame: Frame
) -> Affine:
    graph = grounder.graph
    scaled = [at for at, factor in enumerate(factors) if graph.is_call(factor.columns, Function.SCALED).any()]
    if not scaled:
        return grounder.call(Function.MONOMIAL, Calls.of(*factors, weights=exponents), expr, frame)
    if len(scaled) > 1 or exponents[scaled[0]] != 1:
        raise _not_affine(expr)
    others = [at for at in range(len(factors)) if at != scaled[0]]
    rest = Calls.of(*(factors[at] for at in others), weights=[exponents[at] for at in others])
    certain, terms = _split(grounder, factors[scaled[0]])
    inner = frame.take(terms.groups)
    products = rest.take(terms.groups).extended(Calls.of(terms.arguments))
    coefficients = grounder.call(Function.MONOMIAL, products, expr, inner)
    varying = grounder.call(Function.SCALED, Calls.of(coefficients, weights=[terms.weights]), expr, inner)
    fixed = grounder.call(Function.MONOMIAL, rest.extended(Calls.of(certain)), expr, frame)
    return fixed + varying.summed(terms.groups, frame.size)


def risk(grounder: Grounder, expr: e.Risk, frame: Frame) -> Affine:
    """A measure in a model without scenarios."""
    if expr.name == "expect":
        return _at_means(grounder, *_split(grounder, grounder.number(expr.operand, frame)), expr)
    event = expr.operand
    if expr.name != "probability":
        hint = "normal values may appear in `expect` and `probability`"
        raise error(f"`{expr.name}` needs `scenarios`", expr.span, hint=hint)
    while isinstance(event, e.Use) and hasattr(event.declaration, "body"):
        named = grounder.evaluator.instance.frame(event.declaration, grounder.evaluator.locate(event, frame))
        frame, event = sw.guarded(named, sw.guards(frame)), event.declaration.body
    if not isinstance(event, e.Compare) or event.relations not in (("<=",), ("<",), (">=",), (">",)):
        raise error(
            "with normal values, `probability` takes a single inequality", event.span, hint=_CHANCE_FORM
        )
    left, right = (grounder.number(operand, frame) for operand in event.operands)
    certain, terms = _split(grounder, left - right if "<" in event.relations[0] else right - left)
    mean = _at_means(grounder, certain, terms, expr)
    assert grounder.uncertain
    noise = terms.arguments * grounder.uncertain.deviations[terms.weights.astype(np.int64)]
    deviation = grounder.call(Function.NORM, terms.with_arguments(noise), expr, frame)
    return grounder.call(Function.CHANCE, Calls.of(mean, deviation), expr, frame)


def at_worst(grounder: Grounder, values: Affine, side: float, expr: Expr, frame: Frame) -> Affine:
    """The largest that the values can be over the uncertainty set, or with `side` -1 the smallest."""
    if not grounder.uncertain:
        return values
    if grounder.graph.is_call(values.columns, Function.CHANCE).any():
        raise _misused_chance(expr)
    certain, terms = _split(grounder, values)
    if not np.isnan(grounder.uncertain.means[terms.weights.astype(np.int64)]).all():
        hint = "put it inside `expect(…)`, or ask for `probability(…) >= 0.95`"
        raise error(
            f"{expr.span.quoted()} depends on a normal value, which has no bound", expr.span, hint=hint
        )
    exposed = terms.counts > 0
    calls = terms.with_arguments(terms.arguments * side).take(exposed)
    worst = grounder.call(Function.WORST, calls, expr, frame.where(exposed))
    return (certain + Affine.placed(frame.size, [(exposed, worst * side)])).merged()


def resolved(grounder: Grounder, rule: Rule, frame: Frame) -> list[Rule]:
    """The rule for every uncertain value, and with chances as cones."""
    if not grounder.uncertain:
        return [rule]
    body, graph = rule.body, grounder.graph
    by_chance = tally(body.rows[graph.is_call(body.columns, Function.CHANCE)], body.size) > 0
    rules = _chance_rules(grounder, rule.take(by_chance), frame.where(by_chance)) if by_chance.any() else []
    rule, frame = rule.take(~by_chance), frame.where(~by_chance)
    body = at_worst(grounder, rule.body, -1.0 if rule.sense == ">=" else 1.0, rule.expr, frame)
    if rule.sense == "==" and graph.is_call(body.columns, Function.WORST).any():
        hint = "no decision can meet an equality for every value; use `<=` or `>=`"
        raise error("an `uncertain` value cannot be in an equality", rule.expr.span, hint=hint)
    return [*rules, replace(rule, body=body)]


def _chance_rules(grounder: Grounder, rule: Rule, frame: Frame) -> list[Rule]:
    from scipy.special import ndtri

    body = rule.body
    if (
        rule.sense == "=="
        or (body.counts != 1).any()
        or ((body.coefficients > 0) != (rule.sense == ">=")).any()
    ):
        raise _misused_chance(rule.expr)
    levels = snapped(-2 * body.constant / body.coefficients) / 2
    if (row := first_true((levels < 0.5) | (levels >= 1))) is not None:
        message = (
            f"with normal values a probability must be at least 0.5 and below 1, not {shown(levels[row])}"
        )
        raise grounder.evaluator.fault(message, rule.expr, frame, row)
    calls, quantiles = grounder.graph.calls(body.columns), ndtri(levels)
    densities = np.exp(-(quantiles**2) / 2) / np.sqrt(2 * np.pi)
    deviation = calls.argument(1)
    place = rule.place and rule.place.scaled(
        -1 / densities / body.coefficients, (deviation, np.ones(body.size))
    )
    return [replace(rule, body=(calls.argument(0) + deviation * quantiles).merged(), sense="<=", place=place)]


def _split(grounder: Grounder, values: Affine) -> tuple[Affine, Calls]:
    """The certain part of each row, and the coefficient of each unknown in it, whose number is the weight."""
    scaled = grounder.graph.is_call(values.columns, Function.SCALED)
    terms, rows = grounder.graph.calls(values.columns[scaled]), values.rows[scaled]
    firsts, places = Grouping([rows, terms.weights.astype(np.int64)], len(rows)).distinct()
    coefficients = (terms.arguments * values.coefficients[scaled]).summed(places, len(firsts)).merged()
    calls = Calls.grouped(coefficients, rows[firsts], values.size, terms.weights[firsts])
    return values.keeping(~scaled), calls.keeping((coefficients.counts > 0) | (coefficients.constant != 0))


def _at_means(grounder: Grounder, certain: Affine, terms: Calls, expr: e.Risk) -> Affine:
    if not len(terms.weights):
        return certain
    assert grounder.uncertain
    means = grounder.uncertain.means[terms.weights.astype(np.int64)]
    if np.isnan(means).any():
        hint = "an `uncertain` value has a range but no distribution; use `random`"
        raise error(f"`{expr.name}` cannot take an `uncertain` value", expr.span, hint=hint)
    return certain + (terms.arguments * means).summed(terms.groups, certain.size)


def _not_affine(expr: Expr) -> ModelError:
    hint = "an uncertain or normal value may be added, and multiplied by data and variables"
    return error(
        f"{expr.span.quoted()} is not affine in the uncertain or normal values", expr.span, hint=hint
    )


def _misused_chance(expr: Expr) -> ModelError:
    return error(
        "a probability over normal values can only be bounded from below", expr.span, hint=_CHANCE_FORM
    )
