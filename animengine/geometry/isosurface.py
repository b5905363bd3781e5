"""A closed triangle mesh of an implicit surface, finer where the field asks for it.

Marching cubes needs one cell size for fingers and trunk alike. Here a cube's six tetrahedra are halved
again and again (Maubach's bisection), only near the surface and only as far as the wanted edge length.
Whether a tetrahedron splits depends on the middle of its longest edge alone, and the wanted length
changes slowly, so neighbours always agree on their common face and the mesh has no cracks.
"""

import itertools
import math
from functools import cache

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine.geometry.implicit import Field
from animengine.geometry.normals import face_area_vectors
from animengine.geometry.topology import components, half_edge_heads

_BITS = 20  # A lattice point is one integer, with this many bits for each coordinate.
_SIDE = 1 << (_BITS - 2)
_SHIFTS = np.array([0, _BITS, 2 * _BITS])
_LONGEST_TO_WANTED = 2.6  # A tetrahedron's longest edge, over the edge length wanted of the mesh.
# A split implies its parents' splits while the longest edge allowed changes by under 0.309 of the distance.
_GRADING = 0.3 / _LONGEST_TO_WANTED
_ATTEMPTS, _ACCIDENTAL_HANDLES = 3, 4
_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio, for hashing.
_CRUMB = 1e-4  # A shell with less than this share of the largest one's volume.
# For the corner that shares the longest edge with corner 0: that edge's length and the radius about its
# middle that holds the tetrahedron, both in cube sides, and the two halves (4 is the middle).
_BISECTIONS = {
    3: (math.sqrt(3), math.sqrt(3) / 2, [0, 1, 2, 4, 1, 2, 3, 4]),
    2: (math.sqrt(2), math.sqrt(2) / 2, [0, 1, 4, 3, 1, 2, 4, 3]),
    1: (1.0, math.sqrt(2) / 2, [0, 4, 2, 3, 1, 4, 2, 3]),
}
# With the corners inside first, and by their number: the triangles, as three (inside, outside) edges each.
_TRIANGLES = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}


