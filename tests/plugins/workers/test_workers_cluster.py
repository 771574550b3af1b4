"""A real scheduler and two real workers, all on 127.0.0.1."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from optc.plugins import benders
from optc.plugins.workers import Stopped, Workers
from optc.plugins.workers import cluster as dask_workers
from optc.solvers.base import SolverError
from optc.solvers.interrupts import interrupted
from tests.support.two_level_programs import assert_agrees, directly, job_for, servers

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def running_cluster(tmp_path):
    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        started.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    started, card = [], tmp_path / "scheduler.json"
    try:
        dask("scheduler", "--port", "0", "--scheduler-file", str(card))
        while not (card.exists() and card.read_text().endswith("}")):
            assert started[0].poll() is None
            time.sleep(0.05)
        address = json.loads(card.read_text())["address"]
        for _ in range(2):
            dask("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path))
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.fixture
def cluster(tmp_path):
    with running_cluster(tmp_path) as started:
        yield started


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("cluster")) as (address, _):
        yield address


@pytest.fixture
def replies(monkeypatch):
    """What the workers answered, with None for each batch that failed."""
    found, receive = [], dask_workers.Remote.receive
    monkeypatch.setattr(
        dask_workers.Remote, "receive", lambda *given: found.append(receive(*given)) or found[-1]
    )
    return found


# A plant costs 3 and covers 5; more is bought at 2. For demands of 4 and 12, open two: 6 + (0 + 4) / 2 = 8.
PLANTS = """set Days = 1..2
scenarios d in Days
random demand = 8 * d - 4
param price default 2
var open: integer >= 0, <= 4
var buy >= 0 stage 2
minimize cost: 3 * open + expect(price * buy)
constraint met: 5 * open + buy >= demand
"""
# Each machine takes one job: 5 + 4 beats 1 + 6.
JOBS = """set Machines = 1..2
param gain[Machines, 1..2] = [[5, 1], [6, 4]]
var take[Machines, 1..2]: binary
maximize total: sum(gain[m, j] * take[m, j] for m in Machines, j in 1..2)
constraint busy[m in Machines]: take[m, 1] + take[m, 2] <= 1
constraint once[j in 1..2]: sum(take[m, j] for m in Machines) <= 1
"""


@pytest.mark.parametrize(
    ("flags", "model", "optimum"),
    [
        ("--method benders", PLANTS, 8),
        ("--method benders --solver highs", PLANTS, 8),
        ("--method branch-and-price --blocks Machines", JOBS, 9),
        ("--method lagrangian --blocks Machines", JOBS, 9),
        ("--method outer-approximation", PLANTS, 8),
        ("--method direct", PLANTS, 8),
    ],
)
def test_every_method_on_healthy_workers(cli, healthy, replies, caplog, flags, model, optimum):
    run = cli(f"solve model.opt {flags} --cluster {healthy} --json", model)
    assert (run.json["objective"], run.json["verified"]) == (pytest.approx(optimum), True)
    assert bool(replies) == ("outer" not in flags and "direct" not in flags)
    assert None not in replies and "failed" not in caplog.text


def test_compare_and_measures_on_healthy_workers(cli, healthy, replies, caplog):
    # At a price of 1, one plant costs 3 + 7 / 2, and two cost 6 + 2 / 2.
    run = cli(f"compare model.opt --case cheap=price=1 --method benders --cluster {healthy} --json", PLANTS)
    assert [case["objective"] for case in run.json["cases"]] == pytest.approx([6.5])
    assert replies and None not in replies
    replies.clear()
    # Knowing the day, one plant is opened for 3, or three for 9.
    assert cli(f"measures model.opt --cluster {healthy} --json").json["WS"] == pytest.approx(6)
    assert replies and None not in replies and "failed" not in caplog.text


def test_a_batch_is_stopped_when_its_solve_ends(healthy):
    def until_interrupted(*_):
        while not interrupted():
            time.sleep(0.01)

    with (
        pytest.raises(Stopped),
        Workers(job_for(None, cluster=healthy, deadline=time.monotonic() + 2), int, [0]) as pool,
    ):
        pool.run(until_interrupted, [(0, None)])
    # Each worker has one thread, so this waits for ever behind a batch that still runs.
    with Workers(job_for(None, cluster=healthy), int, [1, 2]) as pool:
        assert pool.run(max, [(0, 0), (1, 0)]) == [1, 2]


def test_killing_workers_in_the_middle_of_a_solve_changes_no_answer(cluster, monkeypatch):
    address, processes = cluster
    answered, sent = [], []
    send, receive = dask_workers.Remote.send, dask_workers.Remote.receive

    def sending(remote, batch):
        send(remote, batch)
        sent.append(remote)
        if len(sent) == 8:
            processes[0].kill()

    def receiving(remote, seconds):
        answers = receive(remote, seconds)
        answered.append(remote if answers is not None else None)
        return answers

    monkeypatch.setattr(dask_workers.Remote, "send", sending)
    monkeypatch.setattr(dask_workers.Remote, "receive", receiving)
    program = servers(2, days=6)
    expected = directly(program)
    assert_agrees(program, benders.solve(job_for(program, master=("x",), cluster=address)), expected)
    assert len(set(answered[:6]) - {None}) == 2
    assert None in answered[6:]
    assert len(set(answered[-4:])) == 1 and answered[-1] is not None

    job = job_for(program, master=("x",), cluster=address, progress=lambda _: processes[1].kill())
    assert_agrees(program, benders.solve(job), expected)

    monkeypatch.setattr(dask_workers, "_CONNECTING", 1.0)
    with pytest.raises(SolverError, match="has no workers"):
        benders.solve(job)


def test_an_address_without_a_scheduler_is_an_error(monkeypatch):
    monkeypatch.setattr(dask_workers, "_CONNECTING", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(SolverError, match="no Dask scheduler answers"):
            dask_workers.Cluster(f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
