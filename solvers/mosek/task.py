"""A form as a MOSEK task, loaded from whole arrays."""

from __future__ import annotations

from typing import Any, assert_never

import mosek
import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import KINDS, ConeRows, Form
from optc.compiler.ir.program import Cone, Indicators
from optc.compiler.ir.triangles import off_diagonal_weights, positions, triangle_places


def load(task: Any, form: Form) -> None:
    """Fills an empty task."""
    rows, body = form.rows, form.rows.body
    task.appendvars(form.width)
    task.appendcons(body.size)
    task.putvarboundslice(0, form.width, *_bounds(form.lower, form.upper))
    if body.size:
        task.putconboundslice(0, body.size, *_bounds(rows.lower, rows.upper))
    if len(body.columns):
        task.putaijlist(*_triplets(body, np.int32))
    if integers := np.flatnonzero(form.integer).tolist():
        task.putvartypelist(integers, [mosek.variabletype.type_int] * len(integers))
    task.putcslice(0, form.width, np.array(form.cost))
    task.putcfix(form.constant)
    task.putobjsense(mosek.objsense.minimize)
    if len(form.cones):
        _add_cones(task, form.cones)
    for family in form.special:
        assert isinstance(family, Indicators)
        _add_indicators(task, family)


def _bounds(lower: Floats, upper: Floats) -> tuple[list[Any], Floats, Floats]:
    key = mosek.boundkey
    keys = [key.fr, key.lo, key.up, key.ra, key.fx]
    picks = np.isfinite(lower) + 2 * np.isfinite(upper) + (lower == upper)
    return [keys[pick] for pick in picks.tolist()], np.array(lower), np.array(upper)


def _triplets(rows: Affine, row_type: type, first: int = 0) -> tuple[Any, Any, Floats]:
    return (first + rows.rows).astype(row_type), rows.columns.astype(np.int32), np.array(rows.coefficients)


def _add_expressions(task: Any, entries: Affine) -> int:
    """Returns the number of the first."""
    first: int = task.getnumafe()
    task.appendafes(entries.size)
    if len(entries.columns):
        task.putafefentrylist(*_triplets(entries, np.int64, first))
    task.putafegslice(first, first + entries.size, np.array(entries.constant))
    return first


def _add_cones(task: Any, cones: ConeRows) -> None:
    # MOSEK wants each lower triangle by columns.
    places = triangle_places(cones)
    order = np.lexsort((*positions(places), cones.owners))
    entries = (cones.entries * off_diagonal_weights(places)).take(order)
    shapes = list(zip(cones.kinds.tolist(), cones.sizes.tolist(), cones.weights.tolist(), strict=True))
    domains = {shape: _domain(task, KINDS[shape[0]], *shape[1:]) for shape in dict.fromkeys(shapes)}
    task.appendaccsseq(
        [domains[shape] for shape in shapes], entries.size, _add_expressions(task, entries), None
    )


def _domain(task: Any, cone: Cone, size: int, weight: float) -> Any:
    match cone:
        case Cone.SECOND_ORDER:
            return task.appendquadraticconedomain(size)
        case Cone.ROTATED:
            return task.appendrquadraticconedomain(size)
        case Cone.POWER:
            return task.appendprimalpowerconedomain(size, [weight, 1 - weight])
        case Cone.EXPONENTIAL:
            return task.appendprimalexpconedomain()
        case Cone.SEMIDEFINITE:
            return task.appendsvecpsdconedomain(size)
    assert_never(cone)


def _add_indicators(task: Any, rows: Indicators) -> None:
    """A disjunction for each: the switch has its other value, or the row holds."""
    off = Affine.of_columns(rows.switches) - np.where(rows.active, 0.0, 1.0)
    first = _add_expressions(task, Affine.interleaved([off, rows.body - rows.limit]))
    domains = [task.appendrzerodomain(1), task.appendrminusdomain(1)]
    number = task.getnumdjc()
    task.appenddjcs(rows.size)
    expressions = list(range(first, first + 2 * rows.size))
    task.putdjcslice(
        number,
        number + rows.size,
        domains * rows.size,
        expressions,
        None,
        [1, 1] * rows.size,
        [2] * rows.size,
    )
