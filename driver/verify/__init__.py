"""Checking a solution against the source, with none of the code that compiled it."""
