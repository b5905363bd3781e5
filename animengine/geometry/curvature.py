"""Discrete curvatures of a welded triangle mesh."""

import math
from typing import NamedTuple

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine._compile import kernel
from animengine.geometry.laplacian import vertex_areas
from animengine.geometry.normals import face_area_vectors


class Hinges(NamedTuple):
    """The edges that lie between exactly two triangles."""

    ends: Ints  # (hinges, 2) vertices, in the order in which the first face passes them.
    faces: Ints  # (hinges, 2)
    agree: Bools  # (hinges,) whether the two faces are wound the same way round.

    def where(self, chosen: Bools) -> "Hinges":
        return Hinges(self.ends[chosen], self.faces[chosen], self.agree[chosen])


def directed_edges(faces: Ints) -> Ints:
    """(3 × faces, 2) from each corner to the next."""
    return np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1).reshape(-1, 2).astype(np.int64)


def edge_keys(edges: Ints) -> Ints:
    """(edges,) a number that is the same for both directions of an edge, and for no other edge."""
    return np.asarray(edges.min(axis=1) << 32 | edges.max(axis=1))


def find_hinges(faces: Ints) -> Hinges:
    edges = directed_edges(faces)
    keys = edge_keys(edges)
    order = np.argsort(keys, kind="stable")
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    pairs = order[starts[counts == 2, None] + (0, 1)]
    return Hinges(edges[pairs[:, 0]], pairs // 3, edges[pairs[:, 0], 0] == edges[pairs[:, 1], 1])


def mean_curvature(positions: Floats, faces: Ints) -> Floats:
    """(vertices,) the mean of the two principal curvatures: 1 / r on a sphere, and negative in a hollow."""
    points, hinges = np.array(positions, dtype=np.float64), find_hinges(faces)
    totals = total_mean_curvature(points, face_area_vectors(points, faces), hinges.where(hinges.agree))
    return _per_area(totals, points, faces)


def total_mean_curvature(points: Floats, area_vectors: Floats, hinges: Hinges) -> Floats:
    """(vertices,) mean curvature times area, from float64 arrays.

    An edge of length l that folds by the angle θ holds l θ / 2, and each of its ends gets half. Unlike the
    cotangent formula, this has a sign and stays bounded as triangles are crushed.
    """
    totals = np.zeros(len(points))
    _add_folds(points, area_vectors, hinges.ends, hinges.faces, totals)
    return totals


def gaussian_curvature(positions: Floats, faces: Ints) -> Floats:
    """(vertices,) the product of the principal curvatures: the angle missing around a vertex, over its area.

    On a rim the missing angle is the rim's own turning, so there it is given as 0.
    """
    corners = positions[faces].astype(np.float64)
    ahead, behind = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners
    angles = np.arctan2(np.linalg.norm(np.cross(ahead, behind), axis=2), (ahead * behind).sum(axis=2))
    missing = 2 * np.pi - np.bincount(faces.ravel(), angles.ravel(), len(positions))
    edges = directed_edges(faces)
    _, first, counts = np.unique(edge_keys(edges), return_index=True, return_counts=True)
    missing[edges[first[counts == 1]]] = 0.0
    return _per_area(missing, positions, faces)


def _per_area(totals: Floats, positions: Floats, faces: Ints) -> Floats:
    areas = vertex_areas(positions, faces)
    return totals / np.where(areas > 0, areas, np.inf)


@kernel
def _add_folds(points: Floats, area_vectors: Floats, ends: Ints, faces: Ints, totals: Floats) -> None:
    for hinge in range(len(ends)):
        start, end = points[ends[hinge, 0]], points[ends[hinge, 1]]
        a, b = area_vectors[faces[hinge, 0]], area_vectors[faces[hinge, 1]]
        x, y, z = end[0] - start[0], end[1] - start[1], end[2] - start[2]
        length = math.sqrt(x * x + y * y + z * z)
        sine = x * (a[1] * b[2] - a[2] * b[1]) + y * (a[2] * b[0] - a[0] * b[2])
        sine += z * (a[0] * b[1] - a[1] * b[0])
        cosine = length * (a[0] * b[0] + a[1] * b[1] + a[2] * b[2])
        if sine != 0.0 or cosine != 0.0:
            share = 0.25 * length * math.atan2(sine, cosine)
            totals[ends[hinge, 0]] += share
            totals[ends[hinge, 1]] += share
