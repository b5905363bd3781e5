"""Standing a humanoid in the canonical T-pose, whatever its rest pose is.

A rest pose that stands is trusted for the trunk, the head and the soles, and its limbs are swung into
place. One that does not, such as every bone along +X, is replaced by the mean of the motion. Either way
the roll of each limb is checked against the axis about which its elbow or knee is seen to bend.
"""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.animation.orientation import with_orientations, with_position, world_orientations
from animengine.animation.pose import Pose
from animengine.math import quat
from animengine.rigging.limbs import ARM, LEG, Limb, stands
from animengine.rigging.names import FINGERS
from animengine.rigging.parts import FINGER_PARTS, SIDES, Parts
from animengine.rigging.survey import Survey, points_of
from animengine.rigging.vectors import across, align, dot, mean_rotation, norm, snapped, turn_about, unit

_BENT = np.sin(np.radians(20))  # A straighter limb does not show its hinge.
_HINGE_TOLERANCE = np.radians(20)  # Real elbows and knees are this far from being perfect hinges.
_WRONG_WAY = np.radians(60)  # A hand or foot that is rolled further than this was not at rest as assumed.
_SPLAYED = np.radians(14)  # Legs further apart than this were swung out whole, with their feet.
_FOOT_SLOPE = np.radians(33)  # From the ankle down to the ball of a flat foot, at the most.
_ANKLE_HEIGHT = 0.09  # Of the leg's length, where nothing marks the sole.


class TPose(NamedTuple):
    pose: Pose  # The soles are at height 0, under the hips.
    forward: Floats
    height: float


def build_t_pose(survey: Survey, parts: Parts, up: Floats) -> TPose:
    figure = _Figure(survey, parts, up)
    if not figure.stands:
        figure.straighten_trunk()
    for side in SIDES:
        figure.place_arm(side)
        figure.place_leg(side)
    pose = with_orientations(figure.start, figure.wanted)
    points, hips = points_of(pose), parts.joints["hips"]
    sole, top = _sole_and_top(survey, parts, points @ up, figure.rest_floor(points))
    return TPose(with_position(pose, hips, (points[hips] @ up - sole) * up), figure.forward, top - sole)


