"""How far a list of numbers is from being all different, a special ordered set, semidefinite, or in a run."""

from __future__ import annotations

from typing import assert_never

import numpy as np

from optc.compiler.arrays import Floats, Ints, tally
from optc.compiler.instance.frame import Frame
from optc.compiler.tolerances import FEASIBILITY, NEARLY_WHOLE
from optc.driver.verify.readings import Terms, largest, reduce_groups
from optc.driver.verify.solution_reader import SolutionReader
from optc.dsl.ast import expressions as e


def distances(solution: SolutionReader, expr: e.Arrangement, frame: Frame) -> tuple[Floats, Floats]:
    """From holding, and from failing. A list with an entry that has no finite value does neither."""
    items, groups = solution.read_all(expr.domain, expr.items, frame)

    def violation(terms: Terms, runs: Ints, rows: Ints) -> Terms:
        usable = np.isfinite(terms).all(axis=0)
        terms = np.where(usable, terms[0], 0), np.where(usable, terms[1], 0)
        match expr.name:
            case "alldifferent":
                found = _repeats(terms[0], runs, len(rows))
            case "psd":
                found = _indefiniteness(terms, runs, solution.matrix_sides(expr, groups, frame)[rows])
            case "sos1" | "sos2":
                found = _ordered_set_violation(terms, runs, len(rows), neighbours=expr.name == "sos2")
            case "run":
                found = _distance_from_run(terms)
            case _:
                assert_never(expr.name)
        found[runs[~usable]] = np.nan
        return found, found

    reading = reduce_groups(violation, items, groups, frame.size)
    least, most = reading.extreme(greatest=False), reading.extreme(greatest=True)
    return np.where(np.isnan(least), np.inf, least), np.where(np.isnan(most), np.inf, most <= FEASIBILITY)


def _distance_from_run(terms: Terms) -> Floats:
    """From the nearest member. Members are integers, so however large they are the tolerance stays small."""
    value, first, step, length = terms[0].reshape(-1, 4).T
    nearest = first + step * np.clip(np.rint((value - first) / step), 0, length - 1)
    distance: Floats = np.abs(value - nearest) / np.clip(terms[1][::4], 1, NEARLY_WHOLE / (2 * FEASIBILITY))
    return distance


def _repeats(values: Floats, runs: Ints, size: int) -> Floats:
    order = np.lexsort((values, runs))
    same = (np.diff(runs[order]) == 0) & (np.diff(values[order]) <= FEASIBILITY)
    return tally(runs[order][1:][same], size).astype(np.float64)


def _ordered_set_violation(terms: Terms, runs: Ints, size: int, *, neighbours: bool) -> Floats:
    """The largest entry that is neither the peak nor, for `sos2`, on the better side of it."""
    sizes, places = np.where(terms[0] == 0, 0, np.abs(terms[0]) / terms[1]), np.arange(len(runs))
    peaks = largest(places * (sizes == largest(sizes, runs, size)[runs]), runs, size)[runs]
    outside = [
        largest(sizes * ((places != peaks) & (places != peaks + step)), runs, size)
        for step in ((-1, 1) if neighbours else (0,))
    ]
    strays: Floats = np.min(outside, axis=0)
    return strays


def _indefiniteness(terms: Terms, runs: Ints, sides: Ints) -> Floats:
    """With each row and column in units of its diagonal's largest term, so that a small one counts too."""
    faults = np.zeros(len(sides))
    for side in np.unique(sides[sides > 0]):
        values, scales = (each[sides[runs] == side].reshape(-1, side, side) for each in terms)
        diagonals = np.diagonal(scales, axis1=1, axis2=2)
        # A diagonal entry that is plainly 0 has no size of its own.
        others = scales.max(axis=(1, 2))[:, None].clip(min=1e-300)
        units = np.sqrt(np.where(diagonals > 0, diagonals, others))
        sizes = units[:, :, None] * units[:, None, :]
        matrices = values / sizes
        asymmetry = (np.abs(values - values.mT) / np.maximum(sizes, scales)).max(axis=(1, 2))
        faults[sides == side] = np.maximum(asymmetry, -np.linalg.eigvalsh((matrices + matrices.mT) / 2)[:, 0])
    return faults
