"""Uncertain and normal values, kept as factors of terms until a comparison or `expect` resolves them.

a(x) + Σ bᵢ(x) zᵢ ≤ 0 for every z in U    becomes    a + max {b·z : z ∈ U} ≤ 0
P(a + b·z ≤ 0) ≥ p for z ~ N(μ, σ²)       becomes    a + b·μ + Φ⁻¹(p) norm(bᵢ σᵢ) ≤ 0
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Ints, first_true
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.numerics import shown, snap_to_integers
from optc.compiler.atoms.norm import NORM
from optc.compiler.ground.builder import GraphBuilder, guarded, guards_of
from optc.compiler.ground.graph import Implication
from optc.compiler.ground.uncertain_values import CHANCE_FORM, misused_chance, not_affine
from optc.compiler.instance.frame import Frame
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula
from optc.dsl.diagnostics import error


def value_terms(builder: GraphBuilder, expr: e.Use, rows: Ints, frame: Frame) -> Affine:
    """A term for each of the uncertain or normal values that are named."""
    numbers = (rows + builder.uncertain.starts[expr.declaration]).astype(np.float64)
    calls = Calls.of(Affine.of_constants(np.ones(len(rows))), weights=[numbers])
    return builder.call(Operator.SCALED, calls, expr, frame)


def multiply(
    builder: GraphBuilder, factors: Sequence[Affine], exponents: Sequence[float], expr: Expr, frame: Frame
) -> Affine:
    """The monomial of the factors. At most one holds such values, and is multiplied out term by term."""
    graph = builder.graph
    scaled = [at for at, factor in enumerate(factors) if graph.is_call(factor.columns, Operator.SCALED).any()]
    if not scaled:
        return builder.call(Operator.MONOMIAL, Calls.of(*factors, weights=exponents), expr, frame)
    if len(scaled) > 1 or exponents[scaled[0]] != 1:
        raise not_affine(expr)
    others = [at for at in range(len(factors)) if at != scaled[0]]
    rest = Calls.of(*(factors[at] for at in others), weights=[exponents[at] for at in others])
    certain, terms = _split(builder, factors[scaled[0]])
    inner = frame.take(terms.groups)
    products = rest.take(terms.groups).extended(Calls.of(terms.arguments))
    coefficients = builder.call(Operator.MONOMIAL, products, expr, inner)
    varying = builder.call(Operator.SCALED, Calls.of(coefficients, weights=[terms.weights]), expr, inner)
    fixed = builder.call(Operator.MONOMIAL, rest.extended(Calls.of(certain)), expr, frame)
    return fixed + varying.summed(terms.groups, frame.size)


def measure(builder: GraphBuilder, expr: e.Risk, frame: Frame) -> Affine:
    """A measure in a model without scenarios."""
    if expr.name == "expect":
        return _at_means(builder, *_split(builder, builder.number(expr.operand, frame)), expr)
    event = expr.operand
    if expr.name != "probability":
        hint = "normal values may appear in `expect` and `probability`"
        raise error(f"`{expr.name}` needs `scenarios`", expr.span, hint=hint)
    while isinstance(event, e.Use) and isinstance(event.declaration, Formula):
        named = builder.evaluator.inside(event, frame)
        frame, event = guarded(named, guards_of(frame)), event.declaration.body
    if not isinstance(event, e.Compare) or event.relations not in (("<=",), ("<",), (">=",), (">",)):
        raise error(
            "with normal values, `probability` takes a single inequality", event.span, hint=CHANCE_FORM
        )
    left, right = (builder.number(operand, frame) for operand in event.operands)
    certain, terms = _split(builder, left - right if "<" in event.relations[0] else right - left)
    mean = _at_means(builder, certain, terms, expr)
    noise = terms.arguments * builder.uncertain.deviations[terms.weights.astype(np.int64)]
    deviation = builder.call(NORM, terms.with_arguments(noise), expr, frame)
    return builder.call(Operator.CHANCE, Calls.of(mean, deviation), expr, frame)


def at_worst(builder: GraphBuilder, values: Affine, side: float, expr: Expr, frame: Frame) -> Affine:
    """The largest that the values can be over the uncertainty set, or with `side` -1 the smallest."""
    if not builder.uncertain.starts:
        return values
    if builder.graph.is_call(values.columns, Operator.CHANCE).any():
        raise misused_chance(expr)
    certain, terms = _split(builder, values)
    if not np.isnan(builder.uncertain.means[terms.weights.astype(np.int64)]).all():
        hint = "put it inside `expect(…)`, or ask for `probability(…) >= 0.95`"
        raise error(
            f"{expr.span.quoted()} depends on a normal value, which has no bound", expr.span, hint=hint
        )
    builder.exposed.append((guards_of(frame)[terms.groups], terms.weights.astype(np.int64)))
    uncertain = terms.counts > 0
    calls = terms.with_arguments(terms.arguments * side).take(uncertain)
    worst = builder.call(Operator.WORST, calls, expr, frame.where(uncertain))
    return (certain + Affine.placed(frame.size, [(uncertain, worst * side)])).merged()


def resolve(builder: GraphBuilder, rule: Implication, frame: Frame) -> list[Implication]:
    """The implication for every uncertain value, and with chances as cones."""
    if not builder.uncertain.starts:
        return [rule]
    graph = builder.graph
    by_chance = graph.has_call(rule.body, Operator.CHANCE)
    rules = (
        _chance_constraints(builder, rule.take(by_chance), frame.where(by_chance)) if by_chance.any() else []
    )
    rule, frame = rule.take(~by_chance), frame.where(~by_chance)
    body = at_worst(builder, rule.body, -1.0 if rule.sense == ">=" else 1.0, rule.expr, frame)
    if rule.sense == "==" and graph.is_call(body.columns, Operator.WORST).any():
        hint = "no decision can meet an equality for every value; use `<=` or `>=`"
        raise error("an `uncertain` value cannot be in an equality", rule.expr.span, hint=hint)
    return [*rules, replace(rule, body=body)]


def _chance_constraints(builder: GraphBuilder, rule: Implication, frame: Frame) -> list[Implication]:
    from scipy.special import ndtri

    body = rule.body
    if (
        rule.sense == "=="
        or (body.counts != 1).any()
        or ((body.coefficients > 0) != (rule.sense == ">=")).any()
    ):
        raise misused_chance(rule.expr)
    levels = snap_to_integers(-2 * body.constant / body.coefficients) / 2
    if (row := first_true((levels < 0.5) | (levels >= 1))) is not None:
        message = (
            f"with normal values a probability must be at least 0.5 and below 1, not {shown(levels[row])}"
        )
        raise builder.evaluator.fault(message, rule.expr, frame, row)
    calls, quantiles = builder.graph.calls(body.columns), ndtri(levels)
    densities = np.exp(-(quantiles**2) / 2) / np.sqrt(2 * np.pi)
    deviation = calls.argument(1)
    place = rule.place and rule.place.scaled(
        -1 / densities / body.coefficients, (deviation, np.ones(body.size))
    )
    return [replace(rule, body=(calls.argument(0) + deviation * quantiles).merged(), sense="<=", place=place)]


def _split(builder: GraphBuilder, values: Affine) -> tuple[Affine, Calls]:
    """The certain part of each row, and the coefficient of each unknown in it, whose number is the weight."""
    scaled = builder.graph.is_call(values.columns, Operator.SCALED)
    terms, rows = builder.graph.calls(values.columns[scaled]), values.rows[scaled]
    firsts, places = Grouping([rows, terms.weights.astype(np.int64)], len(rows)).distinct()
    coefficients = (terms.arguments * values.coefficients[scaled]).summed(places, len(firsts)).merged()
    calls = Calls.grouped(coefficients, rows[firsts], values.size, terms.weights[firsts])
    return values.keeping(~scaled), calls.keeping((coefficients.counts > 0) | (coefficients.constant != 0))


def _at_means(builder: GraphBuilder, certain: Affine, terms: Calls, expr: e.Risk) -> Affine:
    if not len(terms.weights):
        return certain
    means = builder.uncertain.means[terms.weights.astype(np.int64)]
    if np.isnan(means).any():
        hint = "an `uncertain` value has a range but no distribution; use `random`"
        raise error(f"`{expr.name}` cannot take an `uncertain` value", expr.span, hint=hint)
    return certain + (terms.arguments * means).summed(terms.groups, certain.size)
