"""Linear blend skinning: the weighted sum of the joints' matrices."""

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine.animation.scalar import mix_vecs, put_vec, vec_at
from animengine.skinning import matrix3
from animengine.skinning.blending import blend_affine
from animengine.skinning.palette import matrix_palette

palette = matrix_palette


@kernel
def deform(
    positions: Floats,
    normals: Floats,
    joints: Ints,
    weights: Floats,
    prepared: Floats,
    palette: Floats,
    out: Floats,
) -> None:
    for vertex in range(len(positions)):
        linear, shift = blend_affine(palette, 0, joints[vertex], weights[vertex])
        put_vec(
            out[0, vertex], 0, mix_vecs(matrix3.apply(linear, vec_at(positions[vertex], 0)), 1.0, shift, 1.0)
        )
        put_vec(out[1, vertex], 0, matrix3.unit(matrix3.carry_normal(linear, vec_at(normals[vertex], 0))))
