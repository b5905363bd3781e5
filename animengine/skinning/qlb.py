"""Quaternion linear blending, with the translations blended apart.

Every vertex in effect turns about the origin of bind space, so the result changes when the model is
moved, and the skin flies off joints that are far from the origin. It is here to show that.
"""

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine.animation.scalar import mix_vecs, put_vec, quat_at, rotate, vec_at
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
        rotation, _ = blend_dual_quaternions(palette, joints[vertex], weights[vertex])
        point = rotate(rotation, point)
        for slot in range(joints.shape[1]):
            own = palette[joints[vertex, slot]]
            shift = translation_of(quat_at(own[0], 0), quat_at(own[1], 0))
            point = mix_vecs(point, 1.0, shift, weights[vertex, slot])
        put_vec(out[0, vertex], 0, point)
        put_vec(out[1, vertex], 0, matrix3.unit(rotate(rotation, normal)))
