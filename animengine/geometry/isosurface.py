"""A closed triangle mesh of an implicit surface, finer where the field asks for it.

Marching cubes needs one cell size for fingers and trunk alike. Here a cube's six tetrahedra are halved
again and again (Maubach's bisection), only near the surface and only as far as the wanted edge length.
Whether a tetrahedron splits depends on the middle of its longest edge alone, and the wanted length
changes slowly, so neighbours always agree on their common face and the mesh has no cracks.
"""

import itertools
import math

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.geometry.implicit import Field

_BITS = 20  # A lattice point is one integer, with this many bits for each coordinate.
_SIDE = 1 << (_BITS - 2)
_SHIFTS = np.array([0, _BITS, 2 * _BITS])
_LONGEST_TO_WANTED = 2.6  # A tetrahedron's longest edge, over the edge length wanted of the mesh.
# A split implies its parents' splits while the longest edge allowed changes by under 0.309 of the distance.
_GRADING = 0.3 / _LONGEST_TO_WANTED
_ATTEMPTS, _ACCIDENTAL_HANDLES = 3, 4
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
        positions, faces = _march(cells, field.low + unit * _coordinates(keys), values)
        tails, heads = faces.ravel(), faces[:, [1, 2, 0]].ravel()
        if np.array_equal(np.sort(tails << 32 | heads), np.sort(heads << 32 | tails)):
            return positions, faces
    raise ValueError("The shapes change too abruptly to be meshed.")


def _without_crumbs(positions: Floats, faces: Ints) -> tuple[Floats, Ints, int]:
    """The mesh without shells that are tiny or enclose a cavity, and the number of those that are left."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    links = (np.ones(2 * len(faces), bool), (faces[:, :2].ravel(), faces[:, 1:].ravel()))
    count, shells = connected_components(sparse.coo_array(links, (len(positions),) * 2), directed=False)
    if count == 1:
        return positions, faces, 1
    volumes = np.bincount(shells[faces[:, 0]], np.linalg.det(positions[faces]))
    solid = volumes > _CRUMB * volumes.max()
    kept = solid[shells]
    return positions[kept], (np.cumsum(kept) - 1)[faces[kept[faces[:, 0]]]], int(solid.sum())


def _coordinates(keys: Ints) -> Ints:
    return np.asarray(keys[..., None] >> _SHIFTS & (1 << _BITS) - 1)


def _distinct(keys: Ints) -> tuple[Ints, Ints]:
    """Like `np.unique` with its inverse, but in order of appearance, which keeps neighbours together."""
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    firsts = np.minimum.reduceat(order, starts)
    is_first = np.zeros(len(keys), bool)
    is_first[firsts] = True
    inverse = np.empty_like(order)
    inverse[order] = np.repeat((np.cumsum(is_first) - 1)[firsts], np.diff(starts, append=len(keys)))
    return keys[is_first], inverse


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
        middles, index = _distinct((keys[cells[:, 0]] + keys[cells[:, corner]]) >> 1)
        reach = caution * radius * side
        sample = field.sample(field.low + unit * _coordinates(middles), reach=reach, grading=_GRADING)
        split = length * side > coarseness * sample.edge
        finished.append(cells[~split[index]])
        going_on = (split & (np.abs(sample.distance) < reach))[index]
        cells = np.column_stack([cells[going_on], len(keys) + index[going_on]])[:, halves].reshape(-1, 4)
        keys, values = np.concatenate([keys, middles]), np.concatenate([values, sample.distance])
    return np.concatenate([*finished, cells]), keys, values


def _march(corners: Ints, points: Floats, values: Floats) -> tuple[Floats, Ints]:
    counts = (values < 0)[corners].sum(axis=1)
    crossings = []
    for count, triangles in _TRIANGLES.items():
        cut = corners[counts == count]
        cut = np.take_along_axis(cut, np.argsort(values[cut] >= 0, axis=1, kind="stable"), axis=1)
        a, b, c = (points[cut[:, k]] - points[cut[:, 0]] for k in (1, 2, 3))
        mirrored = np.einsum("ij,ij->i", np.cross(a, b), c) < 0
        ends = cut[:, triangles]
        edges = ends[..., 0] << 32 | ends[..., 1]
        edges[mirrored] = edges[mirrored, :, ::-1]
        crossings.append(edges.ravel())
    if not any(map(len, crossings)):
        raise ValueError("The shapes are too thin for the wanted edge length: there is no surface.")
    edges, faces = _distinct(np.concatenate(crossings))
    inner, outer = edges >> 32, edges & 0xFFFFFFFF
    share = np.clip(values[inner] / (values[inner] - values[outer]), 0.02, 0.98)[:, None]
    return points[inner] + share * (points[outer] - points[inner]), faces.reshape(-1, 3)
