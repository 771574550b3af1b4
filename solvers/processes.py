"""Solves in child processes, which can be killed."""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from queue import SimpleQueue

from optc.compiler.children import reply_stream, spawn
from optc.compiler.ir.matrix import Form
from optc.solvers.base import Memory, Progress, Settings, Solution
from optc.solvers.interrupts import interrupted_by
from optc.solvers.threads import THREADS
from optc.solvers.watchdog import Message

# A child is kept so long for the next solve, which then need not wait for its imports.
_IDLE_SECONDS = 10.0
_idle: dict[subprocess.Popen[bytes], threading.Timer] = {}


class NoProcess(Exception):
    """No child can take this solve, as where Python is embedded in another program."""


class ProcessRun:
    """A `Run` of a backend's `solve` in a child. Of the solver's memory, only the last point goes with it."""

    def __init__(self, backend: str, form: Form, settings: Settings) -> None:
        self.messages: SimpleQueue[Message] = SimpleQueue()
        self._memory, self._shape, self._reusable = settings.memory, (len(form.rows), form.width), True
        remembered = self._memory and (self._memory.shape, None, self._memory.values)
        try:
            request = pickle.dumps((backend, form, settings, remembered), pickle.HIGHEST_PROTOCOL)
            self._child = _take_idle() or spawn(serve)
        except (OSError, TypeError, AttributeError, RecursionError, pickle.PicklingError) as problem:
            raise NoProcess from problem
        self._listening = THREADS.submit(partial(self._listen, request))

    def _send(self, request: bytes) -> None:
        assert self._child.stdin
        self._child.stdin.write(request)
        self._child.stdin.flush()

    def _listen(self, request: bytes) -> None:
        assert self._child.stdout
        message: Message = NoProcess()
        try:
            self._send(request)
            while isinstance(message := pickle.load(self._child.stdout), Progress):
                self.messages.put(message)
        except Exception:
            self._reusable = False
            if not isinstance(message, NoProcess):
                message = Solution("unknown", "error", message="it crashed, or ran out of memory")
        if (memory := self._memory) and isinstance(message, Solution) and message.status == "optimal":
            memory.shape, memory.basis, memory.values = self._shape, None, message.values
        self.messages.put(message)

    def interrupt(self) -> None:
        """Makes `interrupted` true in the child, for good."""
        self._reusable = False
        THREADS.submit(partial(self._send, pickle.dumps(None)))

    def close(self, answered: bool) -> None:
        """Keeps the child for a while if it has answered, and otherwise kills it."""
        if answered and self._reusable:
            _idle[self._child] = retirement = threading.Timer(_IDLE_SECONDS, _retire, [self._child])
            retirement.daemon = True
            retirement.start()
        else:
            self._child.kill()
            self._listening.result()
            _bury(self._child)


def _take_idle() -> subprocess.Popen[bytes] | None:
    try:
        child, retirement = _idle.popitem()
    except KeyError:
        return None
    retirement.cancel()
    return child


def _retire(child: subprocess.Popen[bytes]) -> None:
    if _idle.pop(child, None):
        _bury(child)


def _bury(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    with suppress(OSError):
        child.__exit__(None, None, None)
    child.wait()


@atexit.register
def _retire_all() -> None:
    while child := _take_idle():
        _bury(child)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def serve() -> None:
    """Solves each request on another thread, while this one waits for an interrupt or the parent's end."""
    replies, interrupt = reply_stream(), threading.Event()

    def tell(message: Message) -> None:
        replies.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
        replies.flush()

    def answer(solve: Callable[..., Solution], form: Form, settings: Settings) -> None:
        try:
            with interrupted_by(interrupt):
                tell(Progress(0.0, None, None))
                tell(solve(form, settings, tell))
        except BaseException as problem:
            tell(problem)

    try:
        while True:
            if (request := pickle.load(sys.stdin.buffer)) is None:
                interrupt.set()
                continue
            backend, form, settings, remembered = request
            settings = replace(settings, memory=remembered and Memory(*remembered))
            answering = THREADS.submit(partial(answer, import_module(backend).solve, form, settings))
            # An error that cannot be pickled is told as a crash.
            answering.add_done_callback(lambda done: done.exception() and os._exit(1))
    finally:
        os._exit(0)
