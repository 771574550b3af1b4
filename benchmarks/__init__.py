"""Benchmarks, one to a file. Run `python -m benchmarks --help` from the root of the project."""
