"""How far a list of numbers is from being all different, a special ordered set, or a semidefinite matrix."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold, tally
from optc.compiler.instance import sets
from optc.compiler.instance.frame import Frame
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.verify.readings import Terms, largest, selections
from optc.driver.verify.solution_reader import SolutionReader
from optc.dsl.ast import expressions as e


def distances(solution: SolutionReader, expr: e.Arrangement, frame: Frame) -> tuple[Floats, Floats]:
    """From holding, and from failing."""
    items, groups = solution.read_all(expr.domain, expr.items, frame)
    terms, runs, rows = (items.values, items.scales), groups, np.arange(frame.size)
    if items.rows is not None:
        picks, runs, rows = selections(items, groups, frame.size)
        terms = items.values[picks], items.scales[picks]
    usable = np.isfinite(terms[0]) & np.isfinite(terms[1])
    terms = np.where(usable, terms[0], 0), np.where(usable, terms[1], 0)

    match expr.name:
        case "alldifferent":
            to_hold = _repeats(terms[0], runs, len(rows))
        case "psd":
            to_hold = _indefiniteness(terms, runs, solution.matrix_sides(expr, groups, frame)[rows])
        case "sos1" | "sos2":
            to_hold = _ordered_set_violation(terms, runs, len(rows), neighbours=expr.name == "sos2")
    both = np.array([to_hold, to_hold <= FEASIBILITY])
    both[:, runs[~usable]] = np.inf
    to_hold, to_fail = (fold(np.minimum, rows, found, frame.size, np.inf) for found in both)
    return to_hold, to_fail


def is_member(solution: SolutionReader, expr: e.Member, frame: Frame) -> Mask:
    """Where keys that depend on the solution are in a set."""
    return sets.contains(solution, expr.members, [solution.probe(key, frame) for key in expr.keys], frame)


def _repeats(values: Floats, runs: Ints, size: int) -> Floats:
    order = np.lexsort((values, runs))
    same = (np.diff(runs[order]) == 0) & (np.diff(values[order]) <= FEASIBILITY)
    return tally(runs[order][1:][same], size).astype(np.float64)


def _ordered_set_violation(terms: Terms, runs: Ints, size: int, *, neighbours: bool) -> Floats:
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
        asymmetry = np.abs(matrices - matrices.mT).max(axis=(1, 2))
        faults[sides == side] = np.maximum(asymmetry, -np.linalg.eigvalsh((matrices + matrices.mT) / 2)[:, 0])
    return faults / np.maximum(largest(terms[1], runs, len(sides)), 1)
