"""Showing how a long solve, or a study of many, stands: on standard error."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from optc.cli import terminal
from optc.driver.result.display import number

if TYPE_CHECKING:
    from optc.analysis.measures.study import OnStep
    from optc.solvers.base import OnProgress, Progress

_QUIET_SECONDS = 1.0


@contextmanager
def showing_progress(wanted: bool | None) -> Iterator[OnProgress | None]:
    """A live line on a terminal. Elsewhere nothing, unless it is `wanted`: then a line a second at most."""
    live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    if wanted is False or not (wanted or live):
        yield None
    elif live:
        with _live_line() as update:
            yield update
    else:
        yield _ProgressLog()


def _progress_line(seconds: float, state: Progress | None) -> str:
    parts = [f"solving: {seconds:.0f} s"]
    if state:
        parts += [
            f"{name} {number(float(value))}"
            for name, value in (("best", state.best), ("bound", state.bound))
            if value is not None
        ]
        parts += [] if state.gap is None else [f"gap {state.gap:.2%}"]
    return "  ".join(parts)


class _ProgressLog:
    def __init__(self) -> None:
        self._next = 0.0

    def __call__(self, state: Progress) -> None:
        if time.monotonic() >= self._next:
            self._next = time.monotonic() + _QUIET_SECONDS
            terminal.echo(_progress_line(state.seconds, state), err=True)


@contextmanager
def _live_line() -> Iterator[OnProgress]:
    from rich.console import Console
    from rich.live import Live

    began, latest = time.monotonic(), None

    def update(state: Progress) -> None:
        nonlocal latest
        latest = state

    def line() -> str:
        seconds = time.monotonic() - began
        return _progress_line(seconds, latest) if seconds >= _QUIET_SECONDS else ""

    console = Console(stderr=True, highlight=False)
    with Live(console=console, get_renderable=line, transient=True, redirect_stdout=False):
        yield update


@contextmanager
def showing_steps(wanted: bool | None) -> Iterator[OnStep | None]:
    """A bar on a terminal. Elsewhere nothing, unless it is `wanted`: then a line for each round of solves."""
    if wanted is False or not sys.stderr.isatty():
        yield _log_step if wanted else None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = "solving {task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("")
        yield lambda title, done, total: bar.update(task, description=title, completed=done, total=total)


def _log_step(title: str, done: int, total: int) -> None:
    terminal.echo(f"solving {title}: {done} of {total} done", err=True)
