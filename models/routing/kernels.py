"""Compiling the inner loops with Numba, once: the machine code is kept on disk.

Numba notices a change only in a kernel's own file. Delete the `__pycache__` folders here after editing a
`helper` that another file's kernel calls, or renaming a class that a kernel takes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

# Points in the plane, as x + iy.
Points = NDArray[np.complex128]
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
