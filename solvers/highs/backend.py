"""HiGHS: linear programs, with integers or with a convex quadratic objective."""

from __future__ import annotations

import math
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Ending
from highspy import HighsStatus

from optc.compiler.arrays import Floats, starts_of, tally
from optc.compiler.ir.matrix import Rows, costs
from optc.compiler.ir.program import Program, Quadratic
from optc.solvers import own_options
from optc.solvers.base import Memory, OnProgress, OptionValue, Settings, Solution, Stop
from optc.solvers.highs.revising import revised
from optc.solvers.interrupts import interrupted
from optc.solvers.reporting import ProgressReporter, finite

# By default HiGHS drops small coefficients, takes large bounds for none, and adds 1e-7 x² to a quadratic
# goal. It still refuses a coefficient of 1e15 or more; made to take one, it calls wrong answers optimal.
_AS_WRITTEN = {
    "small_matrix_value": 1e-12,
    "infinite_bound": math.inf,
    "infinite_cost": math.inf,
    "qp_regularization_value": 0.0,
}
_TIGHT = {
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-9,
}
_STOPS: dict[Ending, Stop] = {
    Ending.kTimeLimit: "time_limit",
    Ending.kInterrupt: "interrupted",
    # Limits that only the user's own options can set.
    Ending.kIterationLimit: "finished",
    Ending.kSolutionLimit: "finished",
    Ending.kObjectiveBound: "finished",
    Ending.kObjectiveTarget: "finished",
}
_FEASIBLE = 2
# After a change of costs the old basis is feasible, and the primal method needs a tenth of the steps.
_PRIMAL_IF_FEASIBLE = 0
# A singular quadratic may need a little.
_LEAST_REGULARISATION = 1e-10


def solve(program: Program, settings: Settings, progress: OnProgress | None) -> Solution:
    # A solve that is asked to be careful should not repeat where the last one went wrong.
    memory = None if settings.tight or program.goals[0].quadratic else settings.memory
    highs = memory and _reused(program, settings, memory)
    if not highs:
        if (highs := loaded(program, settings)) is None:
            return Solution("unknown", "error", message="it cannot load numbers of this size")
        if memory and settings.start is None:
            _resume(highs, program, memory, settings)
    _start(highs, program, settings.start)
    _listen(highs, ProgressReporter(progress))
    if highs.run() == HighsStatus.kError and highs.getModelStatus() == Ending.kNotset and settings.threads:
        # The number of threads is fixed by the first solve in a process, until this is called.
        highspy.Highs.resetGlobalScheduler(True)
        highs.run()
    if program.goals[0].quadratic and highs.getModelStatus() in (Ending.kSolveError, Ending.kNotset):
        highs.setOptionValue("qp_regularization_value", _LEAST_REGULARISATION)
        highs.run()
    solution = _solution(highs, program, settings)
    if memory and solution.status == "optimal":
        shape, is_linear = (highs.getNumRow(), program.width), not program.integer.any()
        # A model that is solved just once should not go on holding a solver's memory.
        if is_linear and shape == memory.shape and not settings.options:
            memory.idle[:] = [(highs, program)]
        memory.shape, memory.values = shape, solution.values
        memory.basis = highs.getBasis() if is_linear else None
    return solution


def _reused(program: Program, settings: Settings, memory: Memory) -> highspy.Highs | None:
    try:
        idle, earlier = memory.idle.pop()
    except IndexError:
        return None
    if settings.options or settings.start is not None or not revised(idle, earlier, program):
        return None
    highs: highspy.Highs = idle
    _configure(highs, settings)
    return highs


