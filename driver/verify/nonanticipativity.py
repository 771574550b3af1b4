"""Non-anticipativity: scenarios that agree on all that is revealed by a stage share its decisions."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.instance.evaluator import Evaluator
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Parameter, Variable


class Histories:
    """What each scenario has revealed by each stage, worked out apart from the compiler's tree."""

    def __init__(self, evaluator: Evaluator) -> None:
        assert evaluator.instance.scenarios
        self._evaluator, self._count = evaluator, evaluator.instance.scenarios.size
        randoms = [found for found in evaluator.instance.model.all(Parameter) if found.scenario]
        self._revealed = [self._outcomes(random) for random in randoms]
        self._leaders: dict[float, Ints] = {}

    def representatives(self, variable: Variable) -> Ints:
        """For each row of a variable, the row in the first scenario that must decide alike."""
        entries = np.arange(self._evaluator.instance.domain(variable).size // self._count)
        stages = self.stages(variable, entries)
        representatives = np.empty((self._count, len(entries)), np.int64)
        for stage in np.unique(stages):
            representatives[:, stages == stage] = (
                self._first_alike(stage)[:, None] * len(entries) + entries[stages == stage]
            )
        return representatives.ravel()

    def stages(self, declaration: Parameter | Variable, rows: Ints) -> Floats:
        """The stage of each of these rows."""
        if declaration.stage is None:
            return np.full(len(rows), 2.0)
        return self._evaluator.number(declaration.stage, self._evaluator.instance.frame(declaration, rows))

    def _first_alike(self, stage: float) -> Ints:
        if stage not in self._leaders:
            known = [outcomes[:, stages <= stage] for outcomes, stages in self._revealed]
            table = np.ascontiguousarray(np.hstack([np.zeros((self._count, 1), np.int64), *known]))
            histories = table.view(np.dtype((np.void, table.itemsize * table.shape[1]))).ravel()
            _, firsts, alike = np.unique(histories, return_index=True, return_inverse=True)
            self._leaders[stage] = firsts[alike]
        return self._leaders[stage]

    def _outcomes(self, random: Parameter) -> tuple[Ints, Floats]:
        """A table of codes, a scenario to a row, equal where the values are; and the stage of each column."""
        instance = self._evaluator.instance
        stored, size = instance.parameters[random], instance.domain(random).size
        values = stored.values
        if stored.given is not None:
            places = stored.given.find([np.arange(size)], size)
            missing = np.flatnonzero(places < 0)
            values = np.r_[values, np.nan if values.dtype == np.float64 else np.iinfo(np.int64).min][places]
            if random.default and not isinstance(random.default, e.ValueTable | e.ValueList):
                frame = instance.frame(random, missing)
                values[missing] = self._evaluator.as_kind(random.kind, random.default, frame)
        codes = np.ascontiguousarray(values + 0).view(np.int64).reshape(self._count, size // self._count)
        return codes, self.stages(random, np.arange(codes.shape[1]))
