"""what_if MODEL DATA COUNT: solves depots.opt at COUNT prices, by fresh loads and by changing one model."""

from __future__ import annotations

import json
import math
import sys
import time
from collections.abc import Callable, Mapping, Sequence

import optc

Change = Mapping[str, object]


def timed(
    problem_with: Callable[[Change], optc.Problem], changes: Sequence[Change]
) -> tuple[float, list[float]]:
    start, optima = time.perf_counter(), []
    for change in changes:
        result = problem_with(change).solve()
        if result.objective is None or not result.verified:
            sys.exit(f"no verified optimum with {change}")
        optima.append(result.objective)
    return time.perf_counter() - start, optima


if __name__ == "__main__":
    model, data, count = sys.argv[1:]
    prices = [{"price": {"d0": 4 + 5 * step / int(count)}} for step in range(int(count))]
    base = optc.load(model, data)
    # Neither side is charged for the imports.
    variables = sum(map(len, base.solve().variables.values()))
    fresh, expected = timed(lambda change: optc.load(model, [data, change]), prices)
    changed, found = timed(base.with_data, prices)
    if not all(math.isclose(*pair, rel_tol=1e-6) for pair in zip(expected, found, strict=True)):
        sys.exit("the two ways disagree on an optimum")
    print(json.dumps({"variables": variables, "fresh": fresh, "changed": changed}))
