"""The proximal bundle method.

The next multipliers maximise the cutting-plane model less |y - centre|² / 2t. That is solved as its dual:
the restricted master with a free slack s in each linking row, at a cost of centre·s + t|s|² / 2, after
which y = centre + t s.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.program import Quadratic
from optc.plugins.price.generation import Context, Generation, entries_of
from optc.plugins.price.master import Entry, master_program
from optc.plugins.price.nodes import SearchNode
from optc.solvers.catalogue import CLARABEL

_MOST_STEPS = 500
# The centre moves when a step gains this share of what the model promised.
_SERIOUS = 0.1
_CUTS_PER_ROW = 3


def bundle(context: Context, dual: Generation) -> None:
    centre, cuts, failures = dual.centre, list(dual.master.entries), 0
    if centre is None or not centre.slope.any():
        return
    reach = 0.01 * max(1, abs(centre.estimate)) / float(centre.slope @ centre.slope)
    for _ in range(_MOST_STEPS):
        if dual.settled or not (proposal := _proposal(context, dual.node, cuts, centre.duals, reach)):
            return
        duals, modelled, weights = proposal
        promised = modelled - centre.estimate
        if promised <= context.negligible(modelled):
            return
        trial = dual.evaluate(duals)
        dual.master.add(found := entries_of(trial))
        gained = (trial.estimate - centre.estimate) / promised
        if gained >= _SERIOUS:
            centre, failures, reach = trial, 0, reach * (2 if gained > 0.5 else 1)
        elif set(found) <= set(cuts):
            return
        else:
            failures += 1
            reach /= 2 if failures % 10 == 0 and math.isfinite(gained) else 1
        room = _CUTS_PER_ROW * (context.parts.links.size + len(dual.node.groups))
        cuts = list(dict.fromkeys([*(cuts[place] for place in np.argsort(-weights)[:room]), *found]))


def _proposal(
    context: Context, node: SearchNode, cuts: list[Entry], centre: Floats, reach: float
) -> tuple[Floats, float, Floats] | None:
    """The next multipliers, the model's value there, and each cut's weight; None if Clarabel fails."""
    program = master_program(context.parts, node, cuts, slack_costs=centre)
    slacks = np.arange(program.width - len(centre), program.width)
    goal = replace(program.goals[0], quadratic=Quadratic(slacks, slacks, np.full(len(slacks), reach / 2)))
    solution = CLARABEL.solve(replace(program, goals=(goal,)), context.plain_settings)
    if solution.status != "optimal" or solution.values is None or solution.objective is None:
        return None
    slack, first = solution.values[slacks], context.parts.master.width
    modelled = solution.objective + reach * float(slack @ slack) / 2
    return centre + reach * slack, modelled, solution.values[first : first + len(cuts)]
