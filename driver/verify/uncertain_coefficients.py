"""How an expression moves with the `uncertain` or the normal values, once the decisions are made."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Mask, totals
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.state import Instance
from optc.compiler.ir.affine import Affine
from optc.driver.verify import arithmetic
from optc.driver.verify.readings import Reading, Terms, combine
from optc.driver.verify.solution_reader import SolutionReader
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Relation
from optc.dsl.ast.model import Declaration, Formula, Normal, Uncertain
from optc.dsl.diagnostics import ModelError, error

Category = type[Normal] | type[Uncertain]


def not_evaluable(expr: Expr) -> ModelError:
    """The error for an expression that is not affine in these values."""
    message = f"{expr.span.quoted()} cannot be evaluated: it is not affine in its random or uncertain values"
    return error(message, expr.span)


def _first_column(instance: Instance, declaration: Declaration) -> int:
    """The values of one category are numbered through its declarations, in order."""
    alike = instance.model.all(type(declaration))
    return sum(instance.domain(earlier).size for earlier in alike[: alike.index(declaration)])


def slopes(solution: SolutionReader, expr: Expr, frame: Frame, category: Category) -> Affine:
    """The coefficient of each uncertain value; or of each normal one, counted in standard deviations."""
    if frame.size == 0 or not solution.traits.depends_on(expr, category):
        return Affine.zeros(frame.size)
    match expr:
        case e.Use(declaration=declaration):
            rows = solution.locate(expr, frame)
            if isinstance(declaration, Formula):
                found, places = solution.through_let(
                    declaration,
                    rows,
                    category,
                    lambda body, own: slopes(solution, body, own, category).merged(),
                )
                return found.take(places)
            unit = Affine.of_columns(_first_column(solution.instance, declaration) + rows)
            if isinstance(declaration, Normal):
                return unit * solution.number(
                    declaration.deviation, solution.instance.frame(declaration, rows)
                )
            return unit
        case e.Sum():
            signed = zip(expr.terms, expr.signs, strict=True)
            return Affine.added([slopes(solution, term, frame, category) * sign for term, sign in signed])
        case e.Product():
            moving, rest = _split(solution, expr, frame, category)
            if len(moving) == 1:
                return slopes(solution, moving[0], frame, category) * rest
        case e.Power() if (solution.number(expr.exponent, frame) == 1).all():
            return slopes(solution, expr.base, frame, category)
        case e.Aggregate(name="sum"):
            inner, groups = solution.expand(expr.domain, frame)
            items = Affine.added([slopes(solution, item, inner, category) for item in expr.items])
            return items.summed(groups, frame.size)
        case e.Choice():
            chosen = solution.truth(expr.condition, frame)
            sides = (expr.then, chosen), (expr.otherwise, ~chosen)
            parts = [(rows, slopes(solution, side, frame.where(rows), category)) for side, rows in sides]
            return Affine.placed(frame.size, parts)
        case e.Risk(name="expect"):
            weights = solution.instance.probabilities
            if weights is None:
                return slopes(solution, expr.operand, frame, category)
            outcomes = slopes(solution, expr.operand, solution.across_scenarios(expr, frame), category)
            groups = np.repeat(np.arange(frame.size), len(weights))
            return (outcomes * np.tile(weights, frame.size)).summed(groups, frame.size)
    raise not_evaluable(expr)


def _split(
    solution: SolutionReader, expr: e.Product, frame: Frame, category: Category
) -> tuple[list[Expr], Floats]:
    """The factors that hold values of the category, and the product of the others."""
    moving, rest = [], np.ones(frame.size)
    for operator, factor in zip(("*", *expr.operators), expr.factors, strict=True):
        if operator == "%" or (operator == "/" and solution.traits.depends_on(factor, category)):
            raise not_evaluable(expr)
        if solution.traits.depends_on(factor, category):
            moving.append(factor)
        else:
            rest = (np.multiply if operator == "*" else np.divide)(rest, solution.number(factor, frame))
    return moving, rest


def worst_excess(
    solution: SolutionReader, left: Expr, relation: Relation, right: Expr, frame: Frame
) -> Terms:
    """The most that the uncertain values add to the amount by which an inequality is overstepped."""
    rising = slopes(solution, left, frame, Uncertain) - slopes(solution, right, frame, Uncertain)
    if relation in ("==", "!="):
        if len(rising.merged().columns):
            raise error("an uncertain value cannot be in an equality", left.span)
        return np.zeros(frame.size), np.zeros(frame.size)
    return solution.maximiser(rising if relation in ("<=", "<") else -rising)


def with_covariance(
    solution: SolutionReader, expr: e.Product | e.Power, frame: Frame, of_means: Reading
) -> Reading:
    """The expectation of a product, from the product of its factors' expectations."""
    if not solution.traits.depends_on(expr, Normal):
        return of_means
    if isinstance(expr, e.Product):
        moving, rest = _split(solution, expr, frame, Normal)
    else:
        exponents = solution.number(expr.exponent, frame)
        moving, rest = [expr.base] * 2, exponents - 1
        if solution.traits.depends_on(expr.exponent, Normal) or not np.isin(exponents, (1, 2)).all():
            raise not_evaluable(expr)
    if len(moving) == 1:
        return of_means
    if len(moving) > 2:
        raise not_evaluable(expr)
    first, second = (slopes(solution, factor, frame, Normal).merged() for factor in moving)
    shared = Grouping([second.rows, second.columns], len(second.columns))
    matches = shared.find([first.rows, first.columns], len(first.columns))
    products = first.coefficients * np.r_[second.coefficients, 0][matches]
    return combine(arithmetic.add, of_means, Reading.of(rest * totals(first.rows, products, frame.size)))


def normal_probability(
    solution: SolutionReader, condition: Expr, frame: Frame, opposite: Mask, *, negated: bool = False
) -> Reading:
    """The chance that a linear inequality holds: as it stands, and eased by its tolerance.

    In the `opposite` rows it is the chance that it fails, which keeps the digits of a thin tail.
    """
    from scipy.special import ndtr

    match condition:
        case e.Use(declaration=Formula() as let):
            own = solution.inside(condition, frame)
            return normal_probability(solution, let.body, own, opposite, negated=negated)
        case e.Not():
            return normal_probability(solution, condition.operand, frame, opposite, negated=not negated)
        case e.Compare(relations=("<=" | "<" | ">=" | ">" as relation,)):
            sign = 1 if (relation in ("<=", "<")) != negated else -1
            room = e.Sum(condition.span, condition.operands, (-sign, sign))
        case _:
            raise error("the probability of normal values needs one linear inequality", condition.span)

    mean, spread = solution.read(room, frame), slopes(solution, room, frame, Normal).merged()
    rows = mean.spread(np.arange(frame.size))
    deviations = np.sqrt(totals(spread.rows, spread.coefficients**2, frame.size))[rows]
    ease = arithmetic.slack(np.maximum(mean.scales, deviations))
    plain = np.where(deviations > arithmetic.slack(mean.scales), mean.values, mean.values + ease)
    rooms = [plain] if solution.decisive else [plain, mean.values + ease]
    scores = (np.where((room == 0) & (deviations == 0), np.inf, room / deviations) for room in rooms)
    chances = (ndtr(np.where(opposite[rows], -score, score)) for score in scores)
    return Reading.either(frame.size, [(Reading.of(chance), rows) for chance in chances])
