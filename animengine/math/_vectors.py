"""Input checks and small vector operations, along the last axis."""

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats


def floats(values: ArrayLike, *trailing: int) -> Floats:
    """`values` as float64, or as float32 if they are already, with last axes of the given sizes."""
    array = np.asarray(values)
    if trailing and array.shape[-len(trailing) :] != trailing:
        wanted = ", ".join(map(str, trailing))
        raise ValueError(f"Expected an array of shape (..., {wanted}), not {array.shape}.")
    return array if array.dtype == np.float32 else array.astype(np.float64, copy=False)


def scalars(values: ArrayLike, like: Floats) -> Floats:
    """One number for each vector of `like`, in its precision: (...) becomes (..., 1)."""
    return np.asarray(values, dtype=like.dtype)[..., None]


def dot(a: Floats, b: Floats) -> Floats:
    """Dot products, (..., 1)."""
    products: Floats = np.einsum("...i,...i->...", a, b)
    return products[..., None]


def length(v: Floats) -> Floats:
    """Lengths, (..., 1)."""
    return np.sqrt(dot(v, v))


def direction(v: Floats) -> tuple[Floats, Floats]:
    """Unit vectors and lengths (..., 1). A zero vector has the direction of the first axis."""
    size = length(v)
    unit = np.zeros_like(v)
    unit[..., 0] = 1
    np.divide(v, size, out=unit, where=size != 0)
    return unit, size


def cross(a: Floats, b: Floats) -> Floats:
    """Cross products, without the overhead that `np.cross` has on small arrays."""
    ax, ay, az = components(a)
    bx, by, bz = components(b)
    return np.stack([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx], axis=-1)


def components(v: Floats) -> list[Floats]:
    return [v[..., i] for i in range(v.shape[-1])]


def join(*parts: Floats) -> Floats:
    """The parts end to end along the last axis, with their other axes broadcast."""
    batch = np.broadcast_shapes(*(part.shape[:-1] for part in parts))
    return np.concatenate([np.broadcast_to(part, (*batch, part.shape[-1])) for part in parts], axis=-1)


def pure(v: Floats) -> Floats:
    """The quaternion (0, v)."""
    return join(np.zeros(1, v.dtype), v)


def leading_sign(q: Floats) -> Floats:
    """The sign (..., 1) of the first component that is not zero.

    `q * leading_sign(q)` is the same for q and -q, and has w >= 0. The sign of w alone would leave
    half turns, where w is 0, undecided.
    """
    first = np.take_along_axis(q, np.argmax(q != 0, axis=-1)[..., None], axis=-1)
    return np.copysign(np.ones_like(first), first)
