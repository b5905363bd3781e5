"""The cotangent Laplacian of a welded triangle mesh."""

from typing import Any

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.geometry.normals import face_area_vectors

Sparse = Any  # A scipy.sparse array.

_LARGEST_COTANGENT = 1e3  # An angle under 0.06° is a sliver, whose true cotangent would swamp all else.


def corner_cotangents(positions: Floats, faces: Ints) -> Floats:
    """(..., faces, 3) the cotangent of the angle at each corner; 0 in a triangle of no area."""
    corners = positions.take(faces, axis=-2).astype(np.float64, copy=False)
    sides = (np.roll(corners, turn, axis=-2) - corners for turn in (-1, 1))
    cosines = np.einsum("...i,...i->...", *sides)
    sines = 2 * np.linalg.norm(face_area_vectors(positions, faces), axis=-1, keepdims=True)
    return np.asarray(
        np.clip(cosines / np.where(sines > 0, sines, np.inf), -_LARGEST_COTANGENT, _LARGEST_COTANGENT)
    )


def vertex_areas(positions: Floats, faces: Ints) -> Floats:
    """(vertices,) a third of the area of the triangles around each vertex."""
    areas = np.linalg.norm(face_area_vectors(positions, faces), axis=1)
    return np.bincount(faces.ravel(), np.repeat(areas / 3, 3), len(positions)).astype(np.float64)


def cotangent_laplacian(positions: Floats, faces: Ints, *, nonnegative: bool = False) -> Sparse:
    """(vertices, vertices) symmetric and positive semi-definite, with rows that sum to zero.

    Obtuse triangles can give an edge a negative weight. `nonnegative` raises those to almost zero, which
    costs a little accuracy but makes diffusion a true average, with no overshoot.
    """
    from scipy import sparse

    # A corner's cotangent belongs to the edge across from it.
    ends = np.roll(faces, -1, axis=1).ravel(), np.roll(faces, 1, axis=1).ravel()
    halves = corner_cotangents(positions, faces).ravel() / 2
    both_ways = (np.concatenate(ends), np.concatenate(ends[::-1]))
    edges = sparse.coo_array((np.tile(halves, 2), both_ways), shape=(len(positions),) * 2).tocsr()
    if nonnegative:
        edges.data = np.maximum(edges.data, 1e-6)
    return (sparse.diags_array(edges.sum(axis=1)) - edges).tocsr()


def factorize(system: Sparse) -> Any:
    """Factors a symmetric positive definite matrix. Call `.solve(right_hand_sides)` on the result."""
    from scipy.sparse.linalg import splu

    # Such a matrix needs no pivoting, which would spoil the ordering and fill the factors.
    options = {"SymmetricMode": True}
    # Without `relax=1`, a subdivided mesh, numbered level by level, factors fifty times slower.
    return splu(system.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, relax=1, options=options)
