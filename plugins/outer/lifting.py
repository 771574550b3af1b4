"""Second-order cones in more columns, where far fewer tangents describe them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import ranges
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import KINDS, ConeRows, Form, Rows
from optc.compiler.ir.program import Cone


def split_into_towers(form: Form) -> Form:
    """t >= norm(a, b, c, d)  becomes  t >= norm(u, v),  u >= norm(a, b),  v >= norm(c, d), and so on."""
    while (wide := form.cones.are(Cone.SECOND_ORDER) & (form.cones.sizes > 3)).any():
        cones, old = form.cones, form.cones.entries.size
        pairs = np.where(wide, (cones.sizes - 1) // 2, 0)
        count = int(pairs.sum())
        new = old + np.arange(count)
        lefts = np.repeat(cones.firsts + 1, pairs) + 2 * ranges(np.zeros(len(pairs), np.int64), pairs)
        order = np.arange(old)
        order[lefts] = new
        order = np.concatenate(
            [np.delete(order, lefts + 1), np.column_stack([new, lefts, lefts + 1]).ravel()]
        )
        towers = ConeRows(
            Affine.stacked([cones.entries, Affine.of_columns(form.width + np.arange(count))]).take(order),
            np.append(cones.kinds, np.full(count, KINDS.index(Cone.SECOND_ORDER))),
            np.append(cones.sizes - pairs, np.full(count, 3)),
            np.append(cones.weights, np.zeros(count)),
        )
        form = replace(form.with_columns(np.zeros(count), 0.0, np.inf), cones=towers)
    return form


def add_lifted_polyhedra(form: Form, levels: int) -> Form:
    """Adds Ben-Tal and Nemirovski's relaxation of each t >= norm(a, b).

    Each level turns (a, b) by half the angle of the last and folds it over the first axis, so that it ends
    nearly on that axis. What is let through has norm(a, b) <= t / cos(π / 2^(levels + 1)).
    """
    firsts = form.cones.firsts[form.cones.are(Cone.SECOND_ORDER) & (form.cones.sizes == 3)]
    count = len(firsts)
    t, a, b = (form.cones.entries.take(firsts + entry) for entry in range(3))
    new = (Affine.of_columns(form.width + k * count + np.arange(count)) for k in range(2 * levels + 2))
    along, across = next(new), next(new)
    signed, zero = [along - a, along + a, across - b, across + b], []
    for level in range(1, levels + 1):
        cos, sin = math.cos(math.pi / 2 ** (level + 1)), math.sin(math.pi / 2 ** (level + 1))
        turned, folded, aside = next(new), next(new), across * cos - along * sin
        zero.append(turned - along * cos - across * sin)
        signed += [folded - aside, folded + aside]
        along, across = turned, folded
    signed += [t - along, along * math.tan(math.pi / 2 ** (levels + 1)) - across]
    equations = Rows.nonnegative(Affine.stacked(zero))
    rows = Rows.nonnegative(Affine.stacked(signed)), replace(equations, upper=equations.lower)
    return form.with_columns(np.zeros(count * (2 * levels + 2)), 0.0, np.inf).with_rows(*rows)
