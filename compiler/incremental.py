"""What survives a change to the data, so that only what depends on the change is evaluated again."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays.keys import KeyTable
from optc.compiler.data.former import differs, named_in
from optc.compiler.data.tables import Data
from optc.compiler.ground.columns import Columns
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.statements import GroundConstraint, GroundObjective
from optc.compiler.instance.state import Instance
from optc.dsl.ast.model import Assumption, Declaration, Formula, Normal, Scenarios, Set, Uncertain, Variable

# Statements depend on these without naming them.
_PERVASIVE = Scenarios | Uncertain | Normal | Assumption


class Revision:
    """`earlier` is the model's formulation with `earlier_data`, which the new data was laid over."""

    def __init__(self, earlier: Formulation, earlier_data: Data) -> None:
        self._earlier, self._data = earlier, earlier_data
        self._changed: set[Declaration] = set()
        self._is_total = False

    def carries(self, declaration: Declaration, data: Data, instance: Instance) -> bool:
        """Copies the declaration into `instance` if nothing that it depends on has changed."""
        name, old = declaration.name, self._earlier.instance
        # A set that is collected depends on the keys of other tables. `compare` may yet find it the same.
        is_collected = isinstance(declaration, Set) and not (
            name in data.sets or declaration.value or declaration.default
        )
        if (
            self._is_total
            or is_collected
            or differs(name, self._data, data)
            or not self._changed.isdisjoint(named_in(declaration))
        ):
            self._changed.add(declaration)
            self._is_total |= isinstance(declaration, _PERVASIVE)
            return False
        instance.domains[declaration] = old.domains[declaration]
        if declaration in old.sets:
            instance.sets[declaration] = old.sets[declaration]
        if declaration in old.parameters:
            instance.parameters[declaration] = old.parameters[declaration]
        if isinstance(declaration, Scenarios):
            instance.scenarios, instance.probabilities = old.scenarios, old.probabilities
            instance.probability_error = old.probability_error
        return True

    def compare(self, declaration: Set, instance: Instance) -> None:
        """A set that came out as it was before leaves what depends on it unchanged."""
        old = self._earlier.instance
        if not declaration.domain and _same_keys(old.sets[declaration], instance.sets[declaration]):
            instance.sets[declaration] = old.sets[declaration]
            self._changed.remove(declaration)

    def columns(self, instance: Instance) -> Columns | None:
        """The earlier columns, if neither a variable nor anything that shapes the tree has changed."""
        shaping = (
            isinstance(found, Variable) or found.scenario
            for found in self._changed
            if not isinstance(found, Formula)
        )
        return None if self._is_total or instance.failed or any(shaping) else self._earlier.layout

    def statements(self, declared: Formulation) -> dict[Declaration, GroundConstraint | GroundObjective]:
        """Those that need not be grounded again, given the variables of the new formulation."""
        earlier = self._earlier
        if self._is_total or declared.instance.failed or not _same_columns(earlier, declared):
            return {}
        return {kept.origin: kept for kept in earlier.statements if kept.origin not in self._changed}


def _same_keys(first: KeyTable, second: KeyTable) -> bool:
    if first.size != second.size or len(first.factors) != len(second.factors):
        return False
    return all(
        one.width == other.width and all(map(np.array_equal, one.columns(), other.columns()))
        for one, other in zip(first.factors, second.factors, strict=True)
    )


def _same_columns(first: Formulation, second: Formulation) -> bool:
    """A variable that changed is named by whatever uses it; the others only need to keep their numbers."""
    trees = first.tree, second.tree
    if trees[0] and trees[1]:
        same_stages = np.array_equal(trees[0].stages, trees[1].stages)
        if not (same_stages and np.array_equal(trees[0].leaders, trees[1].leaders)):
            return False
    return [family.size for family in first.variables] == [family.size for family in second.variables]
