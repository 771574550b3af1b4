"""A real scheduler and two real workers, all on 127.0.0.1."""

import json
import socket
import subprocess
import sys
import time

import pytest

from optc.plugins import benders
from optc.plugins.workers import cluster as dask_workers
from optc.solvers.base import SolverError
from tests.support.two_level_programs import assert_agrees, directly, job_for, servers

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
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
