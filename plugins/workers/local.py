"""Workers as child processes, spoken to through their standard input and output."""

from __future__ import annotations

import pickle
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from optc.compiler.children import reply_stream, spawn
from optc.plugins.workers.batch import Batch
from optc.solvers.catalogue import automatic_solvers


class Process:
    """A `Worker` that is a child of this process. A thread waits for its replies."""

    def __init__(self) -> None:
        self.known: set[int] = set()
        self._child = spawn(serve)
        self._messenger = ThreadPoolExecutor(1)
        self._reply: Future[list[Any] | None] = self._messenger.submit(self._exchange, b"")

    @property
    def ready(self) -> bool:
        """Started and idle. A worker that has failed once is never ready again."""
        return self._reply.done() and self._reply.result() is not None

    def send(self, batch: Batch) -> None:
        """Starts a batch. One that cannot be pickled fails at once."""
        try:
            message = pickle.dumps(batch)
        except (pickle.PicklingError, AttributeError, TypeError):
            self._reply = self._messenger.submit(lambda: None)
        else:
            self._reply = self._messenger.submit(self._exchange, message)

    def receive(self, seconds: float) -> list[Any] | None:
        """The answers, or None if the batch failed. Raises `TimeoutError` while it is still running."""
        return self._reply.result(seconds)

    def _exchange(self, message: bytes) -> list[Any] | None:
        assert self._child.stdin and self._child.stdout
        try:
            self._child.stdin.write(message)
            self._child.stdin.flush()
            answers: list[Any] | None = pickle.load(self._child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return answers

    def close(self) -> None:
        """Kills the child, whatever it is doing."""
        self._child.kill()
        self._messenger.shutdown()
        with suppress(OSError):
            self._child.__exit__(None, None, None)


class Processes:
    """A `Team` of child processes, which start in the background."""

    def __init__(self, count: int) -> None:
        self._all = [Process() for _ in range(count)]

    def ready(self) -> list[Process]:
        """Those that have started, and have not failed."""
        return [process for process in self._all if process.ready]

    def close(self) -> None:
        """Kills them all."""
        for process in self._all:
            process.close()


def serve() -> None:
    """Answers batches until one fails or the parent goes. The parent repeats a failed one, and sees why."""
    replies = reply_stream()
    # The slow imports are made before the worker says that it is ready.
    automatic_solvers()[0].import_backend()
    import scipy.sparse  # noqa: F401

    states: dict[int, Any] = {}
    answers: list[Any] | None = []
    with suppress(Exception), replies:
        while True:
            replies.write(pickle.dumps(answers))
            replies.flush()
            answers = pickle.load(sys.stdin.buffer).run(states)