class _Figure:
    """The starting pose, turned upright, and the world orientations that its joints should get."""

    def __init__(self, survey: Survey, parts: Parts, up: Floats) -> None:
        self.survey, self.parts, self.up = survey, parts, up
        self.stands = stands(survey.rest_points, parts.pair(ARM.parts), parts.pair(LEG.parts))
        start = survey.rest if self.stands else self._mean_pose()
        points, hips = points_of(start), parts.joints["hips"]
        arms, legs = parts.pair(ARM.parts), parts.pair(LEG.parts)
        if self.stands:
            own_up = snapped(arms.middle(points, 0) - legs.middle(points, 2), 20)
            own_left = snapped(across(arms.sideways(points) + legs.sideways(points), own_up), 8)
        else:  # The pelvis is rigid, and its joint's axes are usually the body's.
            pelvis = world_orientations(start)[hips]
            trunk = quat.rotate(quat.conjugate(pelvis), arms.middle(points, 0) - legs.middle(points, 0))
            own_up, own_left = quat.rotate(pelvis, snapped(trunk, 25)), legs.sideways(points)
        if self.stands and dot(own_up, up) > 0.9:
            self.left = snapped(across(own_left, up), 8)
        else:
            self.left = np.array([0.0, 0.0, -up[0]] if up[0] else [1.0, 0.0, 0.0])
        self.forward = np.cross(self.left, up)
        self.was_upright = self.stands and bool(dot(own_up, up) > 0.999)
        upright = quat.multiply(align(own_up, own_left, up, self.left), world_orientations(start)[hips])
        self.start = with_orientations(start, {hips: upright})
        self.points, self.orientations = points_of(self.start), world_orientations(self.start)
        self.wanted: dict[int, Floats] = {}

    def _mean_pose(self) -> Pose:
        """The mean of the motion. Fingers stay at rest, where they are straight, but a thumb stands out."""
        survey = self.survey
        rotations = mean_rotation(survey.poses.rotations)
        straight = [
            joint
            for part, joint in self.parts.joints.items()
            if part.endswith(FINGER_PARTS) and "thumb_meta" not in part
        ]
        rotations[straight] = survey.rest.rotations[straight]
        return survey.rest.replace(
            rotations=rotations, translations=np.median(survey.poses.translations, axis=0)
        )

    def _turn(self, joint: int, turn: Floats) -> None:
        self.wanted[joint] = quat.multiply(turn, self.orientations[joint])

    def _bone(self, joint: int, end: int) -> Floats:
        return unit(self.points[end] - self.points[joint])

    def _own_axis(self, joint: int, direction: Floats, degrees: float) -> Floats:
        """The axis of the joint's own space that is within `degrees` of `direction`, if one is."""
        orientation = self.orientations[joint]
        return quat.rotate(orientation, snapped(quat.rotate(quat.conjugate(orientation), direction), degrees))

    def _seen(self, joint: int, directions: Floats) -> Floats:
        """World `directions` (frames, 3) of the motion, fixed to `joint` and carried to the starting pose."""
        local = quat.rotate(quat.conjugate(self.survey.orientations[:, joint]), directions)
        return quat.rotate(self.orientations[joint], local)

    def straighten_trunk(self) -> None:
        joints = self.parts.joints
        chain = [*self.parts.spine, *self.parts.neck, *([joints["head"]] if "head" in joints else [])]
        along = self.up
        for joint, end in zip(chain, [*chain[1:], None], strict=False):
            if end is not None and self.survey.lengths[end] > 0:
                along = self._bone(joint, end)
            along = self._own_axis(joint, along, 35)
            self._turn(joint, align(along, self._own_axis(joint, self.left, 35), self.up, self.left))
        for side, outward in zip(SIDES, (self.left, -self.left), strict=True):
            if (collar := joints.get(f"{side}_shoulder")) is not None:
                bone = self._bone(collar, joints[f"{side}_upper_arm"])
                self._turn(
                    collar, align(bone, self._own_axis(collar, self.forward, 35), outward, self.forward)
                )

    def _hinge(self, limb: Limb) -> Floats | None:
        """The axis about which the middle joint is seen to bend, if it keeps to one."""
        upper, middle, end = (self.survey.points[:, joint] for joint in limb)
        axes = self._seen(limb[0], np.cross(unit(middle - upper), unit(end - middle)))
        axes = axes[norm(axes) > _BENT]
        if len(axes) < 0.05 * len(upper) or norm(axes.sum(axis=0)) <= 0.7 * norm(axes).sum():
            return None
        return unit(axes.sum(axis=0))

    def _straighten(self, limb: Limb, direction: Floats, hinge: Floats) -> tuple[Floats, Floats]:
        """Point both bones along `direction`. Returns the lower's turn, and the roll that is part of it."""
        upper, lower = self._bone(*limb[:2]), self._bone(*limb[1:])
        swing, roll = quat.between(upper, direction), 0.0
        at_rest = np.cross(upper, lower)
        seen = self._hinge(limb)
        if seen is None and norm(at_rest) > _BENT:
            seen = at_rest
        if seen is not None:
            seen = seen if self.stands else self._own_axis(limb[0], seen, 20)
            roll = float(turn_about(direction, quat.rotate(swing, seen), hinge))
            roll *= not self.stands or abs(roll) > _HINGE_TOLERANCE
        rolling = quat.from_rotvec(direction * roll)
        turn = quat.multiply(rolling, swing)
        self._turn(limb[0], turn)
        turn = quat.multiply(turn, quat.between(lower, upper))
        if not self.stands:
            own_hinge = self._own_axis(limb[1], quat.rotate(quat.conjugate(turn), hinge), 45)
            turn = align(lower, own_hinge, direction, hinge)
        self._turn(limb[1], turn)
        return turn, rolling

    def _carried(self, turn: Floats, roll: Floats) -> Floats:
        """A hand's or foot's turn: its limb's, less a roll that only set the hinge right."""
        if self.stands and quat.angle(roll) < _WRONG_WAY:
            return quat.multiply(quat.conjugate(roll), turn)
        return turn

    def place_arm(self, side: str) -> None:
        outward = self.left if side == "left" else -self.left
        limb = self.parts.limb(side, ARM.parts)
        turn = self._carried(*self._straighten(limb, outward, np.cross(outward, self.forward)))
        hand, joints, survey = limb[2], self.parts.joints, self.survey
        knuckles = [joints[name] for each in FINGERS[1:] if (name := f"{side}_{each}_proximal") in joints]
        tips = knuckles or [each for each in survey.longest_path(hand) if survey.distance(hand, each) > 0][:1]
        along = (
            quat.rotate(turn, unit(self.points[tips].mean(axis=0) - self.points[hand])) if tips else outward
        )
        if not self.stands:
            along = quat.rotate(turn, self._own_axis(hand, quat.rotate(quat.conjugate(turn), along), 20))
        if len(knuckles) > 1 or not self.stands or dot(along, outward) > 0.8:  # Else it leads to a prop.
            turn = quat.multiply(quat.between(along, outward), turn)
        thumb, roll = joints.get(f"{side}_thumb_metacarpal"), 0.0
        if len(knuckles) > 1:
            thumbward = self.points[knuckles[0]] - self.points[knuckles[-1]]
            roll = float(turn_about(outward, quat.rotate(turn, thumbward), self.forward))
        elif thumb is not None:
            thumbward = self._bone(hand, survey.longest_path(thumb)[-1])
            roll = float(turn_about(outward, quat.rotate(turn, thumbward), self.forward))
            roll *= abs(roll) > _WRONG_WAY
        elif not self.stands:
            thumbward = self._own_axis(hand, quat.rotate(quat.conjugate(turn), self.forward), 45)
            roll = float(turn_about(outward, quat.rotate(turn, thumbward), self.forward))
        self._turn(hand, quat.multiply(quat.from_rotvec(outward * roll), turn))

    def splayed(self, side: str) -> bool:
        hip, _, foot = self.parts.limb(side, LEG.parts)
        return bool(abs(dot(self._bone(hip, foot), self.left)) > np.sin(_SPLAYED))

    def place_leg(self, side: str) -> None:
        limb = self.parts.limb(side, LEG.parts)
        turn = self._carried(*self._straighten(limb, -self.up, self.left))
        foot, leg = limb[2], self._bone(limb[0], limb[2])
        ahead = self.survey.below(foot)
        if self.stands:
            turn = (
                quat.between(across(leg, self.forward), -self.up) if self.splayed(side) else quat.identity()
            )
        elif self.survey.moves:
            turn = quat.multiply(quat.between(quat.rotate(turn, self._sole_up(foot)), self.up), turn)
        if ahead:
            toes = quat.rotate(turn, unit(self.points[ahead].mean(axis=0) - self.points[foot]))
            yaw = float(turn_about(self.up, toes, self.forward))
            if norm(across(toes, self.up)) > 0.3 and (abs(yaw) < _WRONG_WAY or not self.stands):
                turn = quat.multiply(quat.from_rotvec(self.up * yaw), turn)
            if not self.stands:
                turn = self._heel_down(side, turn)
        self._turn(foot, turn)

    def _sole_up(self, foot: int) -> Floats:
        """The foot's own up: the world's, in the frames where the ankle is lowest, for then it is flat."""
        heights = self.survey.points[:, foot] @ self.up
        lowest = np.argsort(heights)[: max(len(heights) // 6, 1)]
        return unit(np.median(self._seen(foot, self.up)[lowest], axis=0))

    def _heel_down(self, side: str, turn: Floats) -> Floats:
        """A dancer may never leave her toes, so no foot is taken to be steeper than an ankle is high."""
        hip, knee, foot = self.parts.limb(side, LEG.parts)
        toes, tip = self.parts.joints.get(f"{side}_toes"), self.survey.longest_path(foot)[-1]
        bone = quat.rotate(turn, self.points[tip if toes is None else toes] - self.points[foot])
        leg = self.survey.distance(hip, knee) + self.survey.distance(knee, foot)
        highest = max(_ANKLE_HEIGHT * leg, float(norm(bone)) * np.sin(_FOOT_SLOPE))
        if -bone @ self.up > highest:
            ahead = np.sqrt(bone @ bone - highest**2)
            turn = quat.multiply(quat.between(bone, ahead * self.forward - highest * self.up), turn)
        if toes is not None and toes != tip:
            level = quat.between(quat.rotate(turn, self._bone(toes, tip)), self.forward)
            self._turn(toes, quat.multiply(level, turn))
        return turn

    def rest_floor(self, t_points: Floats) -> float | None:
        """The floor's height in the T-pose, if the rest pose stands on a floor at zero."""
        foot, thigh = self.parts.joints["left_foot"], self.parts.joints["left_upper_leg"]
        heights = self.survey.rest_points @ self.up
        leg = float((t_points[thigh] - t_points[foot]) @ self.up)
        lowest = heights[[foot, *self.survey.below(foot)]].min()
        if (
            self.was_upright
            and not self.splayed("left")
            and -0.02 * leg < lowest < 0.1 * leg
            and 0.02 * leg < heights[foot] < 0.45 * leg
        ):
            return float(t_points[foot] @ self.up - heights[foot])
        return None


def _sole_and_top(survey: Survey, parts: Parts, heights: Floats, floor: float | None) -> tuple[float, float]:
    joints = parts.joints
    foot = joints["left_foot"]
    leg = heights[joints["left_upper_leg"]] - heights[foot]
    if floor is None:
        floor = min(
            heights[[foot, *survey.below(foot)]].min() - 0.015 * leg,
            heights[foot] - 0.7 * _ANKLE_HEIGHT * leg,
        )
    shoulders = heights[joints["left_upper_arm"]]
    usual_top = floor + (shoulders - floor) / 0.82  # Drillis and Contini's proportion.
    if "head" not in joints:
        return float(floor), float(usual_top)
    head = joints["head"]
    top = heights[[head, *survey.below(head)]].max()
    if top - heights[head] < 0.07 * (shoulders - floor) or top < floor + 0.93 * (usual_top - floor):
        top = max(top, usual_top)  # Nothing marks the crown.
    return float(floor), float(top)
