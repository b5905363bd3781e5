"""A figure seen from the front: its outline, and how deep it is at each pixel.

Holes, inner surfaces, loose pieces and normals hardly show in such a view.
"""

from functools import cached_property

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.rigging.contacts import runs

ROWS = 240  # The figure's height. Every length here is in pixels.
_LARGEST_HOLE = 12  # Pixels of area.


class Silhouette:
    """The half of a figure at positive x. Points are (x, y, z), and images are indexed [y, x]."""

    def __init__(self, points: Floats) -> None:
        from scipy import ndimage

        self.points = points = points.compress(points[:, 0] >= 0, axis=0)
        x, y = points[:, :2].astype(np.int64).T
        shape = (ROWS + 2, x.max() + 3)
        front, back = np.full(shape, -np.inf), np.full(shape, np.inf)
        np.maximum.at(front.ravel(), y * shape[1] + x, points[:, 2])
        np.minimum.at(back.ravel(), y * shape[1] + x, points[:, 2])
        covered = np.isfinite(front)
        gaps = ndimage.label(~covered)[0]
        self.mask: Bools = covered | (np.bincount(gaps.ravel()) <= _LARGEST_HOLE)[gaps]
        nearest = tuple(ndimage.distance_transform_edt(~covered, return_indices=True)[1])
        self.depth: Floats = np.where(self.mask, front[nearest] - back[nearest], 0.0)
        self.middle: Floats = (front[nearest] + back[nearest]) / 2
        self.radius: Floats = ndimage.distance_transform_edt(self.mask)  # To the outline.
        self.edge: Ints = (~self.mask).argmax(axis=1)  # (rows,) the half-width of what is on the centre line.

    def runs(self, row: int) -> list[slice]:
        """The stretches of a row that the figure covers, from the centre outwards."""
        return [slice(start, stop) for start, stop in runs(self.mask[row])]

    def centre(self, row: int, run: slice) -> Floats:
        """(3,) the centroid of the slice through the figure over a run."""
        mass = self.depth[row, run] ** 2 + 1e-9  # Squared, so that a cape or a hole counts for little.
        x = np.arange(run.start, run.stop) + 0.5
        return np.array([mass @ x / mass.sum(), row + 0.5, mass @ self.middle[row, run] / mass.sum()])

    def lifted(self, pixels: Floats) -> Floats:
        """(n, 3) the points half way through the figure behind (n, 2) pixels, given as x and y."""
        from scipy import ndimage

        depths = ndimage.map_coordinates(self._smooth_middle, pixels.T[::-1], order=1, mode="nearest")
        return np.column_stack([pixels + 0.5, depths])

    @cached_property
    def _smooth_middle(self) -> Floats:
        from scipy.ndimage import gaussian_filter

        mass = self.depth**2 + 1e-9
        return np.asarray(gaussian_filter(mass * self.middle, 1.5) / gaussian_filter(mass, 1.5))
