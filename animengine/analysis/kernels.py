"""The loops behind the metrics. Points are float64, and palettes are those of dual quaternion skinning."""

import math

from animengine._arrays import Bools, Floats, Ints
from animengine._compile import inline, kernel
from animengine.animation.scalar import (
    Vec,
    conjugate,
    cross,
    inner,
    mix_vecs,
    put_vec,
    quat_at,
    rotate,
    scale_vec,
    subtract,
    vec_at,
)
from animengine.animation.scalar_vectors import length
from animengine.skinning import matrix3
from animengine.skinning.blending import translation_of
from animengine.skinning.palette import RIGID_TEXELS, affine_at

_CLEARLY_BACKWARDS = -0.02  # A cosine. A triangle that is just edge on has not flipped.


@inline
def _between(start: Vec, end: Vec) -> Vec:
    return subtract(end, start)


@inline
def _nearest_on(bone: Vec, point: Vec) -> Vec:
    along = inner(point, bone) / (inner(bone, bone) + 1e-300)
    return scale_vec(bone, min(max(along, 0.0), 1.0))


@kernel
def stretch_in_place(points: Floats, joints: Ints, weights: Floats, palette: Floats) -> None:
    """The palette must have stretches."""
    for vertex in range(len(points)):
        point, stretched = vec_at(points[vertex], 0), (0.0, 0.0, 0.0)
        for slot in range(joints.shape[1]):
            linear, shift = affine_at(palette[joints[vertex, slot]], RIGID_TEXELS)
            stretched = mix_vecs(stretched, 1.0, matrix3.move(linear, shift, point), weights[vertex, slot])
        put_vec(points[vertex], 0, stretched)


@kernel
def measure_faces(points: Floats, faces: Ints, vectors: Floats, sides: Floats, areas: Floats) -> None:
    """Fills each face's area vector and side lengths, and adds a third of its area to each corner."""
    for face in range(len(faces)):
        a, b = vec_at(points[faces[face, 0]], 0), vec_at(points[faces[face, 1]], 0)
        c = vec_at(points[faces[face, 2]], 0)
        x, y, z = doubled = cross(_between(a, b), _between(a, c))
        put_vec(vectors[face], 0, (0.5 * x, 0.5 * y, 0.5 * z))
        put_vec(sides[face], 0, (length(_between(a, b)), length(_between(b, c)), length(_between(c, a))))
        for corner in range(3):
            areas[faces[face, corner]] += length(doubled) / 6.0


@kernel
def add_squared_changes(faces: Ints, sides: Floats, usual: Floats, changes: Floats, totals: Floats) -> None:
    """Over the edges at each vertex, sums the squares of the changes in length and of the usual lengths."""
    for face in range(len(faces)):
        for side in range(3):
            for vertex in (faces[face, side], faces[face, (side + 1) % 3]):
                changes[vertex] += (sides[face, side] - usual[face, side]) ** 2
                totals[vertex] += usual[face, side] ** 2


@kernel
def thickness_changes(
    points: Floats, usual: Floats, joints: Ints, ends: Floats, least: Floats, palette: Floats, out: Floats
) -> None:
    """The share by which each vertex has left its bone, or, if negative, closed on it.

    Skin slides along the bone into every fold, and that is neither. So a vertex has swollen only if all of
    the bone is further from it than before, and has sunk only if its own place on the bone is nearer.
    """
    for vertex in range(len(points)):
        own = palette[joints[vertex, 0]]
        start, end, scale = vec_at(ends[vertex, 0], 0), vec_at(ends[vertex, 1], 0), 1.0
        if len(own) > RIGID_TEXELS:
            stretch, shift = affine_at(own, RIGID_TEXELS)
            start = mix_vecs(matrix3.apply(stretch, start), 1.0, shift, 1.0)
            end = mix_vecs(matrix3.apply(stretch, end), 1.0, shift, 1.0)
            scale = math.sqrt(matrix3.squared_norm(stretch) / 3.0)
        real = quat_at(own[0], 0)
        moved = _between(translation_of(real, quat_at(own[1], 0)), vec_at(points[vertex], 0))
        now = _between(start, rotate(conjugate(real), moved))
        before, bone = _between(start, vec_at(usual[vertex], 0)), _between(start, end)
        anchor = _nearest_on(bone, before)
        distance = length(_between(anchor, before))
        swollen = max(length(_between(_nearest_on(bone, now), now)) - distance, 0.0)
        sunk = max(distance - length(_between(anchor, now)), 0.0)
        out[vertex] = (swollen - sunk) / max(distance, scale * least[vertex], 1e-300)


@kernel
def find_flipped(
    faces: Ints, vectors: Floats, usual: Floats, joints: Ints, weights: Floats, palette: Floats, out: Bools
) -> None:
    """Each joint turns a face's usual normal its own way; the face is flipped if it opposes their mean."""
    for face in range(len(faces)):
        now, before = vec_at(vectors[face], 0), vec_at(usual[face], 0)
        agreement = 0.0
        for corner in range(3):
            vertex = faces[face, corner]
            for slot in range(joints.shape[1]):
                if weights[vertex, slot] == 0.0:
                    break
                turned = rotate(quat_at(palette[joints[vertex, slot], 0], 0), before)
                agreement += weights[vertex, slot] / 3.0 * inner(turned, now)
        out[face] = agreement < _CLEARLY_BACKWARDS * length(now) * length(before)
