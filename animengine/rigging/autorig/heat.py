"""Skin weights as heat at equilibrium, after Baran and Popović (2007).

Each vertex is warmed by the nearest bone that it can see, the more the nearer that is, and the heat
spreads along the surface: (L + H) w = H p for each joint. L is the cotangent Laplacian, H the vertex's
area over its squared distance from the bone, and p is 1 where the bone is the joint's.
Pieces with no bones of their own are warmed in the same way by the skin beside them.
"""

from collections.abc import Callable

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.geometry.laplacian import Sparse, factorize, vertex_areas
from animengine.geometry.rays import Obstacles
from animengine.rigging.autorig.bones import Bones
from animengine.rigging.autorig.enclosure import Enclosure, find_enclosure
from animengine.rigging.autorig.leaks import find_leaks, kinship
from animengine.rigging.autorig.surface import Surface, conduction, scatter
from animengine.rigging.vectors import dot, norm

STEPS = 4

_BLEND = 0.6  # Weights fade by a factor of e over this many times the limb's radius.
_CLING = 0.7  # Skin warms what lies over it as a bone would from this share of the distance.
_TIE = 0.06  # A bone that is further than the nearest by this share gives 1/e as much heat.
_CANDIDATES = 20  # The nearest bones that a vertex looks for.
_CHUNK = 4096  # Vertices.
_NEAREST = 2e-3  # Of the mesh's size. Nothing counts as nearer than this, so that heat stays finite.
_UNSEEN = 100.0  # Of the mesh's size: a bone that is hidden warms as if it were this far away.
_TOUCH = 0.02  # Of the mesh's size.
_TRINKET = 0.05  # Of the mesh's size. A smaller loose piece, such as an eye or a button, moves as one.


def heat_weights(
    surface: Surface, bones: Bones, parents: Ints, step: Callable[[], None], *, strict: bool
) -> tuple[Ints, Floats]:
    """The joints that have bones, and (vertices, those joints) weights. `step` is called `STEPS` times.

    `strict` refuses a skeleton of which much lies outside the mesh.
    """
    obstacles = Obstacles(surface.positions, surface.faces, surface.face_pieces)
    enclosure = find_enclosure(surface, bones, obstacles, strict=strict)
    step()
    joints, columns = np.unique(bones.joints, return_inverse=True)
    sources = np.zeros((len(surface.positions), len(joints)), dtype=np.float32)
    warmth = np.zeros(len(sources))
    is_held = np.isin(surface.pieces, enclosure.pieces)
    held = np.flatnonzero(is_held)
    for start in range(0, len(held), _CHUNK):
        some = held[start : start + _CHUNK]
        nearest, shares, warmth[some] = _warming_bones(surface, some, bones, enclosure, obstacles)
        np.maximum.at(sources, (some[:, None], columns[nearest]), shares.astype(np.float32))
    kin, owners = kinship(parents, joints), sources.argmax(axis=1)
    sources *= kin[owners]
    sources[held] /= sources[held].sum(axis=1, keepdims=True)
    warmth[is_held & find_leaks(surface, owners, warmth, kin)] = _warmth(
        np.array(_UNSEEN * surface.size), surface.size
    )
    step()
    laplacian = conduction(surface).tocsr()
    areas = np.maximum(vertex_areas(surface.positions, surface.faces), 1e-12 * surface.size**2)
    weights = np.zeros_like(sources)
    weights[held] = _equilibrium(laplacian, held, areas * warmth, sources)
    step()
    # Clothes follow the body, and then what holds no bone follows the body or the clothes.
    is_body = np.isin(surface.pieces, enclosure.pieces[~enclosure.is_layer])
    for leads, follows in ((is_body, is_held & ~is_body), (is_held, ~is_held)):
        if not len(loose := np.flatnonzero(follows)):
            continue
        beside, gaps = _skin_beside(surface, loose, leads, weights)
        # Trousers follow the thigh inside them, but not the hand that hangs nearer still.
        alike = np.where(is_held[loose], np.minimum(beside, weights[loose]).sum(axis=1) ** 2, 1.0)
        pull = alike * _warmth(gaps * _CLING, surface.size) * _touch(surface, loose, gaps)
        sources[loose] += (pull / (pull + warmth[loose]))[:, None] * (beside - sources[loose])
        warmth[loose] += pull
        weights[loose] = _equilibrium(laplacian, loose, areas * warmth, sources)
        _stiffen_trinkets(surface, loose, gaps, areas, weights)
    step()
    return joints, weights


def _warmth(distances: Floats, size: float) -> Floats:
    return 1 / (_BLEND * np.maximum(distances, _NEAREST * size)) ** 2


