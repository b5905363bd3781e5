"""Vectors as tuples, and the turns between them, for use inside kernels."""

import math

from animengine._compile import inline
from animengine.animation.scalar import Quat, Vec, cross, mix_vecs, normalize


@inline
def dot3(a: Vec, b: Vec) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def minus(a: Vec, b: Vec) -> Vec:
    return mix_vecs(a, 1.0, b, -1.0)


@inline
def unit(v: Vec) -> Vec:
    return mix_vecs(v, 1.0 / math.sqrt(dot3(v, v) + 1e-300), v, 0.0)


@inline
def across(v: Vec) -> Vec:
    """Some vector at right angles."""
    return (v[1], -v[0], 0.0) if abs(v[0]) > abs(v[2]) else (0.0, v[2], -v[1])


@inline
def about(axis: Vec, angle: float) -> Quat:
    sine = math.sin(angle / 2)
    return normalize((math.cos(angle / 2), sine * axis[0], sine * axis[1], sine * axis[2]))


@inline
def between(a: Vec, b: Vec, limit: float) -> Quat:
    """From the direction of `a` towards that of `b`, by at most `limit`."""
    axis, cosine = cross(a, b), dot3(a, b)
    sine = math.sqrt(dot3(axis, axis))
    if sine < -1e-9 * cosine:  # They are opposite.
        axis = across(a)
    return about(unit(axis), min(math.atan2(sine, cosine), limit) if sine or cosine else 0.0)
