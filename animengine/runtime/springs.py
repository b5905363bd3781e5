"""Tails, hair and antennae that lag behind the body and swing back."""

import math

import numpy as np

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.runtime.turning import swing_tips

_FORGOTTEN = 1e6  # Seconds; a step after which nothing is left of the past.


class Spring:
    """The tip of each bone under a joint is drawn to where the animation has it.

    Each step is the oscillator's exact solution, so none is too long.
    """

    def __init__(
        self,
        skeleton: Skeleton,
        joint: int,
        *,
        frequency: float,
        damping: float,
        gravity: float,
        limit: float,
    ) -> None:
        if not (
            0 < frequency < math.inf and 0 < damping < math.inf and limit >= 0 and math.isfinite(gravity)
        ):
            raise ValueError(
                "A spring needs a positive frequency and damping, a limit of 0 or more and a finite gravity, "
                f"not {frequency}, {damping}, {limit} and {gravity}."
            )
        if skeleton.parents[joint] < 0:
            raise ValueError(f"A spring hangs on something, but {skeleton.names[joint]!r} is a root.")
        self._joints = np.flatnonzero(skeleton.subtree(joint))
        self._tips = np.array([_tip(skeleton, each) for each in self._joints.tolist()])
        self._rate, self._damping, self._limit = math.tau * frequency, damping, limit
        self._sag = gravity / self._rate**2
        self._state = np.zeros((len(self._joints), 3, 3))
        self._started = False

    def reset(self) -> None:
        self._started = False

    def apply(self, pose: Pose, transform: Floats, dt: float) -> Pose:
        """`transform` takes the pose to the world, in which Y is up."""
        dt = max(dt, 1e-9) if self._started else _FORGOTTEN
        carry = _oscillator(self._rate, self._damping, dt) if self._started else (0.0, 0.0, 0.0, 0.0)
        step, rotations = np.array([*carry, dt, self._sag, self._limit]), pose.rotations.copy()
        world = transform @ pose.world_matrices()
        swing_tips(pose.skeleton.parents, world, rotations, self._joints, self._tips, self._state, step)
        if not self._started:
            self._state[:, 1], self._started = 0.0, True
        return Pose.unchecked(pose.skeleton, rotations, pose.translations, pose.scales, pose.morph_weights)


def _oscillator(rate: float, damping: float, dt: float) -> tuple[float, float, float, float]:
    """The matrix that takes an offset and its velocity `dt` ahead, row by row."""
    split = rate * complex(damping**2 - 1) ** 0.5 or 1e-6 * rate
    slow, fast = np.exp((np.array([split, -split]) - damping * rate) * dt).tolist()
    even, odd = ((slow + fast) / 2).real, ((slow - fast) / (2 * split)).real
    return even + damping * rate * odd, odd, -(rate**2) * odd, even - damping * rate * odd


def _tip(skeleton: Skeleton, joint: int) -> Floats:
    """In the joint's space. A last bone with no end is taken to go on as the one before it."""
    ends = [skeleton.rest.translations[child] for child in skeleton.children[joint]]
    ends += [np.array(site.offset) for site in skeleton.end_sites if site.joint == joint]
    if ends:
        return np.asarray(np.mean(ends, axis=0))
    world = skeleton.rest.world_matrices()[[joint, skeleton.parents[joint]], :3]
    return np.asarray(np.linalg.pinv(world[0, :, :3]) @ (world[0, :, 3] - world[1, :, 3]))
