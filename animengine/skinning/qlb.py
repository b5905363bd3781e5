"""Quaternion linear blending, with the translations blended apart.

Every vertex in effect turns about the origin of bind space, so the result changes when the model is
moved, and the skin flies off joints that are far from the origin. It is here to show that.
"""

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine.animation.scalar import mix_vecs, rotate
from animengine.skinning.blending import (
    blend_dual_quaternions,
    stretched_surface,
    translation_of,
)
from animengine.skinning.blocks import dual_quaternion, emit, number, spaced_out
from animengine.skinning.palette import dual_quaternion_palette

palette = dual_quaternion_palette


@kernel
def deform(
    surface: Floats, joints: Ints, weights: Floats, prepared: Floats, palette: Floats, out: Floats
) -> None:
    palette = spaced_out(palette)
    for block in range(len(surface)):
        point, normal = stretched_surface(surface, palette, joints, weights, block)
        rotation, _ = blend_dual_quaternions(palette, joints, weights, block)
        point = rotate(rotation, point)
        for slot in range(joints.shape[1]):
            real, dual = dual_quaternion(palette, joints, block, slot)
            point = mix_vecs(point, 1.0, translation_of(real, dual), number(weights, block, slot))
        emit(out, block, point, rotate(rotation, normal))
