"""Array types, and the read-only copies that immutable objects hold."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def frozen(values: ArrayLike, dtype: DTypeLike, shape: tuple[int | None, ...], what: str) -> NDArray[Any]:
    """A read-only, contiguous, finite copy of `values`. `None` in `shape` allows any length."""
    with np.errstate(over="ignore"):  # Overflow leaves an infinity, which is refused below.
        array = np.array(values, dtype=dtype, order="C")
    if array.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, array.shape, strict=True)):
        wanted = ", ".join("any" if n is None else str(n) for n in shape)
        raise ValueError(f"{what} must have shape ({wanted}), not {array.shape}.")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise ValueError(f"{what} must be finite, but some are NaN or infinite.")
    array.flags.writeable = False
    return array


def read_only(values: Floats) -> Floats:
    """A contiguous float64 copy, with none of `frozen`'s checks."""
    array = values.astype(np.float64, order="C")
    array.setflags(write=False)
    return array


def set_fields(instance: object, **fields: object) -> None:
    """Fill in a frozen dataclass while it is being built."""
    instance.__dict__.update(fields)
