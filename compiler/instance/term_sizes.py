"""How large the terms of an expression are, which gives a strict comparison its margin."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats, Ints


class TermSizes(NamedTuple):
    """Of expressions: the constant, low and high estimates of the terms' size or NaN, and their range.

    `step` is the largest coefficient of an integer variable, or NaN.
    """

    constant: Floats
    least: Floats
    most: Floats
    width: Floats
    step: Floats

    @staticmethod
    def of(constant: Floats, most: float = np.nan, width: float = 0.0) -> TermSizes:
        """Constants, with terms that are all alike, or with none."""
        return TermSizes(constant, *(np.full(len(constant), each) for each in (np.nan, most, width, np.nan)))

    def take(self, rows: Ints) -> TermSizes:
        """Only the given rows."""
        return TermSizes(*(part[rows] for part in self))

    def times(self, factor: Floats | float) -> TermSizes:
        """Multiplied by data. A factor of 0 leaves no terms."""
        size = np.where(factor == 0, np.nan, np.abs(factor))
        width = np.where(factor == 0, 0, self.width * size)
        return TermSizes(self.constant * factor, self.least * size, self.most * size, width, self.step * size)

    def enclosed(self) -> TermSizes:
        """Inside a function, where the constant is one more term."""
        size = np.where(self.constant == 0, np.nan, np.abs(self.constant))
        least = np.where(size < self.least, size, self.least)
        most, width = np.fmax(self.most, size), self.width + np.nan_to_num(size)
        return TermSizes.of(np.zeros(len(size)))._replace(least=least, most=most, width=width)
