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
    from scipy.spatial import KDTree

    points = np.asarray(positions, dtype=np.float64)
    size = float(np.linalg.norm(np.ptp(points, axis=0))) if len(points) else 0.0
    points = points / (_WELD_TOLERANCE * (size or 1.0))
    if attributes is not None:
        points = np.hstack([points, attributes / _ATTRIBUTE_TOLERANCE])
    # Exact copies go first: a thousand at one point would otherwise make half a million pairs.
    distinct, copy_of = np.unique(points, axis=0, return_inverse=True)
    near = KDTree(distinct).query_pairs(1.0, output_type="ndarray")
    groups = components(near, len(distinct))[copy_of.ravel()]
    # Numbered in order of first appearance, so that a mesh with no seams comes back as it was.
    first = np.unique(groups, return_index=True)[1]
    kept = np.sort(first)
    index = np.searchsorted(kept, first)[groups]
    joined = index[faces]
    whole = np.flatnonzero((joined != np.roll(joined, 1, axis=1)).all(axis=1))
    return Welded(kept, index, joined[whole], whole)


def components(links: Ints, count: int) -> Ints:
    """(count,) the connected piece of each node, given `links` (n, 2). Pieces count in order of appearance.

    SciPy has this, but takes longer to import than a body takes to make.
    """
    roots, (tails, heads) = np.arange(count), links.T
    while (apart := tails != heads).any():
        tails, heads = tails[apart], heads[apart]
        np.minimum.at(roots, np.maximum(tails, heads), np.minimum(tails, heads))
        while not np.array_equal(above := roots[roots], roots):
            roots = above
        tails, heads = roots[tails], roots[heads]
    return np.asarray(np.cumsum(roots == np.arange(count))[roots] - 1)


def half_edge_heads(tails: Ints) -> Ints:
    """Half-edge h belongs to face h // 3, and runs from the vertex `tails[h]` to the face's next one."""
    return tails.reshape(-1, 3).take([1, 2, 0], axis=1).ravel()


def half_edge_twins(tails: Ints) -> Ints:
    """For each half-edge of a closed manifold mesh, the one that runs the other way."""
    tails = tails.astype(np.int64, copy=False)
    heads, twins = half_edge_heads(tails), np.empty_like(tails)
    pairs = np.argsort(np.minimum(tails, heads) << 32 | np.maximum(tails, heads))
    twins[pairs[::2]], twins[pairs[1::2]] = pairs[1::2], pairs[::2]
    return twins
