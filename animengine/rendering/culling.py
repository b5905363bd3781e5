"""Leaves out the members of a crowd that the camera cannot see."""

from collections.abc import Sequence

import numpy as np

from animengine._arrays import Floats
from animengine.rendering.light import TO_LIGHT
from animengine.rendering.scene import Figure


def visible(figures: Sequence[Figure], view_projection: Floats) -> list[Figure]:
    """The figures, with only those instances that are in view or may cast a shadow into it."""
    # A point is in view if it is on the positive side of all six planes.
    planes = view_projection[3] + np.concatenate([view_projection[:3], -view_projection[:3]])
    planes /= np.maximum(np.linalg.norm(planes[:, :3], axis=1, keepdims=True), 1e-30)
    kept = []
    for figure in figures:
        if figure.spheres is None:
            kept.append(figure)
            continue
        centres, radius = figure.spheres
        # Each sphere is swept along the light to where its shadow ends: the floor, or its own height below.
        drop = np.maximum(centres[:, 1:2], radius) + radius
        ends = np.stack([centres, centres - drop * TO_LIGHT / TO_LIGHT[1]])
        seen = ((ends @ planes[:, :3].T + planes[:, 3]).max(axis=0) > -radius).all(axis=1)
        if seen.all():
            kept.append(figure)
        elif seen.any():
            bounds = np.array([centres[seen].min(axis=0) - radius, centres[seen].max(axis=0) + radius])
            kept.append(
                figure._replace(palette=figure.palette[seen], tints=figure.tints[seen], bounds=bounds)
            )
    return kept
