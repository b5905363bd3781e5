"""Linear blend skinning: the weighted sum of the joints' matrices."""

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine.skinning import matrix3
from animengine.skinning.blending import (
    blend_affine,
)
from animengine.skinning.blocks import emit, vector
from animengine.skinning.palette import matrix_palette

palette = matrix_palette


@kernel
def deform(
    surface: Floats, joints: Ints, weights: Floats, prepared: Floats, palette: Floats, out: Floats
) -> None:
    for block in range(len(surface)):
        linear, shift = blend_affine(palette, joints, weights, block, 0)
        point = matrix3.move(linear, shift, vector(surface, block, 0))
        emit(out, block, point, matrix3.carry_normal(linear, vector(surface, block, 3)))
