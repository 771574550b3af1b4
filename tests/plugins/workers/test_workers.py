import os
import pickle
import signal
import time

import pytest

from optc.plugins import benders, workers
from optc.plugins.workers import Deadline, Stopped, Workers
from optc.solvers.interrupts import catching_interrupts
from tests.support.two_level_programs import assert_agrees, directly, job_for, servers
from tests.support.worker_tasks import Counter

SPECS = [10, 20, 30, 40]
ONE_EACH = [(number, 1) for number in range(4)]


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(workers, "WORTH_SHARING", 0)
    monkeypatch.setattr(workers, "WORTH_SENDING", 0)


@pytest.fixture
def two(eager):
    with Workers(job_for(None, workers=2), Counter, SPECS) as pool:
        pool.run(Counter.add, ONE_EACH)
        give_up = time.monotonic() + 120
        while pool.count < 2:
            assert time.monotonic() < give_up
            time.sleep(0.02)
        yield pool


def test_small_work_starts_no_process(monkeypatch):
    monkeypatch.setattr("subprocess.Popen", None)
    with Workers(job_for(None, workers=8), Counter, SPECS) as pool:
        assert pool.run(Counter.add, [(3, 1), (0, 2), (3, 5)]) == [
            (41, 1, os.getpid()),
            (12, 1, os.getpid()),
            (45, 2, os.getpid()),
        ]


def test_subproblems_stay_with_their_process_which_ends_with_the_pool(two):
    first, second = two.run(Counter.add, ONE_EACH), two.run(Counter.add, ONE_EACH)
    assert [total for total, _, _ in second] == [11, 21, 31, 41]
    assert [(calls + 1, process) for _, calls, process in first] == [answer[1:] for answer in second]
    (child,) = {process for _, _, process in second} - {os.getpid()}
    two.__exit__()
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


def test_a_dead_process_loses_no_answer(two):
    assert two.run(Counter.die_unless_in, [(number, os.getpid()) for number in range(4)]) == SPECS
    assert two.count == 1


def test_an_exception_in_a_process_reaches_the_caller(two):
    with pytest.raises(ValueError, match="subproblem 20 failed"):
        two.run(Counter.fail_if, [(number, 20) for number in range(4)])


def test_what_cannot_be_sent_runs_here(two):
    assert two.run(lambda counter, _: counter.spec, ONE_EACH) == SPECS


def test_time_limit_and_ctrl_c_stop_a_round():
    with pytest.raises(Stopped):
        Workers(job_for(None, deadline=0), Counter, SPECS).run(Counter.add, ONE_EACH)
    with catching_interrupts(), pytest.raises(Stopped):
        Workers(job_for(None), Counter, SPECS).run(lambda *_: signal.raise_signal(signal.SIGINT), ONE_EACH)


def test_a_deadline_survives_another_clock(monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 100.0)
    sent = pickle.dumps(Deadline(130.0))
    monkeypatch.setattr(time, "monotonic", lambda: 5000.0)
    assert pickle.loads(sent).seconds_left == 30


def test_benders_in_two_processes(eager, monkeypatch):
    from optc.plugins.workers.local import Process

    received = []
    receive = Process.receive
    monkeypatch.setattr(Process, "ready", property(lambda process: process._reply.result(120) is not None))
    monkeypatch.setattr(Process, "receive", lambda *given: received.append(receive(*given)) or received[-1])
    program = servers(1, days=6)
    assert_agrees(program, benders.solve(job_for(program, master=("x",), workers=2)), directly(program))
    assert received and None not in received
