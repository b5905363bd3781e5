"""Carrying a motion from one humanoid to another.

Each part's "turn" is the rotation, in the world, from its orientation in the T-pose to its present one.
Both T-poses are the same pose, so the target's parts take the source's turns.
"""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from animengine._arrays import Floats
from animengine.animation.orientation import with_orientations, with_position, world_orientations
from animengine.animation.pose import Pose
from animengine.math import quat
from animengine.rigging.contacts import Feet, Footing
from animengine.rigging.fingers import SEGMENTS
from animengine.rigging.humanoid import Humanoid
from animengine.rigging.limbs import Limb
from animengine.rigging.parts import SIDES
from animengine.rigging.survey import Survey, points_of
from animengine.rigging.vectors import across, align, dot, norm, unit

_ON_THE_BONE = 0.15  # How far a twist joint may lie beside its bone, in bone lengths.


def transfer(
    poses: Pose, source: Humanoid, target: Humanoid, footing: Footing, extra: Mapping[int, int]
) -> tuple[Pose, Footing]:
    """`poses` (frames,) of `source` on `target`, and the source's `footing` in the target's space.

    `extra` gives further joints of the target a joint of the source to turn as.
    """
    motion = _Transfer(poses, source, target)
    motion.trunk()
    for side in SIDES:
        motion.side(side)
    motion.turns |= {joint: motion.source_turns[:, other] for joint, other in extra.items()}
    return motion.place(motion.pose(), footing.floor), motion.carry_footing(footing)


