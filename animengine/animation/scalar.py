"""Quaternion arithmetic on tuples of numbers or of `Lanes`, for use inside kernels.

`animengine.math` has the array versions.
"""

import math

import numpy as np

from animengine._arrays import Floats
from animengine._compile import inline
from animengine._lanes.arithmetic import where

Quat = tuple[float, float, float, float]
Vec = tuple[float, float, float]


@inline
def wide(value: float) -> float:
    """As float64. In a kernel, `float` would leave a float32 as it is."""
    return np.float64(value)


@inline
def quat_at(row: Floats, start: int) -> Quat:
    return wide(row[start]), wide(row[start + 1]), wide(row[start + 2]), wide(row[start + 3])


@inline
def vec_at(row: Floats, start: int) -> Vec:
    return wide(row[start]), wide(row[start + 1]), wide(row[start + 2])


@inline
def put_quat(row: Floats, start: int, q: Quat) -> None:
    row[start], row[start + 1], row[start + 2], row[start + 3] = q


@inline
def put_vec(row: Floats, start: int, v: Vec) -> None:
    row[start], row[start + 1], row[start + 2] = v


@inline
def add(a: Vec, b: Vec) -> Vec:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inline
def subtract(a: Vec, b: Vec) -> Vec:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def scale_vec(v: Vec, factor: float) -> Vec:
    return v[0] * factor, v[1] * factor, v[2] * factor


@inline
def scale_quat(q: Quat, factor: float) -> Quat:
    return q[0] * factor, q[1] * factor, q[2] * factor, q[3] * factor


@inline
def inner(a: Vec, b: Vec) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def mix_vecs(a: Vec, weight_a: float, b: Vec, weight_b: float) -> Vec:
    return (
        weight_a * a[0] + weight_b * b[0],
        weight_a * a[1] + weight_b * b[1],
        weight_a * a[2] + weight_b * b[2],
    )


@inline
def mix_quats(a: Quat, weight_a: float, b: Quat, weight_b: float) -> Quat:
    return (
        weight_a * a[0] + weight_b * b[0],
        weight_a * a[1] + weight_b * b[1],
        weight_a * a[2] + weight_b * b[2],
        weight_a * a[3] + weight_b * b[3],
    )


@inline
def cross(a: Vec, b: Vec) -> Vec:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def dot(a: Quat, b: Quat) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


@inline
def conjugate(q: Quat) -> Quat:
    return q[0], -q[1], -q[2], -q[3]


@inline
def normalize(q: Quat) -> Quat:
    """The unit quaternion; the identity for zero, which a cubic curve can pass through."""
    squared = dot(q, q)
    return where(squared < 1e-30, (1.0, 0.0, 0.0, 0.0), scale_quat(q, 1.0 / math.sqrt(squared)))


@inline
def multiply(a: Quat, b: Quat) -> Quat:
    return (
        a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
        a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
        a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
        a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0],
    )


@inline
def rotate(q: Quat, v: Vec) -> Vec:
    """`v` turned by the unit quaternion `q`."""
    axis = (q[1], q[2], q[3])
    swept = cross(axis, mix_vecs(cross(axis, v), 1.0, v, q[0]))
    return mix_vecs(v, 1.0, swept, 2.0)
