"""The models, data generators and peer scripts that the benchmarks run."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from benchmarks.harness import Bench


def model(name: str) -> Path:
    return Path(__file__).with_name("models") / f"{name}.opt"


def data(bench: Bench, name: str, scale: float = 1) -> Path:
    """A folder of the tables that `tables.py` generates under this name."""
    # A peer's process loads this package too, and should not pay for the harness.
    from benchmarks.harness import python

    scale = scale / 100 if bench.quick else float(scale)
    folder = bench.folder / f"{name}-{scale:g}"
    bench.prepare(python("benchmarks.workloads.tables", name, folder, scale))
    return folder
