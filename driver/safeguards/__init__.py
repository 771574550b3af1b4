"""Checks and repairs for claims that verifying a point cannot confirm."""