def _touch(surface: Surface, vertices: Ints, gaps: Floats) -> Floats:
    """1 where a piece is closest to the skin, and fading: a sword's tip follows its grip, not the head."""
    pieces, closest = surface.pieces[vertices], np.full(len(surface.pieces), np.inf)
    np.minimum.at(closest, pieces, gaps)
    return np.asarray(np.exp(-np.minimum((gaps - closest[pieces]) / (_TOUCH * surface.size), 30)))


def _warming_bones(
    surface: Surface, vertices: Ints, bones: Bones, enclosure: Enclosure, obstacles: Obstacles
) -> tuple[Ints, Floats, Floats]:
    """For each vertex: its nearest bones, how much each warms it (up to 1), and its warmth."""
    points, pieces, size = surface.positions[vertices], surface.pieces[vertices], surface.size
    rows = np.searchsorted(enclosure.pieces, pieces)
    first, last, ways = enclosure.first[rows], enclosure.last[rows], bones.ends - bones.starts
    offsets = points[:, None] - bones.starts
    along = np.clip(dot(offsets, ways) / np.maximum(dot(ways, ways), 1e-20 * size**2), first, last)
    offsets -= along[..., None] * ways
    distances = np.where(first <= last, np.maximum(norm(offsets), 1e-9 * size), np.inf)
    nearest = np.argsort(distances, axis=1, kind="stable")[:, :_CANDIDATES]
    shares, best = np.zeros(nearest.shape), np.full(len(points), np.inf)
    for rank, bone in enumerate(nearest.T):
        distance = distances[np.arange(len(points)), bone]
        asked = np.flatnonzero(distance < best * (1 + 4 * _TIE))
        ends = points[asked] - offsets[asked, bone[asked]]
        seen = asked[obstacles.crossed(points[asked], ends, pieces[asked]) < 0]
        best[seen] = np.minimum(best[seen], distance[seen])
        shares[seen, rank] = np.exp((1 - distance[seen] / best[seen]) / _TIE)
    # A vertex that sees no bone gets a trace of heat, in case its whole piece sees none.
    hidden = np.isinf(best)
    shares[hidden, 0], best[hidden] = 1.0, _UNSEEN * size
    return nearest, shares, _warmth(best, size)


def _equilibrium(laplacian: Sparse, vertices: Ints, heat: Floats, sources: Floats) -> Floats:
    """The weights of `vertices`, which are whole pieces."""
    from scipy import sparse

    heat = np.maximum(heat[vertices], 1e-12 * laplacian.diagonal()[vertices])
    factors = factorize(laplacian[vertices][:, vertices] + sparse.diags_array(heat))
    weights = sources[vertices]
    for column in np.flatnonzero(weights.any(axis=0)):
        weights[:, column] = np.maximum(factors.solve(heat * weights[:, column]), 0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _skin_beside(surface: Surface, vertices: Ints, leads: Bools, weights: Floats) -> tuple[Floats, Floats]:
    """For each vertex, the weights at the nearest point of the surface that `leads`, and how far that is."""
    from scipy.spatial import KDTree

    points, corners = scatter(surface.positions, surface.faces[leads[surface.faces[:, 0]]], 60_000)
    tree, places = KDTree(points, balanced_tree=False, compact_nodes=False), surface.positions[vertices]
    gaps, nearest = tree.query(places)
    # The nearest of the scattered points gives the triangle, and a projection gives the place on it.
    triangles = surface.positions[corners[nearest]]
    sides = triangles[:, 1:] - triangles[:, :1]
    along = np.einsum("vi,vic->vc", places - triangles[:, 0], np.linalg.pinv(sides))
    shares = np.maximum(np.column_stack([1 - along.sum(axis=1), along]), 0)
    shares /= shares.sum(axis=1, keepdims=True)
    return np.einsum("vc,vcj->vj", shares, weights[corners[nearest]]), gaps


def _stiffen_trinkets(surface: Surface, loose: Ints, gaps: Floats, areas: Floats, weights: Floats) -> None:
    low, high = surface.bounds()
    is_small = ((high - low).max(axis=1) < _TRINKET * surface.size)[surface.pieces[loose]]
    small, gaps = loose[is_small], gaps[is_small]
    distinct, piece = np.unique(surface.pieces[small], return_inverse=True)
    sums = np.zeros((len(distinct), weights.shape[1]))
    np.add.at(sums, piece, weights[small] * areas[small, None])
    sums /= sums.sum(axis=1, keepdims=True)
    # What floats between limbs, as a marker between the feet does, goes with the topmost joint.
    is_adrift = np.bincount(piece, gaps < _TRINKET * surface.size, len(distinct)) == 0
    sums[is_adrift & (sums.max(axis=1) < 0.6)] = np.arange(sums.shape[1]) == 0
    weights[small] = sums[piece]
