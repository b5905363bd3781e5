"""Aims the key light and fits its shadow map around what is drawn."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.rendering.camera import Camera
from animengine.rendering.scene import Figure

# High, and from the front left of a figure that faces +Z.
_AXES = Camera(yaw=math.radians(-25), pitch=math.radians(52)).axes
TO_LIGHT = _AXES[2]

_SCENERY_REACH = 5.0  # Scenery casts shadows out to this many figure sizes from the figures.
_CORNERS = np.array(list(product((0, 1), repeat=3)))


class Shadow(NamedTuple):
    view_projection: Floats  # (4, 4) from the scene to the light's clip space.
    texel: float  # The width of one texel, in scene units.

    @property
    def lookup(self) -> Floats:
        """(4, 4) from the scene to the shadow map's unit cube."""
        matrix = self.view_projection.copy()
        matrix[:3] = 0.5 * (matrix[:3] + matrix[3])
        return matrix


def fit_shadow(figures: Sequence[Figure], resolution: int) -> Shadow:
    everything = _corners(figures)
    subjects = _corners([figure for figure in figures if not figure.scenery] or figures)
    middle = (subjects.min(axis=0) + subjects.max(axis=0)) / 2
    own_radius = float(np.abs(subjects - middle)[:, :2].max()) or 1.0
    radius = min(float(np.abs(everything - middle)[:, :2].max()), 2 * _SCENERY_REACH * own_radius)
    # The map grows in steps and moves by whole texels; otherwise the shadow's edge would shimmer.
    radius = 1.25 ** math.ceil(math.log(1.15 * max(radius, own_radius), 1.25))
    texel = 2 * radius / resolution
    middle[:2] = np.round(middle[:2] / texel) * texel
    middle[2] = (everything[:, 2].min() + everything[:, 2].max()) / 2
    scale = 1 / np.array([radius, radius, -(np.ptp(everything[:, 2]) / 2 + 0.2 * radius)])
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = scale[:, None] * _AXES, -scale * middle
    return Shadow(matrix, texel)


def _corners(figures: Sequence[Figure]) -> Floats:
    """(points, 3) the corners of the figures' bounds, along the light's right, up and backward axes."""
    bounds = np.array([figure.bounds for figure in figures] or [np.zeros((2, 3))])
    return np.asarray(bounds[:, _CORNERS, np.arange(3)].reshape(-1, 3) @ _AXES.T)
