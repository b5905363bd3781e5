"""Affine transforms, as matrices (..., 4, 4) that act on column vectors. Leading axes broadcast."""

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.math import quat
from animengine.math._conversions import linear_part
from animengine.math._vectors import floats, length

__all__ = ["compose", "decompose", "rotoreflection", "transform_points", "transform_vectors"]

# Unit axes whose dot products stay within this many rounding errors are at right angles.
_SHEAR_TOLERANCE = 64
# How far from orthogonal a matrix may be: enough for entries that were rounded to three decimals.
_ORTHOGONAL_TOLERANCE = 5e-3


def compose(translation: ArrayLike, rotation: ArrayLike, scale: ArrayLike | None = None) -> Floats:
    """The matrix that scales by (..., 3), then rotates by (..., 4), then translates by (..., 3)."""
    translation, linear = floats(translation, 3), quat.to_matrix(rotation)
    if scale is not None:
        linear = linear * floats(scale, 3)[..., None, :]
    batch = np.broadcast_shapes(translation.shape[:-1], linear.shape[:-2])
    matrix = np.zeros((*batch, 4, 4), np.result_type(translation, linear))
    matrix[..., :3, :3] = linear
    matrix[..., :3, 3] = translation
    matrix[..., 3, 3] = 1
    return matrix


def decompose(matrix: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The translation, rotation and scale that `compose` turns back into `matrix`.

    A mirror gives a negative X scale. Where a scale is zero, the other axes decide the rotation.
    Shear is lost: the rotation is then the one nearest to the matrix's unit axes.
    """
    matrix = floats(matrix, 4, 4)
    if not np.isfinite(matrix).all():
        raise ValueError("A matrix with NaN or infinite entries cannot be decomposed.")
    linear = matrix[..., :3, :3]
    scale = length(linear.mT)[..., 0]
    axes = linear / np.where(scale == 0, 1, scale)[..., None, :]
    mirror = np.where(np.linalg.det(axes) < 0, -1, 1)
    scale[..., 0] *= mirror
    axes[..., 0] *= mirror[..., None]

    skewed = _skew(axes) > _SHEAR_TOLERANCE * np.finfo(axes.dtype).eps
    if skewed.any():
        left, _, right = np.linalg.svd(axes[skewed])
        left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
        axes[skewed] = left @ right
    return matrix[..., :3, 3].copy(), quat.from_matrix(axes), scale


def transform_points(matrix: ArrayLike, points: ArrayLike) -> Floats:
    """`points` (..., 3) moved by `matrix`."""
    matrix = floats(matrix, 4, 4)
    return transform_vectors(matrix, points) + matrix[..., :3, 3]


def transform_vectors(matrix: ArrayLike, vectors: ArrayLike) -> Floats:
    """`vectors` (..., 3) turned and scaled by `matrix`, which may also be (..., 3, 3)."""
    linear, vectors = linear_part(matrix), floats(vectors, 3)
    if linear.ndim == 2:
        return vectors @ linear.T
    moved: Floats = np.einsum("...ij,...j->...i", linear, vectors)
    return moved


def rotoreflection(matrix: ArrayLike) -> tuple[Floats, Floats]:
    """The axis (..., 3) and angle (...) of an orthogonal matrix with determinant -1.

    The matrix turns by the angle, in 0..π, about the axis, and reflects in the plane across the axis.
    A plain mirror has the angle 0. The inversion -I has the angle π, about any axis.
    """
    linear = linear_part(matrix)
    if not (_skew(linear) < _ORTHOGONAL_TOLERANCE).all() or (np.linalg.det(linear) > 0).any():
        raise ValueError("A rotation with reflection must be an orthogonal matrix with determinant -1.")
    # A reflection is minus a half turn about its normal, so -matrix is a rotation by the angle + π.
    axis, angle = quat.to_axis_angle(quat.from_matrix(-linear))
    return -axis, np.pi - angle


def _skew(linear: Floats) -> Floats:
    """How far (...) the columns are from being unit vectors at right angles."""
    error: Floats = np.abs(linear.mT @ linear - np.eye(3)).max(axis=(-2, -1))
    return error
