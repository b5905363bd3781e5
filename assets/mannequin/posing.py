"""From anatomical angles and foot placements to joint rotations.

Limbs are described as if on the left; the right ones are mirrored.
"""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.math import quat
from assets.mannequin.curves import Curve, vector
from assets.mannequin.skeleton import ANKLE_HEIGHT, BALL, HEEL, HIP_JOINT, SHIN, SIDES, SKELETON, THIGH, TOE

THIGH_LENGTH, SHIN_LENGTH = -THIGH[1], -SHIN[1]
# How a turn of the chest or the head is shared among the joints below it.
SPINE_SHARES = {"Spine": 0.3, "Spine1": 0.35, "Spine2": 0.35}
NECK_SHARES = {"Neck": 0.3, "Neck1": 0.3, "Head": 0.4}
TOE_BEND = 50  # Degrees. As the heel rises, the toes bend towards this and then roll onto their tips.

Rotations = dict[str, Floats]  # By joint name.


class Turn(NamedTuple):
    """An orientation in the world."""

    pitch: Curve = 0  # Leaning forward.
    yaw: Curve = 0  # Turning to the left.
    roll: Curve = 0  # Raising the left side.

    def rotation(self) -> Floats:
        return _euler("YXZ", self.yaw, self.pitch, self.roll)


class Trunk(NamedTuple):
    position: Floats  # Of the hips.
    pelvis: Turn = Turn()
    chest: Turn = Turn()
    head: Turn = Turn()


class Arm(NamedTuple):
    """Relative to the chest. The defaults hang relaxed."""

    flexion: Curve = -3  # Forward.
    abduction: Curve = 11  # Out to the side; 90 is level.
    twist: Curve = 14  # Inward, about the upper arm.
    elbow: Curve = 16
    pronation: Curve = 10  # Turning the thumb inward, shared by the elbow and the wrist.
    wrist: Curve = 4  # Towards the palm.
    deviation: Curve = 0  # Towards the thumb.
    curl: Curve = 22  # Of each finger joint.


class Foot(NamedTuple):
    """A foot that rolls on a footprint. While the footprint stays put, nothing slides."""

    footprint: Floats  # The point under the ankle of the flat foot. Raise it to lift the foot.
    pitch: Curve = 0  # Positive raises the heel, and negative the toes.
    toe_out: Curve = 0
    load: Curve = 1  # 1 while the floor bends the toes, and 0 once they have straightened.

    def toe_bend(self) -> Floats:
        rise = np.maximum(self.pitch, 0)
        return np.asarray(self.load * rise / (1 + (rise / TOE_BEND) ** 6) ** (1 / 6))

    def ankle(self) -> Floats:
        on_heel = HEEL - _pitched(HEEL, self.pitch)
        on_toes = BALL + TOE - _pitched(TOE, self.pitch - self.toe_bend()) - _pitched(BALL, self.pitch)
        roll = np.where(np.asarray(self.pitch)[..., None] < 0, on_heel, on_toes)
        return self.footprint + vector(y=ANKLE_HEIGHT) + quat.rotate(_euler("Y", self.toe_out), roll)


def pose(trunk: Trunk, arms: tuple[Arm, Arm], feet: tuple[Foot, Foot]) -> Pose:
    """The whole body. Each pair is the left, then the right."""
    pelvis, chest, head = trunk.pelvis.rotation(), trunk.chest.rotation(), trunk.head.rotation()
    joints = {"Hips": pelvis}
    for shares, below, above in ((SPINE_SHARES, pelvis, chest), (NECK_SHARES, chest, head)):
        joints |= {name: quat.power(_relative(below, above), share) for name, share in shares.items()}
    for (side, sign), arm, foot in zip(SIDES.items(), arms, feet, strict=True):
        leg = _leg(trunk.position * [sign, 1, 1], mirrored(pelvis, side), foot)
        joints |= {side + name: mirrored(q, side) for name, q in (_arm(arm) | leg).items()}

    rotations = np.stack(np.broadcast_arrays(*(joints[name] for name in SKELETON.names)), axis=-2)
    translations = np.tile(SKELETON.rest.translations, (*rotations.shape[:-2], 1, 1))
    translations[..., 0, :] = trunk.position
    return Pose(SKELETON, rotations=rotations, translations=translations)


