"""Threads for solvers to run on.

`ThreadPoolExecutor` will not do: Python waits at exit for its threads, and so for a solver that was given up.
"""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")


class ThreadPool:
    """Starts a thread whenever none is free, up to `most`, and keeps them all for later work."""

    def __init__(self, most: float = math.inf) -> None:
        self._most = most
        self._forget_threads()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget_threads)

    def _forget_threads(self) -> None:
        self._tasks: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
        self._lock = threading.Lock()
        self._started = self._unfinished = 0

    @property
    def busy(self) -> bool:
        """Whether any work is running or waiting."""
        return self._unfinished > 0

    def submit(self, work: Callable[[], T]) -> Future[T]:
        """Runs `work` with the caller's context variables."""
        future: Future[T] = Future()
        with self._lock:
            if self._started <= self._unfinished and self._started < self._most:
                threading.Thread(target=self._serve, name="optc solver", daemon=True).start()
                self._started += 1
            self._unfinished += 1
            self._tasks.put((partial(copy_context().run, work), future))
        return future

    def _serve(self) -> None:
        while True:
            self._run(*self._tasks.get())

    def _run(self, work: Callable[[], T], future: Future[T]) -> None:
        try:
            finish = partial(future.set_result, work())
        except BaseException as problem:
            finish = partial(future.set_exception, problem)
        # The thread is free before its caller hears, so that a loop of solves needs only one.
        with self._lock:
            self._unfinished -= 1
        finish()


THREADS = ThreadPool()
