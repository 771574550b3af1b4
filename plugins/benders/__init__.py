"""Benders decomposition: a master problem, and independent subproblems that answer it with cuts."""

from optc.plugins.benders.method import solve
from optc.plugins.benders.splitting import BendersBlock
from optc.plugins.benders.subproblem import Answer

Block = BendersBlock

__all__ = ["Answer", "Block", "solve"]
