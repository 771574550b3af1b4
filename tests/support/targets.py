"""Solving an emitted file with no help from optc."""

import contextlib
import io
import math
import runpy
from unittest import mock

import highspy
import pyscipopt

GAP = 1e-7


class NoOptimum(Exception):
    """The message says why, with the word `infeasible` or `unbounded` where that is the cause."""


def optimum(format_name, path):
    """An LP or MPS file is solved by both HiGHS and SCIP, which must agree."""
    if format_name in ("lp", "mps"):
        first, second = highs_optimum(read_by_highs(path)), scip_optimum(read_by_scip(path))
        assert math.isclose(first, second, rel_tol=1e-5, abs_tol=1e-5), f"HiGHS {first}, SCIP {second}"
        return first
    if format_name == "cbf":
        from tests.support.mosek_tasks import task_optimum

        return task_optimum(read_by_mosek(path))
    if format_name == "mosek":
        from tests.support.mosek_tasks import TaskSolvedElsewhere

        with mock.patch("mosek.Task", TaskSolvedElsewhere):
            return printed_optimum(path)
    return printed_optimum(path)


def printed_optimum(path):
    """Runs a program as a script, in this process."""
    output = io.StringIO()
    try:
        with contextlib.redirect_stdout(output):
            runpy.run_path(str(path), run_name="__main__")
    except SystemExit as stop:
        raise NoOptimum(stop.code) from stop
    word, value = output.getvalue().splitlines()[-1].split()
    assert word == "objective:"
    return float(value)


def new_highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", GAP)
    return highs


def new_scip():
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/gap", GAP)
    return model


def read_by_highs(path):
    highs = new_highs()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError, f"HiGHS cannot read {path}"
    return highs


def read_by_scip(path):
    model = new_scip()
    model.readProblem(str(path))
    return model


def read_by_mosek(path):
    import mosek

    task = mosek.Task()
    task.readdata(str(path))
    return task


def highs_optimum(highs):
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise NoOptimum(highs.modelStatusToString(highs.getModelStatus()).lower())
    return highs.getInfo().objective_function_value


def scip_optimum(model):
    model.optimize()
    if model.getStatus() not in ("optimal", "gaplimit"):
        raise NoOptimum(model.getStatus().replace("inforunbd", "infeasible or unbounded"))
    return model.getObjVal()