def _configure(highs: highspy.Highs, settings: Settings) -> None:
    options: dict[str, OptionValue] = {
        "output_flag": False,
        # Its clock runs on from one solve to the next.
        "time_limit": highs.getRunTime() + settings.seconds_left,
        "mip_rel_gap": settings.gap,
        "mip_abs_gap": min(settings.gap, 1e-6),
        "mip_improving_solution_save": settings.others > 0,
        "threads": settings.threads or 0,
        **_AS_WRITTEN,
        **(_TIGHT if settings.tight else {}),
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    for name, value in settings.options.items():
        _set_option(highs, name, value)


def loaded(program: Program, settings: Settings) -> highspy.Highs | None:
    """A silent HiGHS that holds the program and its first goal, or None if HiGHS refuses the numbers."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    _configure(highs, settings)
    rows, goal = Rows.of(program), program.goals[0]
    status = highs.passModel(
        program.width,
        rows.body.size,
        len(rows.body.columns),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize if goal.maximize else highspy.ObjSense.kMinimize),
        float(goal.linear.constant[0]),
        *map(np.ascontiguousarray, (costs(program), program.lower, program.upper, rows.lower, rows.upper)),
        rows.body.starts.astype(np.int32),
        rows.body.columns.astype(np.int32),
        np.ascontiguousarray(rows.body.coefficients),
        program.integer.astype(np.int32),
    )
    if goal.quadratic and status != HighsStatus.kError:
        status = _pass_hessian(highs, goal.quadratic, program.width)
    return None if status == HighsStatus.kError else highs


def _pass_hessian(highs: highspy.Highs, square: Quadratic, width: int) -> HighsStatus:
    """HiGHS takes the lower triangle of Q by columns, in x'Qx / 2."""
    order = np.lexsort((square.second, square.first))
    entries = np.where(square.first == square.second, 2, 1) * square.coefficients
    return highs.passHessian(
        width,
        len(order),
        int(highspy.HessianFormat.kTriangular),
        starts_of(tally(square.first, width)).astype(np.int32),
        square.second[order].astype(np.int32),
        entries[order],
    )


def _set_option(highs: highspy.Highs, name: str, value: OptionValue) -> None:
    if highs.getOptionType(name)[0] != HighsStatus.kOk:
        raise own_options.unknown_option("HiGHS", name, dir(highs.getOptions()))
    present = highs.getOptionValue(name)[1]
    if isinstance(present, str) and isinstance(value, bool):
        value = "on" if value else "off"
    if highs.setOptionValue(name, own_options.converted("HiGHS", name, value, present)) != HighsStatus.kOk:
        raise own_options.bad_value("HiGHS", name, value)


def _start(highs: highspy.Highs, program: Program, start: Floats | None) -> None:
    if start is None or not len(known := np.flatnonzero(np.isfinite(start))):
        return
    if len(known) == program.width:
        point = highspy.HighsSolution()
        point.col_value = start.tolist()
        highs.setSolution(point)
    elif program.integer.any():
        values = np.clip(start[known], program.lower[known], program.upper[known])
        highs.setSolution(len(known), known.astype(np.int32), values)


def _resume(highs: highspy.Highs, program: Program, memory: Memory, settings: Settings) -> None:
    if memory.shape != (highs.getNumRow(), program.width):
        return
    if program.integer.any():
        _start(highs, program, memory.values)
    elif isinstance(memory.basis, highspy.HighsBasis):
        highs.setBasis(memory.basis)
        if "simplex_strategy" not in settings.options:
            highs.setOptionValue("simplex_strategy", _PRIMAL_IF_FEASIBLE)


def _listen(highs: highspy.Highs, report: ProgressReporter) -> None:
    """Python runs its signal handlers only between its own steps, so these calls also let Ctrl-C in."""
    kinds = highspy.cb.HighsCallbackType
    searching = int(kinds.kCallbackMipInterrupt), int(kinds.kCallbackMipImprovingSolution)

    def heard(kind: Any, _message: str, state: Any, reply: Any, _data: object) -> None:
        if kind in searching:
            report(state.mip_dual_bound, state.mip_primal_bound)
        else:
            report()
        if kind != searching[1] and interrupted():
            reply.user_interrupt = True

    highs.setCallback(heard, None)
    for name, kind in kinds.__members__.items():
        if name.endswith(("Interrupt", "ImprovingSolution")):
            highs.startCallback(kind)


def _solution(highs: Any, program: Program, settings: Settings) -> Solution:
    ending, info = highs.getModelStatus(), highs.getInfo()
    continuous = not program.integer.any()
    certify = continuous and settings.duals and not program.goals[0].quadratic
    if ending == Ending.kInfeasible:
        return Solution("infeasible", farkas=_certificate(highs.getDualRay()) if certify else None)
    if ending in (Ending.kUnbounded, Ending.kUnboundedOrInfeasible):
        return Solution("unbounded", ray=_certificate(highs.getPrimalRay()) if certify else None)

    optimal = ending == Ending.kOptimal
    stop = "finished" if optimal else _STOPS.get(ending, "interrupted" if interrupted() else "error")
    message = "" if optimal else highs.modelStatusToString(ending).lower()
    bound = None if continuous or stop == "error" else finite(info.mip_dual_bound)
    if not optimal and info.primal_solution_status != _FEASIBLE:
        return Solution("unknown", stop, bound=bound, message=message)
    earlier = highs.getSavedMipSolutions()[-2::-1] if settings.others else []
    point, objective = highs.getSolution(), info.objective_function_value
    return Solution(
        "optimal" if optimal else "feasible",
        stop,
        values=np.array(point.col_value, np.float64),
        objective=objective,
        bound=objective if optimal and continuous else bound,
        duals=np.array(point.row_dual, np.float64) if optimal and continuous and settings.duals else None,
        message=message,
        others=tuple(np.array(saved.col_value, np.float64) for saved in earlier[: settings.others]),
    )


def _certificate(reply: tuple[HighsStatus, bool, Any]) -> Floats | None:
    _, exists, ray = reply
    return np.array(ray, np.float64) if exists else None
