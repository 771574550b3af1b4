"""What splitting a program needs of every kind of constraint: its columns, its numbers, and a part of it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, assert_never

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, owners, ranges, starts_of, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import (
    Cones,
    Constraints,
    Indicators,
    LinearRows,
    NonlinearRows,
    SpecialOrderedSets,
)

# Values, and the constraint of the family that each belongs to.
OwnedNumbers = tuple[Ints, NDArray[Any]]


def incidence(family: Constraints) -> tuple[Ints, Ints]:
    """Pairs of a constraint and a column in it."""
    each = np.arange(family.size)
    match family:
        case LinearRows(body=body):
            return body.rows, body.columns
        case Cones(entries=entries):
            return _item_owners(family)[entries.rows], entries.columns
        case SpecialOrderedSets():
            return _item_owners(family), family.columns
        case Indicators(body=body):
            return np.append(each, body.rows), np.append(family.switches, body.columns)
        case NonlinearRows():
            return np.append(each, _item_owners(family)), np.append(family.results, family.arguments)
    assert_never(family)


def numbers_of(family: Constraints) -> list[OwnedNumbers]:
    """Everything but its columns that tells one constraint of the family from another."""
    each = np.arange(family.size)
    match family:
        case LinearRows():
            return [*_numbers_in(family.body, each), (each, family.limit)]
        case Cones(weights=weights):
            shapes = [(each, np.diff(family.starts)), *([] if weights is None else [(each, weights)])]
            return [*_numbers_in(family.entries, _item_owners(family)), *shapes]
        case SpecialOrderedSets():
            return [(each, np.diff(family.starts))]
        case Indicators():
            return [*_numbers_in(family.body, each), (each, family.limit), (each, family.active)]
        case NonlinearRows(exponents=exponents):
            powers = [] if exponents is None else [(_item_owners(family), exponents)]
            units = zip((each, _item_owners(family)), family.units, strict=True)
            return [(each, np.diff(family.starts)), *powers, *units]
    assert_never(family)


def take_constraints(family: Constraints, rows: Ints, local: Ints) -> Constraints:
    """The constraints in `rows`, with column c renumbered as `local[c]`."""

    def renumbered(affine: Affine, chosen: Ints) -> Affine:
        affine = affine.take(chosen)
        return affine.with_columns(local[affine.columns])

    keys = family.keys.take(rows)
    if isinstance(family, LinearRows):
        body = renumbered(family.body, rows)
        return replace(family, keys=keys, body=body, limit=family.limit[rows], lazy=False, pricing=None)
    if isinstance(family, Indicators):
        switches, active, limit = local[family.switches[rows]], family.active[rows], family.limit[rows]
        body = renumbered(family.body, rows)
        return replace(family, keys=keys, switches=switches, active=active, body=body, limit=limit)
    counts = np.diff(family.starts)[rows]
    starts, items = starts_of(counts), ranges(family.starts[rows], counts)
    match family:
        case Cones():
            entries = renumbered(family.entries, items)
            weights = None if family.weights is None else family.weights[rows]
            return replace(family, keys=keys, starts=starts, entries=entries, weights=weights)
        case SpecialOrderedSets():
            return replace(family, keys=keys, starts=starts, columns=local[family.columns[items]])
        case NonlinearRows():
            results, arguments = local[family.results[rows]], local[family.arguments[items]]
            powers = None if family.exponents is None else family.exponents[items]
            family = replace(
                family, result_units=family.units[0][rows], argument_units=family.units[1][items]
            )
            return replace(
                family, keys=keys, starts=starts, results=results, arguments=arguments, exponents=powers
            )
    assert_never(family)


def is_convex(family: Constraints) -> bool:
    """Whether a mean of points that agree in their integer columns is known to satisfy what each does."""
    if isinstance(family, LinearRows | Cones | Indicators):
        return True
    if isinstance(family, SpecialOrderedSets):
        return False
    if (powers := family.exponents) is None:
        return (family.function, family.sense) in (("exp", ">="), ("xlogx", ">="), ("log", "<="))
    # The base of a fractional power is never negative.
    fractional = powers % 1 != 0
    if family.sense == "<=":
        degrees = totals(_item_owners(family), powers, family.size)
        return bool((fractional & (powers > 0)).all() and (degrees <= 1).all())
    upward = np.where(fractional, (powers > 1) | (powers < 0), (powers > 0) & (powers % 2 == 0))
    return family.sense == ">=" and len(powers) == family.size and bool(upward.all())


def _item_owners(family: Cones | SpecialOrderedSets | NonlinearRows) -> Ints:
    return owners(np.diff(family.starts))


def _numbers_in(affine: Affine, constraints: Ints) -> list[OwnedNumbers]:
    terms = (constraints[affine.rows], affine.coefficients)
    return [terms, (constraints, affine.counts), (constraints, affine.constant)]
