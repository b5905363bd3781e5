"""Even triangles on an implicit surface: collapse short edges, flip for valence 6, relax, project.

Half-edge `h` belongs to face `h // 3` and leaves the vertex `tails[h]`; `twins[h]` runs the other way.
"""

import math

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel
from animengine.geometry.implicit import Field
from animengine.geometry.normals import face_area_vectors, vertex_normals
from animengine.geometry.topology import half_edge_heads, half_edge_twins

_SHORT, _LONG = 0.78, 1.45  # The range of edge lengths to keep, relative to the wanted length.
_ROUNDS = (0.65, 0.95, 1.0, 1.0, 1.0)  # How much of `_SHORT` each round collapses up to.
_SLIVER = 0.55  # Triangles of a lower quality than this (1 is equilateral) are smoothed away.


def remesh(field: Field, positions: Floats, faces: Ints, *, vertices: int) -> tuple[Floats, Ints]:
    """A closed mesh of `field`, with the same topology and no more than about `vertices` vertices."""
    positions, tails = positions.copy(), faces.ravel().astype(np.int64)
    wanted = field.sample(positions, reach=0).edge
    areas = np.linalg.norm(face_area_vectors(positions, faces), axis=1)
    expected = (areas / wanted[faces[:, 0]] ** 2).sum()  # Edges come out a little longer than wanted.
    wanted *= max(math.sqrt(expected / vertices), 1.0)
    twins = half_edge_twins(tails)
    for number, share in enumerate(_ROUNDS):
        marks = np.full(len(positions), -1)
        _collapse(positions, wanted, tails, twins, marks, share * _SHORT)
        used, alive = np.bincount(tails + 1, minlength=len(positions) + 1)[1:] > 0, tails >= 0
        positions, wanted = positions[used], wanted[used]
        tails, twins = (np.cumsum(used) - 1)[tails[alive]], (np.cumsum(alive) - 1)[twins[alive]]
        _flip(positions, tails, twins, np.bincount(tails))
        positions = _relaxed(positions, tails, wanted)
        if number:
            positions = _projected(field, positions, wanted)
    return _without_slivers(positions, tails, wanted), tails.reshape(-1, 3)


def triangle_quality(positions: Floats, faces: Ints) -> Floats:
    """(faces,) 1 for an equilateral triangle, falling to 0 for one with no area."""
    edges = positions.take(faces, axis=0) - positions.take(np.roll(faces, 1, axis=1), axis=0)
    squares = np.einsum("ijk,ijk->i", edges, edges)
    areas = np.linalg.norm(face_area_vectors(positions, faces), axis=1)
    return np.asarray(4 * math.sqrt(3) * areas / np.maximum(squares, np.finfo(float).tiny))


def _to_centres(positions: Floats, tails: Ints, heads: Ints, wanted: Floats) -> Floats:
    """(vertices, 3) from each vertex to the middle of its neighbours."""
    pulls = np.vstack([positions.T, np.ones(len(positions))]) / wanted
    sums = np.array([np.bincount(tails, each.take(heads)) for each in pulls])
    return np.asarray((sums[:3] / sums[3]).T - positions)


def _relaxed(positions: Floats, tails: Ints, wanted: Floats) -> Floats:
    """Vertices slid along the surface towards the middle of their neighbours."""
    normals, heads = vertex_normals(positions, tails.reshape(-1, 3)), half_edge_heads(tails)
    for _ in range(2):
        moves = _to_centres(positions, tails, heads, wanted)
        positions = positions + 0.8 * (moves - normals * np.einsum("ij,ij->i", moves, normals)[:, None])
    return np.ascontiguousarray(positions)


def _projected(field: Field, positions: Floats, wanted: Floats) -> Floats:
    """One Newton step onto the surface, too short to jump to another part of it."""
    distances, gradients = field.slope(positions, 0.1 * wanted)
    steepness = np.maximum(np.linalg.norm(gradients, axis=1), 0.3)
    steps = np.clip(distances / steepness, -0.4 * wanted, 0.4 * wanted)
    return np.asarray(positions - gradients * (steps / steepness)[:, None])


