"""A jump on the spot: a crouch, a push through the toes, a free flight and a soft landing."""

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from assets.mannequin.curves import frame_times, keyed, vector
from assets.mannequin.posing import SHIN_LENGTH, THIGH_LENGTH, Foot, Trunk, Turn, hip_joint, knee_cosine, pose
from assets.mannequin.standing import ARM, FOOT, HIPS

RATE = 60  # Frames a second.
GRAVITY = 9.81

CROUCH, TAKE_OFF, TOUCH_DOWN, SQUASH, END = 0.5, 0.75, 1.25, 1.45, 2.1  # Seconds.
APEX = (TAKE_OFF + TOUCH_DOWN) / 2
TIPTOE = 0.03  # How far above standing the hips are when the flight starts and ends.
KNEE_IN_FLIGHT = {TAKE_OFF + 0.08: 9, APEX: 24, TOUCH_DOWN - 0.09: 16}


def jump() -> Clip:
    time = frame_times(END, RATE)

    def from_standing(keys: dict[float, float]) -> Floats:
        return keyed(time, {0: 0, **keys, END: 0})

    pitch = keyed(time, {0.62: 0, TAKE_OFF: 38, 0.84: 48, APEX: 46, 1.18: 42, TOUCH_DOWN: 34, 1.36: 0})
    load = keyed(time, {TAKE_OFF: 1, 0.9: 0.1, 1.1: 0.1, TOUCH_DOWN: 1})

    # The hips go back as the chest goes forward, which keeps the weight over the feet.
    forward = from_standing(
        {0.1: -0.006, CROUCH: -0.1, TAKE_OFF: 0.02, TOUCH_DOWN: 0.02, SQUASH + 0.03: -0.08}
    )
    lean = from_standing({0.1: 2.5, CROUCH: 42, TAKE_OFF: 8, 0.92: -3, TOUCH_DOWN: 8, SQUASH + 0.05: 32})
    trunk = Trunk(
        HIPS + vector(0, _rise(time), forward),
        pelvis=Turn(0.65 * lean),
        chest=Turn(lean),
        head=Turn(from_standing({CROUCH: 12, 0.82: -9, TOUCH_DOWN: 4, SQUASH + 0.1: 14})),
    )
    foot = _carried(time, trunk, FOOT._replace(pitch=pitch, load=load))
    arm = ARM._replace(
        flexion=ARM.flexion
        + from_standing(
            {0.1: -3, 0.42: -48, 0.6: 5, TAKE_OFF: 95, 0.95: 140, TOUCH_DOWN: 70, 1.55: 30, 1.9: -3}
        ),
        abduction=ARM.abduction + from_standing({0.42: 4, 0.62: 7, APEX: 14, TOUCH_DOWN: 16, 1.6: 11}),
        twist=ARM.twist + from_standing({0.6: 0, APEX: 30, SQUASH: -2}),
        elbow=ARM.elbow + from_standing({0.45: -4, TAKE_OFF: 42, APEX: 14, SQUASH: 36}),
        curl=ARM.curl + from_standing({CROUCH: 12, APEX: -14, SQUASH: 6}),
    )
    return Clip.from_poses(pose(trunk, (arm, arm), (foot, foot)), frame_time=1 / RATE, name="jump")


def _carried(time: Floats, trunk: Trunk, foot: Foot) -> Foot:
    """The foot, lifted in the flight by as much as lets the knee flow on from the push into the landing."""
    reach = foot.ankle() - hip_joint(trunk.position, trunk.pelvis.rotation())
    planted = (time <= TAKE_OFF) | (time >= TOUCH_DOWN)
    on_floor = dict(zip(time[planted], np.degrees(np.arccos(knee_cosine(reach[planted]))), strict=True))
    knee = np.radians(keyed(time, dict(sorted((on_floor | KNEE_IN_FLIGHT).items()))))
    leg_squared = THIGH_LENGTH**2 + SHIN_LENGTH**2 + 2 * THIGH_LENGTH * SHIN_LENGTH * np.cos(knee)
    drop = np.sqrt(leg_squared - reach[:, 0] ** 2 - reach[:, 2] ** 2)
    return foot._replace(footprint=foot.footprint + vector(y=-reach[:, 1] - drop))


def _rise(time: Floats) -> Floats:
    """The hips' height above standing. A cubic between the two ends of a parabola is that parabola."""
    speed = GRAVITY * (APEX - TAKE_OFF)
    keys = [  # Time, height and speed.
        (0, 0, 0),
        (0.25, -0.11, -0.85),
        (CROUCH, -0.26, 0),
        (TAKE_OFF, TIPTOE, speed),
        (TOUCH_DOWN, TIPTOE, -speed),
        (SQUASH, -0.2, 0),
        (END - 0.2, -0.012, 0.17),
        (END, 0, 0),
    ]
    return np.asarray(CubicHermiteSpline(*np.transpose(keys))(time))
