"""Outer approximation: a mixed-integer cone program as a linear master, tightened by tangents."""

from optc.plugins.outer.method import solve

__all__ = ["solve"]
