"""The one place that says how hot loops are compiled.

Kernels do not check bounds: whoever calls one has checked its shapes and indices.

numba's disk cache watches only the file that defines a kernel. After editing a helper that kernels
in other files call, run `make clean-cache`.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

# Fused multiply-add, and division without a zero check, let loops vectorise. NaN and infinity stay exact.
_OPTIONS = {"nogil": True, "fastmath": {"contract", "nsz", "arcp"}, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the result on disk."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder is writable, not even the user's cache: compile on every run.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A small piece of a kernel, which LLVM folds into its callers. Python cannot call it."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))
