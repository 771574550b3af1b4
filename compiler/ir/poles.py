"""Keeping SCIP a little way from the points where a function has no value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar, assert_never

import numpy as np

from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import NonlinearRows, Program

P = TypeVar("P", Program, Form)

# SCIP's own epsilon, so it is in the solver's units: a form comes here scaled.
_NEAREST_A_POLE = 1e-9


def bound_away_from_poles(program: P, families: Sequence[NonlinearRows]) -> P:
    """The program with each bound that touches a pole of its `families` moved off it.

    With a bound of 0 on the argument of `log` or `1 / x`, SCIP calls the worst point optimal.
    With one on that of `x log x`, its LP solver fails, and may corrupt memory.
    """
    if not families:
        return program
    lower, upper = program.lower.copy(), program.upper.copy()
    for rows in families:
        match rows.function:
            case "exp":
                continue
            case "monomial" | "log" | "xlogx":
                columns = rows.arguments if rows.exponents is None else rows.arguments[rows.exponents < 0]
            case _:
                assert_never(rows.function)
        nearest = np.where(program.integer[columns], float(rows.function != "xlogx"), _NEAREST_A_POLE)
        least, most = lower[columns], upper[columns]
        lower[columns] = np.where((least >= 0) & (most >= nearest), np.maximum(least, nearest), least)
        upper[columns] = np.where((most <= 0) & (least <= -nearest), np.minimum(most, -nearest), most)
    return replace(program, lower=lower, upper=upper)