class _Transfer:
    def __init__(self, poses: Pose, source: Humanoid, target: Humanoid) -> None:
        self.source, self.target = source, target
        self.source_tree = Survey(source.skeleton, rest=source.t_pose)
        self.tree = Survey(target.skeleton, rest=target.t_pose)
        self.scale = target.leg_length / source.leg_length
        self.change = align(source.up, source.forward, target.up, target.forward)  # Of axes.
        # The source's turns and points, in the target's axes.
        own = quat.multiply(world_orientations(poses), quat.conjugate(world_orientations(source.t_pose)))
        self.source_turns = np.concatenate([own[..., :1], self._carry(own[..., 1:])], axis=-1)
        self.source_points = self._carry(points_of(poses))
        self.turns: dict[int, Floats] = {}  # The target's, (frames, 4).
        self.aims: list[tuple[int, int, Floats]] = []  # A limb's bone, by its two ends, and its direction.

    def _carry(self, vectors: Floats) -> Floats:
        return vectors @ quat.to_matrix(self.change).T

    def trunk(self) -> None:
        source, target = self.source, self.target
        legs = self.source_tree.fork(*(source.leg(side)[0] for side in SIDES))
        pelvis = legs if legs not in source.spine else source.joints["hips"]
        self.turns[target.joints["hips"]] = self.source_turns[:, pelvis]
        self._spread(*((each.joints["hips"], *each.spine) for each in (source, target)))
        necks = (
            (
                (each.joints["hips"], *each.spine)[-1],
                *each.neck,
                *([each.joints["head"]] if "head" in each.joints else []),
            )
            for each in (source, target)
        )
        self._spread(*necks)

    def _spread(self, source_chain: tuple[int, ...], chain: tuple[int, ...]) -> None:
        """Bend a chain as another of any length bends. Their last joints match; the first is left alone."""
        knots = _stations(self.source_tree, source_chain)
        for joint, station in list(zip(chain, _stations(self.tree, chain), strict=True))[1:]:
            place = float(np.interp(station, knots, np.arange(len(knots))))
            before, after = source_chain[int(place)], source_chain[min(int(place) + 1, len(knots) - 1)]
            self.turns[joint] = quat.slerp(
                self.source_turns[:, before], self.source_turns[:, after], place % 1
            )

    def side(self, side: str) -> None:
        source, target = self.source, self.target
        for part in (f"{side}_shoulder", f"{side}_foot", f"{side}_toes"):
            if part in source.joints and part in target.joints:
                self.turns[target.joints[part]] = self.source_turns[:, source.joints[part]]
        self.turns[target.arm(side)[2]] = self.source_turns[:, self._palm(source.arm(side)[2])]
        self._limb(source.arm(side), target.arm(side))
        self._limb(source.leg(side), target.leg(side))
        # One finger and a thumb, as in the CMU files, stand for a mitten and hold no captured motion.
        if sum(f"{side}_{finger}_proximal" in source.joints for finger in SEGMENTS) >= 3:
            for finger, segments in SEGMENTS.items():
                self._finger([f"{side}_{finger}_{segment}" for segment in segments])

    def _palm(self, hand: int) -> int:
        """Some rigs twist the wrist in one joint and bend it in the next."""
        tree = self.source_tree
        for joint in tree.longest_path(hand)[1:]:
            in_wrist = tree.distance(hand, joint) < 1e-3 * self.source.height
            if not tree.is_joint(joint) or not (in_wrist or tree.names[joint].stem == "hand"):
                break
            hand = joint
        return hand

    def _aimed(self, turn: Floats, joint: int, end: int, direction: Floats) -> Floats:
        bone = self.tree.rest_points[end] - self.tree.rest_points[joint]
        return quat.multiply(quat.between(quat.rotate(turn, bone), direction), turn)

    def _limb(self, source_limb: Limb, limb: Limb) -> None:
        for (start, stop), (joint, end) in zip(pairwise(source_limb), pairwise(limb), strict=True):
            direction = self.source_points[:, stop] - self.source_points[:, start]
            # The last joint along a bone has all of its twist. Positions say best where the bone points.
            self.turns[joint] = self._aimed(
                self.source_turns[:, self.source_tree.parents[stop]], joint, end, direction
            )
            self.aims.append((joint, end, direction))
        upper, lower, end = limb
        above = next(each for each in self.tree.lineage(upper)[-2::-1] if each in self.turns)
        whole_upper = self.turns[upper]
        self._twist(upper, lower, self.turns[above], whole_upper)
        self._twist(lower, end, whole_upper, self.turns[end])

    def _twist(self, joint: int, end: int, top: Floats, bottom: Floats) -> None:
        """Share the twist from the turn `top` to the turn `bottom` among the bone's twist joints, if any."""
        points, tree = self.tree.rest_points, self.tree
        bone = points[end] - points[joint]
        length, axis = max(float(norm(bone)), 1e-30), unit(bone)
        in_line, beyond = tree.between(joint, end), {end, *tree.below(end)}
        beside = [
            each
            for each in tree.below(joint)
            if each not in beyond and each not in in_line and tree.is_joint(each)
            if _is_twist_joint(tree, each, (points[each] - points[joint]) / length, axis)
        ]
        if not in_line and not beside:
            return
        turn = self.turns[joint]
        # Both are measured from the bone, so that a bent elbow or a raised arm adds nothing to the twist.
        first = -_twist_angle(quat.multiply(quat.conjugate(top), turn), axis)
        last = _twist_angle(quat.multiply(quat.conjugate(turn), bottom), axis)
        shares = {
            each: float(np.clip(dot(points[each] - points[joint], axis) / length, 0, 1)) for each in beside
        }
        if in_line:
            shares |= {each: index / len(in_line) for index, each in enumerate([joint, *in_line])}
        for each, share in shares.items():
            angle = first + share * (last - first)
            self.turns[each] = quat.multiply(turn, quat.from_rotvec(angle[:, None] * axis))

    def _finger(self, parts: list[str]) -> None:
        """Fingers rest in any shape, so they follow the source's directions."""
        for part in parts:
            if part in self.source.joints and part in self.target.joints:
                start, joint = self.source.joints[part], self.target.joints[part]
                turn = self.source_turns[:, start]
                stops, ends = self.source_tree.longest_path(start), self.tree.longest_path(joint)
                if len(stops) > 1 and len(ends) > 1:
                    turn = self._aimed(
                        turn, joint, ends[1], self.source_points[:, stops[1]] - self.source_points[:, start]
                    )
                elif len(stops) > 1 or len(ends) > 1:  # One has no tip: bend it as much as the other bends.
                    before, parent = self.source_tree.parents[start], self.tree.parents[joint]
                    bend = quat.multiply(quat.conjugate(self.source_turns[:, before]), turn)
                    turn = quat.multiply(self.turns.get(parent, self.source_turns[:, before]), bend)
                self.turns[joint] = turn

    def pose(self) -> Pose:
        standing = world_orientations(self.target.t_pose)
        wanted = {joint: quat.multiply(turn, standing[joint]) for joint, turn in self.turns.items()}
        pose = with_orientations(self.target.t_pose, wanted)
        # Twist joints that lie a little off their bone have moved its end.
        points = pose.world_positions()
        for joint, end, direction in self.aims:
            if in_line := self.tree.between(joint, end):
                swing = quat.between(points[:, end] - points[:, joint], direction)
                wanted |= {each: quat.multiply(swing, wanted[each]) for each in (joint, *in_line)}
        return with_orientations(pose, wanted)

    def place(self, pose: Pose, floor: float) -> Pose:
        """Put the point between the hip joints where the source's is, measured in legs from the ankles."""
        source, target = self.source, self.target
        source_legs, legs = ([each.leg(side) for side in SIDES] for each in (source, target))
        source_ankle = (
            np.mean([self.source_tree.rest_points[leg[2]] for leg in source_legs], axis=0) @ source.up
        )
        ankle = np.mean([self.tree.rest_points[leg[2]] for leg in legs], axis=0) @ target.up
        centre = self.source_points[:, [leg[0] for leg in source_legs]].mean(axis=1)
        centre = self.scale * (centre - (floor + source_ankle) * target.up) + ankle * target.up
        points, hips = pose.world_positions(), target.joints["hips"]
        return with_position(
            pose, hips, points[:, hips] + centre - points[:, [leg[0] for leg in legs]].mean(axis=1)
        )

    def carry_footing(self, footing: Footing) -> Footing:
        """The source's footing, in the target's space."""
        points = self._carry(footing.feet.points - footing.floor * self.source.up)
        feet = Feet(self.scale * points, self.scale * (footing.feet.heights - footing.floor))
        return footing._replace(feet=feet, floor=0.0, belt=self.scale * self._carry(footing.belt))


