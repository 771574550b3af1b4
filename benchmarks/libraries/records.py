"""Defining the classes of `dsl/records.py`, as start-up does, against frozen data classes."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optc.dsl.records import record

LIBRARY = "dataclasses.dataclass(frozen=True)"
Fields = list[list[str]]


def prepare(folder: Path) -> Fields:
    """The fields of 90 classes, about as many as optc has."""
    return [[f"field_{number}_{place}" for place in range(1 + number % 7)] for number in range(90)]


def define(given: Fields, make: Callable[[dict[str, Any]], Any]) -> list[int]:
    """Makes each class from its namespace, and reads the last field of one instance."""
    classes = [make({"__annotations__": dict.fromkeys(names, "int"), "__doc__": "Text."}) for names in given]
    return [getattr(cls(*range(len(names))), names[-1]) for cls, names in zip(classes, given, strict=True)]


def ours(given: Fields) -> list[int]:
    """With `record`."""
    return define(given, lambda namespace: record(type("Node", (), namespace)))


def library(given: Fields) -> list[int]:
    """Frozen, and equal only to themselves."""
    return define(given, lambda namespace: dataclass(frozen=True, eq=False)(type("Node", (), namespace)))


def agree(ours: list[int], theirs: list[int]) -> bool:
    """The same values were read back."""
    return ours == theirs
