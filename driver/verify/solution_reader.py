"""A solution, and what the parts of the verifier ask of it. They call each other through `read`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.state import Instance
from optc.compiler.ir.affine import Affine
from optc.compiler.tolerances import FEASIBILITY, ROUNDING
from optc.driver.verify.readings import Reading, Terms
from optc.driver.verify.traits import Traits
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Declaration, Formula

T = TypeVar("T")

_ROUNDING_ONLY = ROUNDING / FEASIBILITY

# For rows of coefficients on the `uncertain` values: the most that each reaches, and its largest term there.
Maximiser = Callable[[Affine], Terms]


class SolutionReader(Evaluator, ABC):
    """The variables' `values`. A comparison on its edge may go either way, unless this is `decisive`.

    As a term, a variable is no smaller than its `floors`, if it has any.
    """

    def __init__(
        self,
        instance: Instance,
        values: Mapping[Declaration, Floats],
        maximiser: Maximiser,
        floors: Mapping[Declaration, Floats] | None = None,
        *,
        decisive: bool = False,
    ) -> None:
        super().__init__(instance)
        self.values, self.maximiser, self.decisive = values, maximiser, decisive
        self.floors, self.traits = floors or {}, Traits()
        self._lets: dict[tuple[Formula, object], tuple[Ints, Any]] = {}

    @abstractmethod
    def read(self, expr: Expr, frame: Frame) -> Reading:
        """The values that an expression can take here, for each row of the frame."""

    def read_operand(self, expr: Expr, frame: Frame) -> Reading:
        """For a function to apply to. Integers have no solver's noise in them, but only rounding."""
        reading = self.read(expr, frame)
        if self.traits.is_real(expr):
            return reading
        return reading.map(lambda values, scales: (values, np.fmax(np.abs(values), scales * _ROUNDING_ONLY)))

    def read_all(self, domain: e.Domain, items: Sequence[Expr], frame: Frame) -> tuple[Reading, Ints]:
        """The items over a domain, in the order written, and the row of the frame that each is for."""
        return self._read_each(items, *self.expand(domain, frame))

    def _read_each(self, items: Sequence[Expr], inner: Frame, groups: Ints) -> tuple[Reading, Ints]:
        readings, count = [self.read(item, inner) for item in items], len(items)
        if count == 1:
            return readings[0], groups
        parts = [(reading, np.arange(inner.size) * count + place) for place, reading in enumerate(readings)]
        return Reading.either(inner.size * count, parts), np.repeat(groups, count)

    def through_let(
        self, let: Formula, rows: Ints, question: object, ask: Callable[[Expr, Frame], T]
    ) -> tuple[T, Ints]:
        """The answer for the distinct rows of a `let`, and the place of each of `rows` in it.

        The last is kept, or a chain of `let`s that each use the one before twice would take exponential time.
        """
        firsts, places = Grouping([rows], len(rows)).distinct()
        known = self._lets.get((let, question))
        if known is None or not np.array_equal(known[0], rows[firsts]):
            answer = ask(let.body, self.instance.frame(let, rows[firsts]))
            known = self._lets[let, question] = rows[firsts], answer
        return known[1], places
