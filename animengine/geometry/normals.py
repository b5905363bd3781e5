"""Normals of a triangle mesh."""

import numpy as np

from animengine._arrays import Floats, Ints


def face_area_vectors(positions: Floats, faces: Ints) -> Floats:
    """(..., faces, 3) each triangle's normal times its area."""
    a, b, c = (positions[..., faces[:, corner], :].astype(np.float64) for corner in range(3))
    return np.asarray(0.5 * np.cross(b - a, c - a))


def vertex_normals(positions: Floats, faces: Ints) -> Floats:
    """(vertices, 3) unit normals, weighted by area. A vertex that has none gets +Y."""
    shares = np.repeat(face_area_vectors(positions, faces), 3, axis=0)
    sums = np.stack([np.bincount(faces.ravel(), each, len(positions)) for each in shares.T], axis=1)
    lengths = np.linalg.norm(sums, axis=1, keepdims=True)
    return np.where(lengths > 0, sums / np.where(lengths > 0, lengths, 1.0), (0.0, 1.0, 0.0))