def _stations(tree: Survey, chain: tuple[int, ...]) -> Floats:
    """How far along `chain` the middle of each joint's bone lies: 0 for the first joint, 1 for the last."""
    if len(chain) == 1:
        return np.zeros(1)
    bones = norm(np.diff(tree.rest_points[list(chain)], axis=0))
    bones = bones + 0.01 * bones.sum() + 1e-30
    bones = np.append(bones, bones.mean())
    middles: Floats = np.cumsum(bones) - bones / 2
    return np.asarray((middles - middles[0]) / (middles[-1] - middles[0]))


def _is_twist_joint(tree: Survey, joint: int, offset: Floats, axis: Floats) -> bool:
    """Whether a joint that hangs on a bone, at `offset` bone lengths from its start, is there to twist."""
    aside, parts = float(norm(across(offset, axis))), tree.names[joint].parts
    if "twist" in parts:
        return aside < _ON_THE_BONE
    return not parts and aside < 0.1 * _ON_THE_BONE and 0.1 < float(dot(offset, axis)) < 0.95


def _twist_angle(turns: Floats, axis: Floats) -> Floats:
    """The angle (frames,) about `axis`, running on past a half turn unless it would wind up for good."""
    angle = (2 * np.arctan2(turns[:, 1:] @ axis, turns[:, 0]) + np.pi) % (2 * np.pi) - np.pi
    unwrapped: Floats = np.unwrap(angle)
    unwrapped -= 2 * np.pi * np.round(np.median(unwrapped) / (2 * np.pi))
    return unwrapped if np.abs(unwrapped).max() < 1.5 * np.pi else angle
