"""A linear program as LP and MPS files see it: named columns, and one list of named rows.

This names the program's own arrays and streams them. A `Form` would copy the whole matrix.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, joined
from optc.compiler.arrays.keys import SCALAR
from optc.compiler.emit.names import Namer, escape
from optc.compiler.emit.text import batches
from optc.compiler.emit.tidy import sole_goal, unused_columns, with_zeros
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Goal, LinearRows, Program, Variables
from optc.compiler.ir.targets import Target
from optc.dsl.records import record

SENSES = ("<=", ">=", "==")


@record
class RowBatch:
    """Consecutive rows. `first` is the place of the first in `row_names`; `senses` index `SENSES`."""

    first: int
    body: Affine
    senses: Ints
    limit: Floats


class NamedMatrix:
    """Row 0 is the objective, which mentions every column that no other row does."""

    def __init__(self, program: Program, target: Target) -> None:
        program, self.goal = _without_constant(program, sole_goal(program, target))
        self.program = program
        self.title = escape(program.source.name.replace("\\", "/").rpartition("/")[2])[:100]
        self.binary: Mask = program.integer & (program.lower == 0) & (program.upper == 1)
        self._families = program.all(LinearRows)
        namer = Namer(program.labels)
        rows = [(self.goal.origin.name, SCALAR), *((rows.name, rows.keys) for rows in self._families)]
        with ThreadPoolExecutor(1) as pool:
            columns = pool.submit(namer.names, [(family.name, family.keys) for family in program.variables])
            self.objective = with_zeros(self.goal.linear, unused_columns(program))
            self.row_names = namer.names(rows)
            self.column_names = columns.result()

    def row_batches(self) -> Iterator[RowBatch]:
        """The constraints, in order. A large family is passed on as it is, and small ones are stacked."""
        first = 1
        for batch in batches([len(rows.body.columns) for rows in self._families]):
            families = self._families[batch]
            senses = np.array([SENSES.index(rows.sense) for rows in families])
            limit = joined([rows.limit for rows in families], np.float64)
            if len(families) > 1:
                senses = np.repeat(senses, [rows.size for rows in families])
            body = Affine.stacked([rows.body for rows in families])
            yield RowBatch(first, body, np.broadcast_to(senses, body.size), limit)
            first += body.size


def _without_constant(program: Program, goal: Goal) -> tuple[Program, Goal]:
    """With the goal's constant as the cost of a column that is fixed at 1.

    Gurobi takes a constant in an LP file for a variable, and CBC drops it; in MPS, GLPK turns its sign round.
    """
    if not (constant := float(goal.linear.constant[0])):
        return program, goal
    one = Variables(origin=goal.origin, keys=SCALAR, role="constant", start=program.width)
    linear = goal.linear.with_constant(0.0) + Affine.of_columns(np.array([one.start])) * constant
    goal = replace(goal, linear=linear)
    program = replace(program, lower=np.append(program.lower, 1.0), upper=np.append(program.upper, 1.0))
    integer, variables = np.append(program.integer, False), (*program.variables, one)
    return replace(program, integer=integer, variables=variables, goals=(goal,)), goal
