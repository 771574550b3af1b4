"""Algorithms over programs and solvers: decomposition and outer approximation."""
