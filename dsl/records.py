"""Data classes that are quick to define: as frozen ones, they would take a fifth of start-up.

Frozen data classes take 3 times as long to define, and attrs 4 times. msgspec ties, but would be one more
compiled dependency. See benchmarks/libraries/records*.py.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform

C = TypeVar("C", bound=type)


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def record(cls: C) -> C:
    """Equal only to itself, and never changed: not Python but the type checker sees to that."""
    return _define(cls, kw_only=False)


@dataclass_transform(eq_default=False, frozen_default=True, kw_only_default=True, field_specifiers=(field,))
def keyword_record(cls: C) -> C:
    """A `record` whose fields are given by keyword."""
    return _define(cls, kw_only=True)


def _define(cls: C, *, kw_only: bool) -> C:
    # Without a docstring, `dataclass` would compose one.
    cls.__doc__ = cls.__doc__ or cls.__name__
    defined: Any = dataclass(cls, eq=False, repr=False, kw_only=kw_only)
    if defined.__repr__ is object.__repr__:
        defined.__repr__ = _repr
    return cls


def _repr(value: Any) -> str:
    parts = (f"{part.name}={getattr(value, part.name)!r}" for part in fields(value) if part.repr)
    return f"{type(value).__name__}({', '.join(parts)})"
