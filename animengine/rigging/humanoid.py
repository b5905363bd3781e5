"""Recognising a humanoid: which joint is which part, and how it stands in a T-pose."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton


class NotHumanoidError(ValueError):
    """A skeleton that is no humanoid. The message says which parts are missing."""


@dataclass(frozen=True, eq=False, repr=False)
class Humanoid:
    """A skeleton's parts, and its canonical T-pose. Vectors and lengths are in the file's space."""

    skeleton: Skeleton
    # VRM 1.0's names in snake case: hips, and left_ and right_ upper_arm, lower_arm, hand, upper_leg,
    # lower_leg and foot; where there are any, head, shoulder, toes and fingers (left_index_proximal).
    joints: Mapping[str, int]
    spine: tuple[int, ...]  # From above the hips up to the joint that carries the arms.
    neck: tuple[int, ...]  # From above the spine to below the head.
    t_pose: Pose  # Upright, legs straight down, feet flat and forward, arms out, palms down.
    up: Floats  # (3,) unit, like `forward` and `left`: the T-pose's axes.
    forward: Floats
    left: Floats
    height: float  # From the soles to the top of the head.


def find_humanoid(skeleton: Skeleton, clips: Sequence[Clip] = (), *, mapping: object = None) -> Humanoid:
    """The humanoid in `skeleton`, or a `NotHumanoidError`."""
    raise NotHumanoidError("No hips were found.")
