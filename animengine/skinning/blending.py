"""Kernel pieces that the methods share, each for the sixteen vertices of one block."""

from animengine._arrays import Floats, Ints
from animengine._compile import inline
from animengine._lanes.arithmetic import inverse_sqrt, where
from animengine.animation.scalar import Quat, Vec, cross, dot, mix_quats, mix_vecs, scale_quat, scale_vec
from animengine.skinning import matrix3
from animengine.skinning.blocks import dual_quaternion, number, texel, vector
from animengine.skinning.matrix3 import Mat
from animengine.skinning.palette import RIGID_TEXELS


@inline
def slot_affine(palette: Floats, joints: Ints, block: int, slot: int, first: int) -> tuple[Mat, Vec]:
    """The 3×4 matrix that starts at texel `first`, as its linear part and its translation."""
    x = texel(palette, joints, block, slot, first)
    y = texel(palette, joints, block, slot, first + 1)
    z = texel(palette, joints, block, slot, first + 2)
    return (x[:3], y[:3], z[:3]), (x[3], y[3], z[3])


@inline
def blend_affine(palette: Floats, joints: Ints, weights: Floats, block: int, first: int) -> tuple[Mat, Vec]:
    """The weighted sum of the 3×4 matrices that start at texel `first`."""
    linear, shift = matrix3.ZERO, (0.0, 0.0, 0.0)
    for slot in range(joints.shape[1]):
        own_linear, own_shift = slot_affine(palette, joints, block, slot, first)
        weight = number(weights, block, slot)
        linear, shift = (
            matrix3.mix_mats(linear, 1.0, own_linear, weight),
            mix_vecs(shift, 1.0, own_shift, weight),
        )
    return linear, shift


@inline
def stretched_surface(
    surface: Floats, palette: Floats, joints: Ints, weights: Floats, block: int
) -> tuple[Vec, Vec]:
    """Positions and normals after the step before a rigid blend: the joints' stretches, blended linearly."""
    point, normal = vector(surface, block, 0), vector(surface, block, 3)
    if palette.shape[1] == RIGID_TEXELS:
        return point, normal
    linear, shift = blend_affine(palette, joints, weights, block, RIGID_TEXELS)
    return matrix3.move(linear, shift, point), matrix3.carry_normal(linear, normal)


@inline
def blend_dual_quaternions(palette: Floats, joints: Ints, weights: Floats, block: int) -> tuple[Quat, Quat]:
    """The normalised blend, with each joint's sign aligned to that of the vertex's heaviest joint."""
    (leader, dual), weight = dual_quaternion(palette, joints, block, 0), number(weights, block, 0)
    real, dual = scale_quat(leader, weight), scale_quat(dual, weight)
    for slot in range(1, joints.shape[1]):
        (own, own_dual), weight = dual_quaternion(palette, joints, block, slot), number(weights, block, slot)
        weight = where(dot(own, leader) < 0.0, -weight, weight)
        real = mix_quats(real, 1.0, own, weight)
        dual = mix_quats(dual, 1.0, own_dual, weight)
    scale = inverse_sqrt(dot(real, real))
    return scale_quat(real, scale), scale_quat(dual, scale)


@inline
def translation_of(real: Quat, dual: Quat) -> Vec:
    half = mix_vecs(mix_vecs(dual[1:], real[0], real[1:], -dual[0]), 1.0, cross(real[1:], dual[1:]), 1.0)
    return scale_vec(half, 2.0)


@inline
def joint_affine(palette: Floats, joints: Ints, block: int, slot: int) -> tuple[Mat, Vec]:
    """A joint's whole skinning matrix, put together again from a dual quaternion palette."""
    real, dual = dual_quaternion(palette, joints, block, slot)
    linear, shift = matrix3.from_quat(real), translation_of(real, dual)
    if palette.shape[1] == RIGID_TEXELS:
        return linear, shift
    stretch, stretch_shift = slot_affine(palette, joints, block, slot, RIGID_TEXELS)
    return matrix3.times_transpose(linear, matrix3.transpose(stretch)), matrix3.move(
        linear, shift, stretch_shift
    )
