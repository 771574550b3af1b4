"""The settings and the scratch folder of one run of the benchmarks."""

from __future__ import annotations

import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.harness.processes import Run, measured

_OUTPUT = "unread"


class Skipped(Exception):
    """A part cannot run here; the message says what it needs."""


@dataclass
class Bench:
    """With `quick`, a part uses tiny sizes: it shows that the benchmark runs, and measures nothing."""

    folder: Path
    shared: Path | None = None
    quick: bool = False
    repeats: int = 5
    pyoframe: str = sys.executable
    _runs: dict[tuple[str, ...], Run] = field(default_factory=dict)

    def data(self, name: str) -> Path:
        """A folder of public instances, which the project does not hold: `SHARED/data/name`."""
        if self.shared is None or not (self.shared / "data" / name).exists():
            raise Skipped(f"needs --shared PATH, with the instances in PATH/data/{name}")
        return self.shared / "data" / name

    def output(self, suffix: str) -> Path:
        """Where a measured command may write a file that nothing reads."""
        return self.folder / f"{_OUTPUT}.{suffix}"

    def run(self, command: Sequence[str], timeout: float = 300, statuses: Collection[int] = (0,)) -> Run:
        """One run. A command that was run this way before is not run again."""
        if tuple(command) not in self._runs:
            self._runs[tuple(command)] = _logged(command, measured(command, timeout, statuses))
        return self._runs[tuple(command)]

    def in_turn(
        self, *commands: Sequence[str], timeout: float = 300, statuses: Collection[int] = (0,)
    ) -> list[Run]:
        """Each command's median run. They take turns, so that a slow spell of the machine hits all alike."""
        histories: list[list[Run]] = [[] for _ in commands]
        for _ in range(self.repeats):
            for command, runs in zip(commands, histories, strict=True):
                if not (runs and runs[-1].failure):
                    runs.append(_logged(command, measured(command, timeout, statuses)))
                # Freeing the old file's pages would count against the next run.
                for file in self.folder.glob(f"{_OUTPUT}.*"):
                    file.unlink()
        return [_median(runs) for runs in histories]

    def prepare(self, command: Sequence[str], timeout: float = 600) -> None:
        """Runs a step that is not measured, such as a data generator."""
        if tuple(command) not in self._runs:
            run = measured(command, timeout, (0,))
            if run.failure:
                raise RuntimeError(f"{' '.join(command)}: {run.failure}")
            self._runs[tuple(command)] = run


def _median(runs: Sequence[Run]) -> Run:
    return runs[-1] if runs[-1].failure else sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _logged(command: Sequence[str], run: Run) -> Run:
    print(f"  {' '.join(Path(word).name for word in command)}: {run}", file=sys.stderr)
    return run
