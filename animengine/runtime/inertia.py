"""Inertialization: cut to the new motion at once, and let its difference from the old one die away.

See David Bollo, "Inertialization: High-Performance Animation Transitions in Gears of War", GDC 2018.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.math import quat
from animengine.runtime.easing import die_away

Sampler = Callable[[float], Pose]  # The pose so many seconds from now.

_INSTANT = 1e-5  # Seconds over which a pose's velocity is measured.


class Inertia(NamedTuple):
    """What to add to the new motion so that every joint carries on from the old one, at its old velocity."""

    offset: Floats  # As `difference` gives.
    velocity: Floats
    duration: float

    @staticmethod
    def between(old: Sampler, new: Sampler, duration: float) -> "Inertia":
        """`old` gives the pose on show, with any earlier inertia in it. Only its past is asked for."""
        (leaving, old_step), (entering, new_step) = _with_step(old, -_INSTANT), _with_step(new, _INSTANT)
        offset = difference(leaving, entering)
        later = difference(shifted(leaving, -old_step), shifted(entering, new_step), near=offset)
        return Inertia(offset, (later - offset) / _INSTANT, duration)

    def apply(self, pose: Pose, elapsed: float) -> Pose:
        """`pose` is the new motion's, `elapsed` seconds after the cut."""
        if elapsed >= self.duration:
            return pose
        return shifted(pose, die_away(self.offset, self.velocity, elapsed, self.duration))


def difference(pose: Pose, base: Pose, *, near: Floats | None = None) -> Floats:
    """(..., numbers) from `base` to `pose`: rotation vectors, then translations, scales and morph weights.

    Rotations go the short way round, or the way of an earlier difference that this one is `near`.
    """
    turns = quat.multiply(pose.rotations, quat.conjugate(base.rotations))
    side = quat.identity() if near is None else quat.from_rotvec(_by_joint(near, pose)[..., 0, :, :])
    rotvecs = 2 * quat.log(np.where(np.vecdot(turns, side)[..., None] < 0, -turns, turns))[..., 1:]
    joints = np.stack([rotvecs, pose.translations - base.translations, pose.scales - base.scales], axis=-3)
    morphs = pose.morph_weights - base.morph_weights
    return np.concatenate([joints.reshape(*joints.shape[:-3], -1), morphs], axis=-1)


def shifted(base: Pose, offset: Floats) -> Pose:
    """The inverse of `difference`."""
    joints = _by_joint(offset, base)
    return Pose.unchecked(
        base.skeleton,
        quat.multiply(quat.from_rotvec(joints[..., 0, :, :]), base.rotations),
        base.translations + joints[..., 1, :, :],
        base.scales + joints[..., 2, :, :],
        base.morph_weights + offset[..., 9 * len(base.skeleton) :],
    )


def _with_step(sample: Sampler, instant: float) -> tuple[Pose, Floats]:
    """The pose now, and its change over an instant.

    The lesser of two changes is taken, so that a stepped key or a loop's seam is not mistaken for speed.
    """
    now, near, far = sample(0.0), sample(instant), sample(2 * instant)
    first, second = difference(near, now), difference(far, near)
    return now, np.where(np.abs(first) < np.abs(second), first, second)


def _by_joint(offset: Floats, pose: Pose) -> Floats:
    """(..., 3, joints, 3) the rotation vectors, translations and scales."""
    return offset[..., : 9 * len(pose.skeleton)].reshape(*offset.shape[:-1], 3, -1, 3)
