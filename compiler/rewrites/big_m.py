"""Big-M: a row that holds when a binary is 1.

    z = 1 ⇒ a·x ≤ b      becomes      a·x + M z ≤ b + M,      M = max(a·x) − b over the bounds

M is found row by row, after bound propagation. An infinite M is an error that names a variable with no bound.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, first_true
from optc.compiler.arrays.numerics import shown
from optc.compiler.ground.graph import Implication
from optc.compiler.ground.strictness import Strict
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine, least_terms
from optc.compiler.rewrites import indicators
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.context import RewriteContext
from optc.compiler.rewrites.findings import BigM


def relax(body: Affine, literals: Ints, big_m: Floats) -> Affine:
    """Rows that are at most 0 exactly when `body` is, or their literals are false."""
    return (body - lit.value_of(lit.opposite(literals)) * big_m).merged()


def note_margin(context: RewriteContext, rule: Implication) -> None:
    """Notes the margin of strict rows, beside the big-M of those that will have one."""
    if isinstance(rule, Strict):
        body = rule.body if rule.sense == "<=" else -rule.body
        big_m = context.graph.bounds(body)[1]
        unneeded = (rule.literals == lit.ALWAYS) | np.isinf(big_m) | indicators.chosen(context, body, big_m)
        context.output.note_margin(rule, np.where(unneeded, 0, big_m))


def report(context: RewriteContext, excess: Affine, big_m: Floats) -> None:
    """Notes the values for `optc explain`, and refuses an infinite one. `excess` has the rows they bound."""
    if excess.size == 0:
        return
    graph, widest, sizes = context.graph, excess.take(np.array([big_m.argmax()])), np.abs(big_m)
    if np.isinf(big_m.max()):
        hint = "declare a bound that the answer will respect"
        hint += "" if context.target.indicators else ", or use SCIP, whose indicator constraints need none"
        raise context.refusal(f"it needs a big-M, and {_missing_bound(graph, widest)}", hint)
    source = _bounds_behind(graph, widest)
    context.findings.big_ms.append(
        BigM(context.output.origin, graph.expr, len(sizes), sizes.min(), sizes.max(), source)
    )
    context.found("conditional row", "big-M row", len(sizes))


def _missing_bound(graph: CanonicalGraph, row: Affine) -> str:
    """Why one row has no finite upper limit, down to a variable where there is one."""
    term = first_true(np.isinf(least_terms(row, graph.upper, graph.lower)))
    assert term is not None
    column, above = int(row.columns[term]), bool(row.coefficients[term] > 0)
    inner: Ints = np.array([column])
    while (inner >= graph.width).any():
        found = graph.calls(inner[inner >= graph.width]).arguments.columns
        inner = found[np.isinf(graph.lower[found]) | np.isinf(graph.upper[found])]
        if len(variables := inner[inner < graph.width]):
            column = int(variables[0])
            above = bool(np.isinf(graph.upper[column]) and (above or np.isfinite(graph.lower[column])))
            break
    return f"{graph.name(column)} has no {'upper' if above else 'lower'} bound"


def _bounds_behind(graph: CanonicalGraph, row: Affine) -> str:
    """The bounds that make one row's upper limit, the weightiest first."""
    order, parts = np.argsort(-np.abs(least_terms(row, graph.upper, graph.lower)), kind="stable"), []
    for term in order[:3]:
        column, above = int(row.columns[term]), row.coefficients[term] > 0
        bound = (graph.upper if above else graph.lower)[column]
        declared = graph.formulation.upper if above else graph.formulation.lower
        source = "from its arguments" if column >= graph.width else "from the constraints"
        source = "declared" if column < graph.width and declared[column] == bound else source
        parts.append(f"{graph.name(column)} {'<=' if above else '>='} {shown(bound)} ({source})")
    return ", ".join(parts) + (", …" if len(order) > 3 else "")
