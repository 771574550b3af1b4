"""Clarabel."""
