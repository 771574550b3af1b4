"""A model with its data, before any target is chosen."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, joined
from optc.compiler.ground.columns import Columns
from optc.compiler.ground.grounder import Grounder
from optc.compiler.ground.scenario_tree import ScenarioTree
from optc.compiler.ground.statements import GroundConstraint, GroundObjective, ground_constraint
from optc.compiler.ground.uncertain_values import UncertainValues
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.state import Instance
from optc.compiler.ir.program import Variables
from optc.dsl.ast.model import Declaration
from optc.dsl.records import record


@record
class Formulation:
    """`lower`, `upper` and `integer` describe the user's columns, which come first in every program."""

    instance: Instance
    layout: Columns
    lower: Floats
    upper: Floats
    integer: Mask
    uncertain_values: UncertainValues
    constraints: tuple[GroundConstraint, ...] = ()
    objectives: tuple[GroundObjective, ...] = ()
    assumed: Formulation | None = None

    @property
    def variables(self) -> tuple[Variables, ...]:
        """The user's families of columns."""
        return tuple(block.family for block in self.layout.blocks.values())

    @property
    def statements(self) -> tuple[GroundConstraint | GroundObjective, ...]:
        """The constraints, then the objectives."""
        return *self.constraints, *self.objectives

    @property
    def width(self) -> int:
        """The number of the user's columns."""
        return self.layout.width

    @property
    def tree(self) -> ScenarioTree | None:
        """The scenario tree, if the model has scenarios."""
        return self.layout.tree

    @cached_property
    def stages(self) -> Ints:
        """The stage of each column."""
        return joined([block.stages for block in self.layout.blocks.values()], np.int64)

    @cached_property
    def nodes(self) -> Ints:
        """For each column, the first scenario through its node, as a row of `instance.scenarios`."""
        return joined([block.nodes for block in self.layout.blocks.values()], np.int64)

    def columns(self, variable: Declaration) -> Ints:
        """The column of each row of the variable's domain."""
        return self.layout.of(variable, np.arange(self.instance.domain(variable).size))

    def values(self, solution: Floats) -> dict[Declaration, Floats]:
        """Each variable's values, by the rows of its domain, from the values of the columns."""
        return {variable: solution[self.columns(variable)] for variable in self.layout.blocks}

    def with_bounds(self, lower: Floats, upper: Floats) -> Formulation:
        """The same statements, over other bounds."""
        return replace(self, lower=lower, upper=upper)

    def restricted(self, rows: Mapping[Declaration, Mask], lower: Floats, upper: Floats) -> Formulation:
        """Only the given rows of the given constraints, and no objective."""
        kept = []
        for constraint in self.constraints:
            mask = rows.get(constraint.origin)
            if mask is not None and mask.all() and constraint.rows is None:
                kept.append(constraint)
            elif mask is not None and mask.any():
                with np.errstate(all="ignore"):
                    kept.append(ground_constraint(self.grounder(), constraint.origin, np.flatnonzero(mask)))
        return replace(self, lower=lower, upper=upper, constraints=tuple(kept), objectives=())

    def uncertainty_set(self) -> Formulation:
        """The `uncertain` values as variables, and what is assumed of them as constraints."""
        assert self.assumed, "the model has no uncertain values"
        return self.assumed

    def grounder(self) -> Grounder:
        """A fresh grounder, for one more statement."""
        return Grounder(Evaluator(self.instance), self.layout, self.integer, self.uncertain_values)
