"""A head that follows a point, easing from one to the next."""

import cmath
import math

import numpy as np

from animengine._arrays import Floats
from animengine.animation.aiming import look_at
from animengine.animation.orientation import world_orientations
from animengine.animation.pose import Pose
from animengine.math import quat
from animengine.runtime.body import Body
from animengine.runtime.easing import settle, smoothstep

_HALF_LIFE = 0.1  # Seconds.
_LIMIT = math.radians(70)  # From where the animation looks.
_LOSES_INTEREST = math.radians(100), math.radians(140)  # Between these angles from straight ahead.
_FAR = 1e4  # Heights. At this distance, where in the head one looks from no longer matters.


class Gaze:
    def __init__(self, body: Body) -> None:
        humanoid = body.require_humanoid("Looking at a point")
        head = body.joint(humanoid.joints.get("head", "head"))
        self._body, self._joints = body, [*humanoid.neck, head]
        to_rest = quat.multiply(
            world_orientations(body.skeleton.rest), quat.conjugate(body.standing_orientations)
        )
        self._forward = quat.rotate(to_rest[head], body.forward)
        self.target: Floats | None = None  # In the world.
        self._now: Floats = np.zeros(3)  # Yaw and pitch in body space, and the weight.
        self._rate: Floats = np.zeros(3)

    def apply(self, pose: Pose, position: Floats, heading: float, dt: float) -> Pose:
        if self.target is None and self._now[2] < 1e-4:
            return pose
        body, goal = self._body, self._now * (1, 1, 0)
        if self.target is not None:
            x, y, z = (self.target - position).tolist()
            head = body.positions(pose)[self._joints[-1]].tolist()
            across = complex(z, x) * cmath.rect(1.0, -heading) - complex(head[2], head[0])
            yaw, (near, far) = cmath.phase(across), _LOSES_INTEREST
            if weight := smoothstep((far - abs(yaw)) / (far - near)):
                goal = np.array([yaw, math.atan2(y - head[1], abs(across)), weight])
        offset, self._rate = settle(self._now - goal, self._rate, _HALF_LIFE, dt)
        self._now = goal + offset
        yaw, pitch, weight = self._now.tolist()
        way = np.array([math.sin(yaw) * math.cos(pitch), math.sin(pitch), math.cos(yaw) * math.cos(pitch)])
        point = _FAR * body.height / body.unit * way @ body.axes
        weight = 1.0 if weight > 1 - 1e-6 else weight
        return look_at(
            pose, self._joints, point, forward=self._forward, up=body.up, limit=_LIMIT, weight=weight
        )
