"""A warning for a model of many stages whose scenarios can all be told apart at the second."""

from __future__ import annotations

from optc.compiler.ground.formulation import Formulation
from optc.dsl.ast.model import Scenarios
from optc.dsl.diagnostics import Diagnostic


def early_revelation(formulation: Formulation) -> list[Diagnostic]:
    """Such a tree is a fan: its later decisions are made with the whole future known."""
    tree = formulation.tree
    if tree is None or (scenarios := tree.leaders.shape[1]) == 1:
        return []
    last = max(int(tree.stages[-1]), int(formulation.stages.max(initial=1)))
    if last <= 2 or tree.nodes_at(2) < scenarios:
        return []
    return [
        Diagnostic(
            f"the whole future is known at stage 2, although the stages go on to {last}",
            formulation.instance.model.all(Scenarios)[0].span,
            f"what is revealed by then tells all {scenarios:,} scenarios apart",
            "give each `random` the `stage` that reveals it, and let scenarios share their early values",
            severity="warning",
        )
    ]
