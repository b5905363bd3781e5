"""The volume that a skin holds: which of its pieces count, and how much they have changed."""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.geometry.normals import face_area_vectors
from animengine.geometry.volume import Solids

_WIDEST_CAPS = 0.4  # Of a piece's own area. With more it is a sheet, such as a cape, and holds nothing.
_THINNEST = 1e-3  # Volume over area^1.5; a ball has 0.094. With less it is a sheet that has two sides.
_LEAST_COVER = 0.5  # If less than this share of the skin holds a volume, the mesh is open.


class Baseline(NamedTuple):
    shares: Floats  # (pieces,) what a unit of its signed volume is of the whole; negative if it is mirrored.
    slices: Floats  # (slices,) volumes.


class Capacity:
    """`state` is "closed", "capped" (it has holes, or sheets that are left out) or "open" (no volume)."""

    def __init__(self, points: Floats, faces: Ints, pieces: Ints, counted: Bools, blamed: Ints) -> None:
        """`pieces`, `counted` and `blamed` say of each face: its piece, if it is skin, and its joint."""
        faces, pieces, blamed = faces[counted], pieces[counted], blamed[counted]
        count = int(pieces.max(initial=-1)) + 1
        self._whole = Solids(faces, pieces, count)
        areas = np.bincount(pieces, np.linalg.norm(face_area_vectors(points, faces), axis=1), count)
        caps = self._whole.cap_areas(points)
        self._solid = (caps <= _WIDEST_CAPS * areas) & (
            np.abs(self._whole.volumes(points)) > _THINNEST * areas**1.5
        )
        self.cover = float(areas[self._solid].sum() / (areas.sum() or 1.0))
        whole = not caps.any() and self._solid[areas > 0].all()
        self.state = "open" if self.cover < _LEAST_COVER else "closed" if whole else "capped"

        # Cut at the borders between joints and capped again, the pieces show where the volume goes.
        keys, slices = np.unique(pieces.astype(np.int64) << 32 | blamed, return_inverse=True)
        self._slices = Solids(faces, slices, len(keys))
        self._slice_pieces, self._slice_joints = keys >> 32, keys & 0xFFFFFFFF

    def baseline(self, usual: Floats) -> Baseline:
        volumes = self._whole.volumes(usual) * self._solid
        return Baseline(np.sign(volumes) / (np.abs(volumes).sum() or 1.0), self._slices.volumes(usual))

    def ratio(self, points: Floats, baseline: Baseline) -> float | None:
        """The volume inside `points` over the baseline's."""
        if self.state == "open":
            return None
        return float(self._whole.volumes(points) @ baseline.shares) if baseline.shares.any() else 1.0

    def changes(self, points: Floats, baseline: Baseline, joints: int) -> Floats:
        """(joints,) the volume gained around each, as a share of the whole."""
        shares = (self._slices.volumes(points) - baseline.slices) * baseline.shares[self._slice_pieces]
        return np.bincount(self._slice_joints, shares, joints).astype(np.float64)