def mirrored(q: Floats, side: str) -> Floats:
    """A rotation of the left side, made fit for `side`."""
    return np.asarray(q * [1, 1, SIDES[side], SIDES[side]])


def hip_joint(position: Floats, pelvis: Floats) -> Floats:
    return position + quat.rotate(pelvis, HIP_JOINT)


def knee_cosine(reach: Floats) -> Floats:
    """The cosine of the knee's bend, for an ankle at `reach` from the hip. Above 1 is out of reach."""
    squared: Floats = np.sum(reach**2, axis=-1)
    return np.asarray((squared - THIGH_LENGTH**2 - SHIN_LENGTH**2) / (2 * THIGH_LENGTH * SHIN_LENGTH))


def thigh_lead(knee: Floats) -> Floats:
    """How far the thigh is ahead of the line from hip to ankle, for a knee's bend. Both in radians."""
    return np.asarray(np.arctan2(SHIN_LENGTH * np.sin(knee), THIGH_LENGTH + SHIN_LENGTH * np.cos(knee)))


def _leg(position: Floats, pelvis: Floats, foot: Foot) -> Rotations:
    reach = foot.ankle() - hip_joint(position, pelvis)
    cosine = knee_cosine(reach)
    if (cosine > 1).any():
        raise ValueError(f"The foot is out of the leg's reach in frames {np.flatnonzero(cosine > 1)}.")
    knee = np.arccos(cosine)

    # The knee points the way the foot does.
    heading = _euler("Y", foot.toe_out)
    x, y, z = np.moveaxis(quat.rotate(quat.conjugate(heading), reach), -1, 0)
    forward, outward = np.arctan2(z, -y), np.arctan2(x, np.hypot(y, z))
    thigh = quat.multiply(heading, quat.from_euler(vector(-forward, outward, -thigh_lead(knee)), "XZX"))
    bend = _euler("X", np.degrees(knee))
    return {
        "UpLeg": _relative(pelvis, thigh),
        "Leg": bend,
        "Foot": _relative(quat.multiply(thigh, bend), _euler("YX", foot.toe_out, foot.pitch)),
        "ToeBase": _euler("X", -foot.toe_bend()),
    }


def _arm(arm: Arm) -> Rotations:
    upper = _euler("XZX", -arm.flexion, arm.abduction - 90, arm.twist)
    # The collarbone follows the arm, and most of all upward.
    _, up, forward = np.moveaxis(quat.rotate(upper, [1, 0, 0]), -1, 0)
    collarbone = _euler("YZ", -10 * forward, 15 * up + 5 * up**2)
    return {
        "Shoulder": collarbone,
        "Arm": _relative(collarbone, upper),
        "ForeArm": _euler("YX", -arm.elbow, arm.pronation / 2),
        "Hand": _euler("XZY", arm.pronation / 2, -arm.wrist, -arm.deviation),
        "HandThumb1": _euler("XY", 0.8 * arm.curl, 0.3 * arm.curl),
        "HandThumb2": _euler("Y", 0.5 * arm.curl),
        "HandMiddle1": _euler("Z", -arm.curl),
        "HandMiddle2": _euler("Z", -1.2 * arm.curl),
    }


def _euler(order: str, *degrees: Curve) -> Floats:
    return quat.from_euler(np.radians(vector(*degrees))[..., : len(order)], order)


def _pitched(point: Floats, degrees: Curve) -> Floats:
    sine, cosine = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    return vector(point[0], cosine * point[1] - sine * point[2], sine * point[1] + cosine * point[2])


def _relative(parent: Floats, child: Floats) -> Floats:
    return quat.multiply(quat.conjugate(parent), child)
