"""Compiling the inner loops with Numba, once: the machine code is kept on disk.

Numba notices a change only in a kernel's own file. After editing a `helper` that another file's kernel calls,
delete the `__pycache__` folders here.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Not the whole of fast math: the kernels rely on infinities, and on comparisons with NaN being false.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "arcp", "nsz"}, "error_model": "numpy", "nogil": True}


def kernel(function: F) -> F:
    """A function that Python calls."""
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # There is nowhere to keep a cache.
        return cast(F, numba.njit(**_OPTIONS)(function))


def helper(function: F) -> F:
    """A function that only kernels call. It needs no wrapper, and is cached as part of them."""
    return cast(F, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))
