"""Directions and frames, for reasoning about a body's shape. Leading axes broadcast."""

import numpy as np

from animengine._arrays import Floats
from animengine.math import quat


def norm(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def dot(a: Floats, b: Floats) -> Floats:
    products: Floats = np.einsum("...i,...i->...", a, b)
    return products


def unit(vectors: Floats) -> Floats:
    """At unit length. Zero stays zero, so that it counts as no evidence."""
    return vectors / np.maximum(norm(vectors), 1e-30)[..., None]


def across(vectors: Floats, axis: Floats) -> Floats:
    """What is left of `vectors` without their part along the unit `axis`."""
    return vectors - dot(vectors, axis)[..., None] * axis


def turn_about(axis: Floats, start: Floats, end: Floats) -> Floats:
    """The angle, in -π..π, from `start` to `end` as seen along the unit `axis`."""
    start, end = across(start, axis), across(end, axis)
    angle: Floats = np.arctan2(dot(np.cross(start, end), axis), dot(start, end))
    return angle


def align(first: Floats, second: Floats, to_first: Floats, to_second: Floats) -> Floats:
    """The rotation that takes `first` along `to_first`, and `second` as near to `to_second` as it can."""
    swing, axis = quat.between(first, to_first), unit(to_first)
    roll = turn_about(axis, quat.rotate(swing, second), to_second)
    return quat.multiply(quat.from_rotvec(axis * roll[..., None]), swing)


def snapped(direction: Floats, degrees: float) -> Floats:
    """The coordinate axis nearest to one `direction`, if it is within `degrees`; else that direction."""
    direction = unit(direction)
    nearest = np.abs(direction).argmax()
    if abs(direction[nearest]) < np.cos(np.radians(degrees)):
        return direction
    axis = np.zeros(3)
    axis[nearest] = np.sign(direction[nearest])
    return axis


def mean_rotation(rotations: Floats) -> Floats:
    """The mean of quaternions (count, ..., 4) along the first axis, whatever their signs."""
    _, vectors = np.linalg.eigh(np.einsum("n...i,n...j->...ij", rotations, rotations))
    return vectors[..., -1]


def best_rotation(starts: Floats, ends: Floats) -> Floats:
    """The rotation that best takes the directions `starts` (count, 3) to `ends`: the least, if many do."""
    starts, ends = unit(starts), unit(ends)
    left, spread, right = np.linalg.svd(ends.T @ starts)
    if spread[1] <= 0.02 * spread[0]:  # All in one line, or none.
        return quat.between(right[0] * spread[0], left[:, 0])
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    return quat.from_matrix(left @ right)
