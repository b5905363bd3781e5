"""Dual quaternions, as arrays (..., 8): the real part (w, x, y, z), then the dual part.

The unit dual quaternion r + ε t r / 2 rotates by r and then translates by t. Leading axes broadcast,
and results are float64 unless the input is float32.
"""

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.math import quat, transform
from animengine.math._vectors import cross, direction, dot, floats, join, leading_sign, length, pure, scalars

__all__ = [
    "blend",
    "combined_conjugate",
    "conjugate",
    "dlb",
    "dual_conjugate",
    "exp",
    "from_matrix",
    "from_rigid",
    "from_screw",
    "identity",
    "inverse",
    "log",
    "multiply",
    "normalize",
    "power",
    "sclerp",
    "to_matrix",
    "to_rigid",
    "to_screw",
    "transform_points",
    "transform_vectors",
]


def identity(shape: int | tuple[int, ...] = ()) -> Floats:
    """No motion, (*shape, 8)."""
    return join(quat.identity(shape), np.zeros(4))


def multiply(a: ArrayLike, b: ArrayLike) -> Floats:
    """The product: the motion `b`, then `a`."""
    (a_real, a_dual), (b_real, b_dual) = _parts(a), _parts(b)
    return join(quat.multiply(a_real, b_real), quat.multiply(a_real, b_dual) + quat.multiply(a_dual, b_real))


def conjugate(dq: ArrayLike) -> Floats:
    """r* + ε d*, the quaternion conjugate of both parts. It inverts a unit dual quaternion."""
    real, dual = _parts(dq)
    return join(quat.conjugate(real), quat.conjugate(dual))


def dual_conjugate(dq: ArrayLike) -> Floats:
    """r - ε d."""
    real, dual = _parts(dq)
    return join(real, -dual)


def combined_conjugate(dq: ArrayLike) -> Floats:
    """r* - ε d*. A point p moves as `dq (1 + ε p) combined_conjugate(dq)`."""
    return dual_conjugate(conjugate(dq))


def inverse(dq: ArrayLike) -> Floats:
    """The inverse of any dual quaternion whose real part is not zero."""
    real, dual = _parts(dq)
    real = quat.inverse(real)
    return join(real, -quat.multiply(quat.multiply(real, dual), real))


def normalize(dq: ArrayLike) -> Floats:
    """`dq` over its dual norm: a real part of length 1, and a dual part at right angles to it."""
    real, dual = _parts(dq)
    size = length(real)
    if (size == 0).any():
        raise ValueError("A dual quaternion whose real part is zero is no rigid transform.")
    real, dual = real / size, dual / size
    return join(real, dual - dot(real, dual) * real)


def from_rigid(rotation: ArrayLike, translation: ArrayLike) -> Floats:
    """The unit quaternion `rotation` (..., 4), followed by `translation` (..., 3)."""
    rotation = floats(rotation, 4)
    return join(rotation, quat.multiply(pure(floats(translation, 3)), rotation) / 2)


def to_rigid(dq: ArrayLike) -> tuple[Floats, Floats]:
    """The rotation (..., 4) and the translation (..., 3). `dq` need not be normalised."""
    real, dual = _parts(normalize(dq))
    return real, 2 * quat.multiply(dual, quat.conjugate(real))[..., 1:]


def from_matrix(matrix: ArrayLike) -> Floats:
    """The rigid part of `matrix` (..., 4, 4); any scale is dropped, as `transform.decompose` finds it."""
    translation, rotation, _ = transform.decompose(matrix)
    return from_rigid(rotation, translation)


def to_matrix(dq: ArrayLike) -> Floats:
    """The rigid matrix, (..., 4, 4)."""
    rotation, translation = to_rigid(dq)
    return transform.compose(translation, rotation)


def from_screw(axis: ArrayLike, point: ArrayLike, angle: ArrayLike, distance: ArrayLike) -> Floats:
    """A turn by `angle` about the line through `point` along `axis`, and a slide by `distance` along it."""
    axis, size = direction(floats(axis, 3))
    if (size == 0).any():
        raise ValueError("A screw's axis must not be zero.")
    half, half_slide = scalars(angle, axis) / 2, scalars(distance, axis) / 2
    sine, cosine = np.sin(half), np.cos(half)
    moment = cross(floats(point, 3), axis)
    return join(cosine, sine * axis, -half_slide * sine, sine * moment + half_slide * cosine * axis)


