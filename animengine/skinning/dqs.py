"""Dual quaternion skinning (Kavan et al. 2008): the normalised sum of the joints' rigid motions."""

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine.animation.scalar import mix_vecs, put_vec, rotate, vec_at
from animengine.skinning import matrix3
from animengine.skinning.blending import blend_dual_quaternions, stretch_vertex, translation_of
from animengine.skinning.palette import dual_quaternion_palette

palette = dual_quaternion_palette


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
        point, normal = vec_at(positions[vertex], 0), vec_at(normals[vertex], 0)
        point, normal = stretch_vertex(palette, joints[vertex], weights[vertex], point, normal)
        real, dual = blend_dual_quaternions(palette, joints[vertex], weights[vertex])
        put_vec(out[0, vertex], 0, mix_vecs(rotate(real, point), 1.0, translation_of(real, dual), 1.0))
        put_vec(out[1, vertex], 0, matrix3.unit(rotate(real, normal)))
