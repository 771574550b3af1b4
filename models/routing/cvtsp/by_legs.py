"""Branch and bound on the legs of the order: strong where flights are short beside the legs.

Better orders come from the same search, run briefly with most legs of the best order forced.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats
from optc.models.routing.cvtsp.branches import Branch
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.plugins.node_queue import NodeQueue

_ROOT_STEPS = np.split(np.geomspace(0.05, 0.002, 1000), 20)
# A branch is bounded briefly when it is made, and again when its turn comes.
_FIRST_STEPS, _LATER_STEPS = np.geomspace(1, 0.1, 25), np.geomspace(1, 0.1, 40)
# Those steps are scaled by this share of the branch's gap, within limits.
_STEP_SHARE, _SHORTEST_STEP, _LONGEST_STEP = 0.04, 0.005, 0.1
# A repair frees the legs of about so many stops, and ends after so many ascents.
_REPAIR_STOPS, _REPAIR_ASCENTS = 22, 100
# About a gigabyte of waiting branches.
_ROOM_IN_STOPS = 5_000_000


class LegSearch:
    """`work` counts ascents, each of which takes about as long as solving a whole order."""

    def __init__(self, voyage: CvtspInstance) -> None:
        self._voyage, self._random = voyage, np.random.default_rng(0)
        self.work, self._next_repair, self._failed_repairs = 0.0, 0.0, 0
        # For each leg: how often it was split on, and what that gained in all, using it and avoiding it.
        self._history, self._whole_history = np.zeros((voyage.size, voyage.size, 3)), np.full(3, 1e-9)
        root = Branch.of_all_orders(voyage)
        for steps in _ROOT_STEPS:
            root.raise_bound(voyage, steps)
            if voyage.job.stop:
                break
        voyage.consider(root.likeliest_order())
        self._root = root
        self.frontier = NodeQueue[Branch](_ROOM_IN_STOPS // voyage.size)
        self.frontier.push(root.bound, root.keeping(np.ones(len(root.ends), bool)))

    def advance(self) -> None:
        if self.work < self._next_repair:
            for child in self._children(self.frontier.pop()[1]):
                self.frontier.push(child.bound, child)
            return
        # Repairs take most of the time while they succeed, and less and less when they do not.
        best, began = self._voyage.best, self.work
        if not self._failed_repairs:
            self._root = self._root.narrowed(self._voyage)
        self._repair()
        self._failed_repairs = self._failed_repairs + 1 if self._voyage.best == best else 0
        rest = 0.1 + 10 * (self._failed_repairs / self._voyage.size) ** 2
        self._next_repair = self.work + rest * (self.work - began + 1)

    def _repair(self) -> None:
        """Searches briefly among the orders that differ from the best only near one or two stops."""
        voyage, random, root = self._voyage, self._random, self._root
        centres = random.choice(voyage.size, random.integers(1, 3))
        nearness = voyage.distances[centres].min(axis=0) * random.uniform(1, 1.5, voyage.size)
        free = np.argsort(np.argsort(nearness)) < min(_REPAIR_STOPS, voyage.size // 2)
        places = np.argsort(voyage.order)[root.ends]
        in_best = np.abs(places[:, 0] - places[:, 1]) == 1
        stack, last = [root.forcing(in_best & ~free[root.ends].any(axis=1))], self.work + _REPAIR_ASCENTS
        self._raise(stack[0], _LATER_STEPS)
        while stack and self.work < last and not voyage.job.stop:
            stack += self._children(stack.pop())

    def _children(self, branch: Branch) -> list[Branch]:
        """What is left of the branch, in parts; the most promising is last."""
        voyage = self._voyage
        self._raise(branch, _LATER_STEPS)
        if branch.bound >= voyage.cutoff or (branch := branch.narrowed(voyage)).bound >= voyage.cutoff:
            return []
        doubt = branch.usage * (1 - branch.usage)
        if branch.forced.all() or doubt.sum() < 0.05 * voyage.size:
            voyage.consider(branch.likeliest_order())
        if branch.forced.all():
            return []
        leg = self._most_promising(branch, doubt)
        children, gap = branch.split(leg), max(0.0, voyage.cutoff - branch.bound)
        for child in children:
            self._raise(child, _FIRST_STEPS)
        using, avoiding = (min(child.bound - branch.bound, gap) + gap / 100 for child in children)
        usage = min(max(branch.usage[leg], 0.1), 0.9)
        lesson = 1, using / (1 - usage), avoiding / usage
        self._history[tuple(branch.ends[leg])] += lesson
        self._whole_history += lesson
        return sorted((each for each in children if each.bound < voyage.cutoff), key=lambda each: -each.bound)

    def _most_promising(self, branch: Branch, doubt: Floats) -> int:
        """The free leg whose two sides are expected to raise the bound most, going by earlier splits."""
        average = self._whole_history / self._whole_history[0]
        splits, using, avoiding = (self._history[tuple(branch.ends.T)] + average / 2).T
        promise = (doubt + 1e-6 * branch.usage) * using * avoiding / splits**2
        return int(np.where(branch.forced, -1, promise).argmax())

    def _raise(self, branch: Branch, steps: Floats) -> None:
        self.work += 1
        wanted = _STEP_SHARE * (self._voyage.cutoff - branch.bound)
        branch.raise_bound(self._voyage, steps * min(_LONGEST_STEP, max(_SHORTEST_STEP, wanted)))
