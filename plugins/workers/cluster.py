"""Workers on a Dask cluster. Each keeps its subproblems between tasks, under the name of the solve."""

from __future__ import annotations

import logging
import math
import pickle
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from optc.plugins.workers.batch import Batch
from optc.solvers.base import solver_error
from optc.solvers.interrupts import interrupted_by

_CONNECTING = 10.0
_ROLL_CALL_SECONDS = 0.5
_log = logging.getLogger(__name__)
# On a worker, for each solve: its subproblems, and what stops the batch that is running.
_solves: dict[str, tuple[dict[int, Any], threading.Event]] = {}


def _run(solve_id: str, batch: bytes) -> bytes:
    """As bytes, because Dask would otherwise look inside for tasks of its own."""
    states, ended = _solves.setdefault(solve_id, ({}, threading.Event()))
    with interrupted_by(ended):
        return pickle.dumps(pickle.loads(batch).run(states))


def _forget(solve_id: str) -> None:
    if solve := _solves.pop(solve_id, None):
        solve[1].set()


class Remote:
    """A `Worker` that is the Dask worker at one address."""

    def __init__(self, cluster: Cluster, address: str) -> None:
        self.known: set[int] = set()
        self._cluster, self._address = cluster, address
        self._future: Any = None

    def send(self, batch: Batch) -> None:
        """Submits a batch to this worker and no other."""
        import cloudpickle  # type: ignore[import-untyped]

        cluster, self._future = self._cluster, None
        with cluster.tolerating_failure(self._address):
            message = cloudpickle.dumps(batch)
            self._future = cluster.client.submit(
                _run, cluster.solve_id, message, workers=[self._address], pure=False
            )

    def receive(self, seconds: float) -> list[Any] | None:
        """The answers, or None if the batch or the worker failed. Raises `TimeoutError` while it runs."""
        if (future := self._future) is None:
            return None
        # `distributed.wait` needs a default client, which would take over the caller's own use of Dask.
        with suppress(Exception):
            future.exception(timeout=seconds)
        if not future.done() and self in self._cluster.ready():
            raise TimeoutError
        self._future = None
        with self._cluster.tolerating_failure(self._address):
            reply = future.result(timeout=_CONNECTING if future.done() else 0.01)
            answers: list[Any] | None = pickle.loads(reply)
            return answers
        return None


class Cluster:
    """A `Team` of whichever workers a Dask scheduler has at the time. `solve_id` names this solve on them."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            hint = "install it with `pip install 'optc[cluster]'`"
            raise solver_error("`--cluster` needs Dask", hint) from None
        try:
            self.client = Client(address, timeout=_CONNECTING, set_as_default=False)
        except (OSError, ValueError) as problem:
            hint = "start one with `dask scheduler`, and give its address, such as tcp://127.0.0.1:8786"
            raise solver_error(f"no Dask scheduler answers at `{address}`", hint) from problem
        self.solve_id = uuid.uuid4().hex
        self._workers: dict[str, Remote] = {}
        self._failed: set[str] = set()
        self._counted = -math.inf
        try:
            self._check(address)
        except BaseException:
            self.client.close()
            raise

    def _check(self, address: str) -> None:
        try:
            self.client.wait_for_workers(1, timeout=_CONNECTING)
        except TimeoutError as problem:
            hint = f"start one with `dask worker {address}`"
            raise solver_error(f"the cluster at `{address}` has no workers", hint) from problem
        try:
            self.client.run(_forget, self.solve_id)
        except (ImportError, AttributeError) as problem:
            hint = "install the same version of optc beside the scheduler and every worker"
            raise solver_error(f"a worker cannot run optc: {problem}", hint) from problem

    @contextmanager
    def tolerating_failure(self, worker: str) -> Iterator[None]:
        """Warns of a failure, once. The caller repeats the batch, and so meets any fault of its own."""
        try:
            yield
        except Exception as problem:
            if worker not in self._failed:
                self._failed.add(worker)
                reason = "it is gone" if isinstance(problem, TimeoutError) else repr(problem)
                _log.warning(
                    "warning: the worker at %s failed (%s); its share is solved here", worker, reason
                )

    def ready(self) -> list[Remote]:
        """The scheduler's workers, as of the last roll call; none once the scheduler is lost."""
        if time.monotonic() - self._counted >= _ROLL_CALL_SECONDS:
            addresses: list[str] = []
            with suppress(Exception):
                addresses = sorted(self.client.nthreads()) if self.client.status == "running" else []
            self._workers = {name: self._workers.get(name) or Remote(self, name) for name in addresses}
            self._counted = time.monotonic()
        return list(self._workers.values())

    def close(self) -> None:
        """Stops this solve's batches, drops its subproblems from the workers, and disconnects."""
        with suppress(Exception):
            self.client.run(_forget, self.solve_id, on_error="ignore", callback_timeout=_CONNECTING)
        self.client.close()
