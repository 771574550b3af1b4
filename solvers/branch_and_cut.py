"""A solver's branch-and-bound tree, in which a method supplies the rows that the form leaves out.

The backend of a solver whose record says `branch_and_cut` has a function `branch_and_cut(form, callbacks,
settings)`. It searches a form whose relaxation is bounded, and returns a `Solution` with the tree's last
`bound` and why it stopped. The solver keeps no solutions: the method does, and gives it the cost to beat.
"""

from __future__ import annotations

from typing import Literal, Protocol

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Rows

NodeAction = Literal["cut", "branched", "closed"]


class SearchTree(Protocol):
    """What a callback may see and do at the present node."""

    def point(self) -> Floats:
        """The optimum of the node's relaxation."""

    def dual_bound(self) -> float:
        """The least bound of the open nodes."""

    def add_cuts(self, cuts: Rows) -> None:
        """Adds rows that hold in the whole tree."""

    def set_cutoff(self, cost: float) -> None:
        """Prunes every node whose bound reaches this, unless a lower one is set."""

    def branch(self) -> bool:
        """Branches on an integer with a narrow range, although it is whole. False if there is none."""

    def postpone(self) -> bool:
        """Sends the node back to the queue, at most once, if another has a better bound."""


class TreeCallbacks(Protocol):
    """The method's side of the search. An exception in a callback ends it, and reaches the caller.

    `separates` asks for `at_fractional_point` at the root. `costly` says that `at_integer_point` is so slow
    that it pays to meet few such points.
    """

    separates: bool
    costly: bool

    def at_node(self, tree: SearchTree) -> None:
        """Called as each node is taken up."""

    def at_integer_point(self, tree: SearchTree) -> NodeAction:
        """Called when the integers are whole. Adds cuts, gives the node children, or is done with it."""

    def at_fractional_point(self, tree: SearchTree) -> bool:
        """Returns whether it added cuts."""
