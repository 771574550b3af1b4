"""A solver's branch-and-bound tree, in which a method supplies the rows that the form leaves out.

A backend whose record says `branch_and_cut` has a function of that name, as `BranchAndCut` describes. The
solver keeps no solutions: the method does, and gives it the cost to beat.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, Protocol

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form, Rows
from optc.solvers.base import Settings, Solution

# What a callback did with a node: added cuts, gave it children, or is done with it.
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
        """Prunes every node whose bound reaches this."""

    def branch(self) -> bool:
        """Branches on an integer with a narrow range, although it is whole. False if there is none."""

    def postpone(self) -> bool:
        """Sends the node back to the queue, at most once, if another has a better bound."""

    def interrupt(self) -> None:
        """Ends the search soon."""


class TreeCallbacks(Protocol):
    """The method's side of the search. An exception in a callback ends it, and reaches the caller."""

    @property
    def cutoff(self) -> float:
        """The cost to beat from the start."""

    @property
    def separates(self) -> bool:
        """Whether to call `at_fractional_point` at the root."""

    @property
    def costly(self) -> bool:
        """Whether `at_integer_point` is so slow that it pays to meet few such points."""

    def at_node(self, tree: SearchTree) -> None:
        """Called as each node is taken up."""

    def at_integer_point(self, tree: SearchTree) -> NodeAction:
        """Called when the relaxation's integers are whole."""

    def at_fractional_point(self, tree: SearchTree) -> bool:
        """Returns whether it added cuts."""


# Searches a form whose relaxation is bounded. The result has the tree's last `bound`, and why it stopped.
BranchAndCut = Callable[[Form, TreeCallbacks, Settings], Solution]
