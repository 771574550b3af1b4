"""How far a list of numbers is from being all different, a special ordered set, or a semidefinite matrix."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold, tally
from optc.compiler.instance import sets
from optc.compiler.instance.frame import Frame
from optc.driver.verify.readings import TOLERANCE, Terms, largest, selections
from optc.dsl.ast import expressions as e

if TYPE_CHECKING:
    from optc.driver.verify.solution_evaluator import SolutionEvaluator


def distances(point: SolutionEvaluator, expr: e.Arrangement, frame: Frame) -> tuple[Floats, Floats]:
    """From holding, and from failing."""
    items, groups = point.read_all(expr.domain, expr.items, frame)
    terms, runs, rows = (items.values, items.scales), groups, np.arange(frame.size)
    if items.rows is not None:
        picks, runs, rows = selections(items, groups, frame.size)
        terms = items.values[picks], items.scales[picks]
    usable = np.isfinite(terms[0]) & np.isfinite(terms[1])
    terms = np.where(usable, terms[0], 0), np.where(usable, terms[1], 0)

    if expr.name == "alldifferent":
        to_hold = _repeats(terms[0], runs, len(rows))
    elif expr.name == "psd":
        to_hold = _indefiniteness(terms, runs, point.matrix_sides(expr, groups, frame)[rows])
    else:
        to_hold = _strays(terms, runs, len(rows), neighbours=expr.name == "sos2")
    both = np.array([to_hold, to_hold <= TOLERANCE])
    both[:, runs[~usable]] = np.inf
    to_hold, to_fail = (fold(np.minimum, rows, found, frame.size, np.inf) for found in both)
    return to_hold, to_fail


def is_member(point: SolutionEvaluator, expr: e.Member, frame: Frame) -> Mask:
    return sets.contains(point, expr.members, [point.probe(key, frame) for key in expr.keys], frame)


def _repeats(values: Floats, runs: Ints, size: int) -> Floats:
    order = np.lexsort((values, runs))
    same = (np.diff(runs[order]) == 0) & (np.diff(values[order]) <= TOLERANCE)
    return tally(runs[order][1:][same], size).astype(np.float64)


def _strays(terms: Terms, runs: Ints, size: int, *, neighbours: bool) -> Floats:
    """The largest entry that is neither the peak nor, for `sos2`, on the better side of it."""
    sizes, places = np.abs(terms[0]) / np.maximum(terms[1], 1), np.arange(len(runs))
    peaks = fold(np.maximum, runs, places * (sizes == largest(sizes, runs, size)[runs]), size, 0)[runs]
    outside = [
        largest(sizes * ((places != peaks) & (places != peaks + step)), runs, size)
        for step in ((-1, 1) if neighbours else (0,))
    ]
    strays: Floats = np.min(outside, axis=0)
    return strays


def _indefiniteness(terms: Terms, runs: Ints, sides: Ints) -> Floats:
    faults = np.zeros(len(sides))
    for side in np.unique(sides[sides > 0]):
        matrices = terms[0][sides[runs] == side].reshape(-1, side, side)
        lopsided = np.abs(matrices - matrices.mT).max(axis=(1, 2))
        faults[sides == side] = np.maximum(lopsided, -np.linalg.eigvalsh((matrices + matrices.mT) / 2)[:, 0])
    return faults / np.maximum(largest(terms[1], runs, len(sides)), 1)
