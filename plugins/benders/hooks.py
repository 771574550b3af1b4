"""A model's own subproblem solver and heuristic, which see the user's units and not the search's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Program
from optc.dsl.diagnostics import error
from optc.plugins.benders.recourse import MasterHeuristic
from optc.plugins.benders.splitting import BendersBlock, block_form
from optc.plugins.benders.subproblem import Answer, OwnSolver
from optc.solvers.scaling.transform import Scaling


@dataclass(frozen=True, eq=False)
class _ScaledSolver:
    """`block` is as written. The rest are the units of its columns and links, and the cost's factor."""

    solve: OwnSolver
    block: BendersBlock
    columns: Floats
    links: Floats
    cost: float

    def __call__(self, _: BendersBlock, links: Floats) -> Answer | None:
        if (answer := self.solve(self.block, links * self.links)) is None:
            return None
        values, slope = np.asarray(answer.values, float), answer.slope
        if values.shape != self.columns.shape or (slope is not None and len(slope) != len(links)):
            raise error(
                "the model's subproblem solver must give a value for each column, a slope for each link"
            )
        return Answer(values / self.columns, None if slope is None else self.links * self.cost * slope)


def subproblem_solvers(
    solve: OwnSolver | None, program: Program, blocks: list[BendersBlock], scaling: Scaling
) -> list[OwnSolver | None]:
    """The model's own solver for each block of the scaled form, if it has one."""
    if solve is None:
        return [None] * len(blocks)
    whole, units = Form.of(program), np.broadcast_to(scaling.columns, program.width)
    written = (replace(b, form=block_form(whole, b.columns, b.links, b.statements)) for b in blocks)
    return [_ScaledSolver(solve, b, units[b.columns], units[b.links], scaling.cost) for b in written]


def scaled_heuristic(heuristic: MasterHeuristic, scaling: Scaling) -> MasterHeuristic:
    """The heuristic for points of the scaled form."""
    return lambda values: (scaling.apply_to_point(guess) for guess in heuristic(values * scaling.columns))
