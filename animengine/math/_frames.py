"""Frames along a curve in space, from its points and unit tangents."""

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.math import quat
from animengine.math._vectors import cross, direction, dot, floats, length

_PARALLEL = 1e-6  # The sine of the angle within which a direction lies along the tangent.


def frames(points: Floats, axes: Floats) -> Floats:
    """(..., 4, 4) from origins and (..., 3, 3) rotations."""
    matrices = np.zeros((*points.shape[:-1], 4, 4))
    matrices[..., :3, :3], matrices[..., :3, 3], matrices[..., 3, 3] = axes, points, 1.0
    return matrices


def axes_of(tangents: Floats, normals: Floats) -> Floats:
    return np.stack([tangents, normals, cross(tangents, normals)], axis=-1)


def across(vectors: Floats, tangents: Floats) -> Floats:
    return vectors - dot(vectors, tangents) * tangents


def normals_towards(wanted: Floats, tangents: Floats) -> Floats:
    """The unit normals nearest to the unit vector `wanted`, or any where it lies along the tangent."""
    nearest, spare = across(wanted, tangents), np.eye(3)[np.abs(tangents).argmin(axis=-1)]
    return direction(np.where(length(nearest) > _PARALLEL, nearest, across(spare, tangents)))[0]


def transported(normals: Floats, leaving: Floats, step: Floats, arriving: Floats) -> Floats:
    """Normals carried without twist over a short `step`, from the tangent `leaving` to `arriving`.

    See Wang, Jüttler, Zheng and Liu, "Computation of Rotation Minimizing Frames", 2008: double reflection.
    """
    # A step that is nothing but rounding error has no direction of its own.
    chord = direction(step)[0]
    chord = np.where(np.minimum(dot(chord, leaving), dot(chord, arriving)) > 0.9, chord, leaving)
    normals, leaving = _reflected(normals, chord), _reflected(leaving, chord)
    second, gap = direction(arriving - leaving)
    return normals_towards(np.where(gap > _PARALLEL, _reflected(normals, second), normals), arriving)


def twist_between(normals: Floats, others: Floats, tangents: Floats) -> Floats:
    """(...) radians about the tangents."""
    return np.arctan2(dot(cross(normals, others), tangents), dot(normals, others))[..., 0]


def twisted(normals: Floats, angles: Floats, tangents: Floats) -> Floats:
    return normals * np.cos(angles)[..., None] + cross(tangents, normals) * np.sin(angles)[..., None]


def untwisted_normals(points: Floats, tangents: Floats) -> Floats:
    """(n, 3) at close points. Each step's twist is found between any two normals, and the sum is undone."""
    normals = normals_towards(np.zeros(3), tangents)
    arrived = transported(normals[:-1], tangents[:-1], np.diff(points, axis=0), tangents[1:])
    return twisted(
        normals, np.append(0.0, np.cumsum(twist_between(normals[1:], arrived, tangents[1:]))), tangents
    )


def rotation_of(frame: ArrayLike) -> Floats:
    """The quaternion of a frame that is given as one, or as a 3×3 or 4×4 matrix."""
    given = floats(frame).astype(np.float64)
    if given.shape not in ((4,), (3, 3), (4, 4)) or not np.isfinite(given).all():
        raise ValueError(f"A frame is a finite quaternion, 3×3 or 4×4 matrix, not {given.tolist()}.")
    if given.ndim == 1:
        return quat.normalize(given)
    axes = given[:3, :3]
    if not np.allclose(axes.T @ axes, np.eye(3), atol=1e-2) or np.linalg.det(axes) < 0:
        raise ValueError("A frame's axes must be of unit length, at right angles and right-handed.")
    return quat.from_matrix(axes)


def _reflected(vectors: Floats, normals: Floats) -> Floats:
    return vectors - 2 * dot(vectors, normals) * normals
