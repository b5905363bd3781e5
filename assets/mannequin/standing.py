"""The standing pose, and the idle and the wave that begin and end in it."""

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from assets.mannequin.curves import during, frame_times, swing, vector
from assets.mannequin.posing import Arm, Foot, Trunk, Turn, pose

RATE = 30  # Frames a second.

HIPS = vector(0, 0.9745, 0.02)  # Low enough to unlock the knees, and over the middle of the feet.
FOOT = Foot(vector(x=0.115), toe_out=8)
ARM = Arm()


def toward(arm: Arm, amount: Floats, **angles: float | Floats) -> Arm:
    """`arm` moved by `amount`, from 0 to 1, towards the named angles."""
    old = arm._asdict()
    return arm._replace(**{name: old[name] + amount * (new - old[name]) for name, new in angles.items()})


def idle() -> Clip:
    """A slow shift of weight from foot to foot, two breaths and a glance to each side."""
    duration, rate = 6, RATE // 2
    phase = frame_times(duration, rate) / duration
    shift = np.sin(2 * np.pi * phase)  # Onto the left foot.
    lag = swing(phase, peak=0.33) - swing(0, peak=0.33)
    breath = (1 - swing(2 * phase)) / 2
    glance = during(phase, 0.08, 0.46, fade=0.15) - 0.7 * during(phase, 0.56, 0.94, fade=0.15)
    trunk = Trunk(
        HIPS + vector(0.022 * shift, -0.002 * shift**2, 0.003 * breath),
        pelvis=Turn(yaw=1.5 * shift, roll=1.6 * shift),
        chest=Turn(-1.8 * breath, 1.5 * lag + 1.5 * glance, -0.9 * shift),
        head=Turn(-0.8 * breath, 12 * glance, -0.6 * lag),
    )
    left, right = (
        ARM._replace(
            flexion=ARM.flexion - 1.5 * breath + sign * lag,
            abduction=ARM.abduction + breath + 1.5 * sign * shift,
            elbow=ARM.elbow + 2.5 * breath,
            curl=ARM.curl + 3 * sign * lag,
        )
        for sign in (1, -1)
    )
    return Clip.from_poses(pose(trunk, (left, right), (FOOT, FOOT)), frame_time=1 / rate, name="idle")


def wave() -> Clip:
    """The right hand comes up beside the head, palm forward, and waves three times."""
    time = frame_times(3, RATE)
    # The elbow bends first and straightens last, so that the hand stays near the body.
    bent, raised = during(time, 0, 3, fade=0.6), during(time, 0.05, 2.95, fade=0.75)
    waving = during(time, 0.5, 2.5, fade=0.35)
    beat = (time - 0.8) / 0.52
    arm = toward(ARM, bent, elbow=92 + 17 * waving * swing(beat), curl=2)
    arm = toward(
        arm,
        raised,
        flexion=28,
        abduction=62 + 3 * waving * swing(beat, peak=-0.08),
        twist=-58 - 5 * waving * swing(beat),
        pronation=10,
        wrist=-10,
        deviation=14 * waving * swing(beat, peak=0.14),
    )
    lean = during(time, 0, 3, fade=0.9)
    trunk = Trunk(
        HIPS + vector(0.018 * lean, -0.0015 * lean),
        pelvis=Turn(roll=1.2 * lean),
        chest=Turn(-1.5 * lean, -4 * lean, -3 * lean + 0.4 * waving * swing(beat)),
        head=Turn(-3 * lean, -2 * lean, 4 * lean),
    )
    hanging = toward(ARM, lean, abduction=9, elbow=20)
    return Clip.from_poses(pose(trunk, (hanging, arm), (FOOT, FOOT)), frame_time=1 / RATE, name="wave")
