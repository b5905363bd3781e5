"""Quaternions to and from matrices, axes with angles, and rotation vectors. See `quat`."""

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.math._algebra import exp, normalize
from animengine.math._vectors import components, direction, floats, join, leading_sign, pure, scalars


def linear_part(matrix: ArrayLike) -> Floats:
    """The upper left (..., 3, 3) of 3×3 or 4×4 matrices."""
    matrix = floats(matrix)
    if matrix.shape[-2:] not in ((3, 3), (4, 4)):
        raise ValueError(f"Expected an array of shape (..., 3, 3) or (..., 4, 4), not {matrix.shape}.")
    return matrix[..., :3, :3]


def from_matrix(matrix: ArrayLike) -> Floats:
    """The quaternion, with w >= 0, of a rotation matrix (..., 3, 3) or a rigid one (..., 4, 4).

    For a matrix that may scale or mirror, use `transform.decompose`.
    """
    m = linear_part(matrix)
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = (components(m[..., row, :]) for row in range(3))
    # Row i is 4 q[i] q. The one with the largest q[i] is far from zero at every angle.
    rows = np.stack(
        [
            np.stack([1 + xx + yy + zz, zy - yz, xz - zx, yx - xy], axis=-1),
            np.stack([zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx], axis=-1),
            np.stack([xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy], axis=-1),
            np.stack([yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz], axis=-1),
        ],
        axis=-2,
    )
    best = np.argmax(np.diagonal(rows, axis1=-2, axis2=-1), axis=-1)
    q = normalize(np.take_along_axis(rows, best[..., None, None], axis=-2)[..., 0, :])
    return q * leading_sign(q)


def to_matrix(q: ArrayLike) -> Floats:
    """The rotation matrix, (..., 3, 3). `q` may have any length."""
    w, x, y, z = components(normalize(q))
    entries = [
        *(1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)),
        *(2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)),
        *(2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)),
    ]
    return np.stack(entries, axis=-1).reshape(*w.shape, 3, 3)


def from_axis_angle(axis: ArrayLike, angle: ArrayLike) -> Floats:
    """The turn by `angle` (...) about `axis` (..., 3), of any length. A zero axis gives the identity."""
    unit, size = direction(floats(axis, 3))
    half = np.where(size == 0, 0, scalars(angle, unit) / 2)
    return join(np.cos(half), np.sin(half) * unit)


def to_axis_angle(q: ArrayLike) -> tuple[Floats, Floats]:
    """The unit axis (..., 3) and the angle (...) in 0..π. The identity has the axis +X."""
    q = floats(q, 4)
    q = q * leading_sign(q)
    axis, sine = direction(q[..., 1:])
    return axis, 2 * np.arctan2(sine[..., 0], np.abs(q[..., 0]))


def from_rotvec(rotvec: ArrayLike) -> Floats:
    """The turn about `rotvec` (..., 3) by its length."""
    return exp(pure(floats(rotvec, 3) / 2))


def to_rotvec(q: ArrayLike) -> Floats:
    """Axis times angle, (..., 3), no longer than π."""
    axis, angle = to_axis_angle(q)
    return axis * angle[..., None]
