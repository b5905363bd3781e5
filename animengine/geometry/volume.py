"""The volume inside a welded triangle mesh, with its holes capped."""

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine.geometry.curvature import directed_edges, edge_keys, find_hinges
from animengine.geometry.normals import face_area_vectors
from animengine.geometry.topology import components


class Solids:
    """Groups of faces, each closed by a fan across every one of its holes. The caps move with their rims."""

    def __init__(self, faces: Ints, groups: Ints, count: int) -> None:
        """`groups` (faces,) are below `count`. Faces must be wound alike: see `wound_alike`."""
        from scipy import sparse

        # Each group gets its own copy of the vertices that it shares, so that its border is a rim.
        copies, corners = np.unique(groups[:, None].astype(np.int64) << 32 | faces, return_inverse=True)
        vertex_of, group_of = copies & 0xFFFFFFFF, copies >> 32
        rims = _rim_edges(corners.reshape(-1, 3))
        _, hole = np.unique(components(rims, len(copies))[rims[:, 0]], return_inverse=True)
        self._used = int(faces.max(initial=-1)) + 1
        self._middles = sparse.csr_array(
            (1 / np.bincount(hole)[hole], (hole, vertex_of[rims[:, 0]])),
            shape=(hole.max(initial=-1) + 1, self._used),
        )
        caps = np.column_stack([vertex_of[rims[:, ::-1]], self._used + hole])
        self._faces = np.vstack([faces, caps]).astype(np.int64)
        self._groups = np.concatenate([groups, group_of[rims[:, 0]]]).astype(np.int64)
        self._count, self._first_cap = count, len(faces)

    def volumes(self, positions: Floats) -> Floats:
        """(groups,) positive where the faces are counter-clockwise from outside."""
        volumes = np.zeros(self._count)
        _add_cones(self._points(positions), self._faces, self._groups, volumes)
        return volumes

    def cap_areas(self, positions: Floats) -> Floats:
        """(groups,) 0 for a group that was closed already."""
        vectors = face_area_vectors(self._points(positions), self._faces[self._first_cap :])
        areas = np.bincount(self._groups[self._first_cap :], np.linalg.norm(vectors, axis=1), self._count)
        return areas.astype(np.float64)

    def _points(self, positions: Floats) -> Floats:
        # Far from the origin, the cones would be huge and cancel badly.
        points = positions[: self._used].astype(np.float64) - positions[:1]
        return np.vstack([points, self._middles @ points])


def signed_volume(positions: Floats, faces: Ints) -> float:
    """The volume of one mesh, capped if it is open. It is negative if the mesh is inside out."""
    return float(Solids(faces, np.zeros(len(faces), dtype=int), 1).volumes(positions)[0])


def wound_alike(faces: Ints) -> Ints:
    """The faces, with those turned over that go against most of the surface they are part of."""
    hinges, count = find_hinges(faces), len(faces)
    if hinges.agree.all():
        return faces
    # Node f is a face as it is, and node f + count is that face turned over.
    links = hinges.faces + np.outer(~hinges.agree, (0, count))
    kept, turned = components(np.vstack([links, (links + count) % (2 * count)]), 2 * count).reshape(2, -1)
    votes = np.bincount(kept, minlength=2 * count) + np.linspace(0.0, 0.5, 2 * count)  # With no ties.
    return np.where((votes[turned] > votes[kept])[:, None], faces[:, ::-1], faces)


def _rim_edges(faces: Ints) -> Ints:
    """(n, 2) the directed edges that no edge in the other direction cancels. They form closed loops."""
    edges = directed_edges(faces)
    _, first, which = np.unique(edge_keys(edges), return_index=True, return_inverse=True)
    surplus = np.bincount(which, np.sign(edges[:, 1] - edges[:, 0])).astype(int)
    rising = np.sort(edges[first], axis=1)
    return np.repeat(np.where(surplus[:, None] > 0, rising, rising[:, ::-1]), np.abs(surplus), axis=0)


@kernel
def _add_cones(points: Floats, faces: Ints, groups: Ints, volumes: Floats) -> None:
    for face in range(len(faces)):
        a, b, c = points[faces[face, 0]], points[faces[face, 1]], points[faces[face, 2]]
        triple = a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2])
        volumes[groups[face]] += (triple + a[2] * (b[0] * c[1] - b[1] * c[0])) / 6.0
