"""What a solver or a file format accepts, and the targets that the compiler can write."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from optc.compiler.ir.program import Cone
from optc.dsl.diagnostics import ModelError


@dataclass(frozen=True)
class Target:
    """The constructs that a solver or a format takes. Lowering rewrites all others into these."""

    name: str
    integers: bool = True
    cones: frozenset[Cone] = frozenset()
    # Each entry of a cone is a column of its own, with coefficient 1, and the first is bounded by 0.
    plain_cone_entries: bool = False
    special_ordered_sets: bool = False
    indicators: bool = False
    nonlinear: bool = False
    # Kept only in a continuous program with one goal and nothing but linear rows.
    quadratic_objective: bool = False


@dataclass(frozen=True)
class Encodings:
    """The user's choice among exact encodings. `auto` takes the best that the target accepts."""

    piecewise: Literal["auto", "sos2", "incremental", "logarithmic"] = "auto"
    logic: Literal["auto", "indicator", "big-m", "hull"] = "auto"


class NotAccepted(ModelError):
    """The model is sound, but this target cannot hold one of its statements."""


_SECOND_ORDER = frozenset([Cone.SECOND_ORDER])

SCIP = Target(
    "SCIP",
    cones=_SECOND_ORDER,
    plain_cone_entries=True,
    special_ordered_sets=True,
    indicators=True,
    nonlinear=True,
)
MOSEK = Target("MOSEK", cones=frozenset(Cone), indicators=True)
PYOMO = Target(
    "Pyomo",
    cones=_SECOND_ORDER,
    plain_cone_entries=True,
    special_ordered_sets=True,
    nonlinear=True,
    quadratic_objective=True,
)
LP = Target("an LP file", quadratic_objective=True)
MPS = Target("an MPS file", quadratic_objective=True)
CBF = Target("a CBF file", cones=frozenset(Cone))
