"""The interior-point method of routing/banded_socp.py, on the programs that `cvtsp` and `ivrp` solve."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import clarabel
import numba
import numpy as np
from scipy.sparse import csc_array

import optc
from optc.models.routing import banded_socp
from optc.models.routing.cvtsp import fixed_order, insertion_search
from optc.models.routing.ivrp import fixed_route, instance
from optc.models.support.catalogue import model_named
from optc.models.support.generating import generate

LIBRARY = "clarabel.DefaultSolver"


class Case(NamedTuple):
    """One program, for our kernel and in Clarabel's matrices. Those of one `shape` have one sparsity."""

    kernel: Any
    arguments: list[Any]
    shape: tuple[Any, ...]
    cost: Any
    matrix: Any
    offset: Any
    cones: list[Any]


def prepare(folder: Path) -> list[Case]:
    """Records what two searches ask for, which also compiles the kernels.

    Clarabel gets its matrices ready made, while our time includes laying out each program.
    """
    flights = _calls(insertion_search, "best_flights", "cvtsp", "n=22", "family=VLD")
    meetings = _calls(instance, "best_meetings", "ivrp", "n=20", "vehicles=7")
    lay_flights = numba.njit(lambda stops, span, ratio: fixed_order._build_socp(stops, span, ratio))
    lay_meetings = numba.njit(lambda geometry, route: fixed_route._build_socp(geometry, route))
    return [
        *(_case(fixed_order.best_flights, given, lay_flights(*given)) for given in flights),
        *(_case(fixed_route.best_meetings, given, lay_meetings(*given)) for given in meetings),
    ]


def ours(given: list[Case]) -> list[float]:
    """Each optimum. In a search most solves also stop early, at a cutoff; here none does."""
    return [case.kernel(*case.arguments, math.inf)[0] for case in given]


def library(given: list[Case]) -> list[float]:
    """Each optimum, with one solver object for each shape, and nothing that these programs do not need."""
    settings = clarabel.DefaultSettings()
    settings.verbose = settings.presolve_enable = settings.chordal_decomposition_enable = False
    settings.equilibrate_enable = settings.iterative_refinement_enable = False
    settings.direct_solve_method, settings.max_threads = "qdldl", 1
    solvers: dict[tuple[Any, ...], Any] = {}
    optima = []
    for _, _, shape, cost, matrix, offset, cones in given:
        if shape in solvers:
            solvers[shape].update(A=matrix.data, b=offset)
        else:
            no_square = csc_array((len(cost), len(cost)))
            solvers[shape] = clarabel.DefaultSolver(no_square, cost, matrix, offset, cones, settings)
        optima.append(solvers[shape].solve().obj_val)
    return optima


def agree(ours: list[float], theirs: list[float]) -> bool:
    """To the precision that the searches need."""
    return bool(np.allclose(ours, theirs, rtol=1e-6, atol=0))


def _calls(module: Any, kernel: str, model: str, *settings: str) -> list[list[Any]]:
    """The arguments, but for the cutoff, of each call that the module makes while the model is solved."""
    with patch.object(module, kernel, wraps=getattr(module, kernel)) as spy:
        optc.load(model, generate(model_named(model), settings, seed=4)).solve()
    return [list(call.args[:-1]) for call in spy.call_args_list]


def _case(kernel: Any, arguments: list[Any], socp: banded_socp.BandedSocp) -> Case:
    rows = np.zeros((len(socp.cones), 3, len(socp.variables)))
    for block, cone, (first, end) in zip(rows, socp.cones, socp.windows, strict=True):
        block[:, first:end] = cone[banded_socp._MATRIX :][: 3 * (end - first)].reshape(-1, 3).T
    offset, cost = socp.cones[:, :3], socp.variables[:, banded_socp.COST].copy()
    # A cone with nothing in its tail is a plain inequality.
    kept = np.ones(offset.shape, bool)
    kept[:, 1] = kept[:, 2] = rows[:, 1:].any(axis=(1, 2)) | offset[:, 1:].any(axis=1)
    cones = [clarabel.SecondOrderConeT(3) if wide else clarabel.NonnegativeConeT(1) for wide in kept[:, 1]]
    matrix = csc_array(-rows[kept])
    shape = tuple(each.tobytes() for each in (kept, cost, matrix.indptr, matrix.indices))
    return Case(kernel, arguments, shape, cost, matrix, offset[kept], cones)