def isosurface(field: Field) -> tuple[Floats, Ints]:
    """Positions and outward faces: manifold and closed, but with triangles of any shape.

    A cleft narrower than the lattice can come out bridged, so a mesh with a few handles is tried again on
    other, finer lattices, and the one with the fewest is returned. Crumbs and bubbles are left out.
    """
    meshes = []
    for attempt in range(_ATTEMPTS):
        positions, faces, shells = _without_crumbs(*_closed_mesh(field, attempt))
        handles = shells - (len(positions) - len(faces) // 2) // 2
        meshes.append((handles, positions, faces))
        if not 0 < handles <= _ACCIDENTAL_HANDLES:
            break
    return min(meshes, key=lambda mesh: mesh[0])[1:]


def _closed_mesh(field: Field, attempt: int) -> tuple[Floats, Ints]:
    unit = (1 + 0.11 * attempt) * float((field.high - field.low).max()) / _SIDE
    # The field only estimates distance. If it overstated one, a cell was skipped and left a hole.
    for caution in (1.6, 3.0, 8.0):
        cells, keys, values = _tetrahedra(field, unit, _LONGEST_TO_WANTED * 0.87**attempt, caution)
        positions, faces = _march(cells, _points(field, unit, keys), values)
        tails, heads = faces.ravel(), half_edge_heads(faces)
        if np.array_equal(np.sort(tails << 32 | heads), np.sort(heads << 32 | tails)):
            return positions, faces
    raise ValueError("The shapes change too abruptly to be meshed.")


def _without_crumbs(positions: Floats, faces: Ints) -> tuple[Floats, Ints, int]:
    """The mesh without shells that are tiny or enclose a cavity, and the number of those that are left."""
    shells = components(np.vstack([faces[:, :2], faces[:, 1:]]), len(positions))
    if not shells.any():
        return positions, faces, 1
    volumes = np.bincount(shells[faces[:, 0]], np.linalg.det(positions[faces]))
    solid = volumes > _CRUMB * volumes.max()
    kept = solid[shells]
    return positions[kept], (np.cumsum(kept) - 1)[faces[kept[faces[:, 0]]]], int(solid.sum())


def _points(field: Field, unit: float, keys: Ints) -> Floats:
    return np.transpose(field.low[:, None] + unit * (keys >> _SHIFTS[:, None] & (1 << _BITS) - 1))


def _distinct(keys: Ints) -> tuple[Ints, Ints]:
    """Like `np.unique` with its inverse, but in order of appearance, which keeps neighbours together."""
    slots = np.full(2 << len(keys).bit_length(), -1, dtype=np.int32)
    found, inverse = np.empty_like(keys), np.empty_like(keys)
    return found[: _number(keys, slots, found, inverse)], inverse


@kernel
def _number(keys: Ints, slots: Ints, found: Ints, inverse: Ints) -> int:
    """`slots` is an empty hash table of indices into `found`. Its length is a power of two."""
    count, mask = 0, len(slots) - 1
    for at in range(len(keys)):
        slot = np.int64(np.uint64(keys[at]) * _SCRAMBLER >> np.uint64(40)) & mask
        while slots[slot] >= 0 and found[slots[slot]] != keys[at]:
            slot = (slot + 1) & mask
        if slots[slot] < 0:
            slots[slot], found[count] = count, keys[at]
            count += 1
        inverse[at] = slots[slot]
    return count


def _tetrahedra(field: Field, unit: float, coarseness: float, caution: float) -> tuple[Ints, Ints, Floats]:
    """The finest tetrahedra (count, 4) near the surface, and the lattice points and distances they index."""
    paths = np.array([np.cumsum([0, *steps]) for steps in itertools.permutations(_SIDE << _SHIFTS)])
    keys, cells = _distinct(paths.ravel())
    cells, values = cells.reshape(-1, 4), np.full(len(keys), unit * _SIDE)  # The cube's corners are outside.
    finished = []
    for level in range(3 * (_BITS - 2)):
        if not len(cells):
            break
        corner, side = 3 - level % 3, unit * (_SIDE >> level // 3)
        length, radius, halves = _BISECTIONS[corner]
        middles, index = _distinct((keys.take(cells[:, 0]) + keys.take(cells[:, corner])) >> 1)
        reach = caution * radius * side
        sample = field.sample(_points(field, unit, middles), reach=reach, grading=_GRADING)
        split = length * side > coarseness * sample.edge
        finished.append(cells.compress(~split.take(index), axis=0))
        going_on = (split & (np.abs(sample.distance) < reach)).take(index)
        with_middles = np.column_stack([cells, len(keys) + index]).compress(going_on, axis=0)
        cells = with_middles.take(halves, axis=1).reshape(-1, 4)
        keys, values = np.concatenate([keys, middles]), np.concatenate([values, sample.distance])
    return np.concatenate([*finished, cells]), keys, values


def _march(corners: Ints, points: Floats, values: Floats) -> tuple[Floats, Ints]:
    inside = (values < 0).astype(np.uint8)
    cases = np.sum(
        [inside.take(corner) << bit for bit, corner in enumerate(corners.T)], axis=0, dtype=np.uint8
    )
    cut = np.flatnonzero(cases % 15)
    if not len(cut):
        raise ValueError("The shapes are too thin for the wanted edge length: there is no surface.")
    corners, points = corners.take(cut, axis=0), np.ascontiguousarray(points)
    rise = points.take(corners[:, 3], axis=0) - points.take(corners[:, 0], axis=0)
    mirrored = np.einsum("ij,ij->i", face_area_vectors(points, corners[:, :3]), rise) < 0
    ends = _triangles_by_case().take(cases.take(cut) + 16 * mirrored, axis=0).reshape(-1, 3, 2)
    used = np.flatnonzero(ends[:, 0, 0] >= 0)
    ends = corners.take(ends.take(used, axis=0) + 4 * (used // 2)[:, None, None])
    edges, faces = _distinct((ends[..., 0] << 32 | ends[..., 1]).ravel())
    inner, outer = edges >> 32, edges & 0xFFFFFFFF
    share = np.clip(values[inner] / (values[inner] - values[outer]), 0.02, 0.98)[:, None]
    return (1 - share) * points.take(inner, axis=0) + share * points.take(outer, axis=0), faces.reshape(-1, 3)


@cache
def _triangles_by_case() -> Ints:
    """(32, 2, 3, 2) the corners at the ends of each triangle's three edges, or -1 if it is not there.

    A case has a bit for each corner that is inside, and then one for a mirrored tetrahedron.
    """
    table = np.full((32, 2, 3, 2), -1, dtype=np.int8)
    for case in range(32):
        order = sorted(range(4), key=lambda corner: not case >> corner & 1)
        swaps = sum(a > b for a, b in itertools.combinations(order, 2)) + case // 16
        for number, triangle in enumerate(_TRIANGLES.get((case % 16).bit_count(), ())):
            table[case, number] = np.take(order, triangle[::-1] if swaps % 2 else triangle)
    return table
