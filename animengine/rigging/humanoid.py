"""Recognising a humanoid: which joint is which part, and how it stands in a T-pose."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.animation.skeleton import AXES, Skeleton
from animengine.rigging.joint_map import VERSION, JointMap, read_joint_map, resolve
from animengine.rigging.limbs import ARM, LEG, Limb
from animengine.rigging.parts import PARTS, SIDES, NotHumanoidError, Parts, find_parts
from animengine.rigging.survey import Survey
from animengine.rigging.t_pose import build_t_pose
from animengine.rigging.up_axis import detect_up
from animengine.rigging.vectors import norm

__all__ = ["Humanoid", "NotHumanoidError", "find_humanoid"]


@dataclass(frozen=True, eq=False, repr=False)
class Humanoid:
    """A skeleton's parts, and its canonical T-pose. Vectors and lengths are in the file's space."""

    skeleton: Skeleton
    # VRM 1.0's names in snake case: hips, and left_ and right_ upper_arm, lower_arm, hand, upper_leg,
    # lower_leg and foot; where there are any, head, shoulder, toes and fingers (left_index_proximal).
    joints: Mapping[str, int]
    spine: tuple[int, ...]  # From above the hips up to the joint that carries the arms.
    neck: tuple[int, ...]  # From above the spine to below the head.
    # Upright over the origin with the soles at height 0: legs straight down, feet flat and forward,
    # arms straight out, palms down. Knees bend backwards from it, and elbows forwards.
    t_pose: Pose
    up: Floats  # (3,) unit, like `forward` and `left`: the T-pose's axes. `up` is the file's up axis.
    forward: Floats
    left: Floats
    height: float  # From the soles to the top of the head.

    def arm(self, side: str) -> Limb:
        """The upper arm, lower arm and hand on the "left" or the "right"."""
        return Parts(dict(self.joints), (), ()).limb(side, ARM.parts)

    def leg(self, side: str) -> Limb:
        """The upper leg, lower leg and foot on the "left" or the "right"."""
        return Parts(dict(self.joints), (), ()).limb(side, LEG.parts)

    @property
    def leg_length(self) -> float:
        """From the hip joint to the ankle: the mean of the two straight legs."""
        points = self.t_pose.world_positions()[[self.leg(side) for side in SIDES], :]
        return float(norm(points[:, 0] - points[:, 2]).mean())

    def joint_map(self) -> dict[str, Any]:
        """The parts as a joint map, to be saved as JSON, corrected and given back as `mapping`."""
        names = self.skeleton.names
        parts = {part: names[at] if names.index(names[at]) == at else at for part, at in self.joints.items()}
        return {"version": VERSION, "parts": parts}

    def __repr__(self) -> str:
        return f"<Humanoid: {len(self.joints)} parts, {len(self.spine)} spine joints, {self.height:.4g} tall>"


def find_humanoid(
    skeleton: Skeleton, clips: Sequence[Clip] = (), *, mapping: JointMap | None = None
) -> Humanoid:
    """The humanoid in `skeleton`, or a `NotHumanoidError` that says which parts are missing.

    `clips` show how the joints bend, which matters most if the rest pose is no pose. `mapping` is a joint
    map, or the path of one, whose "parts" override what is found.
    """
    return recognise(Survey(skeleton, clips), resolve(read_joint_map(mapping)["parts"], skeleton))


_RECOGNISED: WeakKeyDictionary[Survey, Humanoid | None] = WeakKeyDictionary()


def humanoid_in(survey: Survey) -> Humanoid | None:
    """What is found with no joint map, if anything. It is worked out once for a survey."""
    if survey not in _RECOGNISED:
        try:
            _RECOGNISED[survey] = recognise(survey, {})
        except NotHumanoidError:
            _RECOGNISED[survey] = None
    return _RECOGNISED[survey]


def recognise(survey: Survey, given: Mapping[str, int | None]) -> Humanoid:
    parts = _parts(survey, given)
    up = np.array(AXES[detect_up(survey, parts)])
    pose, forward, height = build_t_pose(survey, parts, up)
    joints = MappingProxyType(parts.joints)
    return Humanoid(
        survey.skeleton, joints, parts.spine, parts.neck, pose, up, forward, np.cross(up, forward), height
    )


def _parts(survey: Survey, given: Mapping[str, int | None]) -> Parts:
    declared = {part: joint for part, joint in survey.skeleton.parts.items() if part in PARTS}
    if declared:
        with suppress(NotHumanoidError):  # A file's own table may be wrong.
            return find_parts(survey, {**declared, **given})
    return find_parts(survey, given)
