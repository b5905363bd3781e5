"""Quaternions to and from Euler angles, in SciPy's notation. See `quat`."""

from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.math._algebra import multiply, normalize
from animengine.math._conversions import from_axis_angle
from animengine.math._vectors import floats

# Closer than this many rounding errors to gimbal lock, the outer angles cannot be told apart.
_LOCK_TOLERANCE = 16


def from_euler(angles: ArrayLike, order: str) -> Floats:
    """The rotation by `angles` (..., len(order)) about the axes that `order` names.

    Capitals are intrinsic (each axis moves with the turns before it, as in BVH), so "ZYX" is
    Rz Ry Rx. Small letters are extrinsic (fixed axes), so "zyx" is Rx Ry Rz.
    """
    axes = _axes(order)
    angles = floats(angles, len(axes))
    basis = np.eye(3, dtype=angles.dtype)
    turns = [from_axis_angle(basis[axis], angles[..., i]) for i, axis in enumerate(axes)]
    return reduce(multiply, turns if order.isupper() else turns[::-1])


def to_euler(q: ArrayLike, order: str) -> Floats:
    """The angles (..., 3) that `from_euler` turns back into `q`.

    The first and last lie in -π..π. The middle one lies in -π/2..π/2, or in 0..π when the first and
    last axes are the same. In gimbal lock the last angle is 0.
    """
    axes = _axes(order)
    if len(axes) != 3 or axes[1] in (axes[0], axes[2]):
        raise ValueError(f"The order must name three axes, none twice in a row, not {order!r}.")
    q = normalize(q)

    # As a product, q = Ri(first) Rj(middle) Rk(last).
    i, j, k = axes if order.isupper() else axes[::-1]
    handed = 1 if (j - i) % 3 == 1 else -1
    w, qi, qj, qn = q[..., 0], q[..., 1 + i], q[..., 1 + j], handed * q[..., 4 - i - j]
    if i != k:
        # A further quarter turn about j makes it a rotation of the form i, j, i.
        w, qi, qj, qn = w - qj, qi - qn, qj + w, qn + qi

    # Now (w, qi) is cos(middle/2) at the phase (first + last)/2, and (qj, qn) is sin(middle/2) at the
    # phase (first - last)/2. No arcsine is needed, so nothing is lost near gimbal lock.
    cosine, sine = np.hypot(w, qi), np.hypot(qj, qn)
    half_sum, half_difference = np.arctan2(qi, w), np.arctan2(qn, qj)
    tiny = _LOCK_TOLERANCE * np.finfo(q.dtype).eps
    lock_sign = 1 if order.isupper() else -1
    half_difference = np.where(sine < tiny, lock_sign * half_sum, half_difference)
    half_sum = np.where(cosine < tiny, lock_sign * half_difference, half_sum)

    first, middle, last = half_sum + half_difference, 2 * np.arctan2(sine, cosine), half_sum - half_difference
    if i != k:
        middle, last = middle - np.pi / 2, -handed * last
    angles = [_wrap(first), middle, _wrap(last)]
    return np.stack(angles if order.isupper() else angles[::-1], axis=-1)


def _axes(order: str) -> list[int]:
    if not order or not (set(order) <= set("XYZ") or set(order) <= set("xyz")):
        raise ValueError(
            f"The order must be made of X, Y and Z (intrinsic) or of x, y and z (extrinsic), not {order!r}."
        )
    return ["xyz".index(letter) for letter in order.lower()]


def _wrap(angle: Floats) -> Floats:
    wrapped: Floats = angle - 2 * np.pi * np.round(angle / (2 * np.pi))
    return wrapped
