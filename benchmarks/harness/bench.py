"""The settings and the scratch folder of one run of the benchmarks."""

from __future__ import annotations

import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.harness.processes import Run, measured

# A process is run again only while its runs add up to less than this.
_REPEAT_WITHIN = 5.0


class Skipped(Exception):
    """A part cannot run here; the message says what it needs."""


@dataclass
class Bench:
    """With `quick`, a part uses tiny sizes: it shows that the benchmark runs, and measures nothing."""

    folder: Path
    shared: Path | None = None
    quick: bool = False
    repeats: int = 3
    pyoframe: str = sys.executable
    _runs: dict[tuple[str, ...], Run] = field(default_factory=dict)

    def data(self, name: str) -> Path:
        """A folder of public instances, which the project does not hold: `SHARED/data/name`."""
        if self.shared is None or not (self.shared / "data" / name).exists():
            raise Skipped(f"needs --shared PATH, with the instances in PATH/data/{name}")
        return self.shared / "data" / name

    def run(
        self,
        command: Sequence[str],
        timeout: float = 300,
        statuses: Collection[int] = (0,),
        repeat: bool = True,
    ) -> Run:
        """The fastest of up to `repeats` runs. A command that was measured before is not run again."""
        key = tuple(command)
        if key not in self._runs:
            runs = [measured(command, timeout, statuses)]
            # A failure's time is NaN, which ends the loop.
            while repeat and len(runs) < self.repeats and sum(run.seconds for run in runs) < _REPEAT_WITHIN:
                runs.append(measured(command, timeout, statuses))
            self._runs[key] = runs[-1] if runs[-1].failure else min(runs, key=lambda run: run.seconds)
            print(f"  {' '.join(Path(word).name for word in command)}: {self._runs[key]}", file=sys.stderr)
        return self._runs[key]

    def prepare(self, command: Sequence[str], timeout: float = 600) -> None:
        """Runs a step that is not measured, such as a data generator."""
        if tuple(command) not in self._runs:
            run = measured(command, timeout, (0,))
            if run.failure:
                raise RuntimeError(f"{' '.join(command)}: {run.failure}")
            self._runs[tuple(command)] = run
