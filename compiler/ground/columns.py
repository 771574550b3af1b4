"""Numbering the variables: one column for each entry, or for each node of the tree that it is decided in."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, first_true, fold, joined
from optc.compiler.arrays.numerics import as_limits, nearly_equal, snap_to_integers
from optc.compiler.ground.scenario_tree import ScenarioTree, stages_of
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.ir.program import Variables
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Declaration, Scenarios, Unknown, Variable
from optc.dsl.diagnostics import AlreadyReported, error
from optc.dsl.records import record


@record
class DeclaredColumns:
    """The columns of one declaration. `shared` gives each entry's, from 0, where some entries share one."""

    family: Variables
    lower: Floats
    upper: Floats
    integer: Mask
    stages: Ints
    nodes: Ints
    shared: Ints | None


@dataclass(eq=False)
class Columns:
    """The columns of all the variables, in the order declared."""

    tree: ScenarioTree | None = None
    blocks: dict[Declaration, DeclaredColumns] = field(default_factory=dict)
    width: int = 0

    def of(self, declaration: Declaration, rows: Ints) -> Ints:
        """The columns of some rows of a variable's domain."""
        if declaration not in self.blocks:
            raise AlreadyReported
        block = self.blocks[declaration]
        return (rows if block.shared is None else block.shared[rows]) + block.family.start

    @property
    def lower(self) -> Floats:
        """Each column's declared lower bound."""
        return joined([block.lower for block in self.blocks.values()], np.float64)

    @property
    def upper(self) -> Floats:
        """Each column's declared upper bound."""
        return joined([block.upper for block in self.blocks.values()], np.float64)

    @property
    def integer(self) -> Mask:
        """Whether each column is an integer."""
        return joined([block.integer for block in self.blocks.values()], np.bool_)

    def add(self, evaluator: Evaluator, unknown: Unknown) -> None:
        """Numbers a variable's columns. Scenarios in one node share theirs, within all their bounds."""
        keys = evaluator.instance.domain(unknown)
        kind = unknown.type if isinstance(unknown, Variable) else "real"
        lower = _tightest(evaluator, unknown, unknown.lower, np.maximum, 0.0 if kind == "binary" else -np.inf)
        upper = _tightest(evaluator, unknown, unknown.upper, np.minimum, 1.0 if kind == "binary" else np.inf)
        if (row := first_true((lower == np.inf) | (upper == -np.inf))) is not None:
            name = evaluator.instance.name(unknown, row)
            hint = "is a sign missing? A bound of 1e20 or more counts as `inf`"
            raise error(f"the bounds of `{name}` leave it no finite value", unknown.span, hint=hint)
        if kind != "real":
            lower, upper = np.ceil(snap_to_integers(lower)) + 0.0, np.floor(snap_to_integers(upper))

        stages, nodes = np.broadcast_to(np.int64(1), keys.size), np.broadcast_to(np.int64(0), keys.size)
        shared = None
        if isinstance(unknown, Variable) and unknown.scenario and keys.size:
            if self.tree is None:
                raise AlreadyReported
            each = stages_of(evaluator, unknown)
            leaders = self.tree.leaders_at(each)
            stages, nodes = np.tile(each, len(leaders)), leaders.ravel()
            firsts = (leaders * len(each) + np.arange(len(each))).ravel()
            own = firsts == np.arange(keys.size)
            if not own.all():
                shared, keys = (np.cumsum(own) - 1)[firsts], keys.take(np.flatnonzero(own))
                lower = fold(np.maximum, shared, lower, keys.size, -np.inf)
                upper = fold(np.minimum, shared, upper, keys.size, np.inf)
                stages, nodes = stages[own], nodes[own]
        if (crossed := lower > upper).any():
            lower = np.where(crossed & nearly_equal(lower, upper), upper, lower)
        family = Variables(origin=unknown, keys=keys, start=self.width)
        integer = np.full(keys.size, kind != "real")
        self.blocks[unknown] = DeclaredColumns(family, lower, upper, integer, stages, nodes, shared)
        self.width += keys.size


def _tightest(
    evaluator: Evaluator, unknown: Unknown, bounds: tuple[e.Expr, ...], pick: np.ufunc, loosest: float
) -> Floats:
    instance = evaluator.instance
    scenario = next((declared.index for declared in instance.model.all(Scenarios)), None)
    result = np.full(instance.domain(unknown).size, loosest)
    for bound in bounds if len(result) else ():
        # Most bounds are plain numbers, which need no keys.
        frame = instance.frame(unknown) if bound.free else Frame(1)
        if scenario in bound.free and not unknown.scenario:
            across = evaluator.across_scenarios(e.Risk(bound.span, "worst", bound, scenario), frame)
            values = pick.reduce(evaluator.number(bound, across).reshape(frame.size, -1), axis=1)
        else:
            values = evaluator.number(bound, frame)
        pick(result, as_limits(values), out=result)
    return result
