"""Solvers, run in this process."""
