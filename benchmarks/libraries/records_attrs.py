"""Defining the classes of `dsl/records.py`, as start-up does, against attrs."""

from benchmarks.libraries.records import Fields, agree, define, ours, prepare

__all__ = ["LIBRARY", "agree", "library", "ours", "prepare"]
LIBRARY = "attrs.frozen"


def library(given: Fields) -> list[int]:
    """Frozen, equal only to themselves, and with a `__dict__` for cached properties."""
    import attrs

    frozen = attrs.frozen(eq=False, slots=False)
    return define(given, lambda namespace: frozen(type("Node", (), namespace)))
