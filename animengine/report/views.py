"""Finds a camera from which a joint's trouble can be seen."""

import math

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.geometry.normals import vertex_normals
from animengine.rendering.camera import Camera

_YAWS = np.radians(np.arange(0, 360, 30))
_PITCHES = np.radians((5.0, 35.0, -20.0))
_SPOTS = 16  # Vertices whose visibility is tried.
_CLEARANCE = 0.1  # Of the view's radius. Skin this near in front of a spot does not hide it.


def close_up(
    points: Floats, faces: Ints, heat: Floats, middle: Floats, radius: float, limbs: Floats
) -> Camera:
    """Shows a ball about `middle`, from where the most `heat` (vertices,) is in sight and `limbs` lie flat.

    `limbs` (n, 3) are the directions of the bones that meet there. All is in scene space.
    """
    chosen = np.searchsorted(np.cumsum(heat), (np.arange(_SPOTS) + 0.5) / _SPOTS * heat.sum())
    spots, normals = points[chosen], vertex_normals(points, faces)[chosen]
    limbs = limbs / np.maximum(np.linalg.norm(limbs, axis=1, keepdims=True), 1e-300)
    distance = radius / math.tan(Camera().field_of_view / 2)
    cameras = [
        Camera(yaw=float(yaw), pitch=float(pitch), distance=distance).looking_at(middle)
        for pitch in _PITCHES
        for yaw in _YAWS
    ]

    def merit(camera: Camera) -> float:
        seen = _in_sight(spots @ camera.axes.T, points @ camera.axes.T, faces, _CLEARANCE * radius)
        shown = (seen * (0.6 + 0.4 * np.abs(normals @ camera.axes[2]))).mean()
        flat = 1 - np.max((limbs @ camera.axes[2]) ** 2, initial=0.0)
        familiar = 1 + 0.08 * math.cos(camera.yaw) - 0.2 * abs(camera.pitch)
        return float((0.25 + shown) * (0.1 + flat) * familiar)

    return max(cameras, key=merit)


def _in_sight(spots: Floats, points: Floats, faces: Ints, clearance: float) -> Bools:
    """(spots,) whether no triangle lies in front of each, looking down the third axis."""
    low, high = spots[:, :2].min(axis=0), spots[:, :2].max(axis=0)
    beyond = np.hstack([points[:, :2] < low, points[:, :2] > high]) @ (1, 2, 4, 8)
    corners = points[faces[beyond[faces[:, 0]] & beyond[faces[:, 1]] & beyond[faces[:, 2]] == 0]]
    x, y, z = np.moveaxis(corners - spots[:, None, None], -1, 0)  # Each is (spots, faces, 3).
    shares = np.roll(x, 1, axis=2) * np.roll(y, 2, axis=2) - np.roll(x, 2, axis=2) * np.roll(y, 1, axis=2)
    covers = (shares > 0).all(axis=2) | (shares < 0).all(axis=2)
    ahead = (np.abs(shares) * (z - clearance)).sum(axis=2) > 0
    return np.asarray(~(covers & ahead).any(axis=1))
