"""Which vertices and faces belong together."""

from dataclasses import dataclass

import numpy as np

from animengine._arrays import Floats, Ints

_WELD_TOLERANCE = 1e-6  # As a share of the mesh's size: float32 rounding, but no real gap.
_ATTRIBUTE_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Welded:
    """A mesh without its UV and normal seams."""

    kept: Ints  # (welded vertices,) one original vertex for each.
    index: Ints  # (original vertices,) the welded vertex that each became.
    faces: Ints  # Those that still have three corners, in welded indices.
    face_index: Ints  # (welded faces,) which original face each is.


def weld(positions: Floats, faces: Ints, *, attributes: Floats | None = None) -> Welded:
    """Join the vertices that lie at one point, unless their `attributes` (vertices, n) differ.

    Attributes, of about unit size, keep apart pieces that merely touch, such as two rigid parts of a robot.
    """
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    points = np.asarray(positions, dtype=np.float64)
    size = float(np.linalg.norm(np.ptp(points, axis=0))) if len(points) else 0.0
    points = points / (_WELD_TOLERANCE * (size or 1.0))
    if attributes is not None:
        points = np.hstack([points, attributes / _ATTRIBUTE_TOLERANCE])
    # Exact copies go first: a thousand at one point would otherwise make half a million pairs.
    distinct, copy_of = np.unique(points, axis=0, return_inverse=True)
    near = KDTree(distinct).query_pairs(1.0, output_type="ndarray")
    links = sparse.coo_array((np.ones(len(near)), near.T), shape=(len(distinct),) * 2)
    groups = connected_components(links, directed=False)[1][copy_of.ravel()]
    # Numbered in order of first appearance, so that a mesh with no seams comes back as it was.
    first = np.unique(groups, return_index=True)[1]
    kept = np.sort(first)
    index = np.searchsorted(kept, first)[groups]
    joined = index[faces]
    whole = np.flatnonzero((joined != np.roll(joined, 1, axis=1)).all(axis=1))
    return Welded(kept, index, joined[whole], whole)
