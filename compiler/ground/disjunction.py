"""Disjunctions: A₁ or … or Aₙ, while a guard g is true.

zᵢ = 1 ⇒ Aᵢ,      g = 1 ⇒ Σ zᵢ ≥ 1,      z binary
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from optc.compiler.arrays import Ints, tally
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ground.builder import GraphBuilder
from optc.compiler.ground.constant_folding import OPEN
from optc.compiler.ground.graph import Exposure, Implication
from optc.compiler.ir import literals as lit
from optc.dsl.ast.expressions import Expr


@contextmanager
def one_of(
    builder: GraphBuilder, guards: Ints, groups: Ints, expr: Expr, written: Ints | None = None
) -> Iterator[Ints]:
    """Gives each alternative a literal, so that one of each group is true while the group's guard is.

    `written` has the literals that are alternatives themselves, and `OPEN` for the others.
    """
    literals = np.full(len(groups), OPEN) if written is None else written.copy()
    wanted, counts = literals == OPEN, tally(groups, len(guards))
    last = np.full(len(guards), -1)
    last[groups[wanted]] = np.flatnonzero(wanted)
    # A sole alternative needs no literal of its own, and of two that are always in force, one does.
    sole, pair = (counts == 1) & (last >= 0), (counts == 2) & (last >= 0) & (guards == lit.ALWAYS)
    wanted[last[sole | pair]] = False
    literals[wanted] = builder.new_literals(int(wanted.sum()), expr, pair[groups[wanted]])
    literals[last[sole]] = guards[sole]
    others = pair[groups] & (literals != OPEN)
    literals[last[groups[others]]] = lit.opposite(literals[others])
    known = len(builder.exposed)
    yield literals
    if builder.exposed[known:]:
        under, values = (np.concatenate(parts) for parts in zip(*builder.exposed[known:], strict=True))
        alternatives = Grouping([literals], len(literals)).find([under], len(under))
        builder.graph.exposures.append(Exposure(groups[alternatives], alternatives, values, expr))
        builder.exposed[known:] = [(guards[groups[alternatives]], values)]
    if not (sole | pair).all():
        chosen = lit.value_of(literals).summed(groups, len(guards)).merged()
        builder.graph.steps.append(Implication(chosen - 1.0, ">=", guards, expr).take(~sole & ~pair))
