"""Compiled kernels that load without numba.

Another process imports numba, and only to compile a kernel that the cache lacks. The machine code
is stored as an object file, which is loaded with llvmlite and called through ctypes.

A kernel takes arrays, numbers and tuples of those, and returns numbers. It neither allocates nor
raises, and it releases the GIL.
"""

import functools
from collections.abc import Callable
from typing import Any

from .functions import Helper
from .kernels import Kernel


def helper(function: Callable[..., Any]) -> Any:
    """Mark a function that only kernels call."""
    return Helper(function)


def kernel(function: Callable[..., Any] | None = None, fastmath: bool = False) -> Any:
    """Mark a function that Python calls."""
    if function is None:
        return functools.partial(kernel, fastmath=fastmath)
    return Kernel(function, fastmath)
