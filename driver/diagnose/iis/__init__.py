"""Irreducible infeasible subsystems, in the user's own constraints and bounds."""
