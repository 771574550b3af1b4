"""The deadline and Ctrl-C against a solver that never answers, and real solvers wherever they run."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest

import optc
from optc.compiler.ir.matrix import Form
from optc.compiler.rewrites.lowering import lower
from optc.solvers import placement, processes
from optc.solvers.base import Settings, UsageError
from optc.solvers.highs import HIGHS
from optc.solvers.highs import backend as highs_backend
from optc.solvers.interrupts import interrupted_by
from optc.solvers.reporting import Improvement
from optc.solvers.scip import backend as scip_backend
from optc.solvers.threads import THREADS
from tests.support import deaf_backend
from tests.support.deaf_backend import DEAF
from tests.support.models import ENDLESS

PAIR = Form(cost=np.array([2.0, 3.0]), lower=np.zeros(2), upper=np.ones(2), integer=np.ones(2, bool))
KNAPSACK = """param room default 10
param weight[1..4] = [5, 4, 6, 3]
param worth[1..4] = [10, 40, 30, 50]
var x[1..4]: binary
maximize total: sum(worth[i] * x[i] for i in 1..4)
constraint fits: sum(weight[i] * x[i] for i in 1..4) <= room
"""


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(placement, "_SMALL", 0)
    monkeypatch.setattr(placement, "_LARGE", 0)


@pytest.fixture(params=["thread", "process"])
def place(request):
    if request.param == "process":
        request.getfixturevalue("all_are_large")
    deaf_backend.wake.clear(), deaf_backend.heard.clear()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield request.param
    signal.signal(signal.SIGINT, previous)
    deaf_backend.wake.set()


def assert_stopped(place, bound):
    if place == "process":
        with pytest.raises(ProcessLookupError):
            os.kill(int(-bound), 0)
    else:
        deaf_backend.wake.set()
        assert bound == -os.getpid() and deaf_backend.heard.wait(60)


def after_news(action, bounds):
    def progress(now):
        if now.best is not None and now.bound is not None and not bounds:
            bounds.append(now.bound)
            action()

    return progress


def test_the_deadline_keeps_the_best_solution_and_bound(place):
    settings, bounds = Settings(deadline=time.monotonic() + 1000), []
    # Time passes as soon as there is a solution.
    clock = time.monotonic
    with pytest.MonkeyPatch.context() as patch:
        hurry = after_news(lambda: patch.setattr(time, "monotonic", lambda: clock() + 1000), bounds)
        found = DEAF.solve(PAIR, settings, hurry)
    assert (found.status, found.stop, found.objective, [*found.values]) == (
        "feasible",
        "time_limit",
        5,
        [1, 1],
    )
    assert_stopped(place, found.bound)


def test_one_ctrl_c_keeps_the_best_solution(place):
    found = DEAF.solve(PAIR, None, after_news(lambda: signal.raise_signal(signal.SIGINT), []))
    assert (found.status, found.stop, found.objective) == ("feasible", "interrupted", 5)
    assert_stopped(place, found.bound)


def test_a_second_ctrl_c_leaves_nothing_running(place):
    bounds = []
    with pytest.raises(KeyboardInterrupt):
        DEAF.solve(PAIR, None, after_news(lambda: [signal.raise_signal(signal.SIGINT) for _ in "12"], bounds))
    assert_stopped(place, bounds[0])


def test_a_solver_that_crashes_is_a_failure(all_are_large):
    found = DEAF.solve(PAIR, Settings(options={"crash": True}))
    assert (found.status, found.stop, "crashed" in found.message) == ("unknown", "error", True)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_real_solvers_hear_ctrl_c_and_stop(place, solver):
    interrupt = after_news(lambda: signal.raise_signal(signal.SIGINT), [])
    result = optc.loads(ENDLESS).solve(solver=solver, progress=interrupt)
    assert (result.status, result.stop, result.verified) == ("feasible", "interrupted", True)
    deaf_backend.wake.set()
    while THREADS.busy:
        time.sleep(0.01)


@pytest.mark.parametrize("backend", [highs_backend, scip_backend])
def test_a_backend_tells_of_its_solutions(backend):
    form, told = Form.of(lower(optc.loads(ENDLESS).formulation, HIGHS.target)), []

    def progress(now):
        if isinstance(now, Improvement):
            told.append(now), enough.set()

    with interrupted_by(enough := threading.Event()):
        assert backend.solve(form, Settings(), progress).stop == "interrupted"
    for now in told:
        assert form.rows.violations(now.values).max() < 1e-6
        assert form.cost_at(now.values) == pytest.approx(now.best)


def test_solves_in_a_row_share_one_child(all_are_large, monkeypatch):
    processes._retire_all()
    started, spawn = [], processes.spawn
    monkeypatch.setattr(processes, "spawn", lambda serve: started.append(serve) or spawn(serve))
    monkeypatch.setattr(processes, "_IDLE_SECONDS", 1000)
    problem = optc.loads(KNAPSACK)
    assert [problem.with_data({"room": room}).solve().objective for room in (10, 13, 4)] == [90, 120, 50]
    assert problem.solve(solver="scip").objective == 90
    cone = optc.loads("var x\nvar y\nminimize o: x + y\nconstraint c: norm(x, y) <= sqrt(2)").solve()
    assert (cone.solver, cone.objective) == ("clarabel", pytest.approx(-2))
    assert len(started) == 1
    with pytest.raises(UsageError, match="no option `presolv`"):
        problem.solve(solver="highs", solver_options={"presolv": "off"})


def test_a_small_solve_starts_no_child_and_a_large_one_does_without(monkeypatch):
    processes._retire_all()
    monkeypatch.setattr(processes, "spawn", lambda _: pytest.fail("a child was started"))
    assert optc.loads(KNAPSACK).solve(time_limit=60).objective == 90
    monkeypatch.undo()
    monkeypatch.setattr(placement, "_LARGE", 0)
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    assert optc.loads(KNAPSACK).solve().objective == 90


@pytest.mark.parametrize("method", ["benders", "outer-approximation"])
def test_a_large_tree_is_searched_on_another_thread(monkeypatch, method):
    monkeypatch.setattr(placement, "_SMALL", 0)
    text = KNAPSACK.replace("<= room", "<= room + extra").replace("total:", "total: -9 * extra +")
    # Three more units of room cost 27, and let an item worth 30 in.
    result = optc.loads("var extra >= 0\n" + text).solve(
        method=method, master="x" if method == "benders" else ()
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(93))


def test_a_partial_start_shows_only_the_models_own_bounds():
    weights = np.random.default_rng(2).integers(1, 99, (12, 3))
    text = """set I = 1..12\nparam w[I, 1..3]\nvar x[I]: binary\nvar z: binary
    maximize t: sum((20 + i) * x[i] for i in I) + 5000 * z
    constraint c[j in 1..3]: sum(w[i, j] * x[i] for i in I) + z <= 300"""
    points = np.array(list(product([0, 1], repeat=12)))
    best = 5000 + (points @ np.arange(21, 33))[(points @ weights <= 299).all(axis=1)].max()
    problem, shown = optc.loads(text, {"w": {(i + 1, j + 1): w for (i, j), w in np.ndenumerate(weights)}}), []
    for start in ({"z": 0}, {"z": 0.2, "x": [[i, 0.5] for i in range(1, 13)]}):
        result = problem.solve(solver="highs", gap=0, start={"variables": start}, progress=shown.append)
        assert result.objective == best
    assert min(now.bound for now in shown if now.bound is not None) >= best - 1e-6
    assert any(now.best is not None and now.best < 5000 for now in shown)


@pytest.mark.parametrize("at_once", [False, True])
def test_nonconvex_solves_from_many_threads(at_once):
    script = f"""
import optc, threading
text = "var x >= 0.1, <= 3 var y >= 0.1, <= 3 minimize o: exp(x) + exp(y) constraint c: x * x * y * y == 1"
found, stay, done = [], threading.Event(), threading.Semaphore(0)
def solve():
    try:
        found.append(round(optc.loads(text).solve().objective, 2))
    finally:
        done.release()
    stay.wait()
for _ in range(70):
    threading.Thread(target=solve, daemon=True).start()
    {at_once} or done.acquire()
for _ in range(70 * {at_once}):
    done.acquire()
assert found == [5.44] * 70, found
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_threads_lay_their_own_keys_over_one_problem():
    problem = optc.loads(
        "set S\nparam least[S]\nvar x[s in S] >= least[s]\nminimize o: sum(x[s] for s in S)",
        {"least": {"base": 0}},
    )

    def keys_read(thread):
        keys = [f"{thread}-{number}" for number in range(25_000)]
        data = problem.with_data({"least": dict.fromkeys(keys, 1)}).data
        return data.labels.keys(data.parameters["least"][-1].keys[0]) == keys

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(keys_read, range(8)))
    finally:
        sys.setswitchinterval(interval)