def to_screw(dq: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
    """The unit axis, its point nearest the origin, the angle in 0..π and the distance slid.

    A pure translation slides along an axis through the origin. The identity has the axis +X.
    """
    rotation, translation = to_rigid(dq)
    axis, angle = quat.to_axis_angle(rotation)
    turns = angle[..., None] > 4 * np.finfo(axis.dtype).eps
    axis = np.where(turns, axis, direction(translation)[0])
    distance = dot(translation, axis)
    tangent = np.where(turns, np.tan(angle[..., None] / 2), 1)
    point = (translation - distance * axis + cross(axis, translation) / tangent) / 2
    return axis, np.where(turns, point, 0), angle, distance[..., 0]


def transform_points(dq: ArrayLike, points: ArrayLike) -> Floats:
    """`points` (..., 3) rotated and translated."""
    rotation, translation = to_rigid(dq)
    return quat.rotate(rotation, points) + translation


def transform_vectors(dq: ArrayLike, vectors: ArrayLike) -> Floats:
    """`vectors` (..., 3) rotated."""
    return quat.rotate(quat.normalize(_parts(dq)[0]), vectors)


def exp(dq: ArrayLike) -> Floats:
    """The exponential, (..., 8). It is a unit dual quaternion when both scalar parts are zero."""
    real, dual = _parts(dq)
    axis, half = direction(real[..., 1:])
    along = dot(dual[..., 1:], axis)
    across = dual[..., 1:] - along * axis
    rotation = quat.exp(real)
    slope = join(-np.sin(half) * along, np.cos(half) * along * axis + np.sinc(half / np.pi) * across)
    return join(rotation, np.exp(real[..., :1]) * slope + dual[..., :1] * rotation)


def log(dq: ArrayLike) -> Floats:
    """The logarithm, (..., 8): half the twist that makes the motion in unit time.

    It goes the short way round, so `exp(log(dq))` is `dq` or `-dq`. The other way has no logarithm
    for a pure translation.
    """
    dq = floats(dq, 8)
    dq = dq * leading_sign(dq[..., :4])
    real, dual = _parts(normalize(dq))
    axis, sine = direction(real[..., 1:])
    half = np.arctan2(sine, real[..., :1])
    along = dot(dual[..., 1:], axis)
    across = dual[..., 1:] - along * axis
    moment = (real[..., :1] * along - sine * dual[..., :1]) * axis + across / np.sinc(half / np.pi)
    size = length(dq[..., :4])
    return join(np.log(size), half * axis, dot(real, dq[..., 4:]) / size, moment)


def power(dq: ArrayLike, t: ArrayLike) -> Floats:
    """`t` (...) times the motion `dq`, along the same screw and measured the short way round."""
    twist = log(dq)
    return exp(twist * scalars(t, twist))


def sclerp(a: ArrayLike, b: ArrayLike, t: ArrayLike) -> Floats:
    """Screw linear interpolation: from `a` to `b` along one screw, at constant speed."""
    return multiply(a, power(multiply(conjugate(a), b), t))


def dlb(a: ArrayLike, b: ArrayLike, t: ArrayLike) -> Floats:
    """Linear blending of two: ScLERP's screw axis and midpoint, at an uneven speed."""
    a, b = floats(a, 8), floats(b, 8)
    b = b * _nearer_sign(a, b)
    return normalize(a + scalars(t, b) * (b - a))


def blend(dqs: ArrayLike, weights: ArrayLike) -> Floats:
    """Dual quaternion linear blending (DLB) of `dqs` (..., n, 8) with `weights` (..., n).

    Each takes the sign nearer to the one with the greatest weight. The weights need not sum to 1.
    """
    dqs = floats(dqs, 8)
    weights = scalars(weights, dqs)
    if dqs.ndim < 2 or weights.shape[-2:-1] != dqs.shape[-2:-1]:
        raise ValueError(
            f"Expected dual quaternions (..., n, 8) and weights (..., n), not {dqs.shape} and "
            f"{weights.shape[:-1]}."
        )
    if not weights.any(axis=-2).all():
        raise ValueError("A blend needs at least one weight that is not zero.")
    dqs, weights = np.broadcast_arrays(dqs, weights)
    heaviest = np.take_along_axis(dqs, np.argmax(weights[..., :1], axis=-2, keepdims=True), axis=-2)
    return normalize((weights * _nearer_sign(heaviest, dqs) * dqs).sum(axis=-2))


def _parts(dq: ArrayLike) -> tuple[Floats, Floats]:
    dq = floats(dq, 8)
    return dq[..., :4], dq[..., 4:]


def _nearer_sign(reference: Floats, dq: Floats) -> Floats:
    return leading_sign(quat.multiply(quat.conjugate(reference[..., :4]), dq[..., :4]))
