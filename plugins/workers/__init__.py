"""Subproblems that are built once and solved many times: in this process, in local ones, or on a cluster.

    with Workers(job, Subproblem, blocks) as workers:
        answers = workers.run(Subproblem.solve, [(number, prices) for number in range(len(blocks))])

Subproblem k is `build(specs[k])`. It stays with one worker, so its solver stays warm, but it is built
again elsewhere if that worker is lost: what it remembers may speed an answer up, and never change it.
`build`, the specs, the function, its arguments and its results must all pickle.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from optc.plugins.interface import Job
from optc.plugins.workers.batch import Batch, Team, Worker

Spec = TypeVar("Spec")
State = TypeVar("State")
Input = TypeVar("Input")
Output = TypeVar("Output")

# Starting a process costs about this many seconds, so none starts until the work has taken as long.
WORTH_SHARING = 1.0
# A round that is quicker than this many seconds gains less than its messages cost.
WORTH_SENDING = 0.002
_POLL_SECONDS = 0.05


class Stopped(Exception):
    """The job's time is up, or Ctrl-C was pressed."""


@dataclass(frozen=True)
class Deadline:
    """A reading of `time.monotonic` that stays right when it is sent to another machine."""

    at: float

    @staticmethod
    def after(seconds: float) -> Deadline:
        """The deadline so many seconds from now."""
        return Deadline(time.monotonic() + seconds)

    @property
    def seconds_left(self) -> float:
        """Until the deadline, and never less than 0."""
        return max(0.0, self.at - time.monotonic())

    def __reduce__(self) -> tuple[Any, ...]:
        return Deadline.after, (self.seconds_left,)


class Workers(Generic[Spec, State]):
    """Runs where `job.workers` and `job.cluster` say. This process does whatever a worker fails to do."""

    def __init__(self, job: Job, build: Callable[[Spec], State], specs: Sequence[Spec]) -> None:
        self._job, self._build, self._specs = job, build, specs
        self._states: dict[int, State] = {}
        self._team: Team | None = None
        self._spent = 0.0
        self._seconds_per_task: dict[object, float] = {}
        if job.cluster:
            from optc.plugins.workers.cluster import Cluster

            self._team = Cluster(job.cluster)

    def __enter__(self) -> Workers[Spec, State]:
        return self

    def __exit__(self, *_: object) -> None:
        if self._team:
            self._team.close()

    @property
    def count(self) -> int:
        """How many subproblems can be solved at the same time just now."""
        return len(self._places())

    def run(
        self, function: Callable[[State, Input], Output], tasks: Sequence[tuple[int, Input]]
    ) -> list[Output]:
        """`function(subproblem k, argument)` for each `(k, argument)`, in order.

        Raises `Stopped` as soon as the job must stop; after that, only leave the `with` block.
        """
        places = self._places()
        brief = len(tasks) == 1 or self._seconds_per_task.get(function, 1.0) * len(tasks) < WORTH_SENDING
        if brief and not self._job.cluster:
            places = [None]
        shares: dict[Worker | None, list[int]] = {}
        for position, (number, _) in enumerate(tasks):
            shares.setdefault(places[number % len(places)], []).append(position)
        for worker, share in shares.items():
            if worker:
                self._send(worker, function, [tasks[position] for position in share])

        answers: dict[int, Output] = {}
        for worker, share in sorted(shares.items(), key=lambda item: item[0] is not None):
            found = self._collect(worker) if worker else None
            if found is None:
                found = [self._run_here(function, *tasks[position], len(tasks)) for position in share]
            answers.update(zip(share, found, strict=True))
        return [answers[position] for position in range(len(tasks))]

    def _places(self) -> list[Worker | None]:
        """The workers that can take a share now, where None is this process."""
        others = self._team.ready() if self._team else ()
        return [*others] if self._job.cluster and others else [None, *others]

    def _send(self, worker: Worker, function: Callable[..., Any], tasks: Sequence[tuple[int, Any]]) -> None:
        specs = {number: self._specs[number] for number, _ in tasks if number not in worker.known}
        worker.known.update(specs)
        worker.send(Batch(self._build, specs, function, tasks))

    def _collect(self, worker: Worker) -> list[Any] | None:
        while not self._job.stop:
            try:
                answers = worker.receive(_POLL_SECONDS)
            except TimeoutError:
                continue
            if answers is None:
                worker.known.clear()
            return answers
        raise Stopped

    def _run_here(
        self, function: Callable[[State, Input], Output], number: int, argument: Input, among: int
    ) -> Output:
        if self._job.stop:
            raise Stopped
        began = time.monotonic()
        if number not in self._states:
            self._states[number] = self._build(self._specs[number])
        answer = function(self._states[number], argument)
        seconds = time.monotonic() - began
        self._seconds_per_task[function] = 0.8 * self._seconds_per_task.get(function, seconds) + 0.2 * seconds
        if among > 1:
            self._spent += seconds
        others = min(self._job.workers or 1, len(self._specs)) - 1
        if self._team is None and others and self._spent >= WORTH_SHARING:
            from optc.plugins.workers.local import Processes

            self._team = Processes(others)
        return answer
