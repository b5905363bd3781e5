"""The six ways of filling the gap between two keys, as pieces for the sampling kernels."""

from animengine._compile import inline
from animengine._lanes.arithmetic import anywhere, where
from animengine.animation.scalar import (
    Quat,
    Vec,
    add,
    conjugate,
    cross,
    dot,
    inner,
    mix_quats,
    mix_vecs,
    multiply,
    normalize,
    scale_quat,
    subtract,
)
from animengine.errors import unknown_name

INTERPOLATIONS = ("step", "nlerp", "slerp", "sclerp", "dlb", "cubic")
STEP, NLERP, SLERP, SCLERP, DLB, CUBIC = range(6)

# Slerp's weights come from a series in (cosine - 1), which needs no trigonometry and so runs on `Lanes`.
# Down to this cosine, a turn of 36° between two keys, a few terms leave an error under 1e-9. The many
# terms do as well for any turn.
_NEAR_COSINE, _FEW_TERMS, _MANY_TERMS = 0.95, 5, 30


def mode_of(interpolation: str) -> int:
    """The number by which the kernels know an `interpolation=` name."""
    if interpolation not in INTERPOLATIONS:
        raise unknown_name("interpolation", interpolation, INTERPOLATIONS)
    return INTERPOLATIONS.index(interpolation)


@inline
def same_side(a: Quat, b: Quat) -> Quat:
    """`b` or its negative, whichever is the short way round from `a`. The pieces below expect this."""
    return where(dot(a, b) < 0.0, scale_quat(b, -1.0), b)


@inline
def _sine_ratio(t: float, cosine: float, terms: int) -> float:
    """Term n is the one before times (cosine - 1)(t² - n²) / (n(2n + 1)).

    That is multiplied out here. Left alone, t² - n² is hoisted out of the loop over joints, and so worked out
    for all of the many terms even when they are not needed.
    """
    gap = cosine - 1.0
    total, scaled = 1.0, gap * t * t
    for n in range(terms, 0, -1):
        total = 1.0 + total * (scaled * (1.0 / (n * (2 * n + 1))) - gap * (n / (2 * n + 1)))
    return t * total


@inline
def slerp_weights(cosine: float, t: float) -> tuple[float, float]:
    """sin((1 - t)θ) / sin θ and sin(tθ) / sin θ, from cos θ."""
    if anywhere(cosine < _NEAR_COSINE):
        return _sine_ratio(1.0 - t, cosine, _MANY_TERMS), _sine_ratio(t, cosine, _MANY_TERMS)
    return _sine_ratio(1.0 - t, cosine, _FEW_TERMS), _sine_ratio(t, cosine, _FEW_TERMS)


@inline
def slerp_rigid(a: Quat, start: Vec, b: Quat, end: Vec, t: float, screw: bool) -> tuple[Quat, Vec]:
    """Slerp with the translation on a straight line or, for a `screw`, on ScLERP's helix.

    A screw slides the joint evenly along the turn's axis. Across the axis the joint follows an arc, whose
    chord so far is the whole chord, shortened by slerp's weight and turned back by half the angle to come.
    A joint that stays in place has no chord, which is why ScLERP keeps bone lengths.
    """
    cosine, chord = dot(a, b), subtract(end, start)
    weight_a, weight_b = slerp_weights(cosine, t)
    rotation = mix_quats(a, weight_a, b, weight_b)
    if not (screw and anywhere(inner(chord, chord) > 0.0)):
        return rotation, mix_vecs(start, 1.0, chord, t)
    axis = multiply(b, conjugate(a))[1:]  # As long as the sine of half the turn.
    across = weight_b * (weight_a * cosine + weight_b)
    slide = (t - across) * inner(chord, axis) / (inner(axis, axis) + 1e-20)
    arc = mix_vecs(chord, across, cross(chord, axis), weight_a * weight_b)
    return rotation, add(start, mix_vecs(arc, 1.0, axis, slide))


@inline
def blended_point(a: Quat, start: Vec, b: Quat, end: Vec, t: float) -> Vec:
    """The translation under dual quaternion linear blending. Its rotation is that of nlerp."""
    real = mix_quats(a, 1.0 - t, b, t)
    # Measured from `start`, the first key's dual part is zero.
    dual = multiply((0.0, end[0] - start[0], end[1] - start[1], end[2] - start[2]), b)
    moved = multiply(dual, conjugate(real))
    return mix_vecs(start, 1.0, (moved[1], moved[2], moved[3]), t / dot(real, real))


@inline
def rigid_between(mode: int, a: Quat, start: Vec, b: Quat, end: Vec, t: float) -> tuple[Quat, Vec]:
    """A rotation and translation part of the way between two keys, by any mode that needs only those two."""
    if mode in (SLERP, SCLERP):
        rotation, translation = slerp_rigid(a, start, b, end, t, mode == SCLERP)
        return normalize(rotation), translation
    rotation = normalize(mix_quats(a, 1.0 - t, b, t))
    return rotation, blended_point(a, start, b, end, t) if mode == DLB else mix_vecs(start, 1.0 - t, end, t)


@inline
def hermite(start: float, start_slope: float, end: float, end_slope: float, t: float) -> float:
    """The cubic with the given ends; slopes are per unit of `t`."""
    rise = end - start
    bend = 3.0 * rise - 2.0 * start_slope - end_slope
    return start + t * (start_slope + t * (bend + t * (start_slope + end_slope - 2.0 * rise)))
