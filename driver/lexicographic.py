"""Lexicographic optimisation: the objectives in order, each over the optima of those before it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from optc.compiler.tolerances import FEASIBILITY
from optc.driver.objective_stage import Candidate, ObjectiveStage
from optc.solvers.base import OnProgress, Solution

Optimiser = Callable[[ObjectiveStage], Candidate]

# An earlier objective is held exactly if the solver can manage that, and else within the tolerance.
_SLACKS = (0.0, FEASIBILITY / 100, FEASIBILITY * 0.9)


def solve_lexicographic(
    stage: ObjectiveStage, optimise: Optimiser, later_progress: OnProgress | None
) -> tuple[Candidate, Candidate]:
    """The answers to the first stage and to the last. A stage that is not proved optimal is the last."""
    first = last = _fall_back_on_warm_start(optimise(stage))
    for earlier in stage.objectives[:-1]:
        if last.status != "optimal":
            break
        assert last.verdict and last.solution.values is not None
        warm_start = last.solution.values[: stage.formulation.width]
        stage = replace(
            stage,
            settings=replace(stage.settings, start=warm_start, duals=False),
            progress=later_progress,
            slack=last.stage.slack,
            earlier_optima=(*stage.earlier_optima, last.verdict.objectives[earlier.name]),
            earlier_sizes=(
                *stage.earlier_sizes,
                max(abs(last.cost), last.size / 1000, last.solution.resolution),
            ),
        )
        found = _solve_with_least_slack(stage, optimise)
        last = replace(found, notes=(*last.notes, *found.notes))
    return first, last


def _solve_with_least_slack(stage: ObjectiveStage, optimise: Optimiser) -> Candidate:
    """Widens the slack until the stage is solved. The answer is at worst the warm start."""
    for slack in _SLACKS[_SLACKS.index(stage.slack) :]:
        found = optimise(replace(stage, slack=slack))
        if found.status in ("optimal", "unbounded"):
            return found
        if stage.stop:
            break
    else:
        found = found.with_claim(status="unknown", stop="error")
    name = stage.objectives[len(stage.earlier_optima)].name
    found = _fall_back_on_warm_start(found).with_claim(status="feasible")
    return found.with_warning(f"`{name}` is not proved optimal")


def _fall_back_on_warm_start(found: Candidate) -> Candidate:
    """A feasible warm start is the first incumbent, so a search that is cut short never returns less."""
    start = found.stage.settings.start
    if start is None or found.status not in ("feasible", "unknown"):
        return found
    given = found.stage.verify_claim(Solution("feasible", found.solution.stop, start), found.solver)
    return (
        replace(given, dual_bound=found.dual_bound, notes=found.notes) if given.cost < found.cost else found
    )
