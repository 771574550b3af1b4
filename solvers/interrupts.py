"""Ctrl-C as a request to stop, so that a search can end with the best that it has."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_requested = threading.Event()
_own_request: ContextVar[threading.Event] = ContextVar("own_request")
# Set by a program that ends soon after Ctrl-C, and so takes a solver that did not stop with it.
ends_the_program = threading.Event()


def interrupted() -> bool:
    """Whether Ctrl-C has been pressed inside the outermost `catching_interrupts`, or see `interrupted_by`."""
    return _requested.is_set() or _own_request.get(_requested).is_set()


@contextmanager
def interrupted_by(request: threading.Event) -> Iterator[None]:
    """Inside, `interrupted` is also true once another thread has set `request`."""
    token = _own_request.set(request)
    try:
        yield
    finally:
        _own_request.reset(token)


def _on_signal(*_: object) -> None:
    if _requested.is_set():
        raise KeyboardInterrupt
    _requested.set()


@contextmanager
def catching_interrupts() -> Iterator[None]:
    """The first Ctrl-C only makes `interrupted` true, and a second raises as usual.

    This does nothing when nested, off the main thread, or where the program has a handler of its own.
    """
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _on_signal)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _requested.clear()
