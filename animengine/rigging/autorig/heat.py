"""Skin weights as heat at equilibrium, after Baran and Popović (2007).

Each vertex is warmed by the nearest bone that it can see, the more the nearer that is, and the heat
spreads along the surface: (L + H) w = H p for each joint. L is the cotangent Laplacian, H the vertex's
area over its squared distance from the bone, and p is 1 where the bone is the joint's.
Pieces with no bones of their own are warmed in the same way by the skin beside them.
"""

from collections.abc import Callable

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.geometry.laplacian import Sparse, cotangent_laplacian, factorize, vertex_areas
from animengine.geometry.rays import Obstacles
from animengine.rigging.autorig.bones import Bones
from animengine.rigging.autorig.enclosure import Enclosure, find_enclosure
from animengine.rigging.autorig.surface import Surface, scatter
from animengine.rigging.vectors import dot, norm

STEPS = 4

_BLEND = 0.6  # Weights fade by a factor of e over this many times the limb's radius.
_TIE = 0.03  # A bone that is further than the nearest by this share gives 1/e as much heat.
_CANDIDATES = 20  # The nearest bones that a vertex looks for.
_CHUNK = 4096  # Vertices.
_NEAREST = 2e-3  # Of the mesh's size. Nothing counts as nearer than this, so that heat stays finite.
_TRINKET = 0.05  # Of the mesh's size. A smaller loose piece, such as an eye or a button, moves as one.


def heat_weights(surface: Surface, bones: Bones, step: Callable[[], None]) -> tuple[Ints, Floats]:
    """The joints that have bones, and (vertices, those joints) weights. `step` is called `STEPS` times."""
    obstacles = Obstacles(surface.positions, surface.faces, surface.face_pieces)
    enclosure = find_enclosure(surface, bones, obstacles)
    step()
    joints, columns = np.unique(bones.joints, return_inverse=True)
    sources = np.zeros((len(surface.positions), len(joints)), dtype=np.float32)
    warmth = np.zeros(len(sources))
    held = np.flatnonzero(np.isin(surface.pieces, enclosure.pieces))
    for start in range(0, len(held), _CHUNK):
        some = held[start : start + _CHUNK]
        nearest, shares, warmth[some] = _warming_bones(surface, some, bones, enclosure, obstacles)
        np.add.at(sources, (some[:, None], columns[nearest]), shares)
    step()
    laplacian = cotangent_laplacian(surface.positions, surface.faces, nonnegative=True)
    areas = np.maximum(vertex_areas(surface.positions, surface.faces), 1e-12 * surface.size**2)
    weights = np.zeros_like(sources)
    weights[held] = _equilibrium(laplacian, held, areas * warmth, sources)
    step()
    is_body = np.isin(surface.pieces, enclosure.pieces[~enclosure.is_layer])
    if not is_body.all():
        loose = np.flatnonzero(~is_body)
        beside, gaps = _skin_beside(surface, is_body, weights)
        # Trousers follow the thigh inside them, but not the hand that hangs nearer still.
        alike = np.where(warmth[loose] > 0, np.minimum(beside, weights[loose]).sum(axis=1) ** 2, 1.0)
        pull = alike * _warmth(gaps, surface.size)
        sources[loose] += (pull / (pull + warmth[loose]))[:, None] * (beside - sources[loose])
        warmth[loose] += pull
        weights[loose] = _equilibrium(laplacian, loose, areas * warmth, sources)
        _stiffen_trinkets(surface, ~is_body, areas, weights)
    step()
    return joints, weights


def _warmth(distances: Floats, size: float) -> Floats:
    return 1 / (_BLEND * np.maximum(distances, _NEAREST * size)) ** 2


def _warming_bones(
    surface: Surface, vertices: Ints, bones: Bones, enclosure: Enclosure, obstacles: Obstacles
) -> tuple[Ints, Floats, Floats]:
    """For each vertex: its nearest bones, their shares in warming it, and how strongly it is warmed."""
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
        asked = np.flatnonzero(distance < best * (1 + 5 * _TIE))
        ends = points[asked] - offsets[asked, bone[asked]]
        seen = asked[~obstacles.block(points[asked], ends, pieces[asked])]
        best[seen] = np.minimum(best[seen], distance[seen])
        shares[seen, rank] = np.exp((1 - distance[seen] / best[seen]) / _TIE)
    # A vertex that sees no bone gets a trace of heat, in case its whole piece sees none.
    hidden = np.isinf(best)
    shares[hidden, 0], best[hidden] = 1.0, 100 * size
    return nearest, shares / shares.sum(axis=1, keepdims=True), _warmth(best, size)


def _equilibrium(laplacian: Sparse, vertices: Ints, heat: Floats, sources: Floats) -> Floats:
    """The weights of `vertices`, which are whole pieces."""
    from scipy import sparse

    heat = np.maximum(heat[vertices], 1e-12 * laplacian.diagonal()[vertices])
    factors = factorize(laplacian[vertices][:, vertices] + sparse.diags_array(heat))
    weights = sources[vertices]
    for column in np.flatnonzero(weights.any(axis=0)):
        weights[:, column] = np.maximum(factors.solve(heat * weights[:, column]), 0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _skin_beside(surface: Surface, is_body: Bools, weights: Floats) -> tuple[Floats, Floats]:
    """For each vertex off the body, the weights at the nearest point on it, and how far that is."""
    from scipy.spatial import KDTree

    points, corners, shares = scatter(surface.positions, surface.faces[is_body[surface.faces[:, 0]]], 100_000)
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    gaps, nearest = tree.query(surface.positions[~is_body])
    return np.einsum("vc,vcj->vj", shares[nearest], weights[corners[nearest]]), gaps


def _stiffen_trinkets(surface: Surface, is_loose: Bools, areas: Floats, weights: Floats) -> None:
    low, high = surface.bounds()
    small = np.flatnonzero(is_loose & ((high - low).max(axis=1) < _TRINKET * surface.size)[surface.pieces])
    distinct, piece = np.unique(surface.pieces[small], return_inverse=True)
    sums = np.zeros((len(distinct), weights.shape[1]))
    np.add.at(sums, piece, weights[small] * areas[small, None])
    weights[small] = (sums / sums.sum(axis=1, keepdims=True))[piece]
