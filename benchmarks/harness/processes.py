"""Measuring whole processes, from start to exit."""

from __future__ import annotations

import json
import math
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
_STOPWATCH = [sys.executable, "-I", "-S", str(Path(__file__).with_name("stopwatch.py"))]


@dataclass(frozen=True)
class Run:
    """`megabytes` is the peak of the largest single process. A run with a `failure` has no figures."""

    seconds: float = math.nan
    cpu_seconds: float = math.nan
    megabytes: float = math.nan
    output: str = ""
    failure: str = ""

    def json(self) -> dict[str, Any]:
        """The document that the process printed; empty if it failed."""
        return {} if self.failure else dict(json.loads(self.output))

    def __str__(self) -> str:
        return self.failure or f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def optc(*arguments: object) -> list[str]:
    return [str(Path(sys.executable).with_name("optc")), *map(str, arguments)]


def python(module: str, *arguments: object) -> list[str]:
    return [sys.executable, "-m", module, *map(str, arguments)]


def measured(command: Sequence[str], timeout: float, statuses: Collection[int]) -> Run:
    with tempfile.NamedTemporaryFile("r") as figures:
        process = subprocess.Popen(
            [*_STOPWATCH, figures.name, *command],
            cwd=ROOT,
            # An installed package has its bytecode; compiling it afresh would be timed as start-up.
            env={**os.environ, "PYTHONDONTWRITEBYTECODE": ""},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            return Run(failure=f"over {timeout:g} s")
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.communicate()
        costs = figures.read().split()
        if process.returncode not in statuses or not costs:
            print(errors[-2000:], file=sys.stderr)
            return Run(output=output, failure=f"failed (exit {process.returncode})")
        seconds, cpu_seconds, megabytes = map(float, costs)
        return Run(seconds, cpu_seconds, megabytes, output)
