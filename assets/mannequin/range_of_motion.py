"""Bends and twists each arm, each leg, the spine and the neck in turn, far enough to strain the skin."""

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.math import quat
from assets.mannequin.curves import during, frame_times, keyed, vector
from assets.mannequin.posing import Arm, Foot, Trunk, Turn, mirrored, pose
from assets.mannequin.skeleton import SIDES, SKELETON
from assets.mannequin.standing import ARM, FOOT, HIPS, toward

RATE = 20  # Frames a second.

# When each part starts, in seconds.
ARMS = {"Left": 0.0, "Right": 4.5}
LEGS = {"Left": 9.5, "Right": 13.5}
SPINE, NECK, END = 17.5, 22.0, 25.0


def range_of_motion() -> Clip:
    time = frame_times(END, RATE)
    left_arm, right_arm = (_arm(time - start, time) for start in ARMS.values())
    left_foot, right_foot = (_lifted_foot(time - start) for start in LEGS.values())
    poses = pose(_trunk(time), (left_arm, right_arm), (left_foot, right_foot))
    for side in SIDES:
        _twist_wrist(poses, side, time - ARMS[side])
        _work_leg(poses, side, time - LEGS[side])
    return Clip.from_poses(poses, frame_time=1 / RATE, name="range_of_motion")


def _arm(time: Floats, clip_time: Floats) -> Arm:
    """Out to the side; bend the elbow; twist the upper arm; (twist the wrist;) reach up."""
    # Both arms stay clear of the body while the legs and the spine work.
    resting = toward(ARM, during(clip_time, LEGS["Left"] - 0.2, NECK + 1, fade=0.8), abduction=45)
    return toward(
        resting,
        during(time, 0, 5.3, fade=0.7),
        flexion=0,
        abduction=keyed(time, {4.0: 90, 4.55: 160}),
        twist=keyed(time, {1.4: 0, 1.9: -100, 2.5: 85, 2.95: 0, 4.0: 0, 4.55: -45}),
        elbow=keyed(time, {0.6: 0, 1.15: 140, 1.7: 80, 2.5: 80, 2.95: 0}),
        pronation=0,
        wrist=0,
        curl=5,
    )


def _twist_wrist(poses: Pose, side: str, time: Floats) -> None:
    """All in one joint, as motion capture without twist bones has it."""
    angle = keyed(time, {2.8: 0, 3.35: -150, 3.95: 60, 4.4: 0})
    hand = poses.rotations[:, SKELETON.index(f"{side}Hand")]
    hand[:] = quat.multiply(mirrored(quat.from_axis_angle([1, 0, 0], np.radians(angle)), side), hand)


def _lifted_foot(time: Floats) -> Foot:
    return FOOT._replace(footprint=FOOT.footprint + vector(y=0.08 * during(time, 0.3, 3.8, fade=0.5)))


def _work_leg(poses: Pose, side: str, time: Floats) -> None:
    """Raise the knee; straighten the leg and twist it both ways; swing it out to the side."""
    flexion = keyed(time, {0.45: 30, 1.1: 105, 1.7: 40, 2.5: 40, 3.0: 8})
    abduction = keyed(time, {2.5: 5, 3.05: 45})
    twist = keyed(time, {1.45: 0, 1.9: 60, 2.45: -45, 3.0: 15})
    knee = keyed(time, {0.45: 70, 1.1: 140, 1.7: 10})
    ankle = keyed(time, {1.1: 35, 1.7: -15, 2.5: -15, 3.0: 10})
    lifted = during(time, 0.4, 3.7, fade=0.6)
    for name, angles in {
        "UpLeg": vector(-flexion, abduction, twist),
        "Leg": vector(knee),
        "Foot": vector(ankle),
    }.items():
        joint = poses.rotations[:, SKELETON.index(side + name)]
        joint[:] = quat.slerp(joint, mirrored(quat.from_euler(np.radians(angles), "XZY"), side), lifted)


def _trunk(time: Floats) -> Trunk:
    left_up, right_up = (during(time - start, -0.1, 4.1, fade=0.6) for start in LEGS.values())
    shift = right_up - left_up  # Onto the left foot.
    spine, neck = time - SPINE, time - NECK
    bow = keyed(spine, {0: 0, 0.7: 70, 1.5: -25, 2.0: 0})
    twist = keyed(spine, {1.8: 0, 2.3: 70, 3.0: -70, 3.5: 0})
    bend = keyed(spine, {3.2: 0, 3.65: 35, 4.25: -35, 4.7: 0})
    nod = keyed(neck, {0.1: 0, 0.5: 45, 1.05: -40, 1.45: 0})
    look = keyed(neck, {1.3: 0, 1.75: 75, 2.45: -75, 3.0: 0})
    # The hips move against the chest, for balance.
    return Trunk(
        HIPS
        + vector(
            0.1 * shift + 0.0008 * bend,
            -0.009 * during(time, LEGS["Left"] - 0.4, NECK + 0.2, fade=0.7),
            -0.0012 * bow,
        ),
        pelvis=Turn(0.2 * bow, 0.1 * twist, 2 * shift),
        chest=Turn(bow, twist, bend - 2 * shift),
        head=Turn(1.1 * bow + nod, 1.1 * twist + look, 1.1 * bend),
    )
