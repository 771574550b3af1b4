"""Dantzig-Wolfe structure: blocks of variables, one for each member of a set, and the rows that link them."""

from optc.plugins.blocks.description import BlockStructure, describe

__all__ = ["BlockStructure", "describe"]
