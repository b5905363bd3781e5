"""The one place that says how hot loops are compiled.

Kernels do not check bounds: whoever calls one has checked its shapes and indices.
"""

import math
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., object])

# Fused multiply-add, and division without a zero check, let loops vectorise. NaN and infinity stay exact.
_OPTIONS = {
    "nogil": True,
    "fastmath": {"contract", "nsz", "arcp"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}

# `_load_quickly` relies on numba's internals, so it is used only with versions that it was tested on.
_QUICK_LOADING_VERSIONS = {(0, 68)}


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the result on disk."""
    try:
        # numba's cache watches only the kernel's own file, but keeps each name apart. Without this, an
        # upgrade that changed only a piece or a constant would go on running the old machine code.
        function.__qualname__ += f"_{_fingerprint(function.__module__):08x}"
        compiled = _numba().njit(cache=True, **_OPTIONS)(function)
    except (RuntimeError, OSError):  # There is no source, or no folder is writable: compile on every run.
        return cast(Function, _numba().njit(**_OPTIONS)(function))
    if _numba().version_info[:2] in _QUICK_LOADING_VERSIONS:
        _load_quickly(compiled._cache)
    return cast(Function, compiled)


_HAVE_PIECES: set[str] = set()  # The modules that have used `inline`.


@cache
def _fingerprint(name: str) -> int:
    """Of a module's source, the numbers that it has imported, and the modules that it takes pieces from."""
    module = sys.modules[name]
    parts = [Path(module.__file__ or "").read_bytes(), Path(__file__).read_bytes()]
    for key, value in vars(module).items():
        home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        if isinstance(value, int | float) and not key.startswith("__"):
            parts.append(repr(value).encode())
        elif home and home != name and (home in _HAVE_PIECES or home.startswith("animengine._lanes")):
            parts.append(_fingerprint(home).to_bytes(4))
    return zlib.crc32(b" ".join(parts))


def _load_quickly(disk_cache: Any) -> None:
    """Before it reads its cache, numba imports its whole compiler and scipy.linalg, which takes a second.

    Machine code that is already compiled needs only the runtime, so that is all that is set up here.
    """
    from numba.core.runtime import rtsys

    def load(signature: object, context: object) -> object:
        rtsys.initialize(context)
        with disk_cache._guard_against_spurious_io_errors():
            return disk_cache._load_overload(signature, context)

    disk_cache.load_overload = load


def inline(function: Function) -> Function:
    """A small piece of a kernel, which LLVM folds into its callers. Python cannot call it."""
    _HAVE_PIECES.add(function.__module__)
    options = {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, _numba().njit(**options, **_OPTIONS)(function))


COMPILING = "Compiling for this computer. It takes some seconds, this time only."
_PAUSE_SECONDS = 1.0  # Between two kernels, which still counts as one wait.
_listeners: list[Callable[[str], None]] = []
_compiling_until = 0.0  # By `time.monotonic`.


def is_compiling() -> bool:
    return time.monotonic() < _compiling_until


@contextmanager
def announce_compiling(say: Callable[[str], None]) -> Iterator[None]:
    """Within the block, `say` is told once if a kernel has to be compiled, to explain the wait."""
    _listeners.append(say)
    try:
        yield
    finally:
        if say in _listeners:
            _listeners.remove(say)


@cache
def _numba() -> Any:
    """Imported with the first kernel, because it is slow to load."""
    import numba
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        _depth = 0  # A kernel's pieces are compiled while it is.

        def on_start(self, _: object) -> None:
            self._count(1)
            while _listeners:
                _listeners.pop()(COMPILING)

        def on_end(self, _: object) -> None:
            self._count(-1)

        def _count(self, change: int) -> None:
            global _compiling_until
            self._depth += change
            _compiling_until = math.inf if self._depth else time.monotonic() + _PAUSE_SECONDS

    event.register("numba:compile", Announcer())
    return numba
