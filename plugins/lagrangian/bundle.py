"""The proximal bundle method.

The next multipliers maximise the cutting-plane model less |y - centre|² / 2t. That is solved as its dual:
the restricted master with a free slack s in each linking row, at a cost of centre·s + t|s|² / 2, after
which y = centre + t s. In the code t is `reach`.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.program import Quadratic
from optc.plugins.price.column_generation import ColumnGeneration
from optc.plugins.price.master import master_form
from optc.plugins.price.nodes import Entry
from optc.solvers.catalogue import solver_for

_MOST_STEPS = 500
# The centre moves when a step gains this share of what the model promised.
_SERIOUS = 0.1
_CUTS_PER_ROW = 3


def take_bundle_steps(dual: ColumnGeneration) -> None:
    """Raises `dual.bound` until the model promises no more, and gives the master every column met."""
    centre, cuts, failures = dual.centre, list(dual.master.entries), 0
    if centre is None or not centre.subgradient.any():
        return
    reach = 0.01 * max(1, abs(centre.estimate)) / float(centre.subgradient @ centre.subgradient)
    for _ in range(_MOST_STEPS):
        if dual.pruned or not (proposal := _proximal_step(dual, cuts, centre.duals, reach)):
            return
        duals, modelled, weights = proposal
        promised = modelled - centre.estimate
        if promised <= dual.context.negligible_gap(modelled):
            return
        trial = dual.evaluate(duals)
        dual.master.add(trial.entries)
        gained = (trial.estimate - centre.estimate) / promised
        if gained >= _SERIOUS:
            centre, failures, reach = trial, 0, reach * (2 if gained > 0.5 else 1)
        elif set(trial.entries) <= set(cuts):
            return
        else:
            failures += 1
            reach /= 2 if failures % 10 == 0 and math.isfinite(gained) else 1
        room = _CUTS_PER_ROW * dual.master.row_count
        cuts = list(dict.fromkeys([*(cuts[place] for place in np.argsort(-weights)[:room]), *trial.entries]))


def _proximal_step(
    dual: ColumnGeneration, cuts: list[Entry], centre: Floats, reach: float
) -> tuple[Floats, float, Floats] | None:
    """The next multipliers, the model's value there, and each cut's weight; None if the solver fails."""
    form = master_form(dual.context.parts, dual.node, cuts, slack_costs=centre)
    slacks = np.arange(form.width - len(centre), form.width)
    form = replace(form, quadratic=Quadratic(slacks, slacks, np.full(len(slacks), reach / 2)))
    solution = solver_for(form).solve(form, dual.context.plain_settings)
    if solution.status != "optimal" or solution.values is None or solution.objective is None:
        return None
    slack, first = solution.values[slacks], dual.context.parts.master.width
    modelled = solution.objective + reach * float(slack @ slack) / 2
    return centre + reach * slack, modelled, solution.values[first : first + len(cuts)]
