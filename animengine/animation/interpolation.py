"""The six ways of filling the gap between two keys, as pieces for the sampling kernels."""

import math

from animengine._compile import inline
from animengine.animation.scalar import (
    Quat,
    Vec,
    conjugate,
    cross,
    dot,
    mix_quats,
    mix_vecs,
    multiply,
    normalize,
)
from animengine.errors import unknown_name

INTERPOLATIONS = ("step", "nlerp", "slerp", "sclerp", "dlb", "cubic")
STEP, NLERP, SLERP, SCLERP, DLB, CUBIC = range(6)

# Below this half angle, in radians, limits replace ratios of sines. Their error is of its square's order.
_TINY_ANGLE = 1e-6


def mode_of(interpolation: str) -> int:
    """The number by which the kernels know an `interpolation=` name."""
    if interpolation not in INTERPOLATIONS:
        raise unknown_name("interpolation", interpolation, INTERPOLATIONS)
    return INTERPOLATIONS.index(interpolation)


@inline
def shortest_turn(a: Quat, b: Quat) -> tuple[Quat, float]:
    """The world-space rotation from `a` to `b` the short way round, and half its angle."""
    turn = multiply(b, conjugate(a))
    if turn[0] < 0.0:
        turn = (-turn[0], -turn[1], -turn[2], -turn[3])
    return turn, math.atan2(math.sqrt(turn[1] ** 2 + turn[2] ** 2 + turn[3] ** 2), turn[0])


@inline
def nlerp(a: Quat, b: Quat, t: float) -> Quat:
    return normalize(mix_quats(a, 1.0 - t, b, t if dot(a, b) >= 0.0 else -t))


@inline
def slerp(a: Quat, b: Quat, t: float) -> Quat:
    _, half = shortest_turn(a, b)
    if half < _TINY_ANGLE:
        return nlerp(a, b, t)
    sign = 1.0 if dot(a, b) >= 0.0 else -1.0
    return normalize(mix_quats(a, math.sin((1.0 - t) * half), b, sign * math.sin(t * half)))


@inline
def helix_point(a: Quat, start: Vec, b: Quat, end: Vec, t: float) -> Vec:
    """The translation under ScLERP. Its rotation is that of slerp.

    The screw slides the joint evenly along the turn's axis. Across the axis the joint follows an arc, whose
    chord so far is the whole chord, shortened by a ratio of sines and turned back by half the angle to come.
    A joint that stays in place has no chord, which is why ScLERP keeps bone lengths.
    """
    chord = mix_vecs(end, 1.0, start, -1.0)
    turn, half = shortest_turn(a, b)
    if half < _TINY_ANGLE:
        bow = cross((turn[1], turn[2], turn[3]), chord)
        return mix_vecs(start, 1.0, mix_vecs(chord, 1.0, bow, t - 1.0), t)
    sine = math.sqrt(turn[1] ** 2 + turn[2] ** 2 + turn[3] ** 2)
    axis = (turn[1] / sine, turn[2] / sine, turn[3] / sine)
    slide = chord[0] * axis[0] + chord[1] * axis[1] + chord[2] * axis[2]
    across = mix_vecs(chord, 1.0, axis, -slide)
    back = (t - 1.0) * half
    arc = mix_vecs(across, math.cos(back), cross(axis, across), math.sin(back))
    return mix_vecs(mix_vecs(start, 1.0, axis, t * slide), 1.0, arc, math.sin(t * half) / math.sin(half))


@inline
def blended_point(a: Quat, start: Vec, b: Quat, end: Vec, t: float) -> Vec:
    """The translation under dual quaternion linear blending. Its rotation is that of nlerp."""
    weight = t if dot(a, b) >= 0.0 else -t
    real = mix_quats(a, 1.0 - t, b, weight)
    # Measured from `start`, the first key's dual part is zero.
    dual = multiply((0.0, end[0] - start[0], end[1] - start[1], end[2] - start[2]), b)
    moved = multiply(dual, conjugate(real))
    return mix_vecs(start, 1.0, (moved[1], moved[2], moved[3]), weight / dot(real, real))


@inline
def rigid_between(mode: int, a: Quat, start: Vec, b: Quat, end: Vec, t: float) -> tuple[Quat, Vec]:
    """A rotation and translation part of the way between two keys, by any mode that needs only those two."""
    rotation = slerp(a, b, t) if mode in (SLERP, SCLERP) else nlerp(a, b, t)
    if mode == SCLERP:
        return rotation, helix_point(a, start, b, end, t)
    if mode == DLB:
        return rotation, blended_point(a, start, b, end, t)
    return rotation, mix_vecs(start, 1.0 - t, end, t)


@inline
def hermite(start: float, start_slope: float, end: float, end_slope: float, t: float) -> float:
    """The cubic with the given ends; slopes are per unit of `t`."""
    rise = end - start
    bend = 3.0 * rise - 2.0 * start_slope - end_slope
    return start + t * (start_slope + t * (bend + t * (start_slope + end_slope - 2.0 * rise)))