def _without_slivers(positions: Floats, tails: Ints, wanted: Floats) -> Floats:
    """Leave the surface where a crease sharper than the mesh has squeezed or folded triangles."""
    faces = tails.reshape(-1, 3)
    suspects = faces
    for _ in range(12):
        ring = faces[np.isin(faces, suspects).any(axis=1)]
        normals = vertex_normals(positions, ring).take(suspects, axis=0)
        facing = np.einsum("ijk,ik->ij", normals, face_area_vectors(positions, suspects))
        bad = suspects[(triangle_quality(positions, suspects) < _SLIVER) | (facing <= 0).any(axis=1)]
        if not len(bad):
            break
        positions[bad] += 0.6 * _to_centres(positions, tails, half_edge_heads(tails), wanted)[bad]
        suspects = faces[np.isin(faces, bad).any(axis=1)]
    return positions


@inline
def _next(edge: int) -> int:
    return edge - 2 if edge % 3 == 2 else edge + 1


@inline
def _join(twins: Ints, one: int, other: int) -> None:
    twins[one], twins[other] = other, one


@inline
def _squared(positions: Floats, a: int, b: int) -> float:
    x, y = positions[a, 0] - positions[b, 0], positions[a, 1] - positions[b, 1]
    z = positions[a, 2] - positions[b, 2]
    return float(x * x + y * y + z * z)


@kernel
def _collapse(positions: Floats, wanted: Floats, tails: Ints, twins: Ints, marks: Ints, short: float) -> None:
    """Merge the ends of short edges at their middle. The half-edges that go get the tail -1."""
    for edge in range(len(tails)):
        twin = twins[edge]
        a, b = tails[edge], tails[twin]
        if a < 0:
            continue
        size, length = min(wanted[a], wanted[b]), _squared(positions, a, b)
        if length > (short * size) ** 2:
            continue
        # The ends may share only the two neighbours across the edge, or the surface would be pinched.
        shared, ring, longest = 0, 0, 0.0
        for side in range(2):
            first = twin if side else edge
            spoke = _next(twins[first])
            while spoke != first:
                other = tails[twins[spoke]]
                shared += marks[other] == edge
                marks[other] = edge
                ring += 1
                to_ends = _squared(positions, a, other) + _squared(positions, b, other)
                longest = max(longest, to_ends / 2 - length / 4)
                spoke = _next(twins[spoke])
        if shared != 2 or ring < 6 or (longest > (_LONG * size) ** 2 and length > (0.3 * size) ** 2):
            continue
        spoke = _next(edge)
        while spoke != twin:
            tails[spoke] = a
            spoke = _next(twins[spoke])
        for side in range(2):
            gone = twin if side else edge
            second = _next(gone)
            third = _next(second)
            _join(twins, twins[second], twins[third])
            tails[gone] = tails[second] = tails[third] = -1
        wanted[a] = (wanted[a] + wanted[b]) / 2
        for axis in range(3):
            positions[a, axis] = (positions[a, axis] + positions[b, axis]) / 2


@kernel
def _flip(positions: Floats, tails: Ints, twins: Ints, valences: Ints) -> None:
    """Turn the edge a-b into c-d, between the corners opposite it, where that evens out the valences."""
    for ab in range(len(tails)):
        ba = twins[ab]
        bc, ad = _next(ab), _next(ba)
        ca, db = _next(bc), _next(ad)
        a, b, c, d = tails[ab], tails[ba], tails[ca], tails[db]
        gain = valences[a] + valences[b] - valences[c] - valences[d] - 2
        stretch = _squared(positions, c, d) / _squared(positions, a, b)
        if min(valences[a], valences[b]) < 5 or gain < -1 or stretch > (0.5 if gain < 0 else 1 + 2 * gain):
            continue
        spoke = _next(twins[ca])
        while spoke != ca and tails[twins[spoke]] != d:
            spoke = _next(twins[spoke])
        if spoke != ca:  # c and d are joined already.
            continue
        outer_ad, outer_bc = twins[ad], twins[bc]
        tails[bc], tails[ad] = d, c
        _join(twins, ab, outer_ad)
        _join(twins, ba, outer_bc)
        _join(twins, bc, ad)
        valences[a] -= 1
        valences[b] -= 1
        valences[c] += 1
        valences[d] += 1
