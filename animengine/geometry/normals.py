"""Normals of a triangle mesh."""

import numpy as np

from animengine._arrays import Floats, Ints


def face_area_vectors(positions: Floats, faces: Ints) -> Floats:
    """(..., faces, 3) each triangle's normal times its area."""
    # An axis at a time, and by `take`: NumPy is several times slower on rows of three.
    axes = np.ascontiguousarray(np.moveaxis(positions, -1, 0), dtype=np.float64)
    a, b, c = (axes.take(corner, axis=-1) for corner in faces.T)
    (x, y, z), (u, v, w) = 0.5 * (b - a), c - a
    return np.stack([y * w - z * v, z * u - x * w, x * v - y * u], axis=-1)


def vertex_normals(positions: Floats, faces: Ints) -> Floats:
    """(vertices, 3) unit normals, weighted by area. A vertex that has none gets +Y."""
    shares, corners = face_area_vectors(positions, faces).T, faces.ravel().astype(np.intp, copy=False)
    sums = np.array(
        [np.bincount(corners, each.repeat(3), len(positions)) for each in shares], dtype=np.float64
    )
    lengths = np.sqrt((sums * sums).sum(axis=0))
    sums[1, lengths == 0] = lengths[lengths == 0] = 1.0
    return np.ascontiguousarray((sums / lengths).T)
