"""A head that follows a point, easing from one to the next."""

import cmath
import math

import numpy as np

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.runtime.body import Body
from animengine.runtime.easing import settle, smoothstep
from animengine.runtime.turning import aim_head

_HALF_LIFE = 0.1  # Seconds.
_LIMIT = math.radians(70)  # From where the animation looks.
_LOSES_INTEREST = math.radians(100), math.radians(140)  # Between these angles from straight ahead.


class Gaze:
    def __init__(self, body: Body) -> None:
        humanoid = body.require_humanoid("Looking at a point")
        head = body.joint(humanoid.joints.get("head", "head"))
        self._body, self._joints = body, np.array([*humanoid.neck, head])
        self._forward = np.linalg.pinv(humanoid.t_pose.world_matrices()[head, :3, :3]) @ body.forward
        self.target: Floats | None = None  # In the world.
        self._now: Floats = np.zeros(3)  # Yaw and pitch in body space, and the weight.
        self._rate: Floats = np.zeros(3)

    def apply(self, pose: Pose, position: Floats, heading: float, dt: float) -> Pose:
        if self.target is None and self._now[2] < 1e-4:
            return pose
        world = self._body.matrix @ pose.world_matrices()
        head, goal = world[self._joints[-1]], self._now * (1, 1, 0)
        if self.target is not None:
            x, y, z = (self.target - position).tolist()
            eye = head[:3, 3].tolist()
            across = complex(z, x) * cmath.rect(1.0, -heading) - complex(eye[2], eye[0])
            yaw, (near, far) = cmath.phase(across), _LOSES_INTEREST
            if weight := smoothstep((far - abs(yaw)) / (far - near)):
                goal = np.array([yaw, math.atan2(y - eye[1], abs(across)), weight])
        offset, self._rate = settle(self._now - goal, self._rate, _HALF_LIFE, dt)
        self._now = goal + offset
        yaw, pitch, weight = self._now.tolist()
        way = math.sin(yaw) * math.cos(pitch), math.sin(pitch), math.cos(yaw) * math.cos(pitch)
        order, rotations = (
            np.array([*head[:3, :3] @ self._forward, *way, _LIMIT, weight]),
            pose.rotations.copy(),
        )
        aim_head(pose.skeleton.parents, world, rotations, self._joints, order)
        return Pose.unchecked(pose.skeleton, rotations, pose.translations, pose.scales, pose.morph_weights)
