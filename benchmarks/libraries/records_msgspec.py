"""Defining the classes of `dsl/records.py`, as start-up does, against msgspec."""

from functools import partial

from benchmarks.libraries.records import Fields, agree, define, ours, prepare

__all__ = ["LIBRARY", "agree", "library", "ours", "prepare"]
LIBRARY = "msgspec.Struct"


def library(given: Fields) -> list[int]:
    """Frozen, equal only to themselves, and with a `__dict__` for cached properties."""
    import msgspec

    struct = partial(type(msgspec.Struct), "Node", (msgspec.Struct,), frozen=True, eq=False, dict=True)
    return define(given, struct)
