"""What is sent to a worker, and what a worker must do with it, wherever it runs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol


@dataclass(frozen=True)
class Batch:
    """One worker's share of a round, with the specs that it has not been sent before."""

    build: Callable[[Any], Any]
    specs: Mapping[int, Any]
    function: Callable[[Any, Any], Any]
    tasks: Sequence[tuple[int, Any]]

    def run(self, states: dict[int, Any]) -> list[Any] | None:
        """The answers, or None if this worker lacks a subproblem that the sender took it to have."""
        states.update({number: self.build(spec) for number, spec in self.specs.items()})
        if any(number not in states for number, _ in self.tasks):
            return None
        return [self.function(states[number], argument) for number, argument in self.tasks]


class Worker(Protocol):
    """Another process, which keeps its subproblems between batches. `known` has the numbers of those."""

    known: set[int]

    def send(self, batch: Batch) -> None:
        """Starts a batch, without waiting for it."""

    def receive(self, seconds: float) -> list[Any] | None:
        """The batch's answers, or None if it failed. Raises `TimeoutError` while it is still running."""


class Team(Protocol):
    """The workers of one solve."""

    def ready(self) -> Sequence[Worker]:
        """Those that can take a batch now."""

    def close(self) -> None:
        """Lets the workers go, and their subproblems with them."""
