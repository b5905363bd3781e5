"""Laying arrays out for `Lanes`."""

import ctypes
import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

WIDTH = 16


def padded(count: int) -> int:
    return count + -count % WIDTH


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """An array that starts on a cache line, so that no load of a whole vector straddles two."""
    memory = np.empty(math.prod(shape) + 64, dtype)
    return np.ndarray(shape, dtype, memory, -ctypes.addressof(ctypes.c_char.from_buffer(memory.data)) % 64)
