"""One stride of walking and one of running, along +Z from the left heel's strike.

The legs' angles are rounded landmarks of two recordings published with OpenSim, in
github.com/opensim-org/opensim-models: Gait2392_Simbody/Tutorial1/normal.mot for the walk, and
Pipelines/Hamner/outputReference/ResultsIK/subject02_running_ik.mot for the run. The rest is procedural.
"""

from collections.abc import Callable

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from assets.mannequin.curves import cyclic, swing, vector
from assets.mannequin.posing import Arm, Foot, Trunk, Turn, pose
from assets.mannequin.stride import RATE, Gait, fit_stride

WALK = Gait(
    frames=66,
    length=1.34,
    width=0.13,
    toe_out=6,
    foot_flat=12,
    heel_off=33,
    toe_off=62,
    clearance=0.018,
    hip={0: 25, 10: 22, 20: 12, 30: 0, 40: -10, 52: -17, 60: -11, 70: 9, 80: 22, 88: 25},
    knee={0: 4, 6: 12, 12: 17, 20: 14, 30: 7, 40: 3, 50: 8, 60: 33, 66: 52, 72: 58, 80: 47, 90: 14, 96: 3},
    ankle={0: -2, 6: -5, 14: 1, 20: 4, 30: 7, 46: 11, 54: 6, 60: -10, 64: -14, 72: -5, 84: 3, 94: 0},
)
RUN = Gait(
    frames=42,
    length=2.25,
    width=0.09,
    toe_out=5,
    foot_flat=6,
    heel_off=15,
    toe_off=34,
    clearance=0.06,
    hip={0: 29, 8: 32, 16: 22, 25: 0, 33: -20, 40: -28, 50: -20, 58: -4, 68: 22, 75: 40, 83: 45, 90: 40},
    knee={
        0: 24,
        8: 44,
        16: 55,
        25: 37,
        33: 16,
        40: 18,
        50: 53,
        58: 85,
        68: 103,
        75: 95,
        83: 68,
        90: 36,
        95: 23,
    },
    ankle={0: 7, 8: 16, 16: 24, 25: 22, 33: -2, 40: -25, 50: -22, 58: -15, 68: -1, 75: 7, 83: 10, 90: 7},
)


def walk() -> Clip:
    phase = WALK.phase
    hip_rise = _alternating(phase, {0: 0.5, 8: 3, 15: 4, 24: 2.5, 36: 0.5, 44: 0})
    trunk = Trunk(
        # Highest and slowest over the standing foot.
        vector(
            0.02 * swing(phase, peak=0.28),
            0.015 * swing(2 * phase, peak=0.56),
            0.01 * swing(2 * phase, peak=0.33),
        ),
        pelvis=Turn(2 + 0.5 * swing(2 * phase, peak=0.75), -4.5 * swing(phase, peak=0.03), hip_rise),
        chest=Turn(
            2.5 + 0.6 * swing(2 * phase, peak=0.3), 4 * swing(phase, peak=0.98), -swing(phase, peak=0.18)
        ),
        head=Turn(1 + 0.5 * swing(2 * phase, peak=0.45), 0.6 * swing(phase, peak=0.03)),
    )

    def arm(phase: Floats) -> Arm:
        # The elbow and the wrist trail the shoulder.
        return Arm(
            flexion=-4 + 17 * swing(phase, peak=0.5),
            abduction=10 - swing(phase, peak=0.5),
            elbow=25 + 12 * swing(phase, peak=0.55) + 2 * swing(2 * phase, peak=0.1),
            deviation=5 * swing(phase, peak=0.65),
        )

    return _stride("walk", WALK, trunk, arm)


def run() -> Clip:
    phase = RUN.phase
    trunk = Trunk(
        # Lowest over the standing foot, and falling in the flight at about the pull of gravity.
        vector(0.01 * swing(phase, peak=0.2), 0.032 * swing(2 * phase, peak=0.84)),
        pelvis=Turn(
            7 + 2 * swing(2 * phase, peak=0.75), -5 * swing(phase, peak=0.88), 3 * swing(phase, peak=0.12)
        ),
        chest=Turn(
            10 + 1.5 * swing(2 * phase, peak=0.4), 12 * swing(phase, peak=0.9), -1.5 * swing(phase, peak=0.15)
        ),
        head=Turn(3 + swing(2 * phase, peak=0.55), 1.5 * swing(phase, peak=0.95)),
    )

    def arm(phase: Floats) -> Arm:
        return Arm(
            flexion=-11 + 32 * swing(phase, peak=0.4),
            abduction=16 - 4 * swing(phase, peak=0.4),
            twist=10 + 7 * swing(phase, peak=0.4),
            elbow=98 + 12 * swing(phase, peak=0.42) + 5 * swing(2 * phase, peak=0.85),
            deviation=5 * swing(phase, peak=0.52),
            curl=58,
        )

    return _stride("run", RUN, trunk, arm)


def _alternating(phase: Floats, first_step: dict[int, float]) -> Floats:
    """A curve whose second step is the negative of its first."""
    return cyclic(phase, first_step | {percent + 50: -value for percent, value in first_step.items()})


def _stride(name: str, gait: Gait, trunk: Trunk, arm: Callable[[Floats], Arm]) -> Clip:
    """`trunk.position` is the hips' motion about their steady advance."""
    path = trunk.position + vector(z=gait.length * gait.phase - trunk.position[0, 2])
    position, left = fit_stride(gait, path, trunk.pelvis.rotation())

    # The right foot is the left one, half a stride later and so half a stride's length behind.
    strides, frames = np.divmod(np.arange(gait.frames) + gait.frames // 2, gait.frames)
    footprint = left.footprint[frames] + vector(z=gait.length * (strides - 0.5))
    right = Foot(footprint, np.take(left.pitch, frames), gait.toe_out, np.take(left.load, frames))

    poses = pose(trunk._replace(position=position), (arm(gait.phase), arm(gait.phase + 0.5)), (left, right))
    closed = poses[np.r_[: gait.frames, 0]]
    closed.translations[-1, 0, 2] += gait.length
    return Clip.from_poses(closed, frame_time=1 / RATE, name=name)
