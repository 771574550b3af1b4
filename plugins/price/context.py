"""What all the nodes of one search share: the decomposition, the pricing oracle and the incumbent."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from optc.compiler.arrays import Floats
from optc.compiler.tolerances import FEASIBILITY, RESOLUTION
from optc.plugins.blocks.decomposition import Decomposition
from optc.plugins.incumbent import Incumbent
from optc.plugins.interface import Job
from optc.plugins.price.oracle import PricingOracle
from optc.plugins.price.pricers import PricerFactory
from optc.plugins.price.units import ScaledDecomposition
from optc.solvers.catalogue import solver_for

# The least relative gap to which nodes are explored.
_FINEST_GAP = 1e-9


class PriceContext:
    """Costs are those of the decomposition `parts`: minimised, without the constant, and scaled.

    `solver` is for the whole model. `plain_settings` are for a solve that the user's options and start are
    not meant for.
    """

    def __init__(self, job: Job, written: Decomposition, pricer: PricerFactory | None) -> None:
        self.units = ScaledDecomposition(written, job.settings.centre)
        self.job, self.parts = job, parts = job.in_units(self.units.scaling), self.units.parts
        self.oracle = PricingOracle(job, parts, pricer and partial(self.units.pricer, pricer))
        self.solver = job.solver or solver_for(parts.form)
        self.plain_settings = replace(job.settings, options={}, start=None, duals=False)
        constant = parts.sign * parts.form.constant
        self.incumbent = Incumbent[Floats](
            job.settings.gap,
            job.report,
            scale=parts.sign,
            constant=constant,
            step=parts.cost_step,
            resolution=RESOLUTION,
        )

    def offer(self, values: Floats | None) -> None:
        """Offers the incumbent values that are feasible within each block, if they meet the linking rows."""
        if values is not None:
            values = self.parts.form.rounded(values) + 0.0
            cost = float(self.parts.form.cost @ values)
            if cost < self.incumbent.cost and (self.parts.links.violations(values) <= FEASIBILITY / 2).all():
                self.incumbent.offer(values, cost)

    def prunes(self, bound: float) -> bool:
        """Whether a node with this bound is not worth exploring."""
        return self.incumbent.prunes(bound, max(self.job.settings.gap, _FINEST_GAP))

    def negligible_gap(self, cost: float) -> float:
        """A difference between a master's cost and its bound that is not worth more pricing."""
        return self.incumbent.absolute_gap(max(_FINEST_GAP, min(self.job.settings.gap / 10, 1e-5)), cost)
