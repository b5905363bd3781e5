"""Quaternion arithmetic and interpolation. The public names are in `quat`."""

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.math._vectors import (
    components,
    cross,
    direction,
    dot,
    floats,
    join,
    leading_sign,
    length,
    scalars,
)


def identity(shape: int | tuple[int, ...] = ()) -> Floats:
    """No rotation, (*shape, 4)."""
    q = np.zeros((*np.broadcast_shapes(shape), 4))
    q[..., 0] = 1
    return q


def multiply(a: ArrayLike, b: ArrayLike) -> Floats:
    """The Hamilton product: the rotation `b`, then `a`."""
    aw, ax, ay, az = components(floats(a, 4))
    bw, bx, by, bz = components(floats(b, 4))
    # Paired so that terms cancel exactly in a product with a conjugate.
    return np.stack(
        [
            aw * bw - ax * bx - ay * by - az * bz,
            (aw * bx + ax * bw) + (ay * bz - az * by),
            (aw * by + ay * bw) + (az * bx - ax * bz),
            (aw * bz + az * bw) + (ax * by - ay * bx),
        ],
        axis=-1,
    )


def conjugate(q: ArrayLike) -> Floats:
    """(w, -x, -y, -z), which is the inverse of a unit quaternion."""
    q = floats(q, 4)
    return q * np.array([1, -1, -1, -1], q.dtype)


def inverse(q: ArrayLike) -> Floats:
    """The inverse of a quaternion of any length but zero."""
    q = floats(q, 4)
    squared = dot(q, q)
    if (squared == 0).any():
        raise ValueError("A zero quaternion has no inverse.")
    return conjugate(q) / squared


def normalize(q: ArrayLike) -> Floats:
    """`q` at unit length. Zero becomes the identity."""
    return direction(floats(q, 4))[0]


def rotate(q: ArrayLike, v: ArrayLike) -> Floats:
    """The vectors `v` (..., 3) turned by the unit quaternions `q`."""
    q, v = floats(q, 4), floats(v, 3)
    across = 2 * cross(q[..., 1:], v)
    return v + q[..., :1] * across + cross(q[..., 1:], across)


def exp(q: ArrayLike) -> Floats:
    """The exponential, (..., 4). That of (0, axis * θ/2) is the rotation by θ about the axis."""
    q = floats(q, 4)
    axis, half = direction(q[..., 1:])
    result: Floats = np.exp(q[..., :1]) * join(np.cos(half), np.sin(half) * axis)
    return result


def log(q: ArrayLike) -> Floats:
    """The logarithm, (..., 4), so that `exp(log(q))` is `q`, sign and length included.

    For the short way round whatever the sign, use `to_rotvec`.
    """
    q = floats(q, 4)
    size = length(q)
    if (size == 0).any():
        raise ValueError("A zero quaternion has no logarithm.")
    axis, sine = direction(q[..., 1:])
    return join(np.log(size), np.arctan2(sine, q[..., :1]) * axis)


def power(q: ArrayLike, t: ArrayLike) -> Floats:
    """`t` (...) times the rotation `q`, about the same axis and measured the short way round."""
    q = floats(q, 4)
    q = q * leading_sign(q)
    axis, sine = direction(q[..., 1:])
    half = np.arctan2(sine, q[..., :1]) * scalars(t, q)
    return join(np.cos(half), np.sin(half) * axis)


def nlerp(a: ArrayLike, b: ArrayLike, t: ArrayLike) -> Floats:
    """The normalised straight line from `a` to `b`: slerp's path, at an uneven speed."""
    a, b = floats(a, 4), floats(b, 4)
    b = b * leading_sign(multiply(conjugate(a), b))
    return normalize(a + scalars(t, b) * (b - a))


def slerp(a: ArrayLike, b: ArrayLike, t: ArrayLike) -> Floats:
    """The shortest turn from `a` to `b`, at constant speed. `t` (...) may lie outside 0..1."""
    return multiply(a, power(multiply(conjugate(a), b), t))


def between(u: ArrayLike, v: ArrayLike) -> Floats:
    """The shortest rotation from the direction of `u` to that of `v`, both (..., 3).

    Opposite vectors give a half turn about some axis across them. A zero vector gives the identity.
    """
    (u, u_length), (v, v_length) = direction(floats(u, 3)), direction(floats(v, 3))
    # The sum and difference keep their accuracy near 0° and 180°, where the dot product loses it.
    cosine, sine = length(u + v), length(u - v)
    axis = cross(u, u + v)
    least_aligned = np.eye(3, dtype=u.dtype)[np.argmin(np.abs(u), axis=-1)]
    axis = np.where(length(axis) > 4 * np.finfo(axis.dtype).eps, axis, cross(u, least_aligned))
    axis = direction(axis - dot(axis, u) * u)[0]
    sine = np.where((u_length == 0) | (v_length == 0), 0, sine)
    return normalize(join(cosine, sine * axis))


def angle(q: ArrayLike) -> Floats:
    """How far `q` turns, (...), in 0..π."""
    q = floats(q, 4)
    result: Floats = 2 * np.arctan2(length(q[..., 1:])[..., 0], np.abs(q[..., 0]))
    return result


def angle_between(a: ArrayLike, b: ArrayLike) -> Floats:
    """The angle (...) of the shortest turn from `a` to `b`, in 0..π."""
    return angle(multiply(conjugate(a), b))


def make_continuous(q: ArrayLike, *, axis: int = 0) -> Floats:
    """The same rotations, each with the sign nearer to the one before it along `axis` (time)."""
    q = floats(q, 4)
    if not -q.ndim <= axis < q.ndim - 1 or axis == -1:
        raise ValueError(f"axis must be one of the leading axes of an array of shape {q.shape}, not {axis}.")
    series = np.moveaxis(q, axis, 0)
    signs = np.ones_like(series[..., :1])
    signs[1:] = np.cumprod(leading_sign(multiply(conjugate(series[:-1]), series[1:])), axis=0)
    return q * np.moveaxis(signs, 0, axis)


def swing_twist(q: ArrayLike, axis: ArrayLike) -> tuple[Floats, Floats]:
    """`q` as `swing * twist`: a turn about `axis` (..., 3), then one about an axis across it.

    A swing of 180° leaves the twist undefined, and it is then the identity.
    """
    q, axis = floats(q, 4), direction(floats(axis, 3))[0]
    twist = join(q[..., :1], dot(q[..., 1:], axis) * axis)
    twist = normalize(np.where(length(twist) > 4 * np.finfo(twist.dtype).eps, twist, 0))
    twist = twist * leading_sign(twist)
    return multiply(q, conjugate(twist)), twist
