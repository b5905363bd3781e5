"""Dual quaternion skinning (Kavan et al. 2008): the normalised sum of the joints' rigid motions."""

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine.animation.scalar import add, rotate
from animengine.skinning.blending import (
    blend_dual_quaternions,
    stretched_surface,
    translation_of,
)
from animengine.skinning.blocks import emit, spaced_out
from animengine.skinning.palette import dual_quaternion_palette

palette = dual_quaternion_palette


@kernel
def deform(
    surface: Floats, joints: Ints, weights: Floats, prepared: Floats, palette: Floats, out: Floats
) -> None:
    palette = spaced_out(palette)
    for block in range(len(surface)):
        real, dual = blend_dual_quaternions(palette, joints, weights, block)
        point, normal = stretched_surface(surface, palette, joints, weights, block)
        emit(out, block, add(rotate(real, point), translation_of(real, dual)), rotate(real, normal))
