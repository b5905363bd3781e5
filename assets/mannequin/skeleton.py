"""A 1.75 m humanoid in a T-pose, palms down, soles at y = 0. It faces +Z, and its left is +X."""

import numpy as np

from animengine.animation.skeleton import EndSite, Skeleton

Point = tuple[float, float, float]

# Each joint's parent, and its place in the world.
_TRUNK: dict[str, tuple[str, Point]] = {
    "Hips": ("", (0, 0.98, 0)),
    "Spine": ("Hips", (0, 1.08, -0.005)),
    "Spine1": ("Spine", (0, 1.19, -0.01)),
    "Spine2": ("Spine1", (0, 1.31, -0.015)),
    "Neck": ("Spine2", (0, 1.48, -0.02)),
    "Neck1": ("Neck", (0, 1.53, -0.01)),
    "Head": ("Neck1", (0, 1.58, 0)),
}
_LEFT_ARM: dict[str, tuple[str, Point]] = {
    "Shoulder": ("Spine2", (0.035, 1.43, -0.01)),
    "Arm": ("Shoulder", (0.185, 1.43, -0.02)),
    "ForeArm": ("Arm", (0.465, 1.43, -0.02)),
    "Hand": ("ForeArm", (0.715, 1.43, -0.02)),
    "HandThumb1": ("Hand", (0.745, 1.42, 0.005)),
    "HandThumb2": ("HandThumb1", (0.775, 1.41, 0.035)),
    "HandMiddle1": ("Hand", (0.805, 1.43, -0.02)),
    "HandMiddle2": ("HandMiddle1", (0.85, 1.43, -0.02)),
}
_LEFT_LEG: dict[str, tuple[str, Point]] = {
    "UpLeg": ("Hips", (0.09, 0.92, 0)),
    "Leg": ("UpLeg", (0.09, 0.495, 0)),
    "Foot": ("Leg", (0.09, 0.08, 0)),
    "ToeBase": ("Foot", (0.09, 0.015, 0.13)),
}
_TIPS: dict[str, Point] = {
    "Head": (0, 0.17, 0),
    "HandThumb2": (0.04, -0.005, 0.025),
    "HandMiddle2": (0.045, 0, 0),
    "ToeBase": (0, 0, 0.065),
}
SIDES = {"Left": 1, "Right": -1}  # The sign of X.


def _build() -> Skeleton:
    names: list[str] = []
    parents, places, tips = [], [], []
    limbs = [(side, limb) for limb in (_LEFT_ARM, _LEFT_LEG) for side in SIDES]
    for side, part in [("", _TRUNK), *limbs]:
        sign = SIDES.get(side, 1)
        for name, (parent, (x, y, z)) in part.items():
            parents.append(names.index(parent if parent in _TRUNK else side + parent) if parent else -1)
            places.append((sign * x, y, z))
            if name in _TIPS:
                x, y, z = _TIPS[name]
                tips.append(EndSite(len(names), (sign * x, y, z)))
            names.append(side + name)
    offsets = np.array(places)
    offsets[1:] -= offsets[parents[1:]]
    return Skeleton(names, parents, offsets.round(6), end_sites=tips, up="+y", unit=1.0)


SKELETON = _build()

HIPS, HIP_JOINT, THIGH, SHIN, BALL = (
    SKELETON.rest.translations[SKELETON.index(name)]
    for name in ("Hips", "LeftUpLeg", "LeftLeg", "LeftFoot", "LeftToeBase")
)
ANKLE_HEIGHT = _LEFT_LEG["Foot"][1][1]
# The two ends of the sole, on which the foot rolls: one from the ankle, the other from the ball.
HEEL = np.array([0, -ANKLE_HEIGHT, -0.045])
TOE = np.array([0, -ANKLE_HEIGHT - BALL[1], _TIPS["ToeBase"][2]])
