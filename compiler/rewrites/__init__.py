"""Exact rewrites into the constraints that a target accepts."""
