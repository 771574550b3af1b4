"""Holding a solver to the deadline and to Ctrl-C, even where it looks at neither.

The solver runs elsewhere, and tells the caller's thread of each better solution and bound. If it has not
answered soon after it should have stopped, it is given up, and those are the answer. A process is then
killed: see `processes.py`. A thread cannot be, but `interrupted` is true in it from then on.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from queue import Empty, SimpleQueue
from typing import Protocol, TypeVar

from optc.solvers.base import OnProgress, Progress, Settings, Solution
from optc.solvers.interrupts import interrupted_by
from optc.solvers.reporting import Improvement
from optc.solvers.threads import THREADS

T = TypeVar("T")
# News, the answer, what was raised in its place, or a function for the caller's thread to run.
Message = Progress | Solution | BaseException | Callable[[], None]

_GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.05


class Run(Protocol):
    """A solve that is under way."""

    messages: SimpleQueue[Message]

    def interrupt(self) -> None:
        """Asks the solver to stop, without waiting."""

    def close(self, answered: bool) -> None:
        """Lets go of the solver, which is still at work unless it has `answered`."""


def watch(run: Run, settings: Settings, progress: OnProgress | None) -> Solution:
    """The run's answer or, if that is overdue, the best that it has told of."""
    best, give_up, answered = Solution("unknown"), math.inf, False
    try:
        while True:
            if give_up == math.inf and (stop := settings.stop):
                best, give_up = replace(best, stop=stop), time.monotonic() + _GRACE_SECONDS
                if stop == "interrupted":
                    run.interrupt()
            try:
                message = run.messages.get(timeout=_POLL_SECONDS)
            except Empty:
                if time.monotonic() > give_up:
                    return best
                continue
            if isinstance(message, Solution):
                answered = True
                return message
            if isinstance(message, BaseException):
                raise message
            if isinstance(message, Progress):
                best = _with_news(best, message)
                if progress:
                    progress(Progress(message.seconds, message.bound, message.best))
            else:
                message()
    finally:
        run.close(answered)


def _with_news(best: Solution, news: Progress) -> Solution:
    if isinstance(news, Improvement):
        best = replace(best, status="feasible", values=news.values, objective=news.best)
    return best if news.bound is None else replace(best, bound=news.bound)


class ThreadRun:
    """A `Run` on another thread of this process. `solve` is given the run, to `tell` and to `ask`."""

    def __init__(self, solve: Callable[[ThreadRun], Solution]) -> None:
        self.messages: SimpleQueue[Message] = SimpleQueue()
        self._interrupted, self._closed = threading.Event(), False
        THREADS.submit(partial(self._solve, solve)).add_done_callback(self._answer)

    def _solve(self, solve: Callable[[ThreadRun], Solution]) -> Solution:
        with interrupted_by(self._interrupted):
            return solve(self)

    def _answer(self, solving: Future[Solution]) -> None:
        self.messages.put(solving.exception() or solving.result())

    def tell(self, news: Progress) -> None:
        """An `OnProgress` for the solver."""
        self.messages.put(news)

    def ask(self, function: Callable[[], T]) -> T:
        """Calls `function` on the caller's thread. What it raises ends the watch, and this raises too."""
        replies: SimpleQueue[T] = SimpleQueue()
        self.messages.put(lambda: replies.put(function()))
        while not self._closed:
            try:
                return replies.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
        raise InterruptedError

    def interrupt(self) -> None:
        """Makes `interrupted` true for the solver."""
        self._interrupted.set()

    def close(self, answered: bool) -> None:
        """The solver stops when it next looks."""
        self._closed = True
        self.interrupt()
