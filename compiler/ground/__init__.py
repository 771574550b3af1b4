"""Expanding statements over their domains."""
