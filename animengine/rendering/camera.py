"""An orbiting camera. Scenes are Y up."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from animengine._arrays import Floats

_MAX_PITCH = math.radians(89.99)


@dataclass(frozen=True, kw_only=True)
class Camera:
    """Looks at `target` from `distance` away. Immutable: each move returns a new camera."""

    target: tuple[float, float, float] = (0.0, 0.9, 0.0)
    distance: float = 4.0
    yaw: float = math.radians(25)  # 0 looks from +Z; a quarter turn looks from +X.
    pitch: float = math.radians(10)  # Positive looks down.
    field_of_view: float = math.radians(30)  # From the bottom of the picture to the top.

    @property
    def axes(self) -> Floats:
        """(3, 3) the camera's right, up and backward directions, as rows."""
        sin_yaw, cos_yaw = math.sin(self.yaw), math.cos(self.yaw)
        sin_pitch, cos_pitch = math.sin(self.pitch), math.cos(self.pitch)
        return np.array(
            [
                (cos_yaw, 0.0, -sin_yaw),
                (-sin_yaw * sin_pitch, cos_pitch, -cos_yaw * sin_pitch),
                (sin_yaw * cos_pitch, sin_pitch, cos_yaw * cos_pitch),
            ]
        )

    @property
    def eye(self) -> Floats:
        return np.asarray(np.add(self.target, self.distance * self.axes[2]))

    def view_matrix(self) -> Floats:
        view = np.eye(4)
        view[:3, :3] = self.axes
        view[:3, 3] = -self.axes @ self.eye
        return view

    def projection_matrix(self, aspect: float) -> Floats:
        """For a picture `aspect` times as wide as it is high."""
        near, far = 0.02 * self.distance, 400.0 * self.distance
        zoom = 1.0 / math.tan(self.field_of_view / 2)
        depth = ((far + near) / (near - far), 2 * far * near / (near - far))
        return np.array([(zoom / aspect, 0, 0, 0), (0, zoom, 0, 0), (0, 0, *depth), (0, 0, -1, 0)])

    def looking_at(self, target: Floats) -> Camera:
        x, y, z = map(float, target)
        return replace(self, target=(x, y, z))

    def orbited(self, yaw: float, pitch: float) -> Camera:
        return replace(self, yaw=self.yaw + yaw, pitch=min(max(self.pitch + pitch, -_MAX_PITCH), _MAX_PITCH))

    def panned(self, right: float, up: float) -> Camera:
        """Moved sideways by shares of the picture's height."""
        height = 2 * self.distance * math.tan(self.field_of_view / 2)
        return self.looking_at(self.target + height * (right * self.axes[0] + up * self.axes[1]))

    def zoomed(self, factor: float) -> Camera:
        """Closer, so that things look `factor` times as large."""
        return replace(self, distance=self.distance / factor)

    def fitted(self, points: Floats, aspect: float, *, margin: float = 0.12) -> Camera:
        """Just far enough from the target to show all `points` (..., 3), with a share to spare."""
        right, up, back = self.axes @ (np.reshape(points, (-1, 3)) - self.target).T
        reach = np.maximum(np.abs(right) / aspect, np.abs(up)) * (1 + margin)
        distance = float((back + reach / math.tan(self.field_of_view / 2)).max())
        return replace(self, distance=distance) if distance > 0 else self
