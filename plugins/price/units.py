"""A decomposition in units that suit it, and a model's own pricer and heuristic, which see the user's.

A block's own rows keep their units, so that a knapsack's weights stay whole. Each solve scales them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.blocks.decomposition import Block, Decomposition
from optc.plugins.price.pricers import Heuristic, Priced, Pricer, PricerFactory, Request
from optc.solvers.scaling.factors import Units
from optc.solvers.scaling.transform import Scaling, family_in_units, in_units


class ScaledDecomposition:
    """`parts` is the `written` decomposition after `scaling`. Identical blocks stay so."""

    def __init__(self, written: Decomposition, centre: Floats | None) -> None:
        form, units = written.form, Units.of(written.form, centre)
        sizes = np.array(units.sizes)
        for block in written.blocks:
            sizes[block.columns] = sizes[block.columns].max(axis=0)
        self.scaling: Scaling = replace(units, sizes=sizes).scaling(form)
        self._written, self._units = written, np.broadcast_to(self.scaling.columns, form.width)
        self._links = np.broadcast_to(self.scaling.rows, len(form.rows))[written.link_places]
        scaled = self.scaling.apply(form)
        self.parts = replace(
            written,
            form=scaled,
            links=scaled.rows.take(written.link_places),
            blocks=list(map(self._scaled, written.blocks)),
            master=self._scaled(written.master),
            cost_step=written.cost_step * self.scaling.cost,
        )

    def _scaled(self, block: Block) -> Block:
        units, program = self._units[block.columns[0]], block.program
        constraints = tuple(family_in_units(family, units) for family in program.constraints)
        program = replace(
            program, lower=program.lower / units, upper=program.upper / units, constraints=constraints
        )
        cost, rows = block.cost * units * self.scaling.cost, in_units(block.rows, units) * self._links
        return replace(block, program=program, cost=cost, rows=rows)

    def pricer(self, factory: PricerFactory, scaled: Block) -> Pricer | None:
        """The factory's pricer for a block of `parts`."""
        block, factor = self._written.blocks[scaled.number], self.scaling.cost
        units, price = self._units[block.columns[0]], factory(block)
        if price is None:
            return None

        def in_own_units(point: Floats) -> Floats:
            if np.shape(point) != units.shape:
                raise ValueError(f"a pricer's point must have the block's {len(units)} columns")
            return np.asarray(point / units)

        def price_as_written(request: Request) -> Priced | None:
            written = replace(
                request,
                lower=request.lower * units,
                upper=request.upper * units,
                cost=request.cost / units / factor,
                duals=request.duals * self._links / factor,
                threshold=request.threshold / factor,
            )
            if (priced := price(written)) is None:
                return None
            points, rays = (list(map(in_own_units, each)) for each in (priced.points, priced.rays))
            return Priced(points, priced.bound * factor, rays)

        return price_as_written

    def heuristic(self, guess: Heuristic, values: Floats) -> Floats | None:
        """The heuristic's guess from values for the first columns of `parts`."""
        if (found := guess(values * self._units[: len(values)])) is None:
            return None
        if found.ndim != 1 or len(found) > len(self._units):
            raise ValueError(
                f"a heuristic must return a value for each of the model's columns, not {found.shape}"
            )
        return self.scaling.apply_to_point(found)
