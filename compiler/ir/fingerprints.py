"""Fingerprints that tell equal expressions apart from others, without comparing them pair by pair.

They have 64 bits, and take numbers that agree to about 12 digits as equal.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.ir.affine import Affine

_DROPPED_BITS = 11


def mixed(values: Ints) -> Ints:
    """The finaliser of SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    bits ^= bits >> np.uint64(31)
    return bits.view(np.int64)


def of_numbers(values: Floats) -> Ints:
    """Each number's bits, rounded to about 12 digits, with -0 as 0."""
    return ((values + 0.0).view(np.int64) + (1 << _DROPPED_BITS - 1)) >> _DROPPED_BITS


def paired(first: Ints, second: Ints) -> Ints:
    """One fingerprint for each ordered pair."""
    return mixed(mixed(first) + second)


def of_runs(marks: Ints, starts: Ints) -> Ints:
    """One fingerprint for each run, whatever the order within it."""
    running = np.zeros(len(marks) + 1, np.int64)
    np.cumsum(marks, out=running[1:])
    return np.diff(running[starts])


def of_terms(rows: Affine) -> Ints:
    """Of merged rows, leaving out their constants."""
    return of_runs(paired(rows.columns, of_numbers(rows.coefficients)), rows.starts)


def of_rows(rows: Affine) -> Ints:
    """Of merged rows, with their constants."""
    return paired(of_terms(rows), of_numbers(rows.constant))


def leading_coefficients(rows: Affine) -> Floats:
    """The coefficient of each merged row's lowest column, or 1. Multiples agree once divided by it."""
    scales = np.ones(rows.size)
    filled = rows.counts > 0
    if filled.any():
        lowest = np.minimum.reduceat(rows.columns, rows.starts[:-1][filled])
        scales[filled] = rows.coefficients[rows.columns == np.repeat(lowest, rows.counts[filled])]
    return scales
