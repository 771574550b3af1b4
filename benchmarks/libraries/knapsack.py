"""Pricing a knapsack block by dynamic programming, in plugins/price/knapsack.py."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.plugins.price.knapsack import pack_items

LIBRARY = "highspy"
_ITEMS, _ROOM, _ROUNDS = 120, 150, 50


def prepare(folder: Path) -> tuple[Ints, Floats]:
    """Sizes from 20 to 100, and for each pricing round duals that are nearly in step with them."""
    rng = np.random.default_rng(0)
    sizes = rng.integers(20, 101, _ITEMS)
    return sizes, sizes / _ROOM * rng.uniform(0.9, 1.1, (_ROUNDS, _ITEMS))


def ours(given: tuple[Ints, Floats]) -> list[float]:
    """The most that a bin gains in each round."""
    sizes, rounds = given
    return [float(gains[pack_items(sizes, gains, _ROOM)].sum()) for gains in rounds]


def library(given: tuple[Ints, Floats]) -> list[float]:
    """The same from one model in HiGHS, whose costs are changed, tuned for a small search."""
    import highspy

    sizes, rounds = given
    highs, items = highspy.Highs(), np.arange(_ITEMS, dtype=np.int32)  # type: ignore[no-untyped-call]
    for option in "output_flag", "mip_heuristic_run_feasibility_jump", "mip_detect_symmetry":
        highs.setOptionValue(option, False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addVars(_ITEMS, np.zeros(_ITEMS), np.ones(_ITEMS))
    highs.changeColsIntegrality(_ITEMS, items, np.ones(_ITEMS, np.uint8))
    highs.addRow(-np.inf, _ROOM, _ITEMS, items, sizes.astype(np.float64))
    best = []
    for gains in rounds:
        highs.changeColsCost(_ITEMS, items, -gains)
        highs.run()
        best.append(-highs.getObjectiveValue())
    return best


def agree(ours: list[float], theirs: list[float]) -> bool:
    """Whether every round has the same optimum."""
    return bool(np.allclose(ours, theirs, rtol=0, atol=1e-5))
