"""The scenario tree, read from the data: scenarios share a node until something revealed tells them apart."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, first_true
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.numerics import is_whole, shown
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.ir import fingerprints
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Parameter, Variable
from optc.dsl.diagnostics import ModelError
from optc.dsl.records import record


@record
class ScenarioTree:
    """From stage `stages[k]` on, scenario s is in the same node as scenario `leaders[k, s]`, its first."""

    stages: Ints
    leaders: Ints

    def leaders_at(self, stages: Ints) -> Ints:
        """A row for each scenario, and a column for each of the stages."""
        return self.leaders[np.searchsorted(self.stages, stages, side="right") - 1].T

    def nodes_at(self, stage: int) -> int:
        """The number of nodes at a stage."""
        return len(np.unique(self.leaders_at(np.array([stage]))))


def stages_of(evaluator: Evaluator, declaration: Parameter | Variable) -> Ints:
    """The stage of each entry of one scenario."""
    instance = evaluator.instance
    size = instance.domain(declaration).size
    if declaration.scenario and instance.scenarios:
        size //= instance.scenarios.size
    least = 2 if isinstance(declaration, Parameter) else 1
    if declaration.stage is None or not declaration.scenario:
        return np.full(size, least)
    frame = instance.frame(declaration, np.arange(size))
    stages = evaluator.number(declaration.stage, frame)
    if (row := first_true(~is_whole(stages) | (stages < least))) is not None:
        message = f"the stage of `{declaration.name}` is {shown(stages[row])}"
        hint = "stage 1 is decided before anything random is known, and stages are whole numbers"
        raise evaluator.fault(
            f"{message}, but must be {least} or a later one", declaration.stage, frame, row, hint
        )
    return np.rint(stages).astype(np.int64)


def revelations(evaluator: Evaluator, random: Parameter) -> dict[int, Ints]:
    """For each stage that shows some of a `random`, a fingerprint of what each scenario sees."""
    stages = stages_of(evaluator, random)
    if not len(stages):
        return {}
    marks = fingerprints.paired(_marks(evaluator, random).reshape(-1, len(stages)), np.arange(len(stages)))
    return {int(stage): marks[:, stages == stage].sum(axis=1) for stage in np.unique(stages)}


def _marks(evaluator: Evaluator, random: Parameter) -> Ints:
    frame = evaluator.instance.frame(random)
    entry = e.Use(random.span, random, tuple(e.IndexValue(index.span, index) for index in random.indices))
    try:
        values = evaluator.value(entry, frame)
    except ModelError:
        # A missing value is a fault only where it is used.
        stored = evaluator.instance.parameters[random]
        if stored.given is None or random.default:
            raise
        values = np.append(stored.values, -1)[stored.given.find([np.arange(frame.size)], frame.size)]
    return values if random.kind is e.Kind.KEY else fingerprints.of_numbers(values)


def build_tree(scenarios: int, revealed: list[dict[int, Ints]]) -> ScenarioTree:
    """Splits each node, stage by stage, by the `revelations` of every `random`."""
    stages = sorted({1}.union(*revealed))
    leaders = [np.zeros(scenarios, np.int64)]
    for stage in stages[1:]:
        seen = [marks[stage] for marks in revealed if stage in marks]
        leaders.append(Grouping([leaders[-1], *seen], scenarios).leaders)
    return ScenarioTree(np.array(stages), np.array(leaders))
