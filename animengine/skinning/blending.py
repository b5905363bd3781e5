"""Kernel pieces that the methods share. `joints` and `weights` are one vertex's, the heaviest first."""

from animengine._arrays import Floats, Ints
from animengine._compile import inline
from animengine.animation.scalar import Quat, Vec, conjugate, dot, mix_quats, mix_vecs, multiply, quat_at
from animengine.skinning import matrix3
from animengine.skinning.matrix3 import Mat
from animengine.skinning.palette import RIGID_TEXELS, affine_at


@inline
def blend_affine(palette: Floats, first: int, joints: Ints, weights: Floats) -> tuple[Mat, Vec]:
    """The weighted sum of the 3×4 matrices that start at texel `first`."""
    linear, shift = matrix3.ZERO, (0.0, 0.0, 0.0)
    for slot in range(len(joints)):
        own_linear, own_shift = affine_at(palette[joints[slot]], first)
        linear = matrix3.mix_mats(linear, 1.0, own_linear, weights[slot])
        shift = mix_vecs(shift, 1.0, own_shift, weights[slot])
    return linear, shift


@inline
def stretch_vertex(
    palette: Floats, joints: Ints, weights: Floats, point: Vec, normal: Vec
) -> tuple[Vec, Vec]:
    """The step before a rigid blend: the joints' stretches, blended linearly."""
    if palette.shape[1] == RIGID_TEXELS:
        return point, normal
    linear, shift = blend_affine(palette, RIGID_TEXELS, joints, weights)
    return mix_vecs(matrix3.apply(linear, point), 1.0, shift, 1.0), matrix3.carry_normal(linear, normal)


@inline
def blend_dual_quaternions(palette: Floats, joints: Ints, weights: Floats) -> tuple[Quat, Quat]:
    """The normalised blend, with each joint's sign aligned to that of the vertex's heaviest joint."""
    leader = quat_at(palette[joints[0], 0], 0)
    real = dual = (0.0, 0.0, 0.0, 0.0)
    for slot in range(len(joints)):
        own = quat_at(palette[joints[slot], 0], 0)
        weight = -weights[slot] if dot(own, leader) < 0.0 else weights[slot]
        real = mix_quats(real, 1.0, own, weight)
        dual = mix_quats(dual, 1.0, quat_at(palette[joints[slot], 1], 0), weight)
    scale = dot(real, real) ** -0.5
    return mix_quats(real, scale, real, 0.0), mix_quats(dual, scale, dual, 0.0)


@inline
def translation_of(real: Quat, dual: Quat) -> Vec:
    half = multiply(dual, conjugate(real))
    return 2.0 * half[1], 2.0 * half[2], 2.0 * half[3]


@inline
def joint_affine(palette: Floats, joint: int) -> tuple[Mat, Vec]:
    """A joint's whole skinning matrix, put together again from a dual quaternion palette."""
    real = quat_at(palette[joint, 0], 0)
    rotation, shift = matrix3.from_quat(real), translation_of(real, quat_at(palette[joint, 1], 0))
    if palette.shape[1] == RIGID_TEXELS:
        return rotation, shift
    stretch, stretch_shift = affine_at(palette[joint], RIGID_TEXELS)
    linear = matrix3.times_transpose(rotation, matrix3.transpose(stretch))
    return linear, mix_vecs(matrix3.apply(rotation, stretch_shift), 1.0, shift, 1.0)
