"""Bending a humanoid's legs so that planted feet stay put and both feet follow the ground."""

import math

import numpy as np

from animengine._arrays import Floats
from animengine.animation.orientation import with_orientations, with_position, world_orientations
from animengine.animation.pose import Pose
from animengine.math import quat
from animengine.math.transform import transform_points
from animengine.rigging.contacts import ball_offsets
from animengine.rigging.followers import find_followers
from animengine.rigging.parts import SIDES
from animengine.runtime.body import Body
from animengine.runtime.easing import settle
from animengine.runtime.foot import Animated, Foot
from animengine.runtime.ground import Ground
from animengine.runtime.motion import FIRMLY
from animengine.runtime.turning import bend_legs

_LONGEST_REACH = 0.99  # Of a leg, unless the animation has it straighter. Beyond, the knee would snap.
_DEEPEST_DIP = 0.35  # Of a leg's length: how far the hips sink to reach a foot.
_LUNGE = 0.03  # Likewise. A held foot that would pull them lower on level ground takes a step.
_DIP_HALF_LIFE = 0.06  # Seconds, as they rise again.
_SETTLING = 0.08  # Seconds for which both feet are down before one is tidied.
_KNEE_FOLLOWS = 0.6  # The share of a foot's twist.


class Feet:
    """Works on the final pose of any source of motion, one frame after another."""

    def __init__(self, body: Body) -> None:
        humanoid = body.require_humanoid("Placing feet")
        self._body, self._hips = body, humanoid.joints["hips"]
        self._legs = np.array([humanoid.leg(side) for side in SIDES])
        self._leg_length = humanoid.leg_length * body.unit
        standing = body.matrix @ humanoid.t_pose.world_matrices()
        ankles = standing[self._legs[:, 2], :3, 3]
        balls = ankles + transform_points(body.matrix, ball_offsets(humanoid))
        # The ankle, the sole under it, the ball and a point to the ankle's left, in each foot's own space.
        marks = np.stack([ankles, ankles * (1, 0, 1), balls, ankles + np.eye(3)[0]], axis=-1)
        inward = np.linalg.pinv(standing[self._legs])
        self._marks = inward[:, 2] @ np.concatenate([marks, np.ones((2, 1, 4))], axis=1)
        self._hinges = inward[:, 0, :, :1]  # The body's left, in each thigh's space.
        self._standing = list(zip(ankles[:, 1].tolist(), balls[:, 1].tolist(), strict=True))
        self._soles: list[complex] = ((balls - ankles) @ np.array([1j, 0, 1])).tolist()
        self._followers = _followers(body, self._legs.ravel().tolist())
        self.reset()

    def reset(self) -> None:
        """Forget where the feet were, as after a teleport."""
        self._feet = [Foot(self._leg_length) for _ in SIDES]
        self._dip = self._dip_rate = 0.0

    @property
    def planted(self) -> tuple[bool, bool]:
        return self._feet[0].planted_for > 0, self._feet[1].planted_for > 0

    def apply(
        self,
        pose: Pose,
        transform: Floats,
        contacts: Floats,
        dt: float,
        *,
        ground: Ground | None = None,
        lock: bool = True,
    ) -> Pose:
        """`pose` is on the spot. See `Body.transform` and `Motion.contacts` for the next two."""
        world, floor, flags = transform @ pose.world_matrices(), float(transform[1, 3]), contacts.tolist()
        legs = world[self._legs]
        marks, joints = (legs[:, 2] @ self._marks).mT.tolist(), legs[..., :3, 3].tolist()
        if min(foot.planted_for for foot in self._feet) > _SETTLING and min(map(max, flags)) > FIRMLY / 2:
            worse = max(self._feet, key=lambda foot: foot.untidiness)
            if worse.untidiness > 1:
                worse.step()
        goals = []
        for side, foot in enumerate(self._feet):
            animated = self._animated(side, marks[side], floor, flags[side])
            point, height = foot.place(animated, ground, floor, dt, lock=lock)
            goals.append((point.imag, height, point.real))
            on_the_level = point.imag, floor + animated.height, point.real
            if foot.planted_for and _dip(joints[side], on_the_level) > _LUNGE * self._leg_length:
                foot.step()

        needed = min(max(0.0, *map(_dip, joints, goals)), _DEEPEST_DIP * self._leg_length)
        spare, self._dip_rate = settle(self._dip - needed, self._dip_rate, _DIP_HALF_LIFE, dt)
        self._dip, self._dip_rate = needed + max(spare, 0.0), self._dip_rate * (spare > 0)

        hinges = (legs[:, 0] @ self._hinges)[:, :3, 0].tolist()
        orders = [
            (
                x,
                y + self._dip,
                z,
                *hinge,
                *_turn(_KNEE_FOLLOWS * foot.twist, 0j),
                *_turn(foot.twist, foot.tilt),
            )
            for (x, y, z), hinge, foot in zip(goals, hinges, self._feet, strict=True)
        ]
        bent = self._bent(pose, world, transform, np.array(orders))
        return _with_followers(pose, bent, self._followers) if self._followers else bent

    def _animated(self, side: int, marks: list[list[float]], floor: float, contacts: list[float]) -> Animated:
        (ankle, height), heel, ball, left = ((complex(z, x), y - floor) for x, y, z, _ in marks)
        pivots = [(point - ankle, up - height) for point, up in (heel, ball)]
        clearances = height - self._standing[side][0], ball[1] - self._standing[side][1]
        # The line across a foot stays level as the foot rolls, and so tells which way it points.
        return Animated(
            ankle, height, pivots, clearances, self._soles[side] * (left[0] - ankle) / 1j, contacts
        )

    def _bent(self, pose: Pose, world: Floats, transform: Floats, orders: Floats) -> Pose:
        skeleton, rotations, translations = pose.skeleton, pose.rotations.copy(), pose.translations.copy()
        bend_legs(skeleton.parents, world, rotations, self._legs, orders)
        parent = skeleton.parents[self._hips]
        above = (transform if parent < 0 else world[parent])[:3, :3]
        translations[self._hips] -= self._dip * above[1] / np.maximum((above * above).sum(axis=0), 1e-300)
        return Pose.unchecked(skeleton, rotations, translations, pose.scales, pose.morph_weights)


