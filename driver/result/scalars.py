"""A table without keys stands for its one value: it compares, formats, converts and computes as that does."""

from __future__ import annotations

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np


def _unary(operation: Callable[..., Any]) -> Callable[..., Any]:
    return lambda self, *rest: operation(self.item(), *rest)


def _binary(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda self, other: operation(self.item(), _plain(other))


def _reflected(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda self, other: operation(other, self.item())


def _plain(operand: object) -> Any:
    return operand.item() if isinstance(operand, ActsAsScalar) else operand


class ActsAsScalar(ABC):
    """The operators of `Values`. A table with keys is equal only to itself, and true if it has rows."""

    # Without this and `__array_ufunc__`, pandas and NumPy would take a scalar for a list of one row.
    __pandas_priority__ = 5000

    @property
    @abstractmethod
    def is_scalar(self) -> bool:
        """Whether it has no keys, and so just one row."""

    @abstractmethod
    def item(self) -> Any:
        """The one value of a scalar. For a table with keys it raises a `TypeError`."""

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    def __array_interface__(self) -> dict[str, Any]:
        # With `__array__` instead, pandas would no longer make a frame of a scalar's one row.
        if not self.is_scalar or (value := np.array(self.item())).dtype.kind not in "bif":
            raise AttributeError("__array_interface__")
        return {"version": 3, "shape": value.shape, "typestr": value.dtype.str, "data": value.tobytes()}

    def __bool__(self) -> bool:
        return bool(self.item() if self.is_scalar else len(self))

    def __eq__(self, other: object) -> Any:
        return self.item() == other if self.is_scalar else NotImplemented

    def __ne__(self, other: object) -> Any:
        return self.item() != other if self.is_scalar else NotImplemented

    def __hash__(self) -> int:
        # The dual of a chained comparison is a list, and each NaN that is made has another hash.
        is_value = self.is_scalar and not isinstance(value := self.item(), list) and value == value
        return hash(value) if is_value else object.__hash__(self)

    def __str__(self) -> str:
        return str(self.item()) if self.is_scalar else repr(self)

    def __format__(self, spec: str) -> str:
        return (
            format(operator.index(self) if spec.endswith("d") else self.item(), spec) if spec else str(self)
        )

    def __index__(self) -> int:
        value = self.item()
        return operator.index(int(value) if isinstance(value, float) and value.is_integer() else value)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: object, **options: object) -> Any:
        return getattr(ufunc, method)(*map(_plain, operands), **options)

    __float__, __int__, __round__ = _unary(float), _unary(int), _unary(round)
    __floor__, __ceil__, __trunc__ = _unary(math.floor), _unary(math.ceil), _unary(math.trunc)
    __neg__, __pos__, __abs__ = _unary(operator.neg), _unary(operator.pos), _unary(abs)
    __lt__, __le__ = _binary(operator.lt), _binary(operator.le)
    __gt__, __ge__ = _binary(operator.gt), _binary(operator.ge)
    __add__, __radd__ = _binary(operator.add), _reflected(operator.add)
    __sub__, __rsub__ = _binary(operator.sub), _reflected(operator.sub)
    __mul__, __rmul__ = _binary(operator.mul), _reflected(operator.mul)
    __truediv__, __rtruediv__ = _binary(operator.truediv), _reflected(operator.truediv)
    __floordiv__, __rfloordiv__ = _binary(operator.floordiv), _reflected(operator.floordiv)
    __mod__, __rmod__ = _binary(operator.mod), _reflected(operator.mod)
    __divmod__, __rdivmod__ = _binary(divmod), _reflected(divmod)
    __pow__, __rpow__ = _binary(operator.pow), _reflected(operator.pow)
