"""The outcome of a solve, and its files."""
