"""Second-order cones in more columns, where far fewer tangents describe them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from optc.compiler.arrays import ranges
from optc.plugins.cuts.form import SECOND_ORDER, ConeRows, Form, Matrix, Rows, widened


def _with_more_columns(form: Form, count: int) -> Form:
    return form.extended(np.zeros(count), np.zeros(count), np.full(count, np.inf))


def in_towers(form: Form) -> Form:
    """t >= norm(a, b, c, d)  becomes  t >= norm(u, v),  u >= norm(a, b),  v >= norm(c, d), and so on."""
    while (wide := (form.cones.kinds == SECOND_ORDER) & (form.cones.sizes > 3)).any():
        cones, old = form.cones, len(form.cones.offsets)
        pairs = np.where(wide, (cones.sizes - 1) // 2, 0)
        count = int(pairs.sum())
        form = _with_more_columns(form, count)
        new = old + np.arange(count)
        lefts = np.repeat(cones.firsts + 1, pairs) + 2 * ranges(np.zeros(len(pairs), np.int64), pairs)
        entries = np.arange(old)
        entries[lefts] = new
        entries = np.concatenate(
            [np.delete(entries, lefts + 1), np.column_stack([new, lefts, lefts + 1]).ravel()]
        )
        matrix = vstack([form.cones.matrix, eye_array(count, form.width, k=form.width - count)], format="csr")
        towers = ConeRows(
            matrix[entries],
            np.append(cones.offsets, np.zeros(count))[entries],
            np.append(cones.kinds, np.full(count, SECOND_ORDER)),
            np.append(cones.sizes - pairs, np.full(count, 3)),
            np.append(cones.weights, np.zeros(count)),
        )
        form = replace(form, cones=towers)
    return form


def with_polyhedra(form: Form, levels: int) -> Form:
    """Adds Ben-Tal and Nemirovski's relaxation of each t >= norm(a, b).

    Each level turns (a, b) by half the angle of the last and folds it over the first axis, so that it ends
    nearly on that axis. What is let through has norm(a, b) <= t / cos(π / 2^(levels + 1)).
    """
    cones = form.cones.take((form.cones.kinds == SECOND_ORDER) & (form.cones.sizes == 3))
    count, first = len(cones), form.width
    if not count:
        return form
    form = _with_more_columns(form, 2 * count * (levels + 1))
    matrix, rows = widened(cones.matrix, form.width), []

    def columns(number: int) -> Matrix:
        return csr_array(eye_array(count, form.width, k=first + number * count))

    along, across = columns(0), columns(1)
    for side, entry in ((along, 1), (across, 2)):
        rows += [Rows.at_least(side - s * matrix[entry::3], s * cones.offsets[entry::3]) for s in (1, -1)]
    zero = np.zeros(count)
    for level in range(1, levels + 1):
        cos, sin = math.cos(math.pi / 2 ** (level + 1)), math.sin(math.pi / 2 ** (level + 1))
        turned, folded = columns(2 * level), columns(2 * level + 1)
        rows.append(Rows(turned - cos * along - sin * across, zero, zero))
        rows += [Rows.at_least(folded - s * (cos * across - sin * along), zero) for s in (1, -1)]
        along, across = turned, folded
    rows.append(Rows.at_least(matrix[0::3] - along, -cones.offsets[0::3]))
    rows.append(Rows.at_least(math.tan(math.pi / 2 ** (levels + 1)) * along - across, zero))
    return replace(form, rows=Rows.stacked([form.rows, *rows], form.width))
