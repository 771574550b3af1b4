"""Running a method under the safeguards: the one that was asked for, or outer approximation as a repair."""

from __future__ import annotations

from optc.compiler.ir.program import Cones
from optc.driver.objective_stage import Candidate, ObjectiveStage
from optc.driver.options import Options
from optc.driver.safeguards.polish import CONVEX, polish
from optc.driver.safeguards.recentring import recentre
from optc.dsl.diagnostics import ModelError
from optc.plugins.interface import Job, Method
from optc.solvers.base import Settings
from optc.solvers.catalogue import Solver


def run_method(
    stage: ObjectiveStage, method: Method, options: Options, asked: Solver | None = None
) -> Candidate:
    """A method's answer, verified and polished like a solver's."""

    def run(settings: Settings) -> Candidate:
        job = Job(
            formulation=stage.formulation,
            lower=stage.program,
            settings=settings,
            progress=stage.progress,
            solver=asked,
            master=options.master,
            blocks=options.blocks,
            workers=options.workers,
            cluster=options.cluster,
        )
        return polish(stage.verify_claim(method(job), None))

    return recentre(run(stage.settings), run)


def outer_approximation(stage: ObjectiveStage) -> Candidate | None:
    """That method's answer, for a model that has cones and is convex but for its integers."""
    if stage.stop or not stage.programs.fits(CONVEX) or not stage.program(CONVEX).all(Cones):
        return None
    from optc.plugins import outer

    try:
        return run_method(stage.without_options(), outer.solve, Options())
    except ModelError:
        return None
