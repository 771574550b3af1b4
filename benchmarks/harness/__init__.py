"""What a benchmark is written with.

A benchmark is a file in benchmarks/ with `PARTS`, a dictionary of functions that take a `Bench` and
return a `Table`. Parts named in its optional `ON_REQUEST` are slow, and run only when asked for.
"""

from benchmarks.harness.bench import Bench, Skipped
from benchmarks.harness.processes import Run, optc, python
from benchmarks.harness.tables import Table, ratio

__all__ = ["Bench", "Run", "Skipped", "Table", "optc", "python", "ratio"]
