"""Vectors as tuples, and the turns between them, for use inside kernels."""

import math

from animengine._compile import inline
from animengine.animation.scalar import Quat, Vec, cross, inner, normalize, scale_vec


@inline
def length(v: Vec) -> float:
    return math.sqrt(inner(v, v))


@inline
def unit(v: Vec) -> Vec:
    return scale_vec(v, 1.0 / math.sqrt(inner(v, v) + 1e-300))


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
    axis, cosine = cross(a, b), inner(a, b)
    sine = length(axis)
    if sine < -1e-9 * cosine:  # They are opposite.
        axis = across(a)
    return about(unit(axis), min(math.atan2(sine, cosine), limit) if sine or cosine else 0.0)
