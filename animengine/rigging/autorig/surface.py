"""A mesh as it comes, made fit to compute on: welded, stitched, and split into its pieces."""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.geometry.laplacian import Sparse, corner_cotangents, cotangent_laplacian
from animengine.geometry.normals import face_area_vectors
from animengine.geometry.topology import components, weld
from animengine.rigging.vectors import norm

_WIDEST_CRACK = 1e-3  # Of the mesh's size.
_CRACK_PER_EDGE = 0.3  # Nor is a crack wider than this share of the edges beside it.


class Surface(NamedTuple):
    positions: Floats  # (vertices, 3) float64.
    faces: Ints  # Each once, whichever way it is wound.
    pieces: Ints  # (vertices,) the connected piece of each. A vertex with no face is a piece.
    became: Ints  # (the mesh's vertices,) the vertex that each became.
    size: float  # The longest side of the box around the faces.

    @property
    def face_pieces(self) -> Ints:
        return self.pieces[self.faces[:, 0]]

    def bounds(self) -> tuple[Floats, Floats]:
        """(pieces, 3) the lowest and the highest corner of each piece's box."""
        order = np.argsort(self.pieces, kind="stable")
        starts = np.flatnonzero(np.diff(self.pieces[order], prepend=-1))
        points = self.positions[order]
        return np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)


def mend(positions: Floats, faces: Ints) -> Surface:
    welded = weld(positions, faces)
    points = positions[welded.kept].astype(np.float64)
    if not face_area_vectors(points, welded.faces).any():
        raise ValueError("The mesh has no surface to rig: none of its triangles has any area.")
    size = float(np.ptp(points[np.unique(welded.faces)], axis=0).max())
    cracks = _cracks(points, _distinct(welded.faces), _WIDEST_CRACK * size)
    _, kept, index = np.unique(components(cracks, len(points)), return_index=True, return_inverse=True)
    whole = _distinct(index[welded.faces])
    return Surface(points[kept], whole, components(_edges(whole), len(kept)), index[welded.index], size)


def conduction(surface: Surface) -> Sparse:
    """The cotangent Laplacian, as if each rim had a face beyond it too, so that small holes stop no heat."""
    from scipy import sparse

    positions, faces = surface.positions, surface.faces
    is_rim = _is_rim(faces)
    across = np.roll(corner_cotangents(positions, faces), 1, axis=1).ravel()[is_rim]
    rims = sparse.coo_array((np.maximum(across, 0) / 2, _edges(faces)[is_rim].T), shape=(len(positions),) * 2)
    rims = rims + rims.T
    return (
        cotangent_laplacian(positions, faces, nonnegative=True) + sparse.diags_array(rims.sum(axis=1)) - rims
    )


def scatter(positions: Floats, faces: Ints, count: int) -> tuple[Floats, Ints]:
    """Points spread evenly by area, the same on every call, and the corners of each one's triangle."""
    areas = np.cumsum(norm(face_area_vectors(positions, faces)))
    steps = np.arange(count) + 0.5
    corners = faces[np.searchsorted(areas, steps / count * areas[-1])]
    # Multiples of these two irrationals fill a square evenly; one half of it is folded onto the other.
    square = steps[:, None] * (0.7548776662466927, 0.5698402909980532) % 1
    square = np.where(square.sum(axis=1, keepdims=True) > 1, 1 - square, square)
    shares = np.column_stack([square, 1 - square.sum(axis=1)])
    return np.einsum("pc,pci->pi", shares, positions[corners]), corners


def _edges(faces: Ints) -> Ints:
    return np.stack([faces, np.roll(faces, 1, axis=1)], axis=-1).reshape(-1, 2)


def _is_rim(faces: Ints) -> Bools:
    """For each of `_edges`, whether it has a face on one side only."""
    low, high = np.sort(_edges(faces), axis=1).astype(np.int64).T
    _, which, uses = np.unique(low << 32 | high, return_inverse=True, return_counts=True)
    return np.asarray(uses[which] == 1)


def _distinct(faces: Ints) -> Ints:
    ordered = np.sort(faces, axis=1)
    ordered = ordered[np.lexsort(ordered.T)]
    is_new = np.diff(ordered, axis=0, prepend=-1).any(axis=1)
    return np.asarray(ordered[is_new & np.diff(ordered, axis=1).all(axis=1)])


def _cracks(points: Floats, faces: Ints, widest: float) -> Ints:
    """(pairs, 2) vertices on open rims that all but meet."""
    from scipy.spatial import KDTree

    rims = _edges(faces)[_is_rim(faces)]
    reach = np.full(len(points), widest)
    np.minimum.at(reach, rims, _CRACK_PER_EDGE * norm(points[rims[:, 0]] - points[rims[:, 1]])[:, None])
    on_rim = np.unique(rims)
    if not len(on_rim):
        return rims
    gaps, others = KDTree(points[on_rim]).query(points[on_rim], k=min(8, len(on_rim)))
    one, rank = np.nonzero(gaps < np.minimum(reach[on_rim, None], reach[on_rim[others]]))
    return np.column_stack([on_rim[one], on_rim[others[one, rank]]])
