"""A program as a MOSEK task, loaded from whole arrays."""

from __future__ import annotations

from typing import Any

import mosek
import numpy as np

from optc.compiler.arrays import Floats, owners, ranges
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Rows, costs
from optc.compiler.ir.program import Cone, Cones, Indicators, Program
from optc.compiler.ir.triangles import off_diagonal_weights, positions


def load(task: Any, program: Program) -> None:
    rows, goal = Rows.of(program), program.goals[0]
    body = rows.body
    task.appendvars(program.width)
    task.appendcons(body.size)
    task.putvarboundslice(0, program.width, *_bounds(program.lower, program.upper))
    if body.size:
        task.putconboundslice(0, body.size, *_bounds(rows.lower, rows.upper))
    if len(body.columns):
        task.putaijlist(*_triplets(body, np.int32))
    if integers := np.flatnonzero(program.integer).tolist():
        task.putvartypelist(integers, [mosek.variabletype.type_int] * len(integers))
    task.putcslice(0, program.width, costs(program))
    task.putcfix(float(goal.linear.constant[0]))
    task.putobjsense(mosek.objsense.maximize if goal.maximize else mosek.objsense.minimize)
    for cones in program.all(Cones):
        _add_cones(task, cones)
    for indicators in program.all(Indicators):
        _add_indicators(task, indicators)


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


def _add_cones(task: Any, cones: Cones) -> None:
    entries, sizes = cones.entries, np.diff(cones.starts)
    if cones.cone is Cone.SEMIDEFINITE:
        # MOSEK wants each lower triangle by columns.
        places = ranges(np.zeros_like(sizes), sizes)
        entries = (entries * off_diagonal_weights(places)).take(
            np.lexsort((*positions(places), owners(sizes)))
        )
    weights = [0.0] * cones.size if cones.weights is None else cones.weights.tolist()
    shapes = list(zip(sizes.tolist(), weights, strict=True))
    domains = {shape: _domain(task, cones.cone, *shape) for shape in dict.fromkeys(shapes)}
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
