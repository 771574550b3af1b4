"""The default method: branch and bound on the legs of the order.

Better orders come from the same search, run briefly with most legs of the best order forced.
"""

from __future__ import annotations

import heapq
import math
from itertools import count

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.models.routing.cvtsp.branches import Branch
from optc.models.routing.cvtsp.voyage import Voyage
from optc.plugins.interface import Job
from optc.solvers.base import Solution

T = dict(it=40, pit=25, s=0.1, ps=0.1, lo=.005, k=1, rel=1, dec=.1, reg=16, pat=100, share=.25, root=20)
# With more legs than this in waiting branches, about a gigabyte, the search goes depth first.
_MOST_LEGS_WAITING = 10_000_000


def solve(job: Job) -> Solution:
    voyage = Voyage(job)
    return voyage.solution(Search(voyage).run() if voyage.size > 3 else math.inf)


class Search:
    def __init__(self, voyage: Voyage) -> None:
        self._voyage = voyage
        self._random = np.random.default_rng(0)
        self._serial = count()
        self._steps = np.geomspace(1, T["dec"], T["it"])
        self._trial_steps = np.geomspace(1, T["dec"], T["pit"])
        # For each leg: how often it was tried as a split, and the total gain on either side.
        self._gains = np.zeros((voyage.size, voyage.size, 3))
        self.ascents = 0

    def run(self) -> float:
        """Returns a bound on the orders that the voyage has not considered."""
        voyage = self._voyage
        voyage.consider(_short_path(voyage))
        root = self._root()
        waiting, stack = [(root.bound, next(self._serial), root)], list[Branch]()
        legs_waiting, next_repair, failures = len(root.ends), 0.0, 0
        while (stack or waiting) and waiting_bound(waiting, stack) < voyage.cutoff and not voyage.job.stop:
            if self.ascents >= next_repair:
                before, began = voyage.best, self.ascents
                self._repair(root)
                failures = failures + 1 if voyage.best == before else 0
                root = root.narrowed(voyage) if not failures else root
                next_repair = self.ascents + (self.ascents - began + 1) * (0.1 + 10 * (failures / voyage.size) ** 2)
                voyage.report(min(voyage.cutoff, waiting_bound(waiting, stack)))
            branch = stack.pop() if stack else heapq.heappop(waiting)[2]
            legs_waiting -= len(branch.ends)
            for child in self._children(branch):
                legs_waiting += len(child.ends)
                if stack or legs_waiting > _MOST_LEGS_WAITING:
                    stack.append(child)
                else:
                    heapq.heappush(waiting, (child.bound, next(self._serial), child))
        return min(voyage.cutoff, waiting_bound(waiting, stack))

    def _root(self) -> Branch:
        voyage, root = self._voyage, Branch.of_all_orders(self._voyage)
        for steps in np.split(np.geomspace(0.05, 0.002, 50 * T["root"]), T["root"]):
            root.raise_bound(voyage, steps)
            if voyage.job.stop:
                return root
        voyage.consider(root.likeliest_order())
        return root.narrowed(voyage)

    def _repair(self, root: Branch) -> None:
        """Searches briefly among the orders that differ from the best only near one or two stops."""
        voyage, random = self._voyage, self._random
        centres = random.choice(voyage.size, random.integers(1, 3))
        nearness = voyage.distances[centres].min(axis=0) * random.uniform(1, 1.5, voyage.size)
        free = np.argsort(np.argsort(nearness)) < min(T["reg"], voyage.size // 2)
        places = np.argsort(voyage.order)[root.ends]
        in_best = np.abs(places[:, 0] - places[:, 1]) == 1
        stack = [root.forcing(in_best & ~free[root.ends].any(axis=1))]
        self._raise(stack[0], self._steps, T["s"])
        last = self.ascents + T["pat"]
        while stack and self.ascents < last and not voyage.job.stop:
            stack += self._children(stack.pop(), trials=1)

    def _children(self, branch: Branch, trials: int = 0) -> list[Branch]:
        """What is left of the branch, in parts; the most promising is last."""
        voyage = self._voyage
        self._raise(branch, self._steps, T["s"])
        if branch.bound >= voyage.cutoff:
            return []
        branch = branch.narrowed(voyage)
        if branch.bound >= voyage.cutoff:
            return []
        doubt = branch.usage * (1 - branch.usage)
        if branch.forced.all() or doubt.sum() < 0.05 * voyage.size:
            voyage.consider(branch.likeliest_order())
        if branch.forced.all():
            return []
        children = self._best_split(branch, doubt, trials or T["k"])
        return sorted((each for each in children if each.bound < voyage.cutoff), key=lambda each: -each.bound)

    def _best_split(self, branch: Branch, doubt: Floats, trials: int) -> tuple[Branch, Branch]:
        voyage = self._voyage
        a, b = branch.ends.T
        tried, using, avoiding = self._gains[a, b].T
        total = self._gains.sum(axis=(0,1))
        mean = (total[1:] + 1e-9) / (total[0] + 1e-9)
        w = T["rel"]
        promise = (doubt + 1e-6 * branch.usage + 1e-9) * (using + w * mean[0]) * (avoiding + w * mean[1]) / (tried + w) ** 2
        promise[branch.forced] = -1
        best_score, best = -1.0, None
        room = voyage.cutoff - branch.bound
        for leg in np.argsort(-promise)[: min(trials, int((~branch.forced).sum()))].tolist():
            children = branch.split(leg)
            for child in children:
                self._raise(child, self._trial_steps, T["ps"])
            gains = [min(child.bound - branch.bound, room) + 0.01 * room for child in children]
            if trials > 1 or T["k"] == 1:
                usage = min(max(branch.usage[leg], 0.1), 0.9)
                self._gains[a[leg], b[leg]] += 1, gains[0] / (1 - usage), gains[1] / usage
            if gains[0] * gains[1] > best_score:
                best_score, best = gains[0] * gains[1], children
            if max(gains) >= room:
                return children
        assert best
        return best

    def _raise(self, branch: Branch, steps: Floats, scale) -> None:
        self.ascents += 1
        branch.raise_bound(self._voyage, steps * min(0.1, max(T["lo"], scale * (self._voyage.cutoff - branch.bound))))


def waiting_bound(waiting: list[tuple[float, int, Branch]], stack: list[Branch]) -> float:
    return min([waiting[0][0] if waiting else math.inf, *(branch.bound for branch in stack)])


def _short_path(voyage: Voyage) -> Ints:
    """Nearest neighbours, and then reversals for as long as they shorten the path."""
    distances, order = voyage.distances, np.arange(voyage.size)
    for place in range(1, voyage.size - 1):
        nearest = place + distances[order[place - 1], order[place:-1]].argmin()
        order[[place, nearest]] = order[[nearest, place]]
    shortened = True
    while shortened and not voyage.job.stop:
        shortened = False
        for place in range(1, voyage.size - 2):
            before, first, lasts, afters = order[place - 1], order[place], order[place:-1], order[place + 1 :]
            changes = distances[before, lasts] + distances[first, afters] - distances[lasts, afters]
            if changes.min() < distances[before, first] - 1e-9:
                end = place + changes.argmin() + 1
                order[place:end], shortened = order[place:end][::-1].copy(), True
    return order