def _followers(body: Body, legs: list[int]) -> dict[int, int]:
    """Joints that carry skin and go with a leg's without hanging on it, as a rig's foot controls do."""
    mesh, found = body.character.mesh, find_followers(body.require_humanoid("Placing feet"))
    return {
        joint: leader
        for joint, leader in found.items()
        if leader in legs and (mesh is None or body.skeleton.subtree(joint)[mesh.joints[:, 0]].any())
    }


def _with_followers(before: Pose, after: Pose, followers: dict[int, int]) -> Pose:
    """Each follower is moved as its leader was from `before` to `after`."""
    joints, leaders = list(followers), list(followers.values())
    facing, points = world_orientations(before), before.world_positions()
    turns = quat.multiply(world_orientations(after)[leaders], quat.conjugate(facing[leaders]))
    places = after.world_positions()[leaders] + quat.rotate(turns, points[joints] - points[leaders])
    after = with_orientations(after, dict(zip(joints, quat.multiply(turns, facing[joints]), strict=True)))
    for joint, place in zip(joints, places, strict=True):
        after = with_position(after, joint, place)
    return after


def _dip(leg: list[list[float]], goal: tuple[float, float, float]) -> float:
    """How far the hip must come down for the ankle to reach its goal."""
    hip, knee, ankle = leg
    reach = max(math.dist(hip, ankle), _LONGEST_REACH * (math.dist(hip, knee) + math.dist(knee, ankle)))
    if math.dist(hip, goal) <= reach:
        return 0.0
    across = math.hypot(goal[0] - hip[0], goal[2] - hip[2])
    return hip[1] - goal[1] - math.sqrt(max(reach**2 - across**2, 0.0))


def _turn(twist: float, tilt: complex) -> tuple[float, float, float, float]:
    """The quaternion that twists about the vertical, and then lays the floor on a slope."""
    half = math.atan(abs(tilt)) / 2
    uphill = tilt * math.sin(half) / (abs(tilt) or 1.0)
    w, x, z, cos, sin = math.cos(half), -uphill.real, uphill.imag, math.cos(twist / 2), math.sin(twist / 2)
    return w * cos, x * cos - z * sin, w * sin, z * cos + x * sin
