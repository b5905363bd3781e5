"""A mannequin for a humanoid. In the studio it is 1.75 m tall and faces +Z, its hips at the origin."""

import math

import numpy as np

from animengine.rigging.body.hands import Hand, digits_of
from animengine.rigging.body.limbs import add_arm, add_foot, add_leg
from animengine.rigging.body.sculpture import FORWARD, LEFT, Sculpture, length, unit
from animengine.rigging.body.stance import Stance, usual_pose
from animengine.rigging.body.trunk import add_head, add_trunk
from animengine.rigging.humanoid import Humanoid
from animengine.rigging.survey import Survey

_SIDES = {"left": 1.0, "right": -1.0}
_ANKLE_TO_SHOULDER = 1.345  # Metres, in the studio.
_ARM_DROP = math.radians(38)  # Below level: halfway to where arms mostly are, and clear of the ribs.
_LEG_SPREAD = math.radians(10)
_ANKLE_HEIGHTS = (0.05, 0.15)  # Metres: the least and the most.
_LONGEST_EDGE = 0.018


def sculpt_figure(humanoid: Humanoid, survey: Survey) -> tuple[Stance, Sculpture]:
    stance = _spread_stance(humanoid, survey)
    ankle_height = _ankle_height(humanoid, stance)
    sculpture = Sculpture(_LONGEST_EDGE)
    add_trunk(sculpture, stance, humanoid)
    add_head(sculpture, stance, humanoid)
    for side, sign in _SIDES.items():
        joints = {
            name.removeprefix(f"{side}_"): joint
            for name, joint in humanoid.joints.items()
            if name.startswith(f"{side}_")
        }
        add_leg(sculpture, stance, joints, humanoid.joints["hips"], sign)
        add_foot(sculpture, stance, joints, ankle_height)
        add_arm(sculpture, stance, joints, sign)
        along = unit(stance.points[joints["hand"]] - stance.points[joints["lower_arm"]], sign * LEFT)
        axes = np.array([FORWARD, unit(sign * np.cross(FORWARD, along)), along])
        Hand(sculpture, stance, joints["hand"], axes).sculpt(digits_of(survey, joints))
    return stance, sculpture


def _ankle_height(humanoid: Humanoid, stance: Stance) -> float:
    """In the studio. The T-pose stands on a floor at zero."""
    ankle = humanoid.t_pose.world_positions()[humanoid.joints["left_foot"]]
    return float(np.clip(ankle @ humanoid.up * length(stance.to_studio[0, :3]), *_ANKLE_HEIGHTS))


def _spread_stance(humanoid: Humanoid, survey: Survey) -> Stance:
    """An A-pose with the feet apart and flat, and with the bone lengths that the clips use."""
    t_pose, joints, usual = humanoid.t_pose, humanoid.joints, usual_pose(survey)
    translations = usual.translations.copy()
    carriers = survey.lineage(joints["hips"])  # Their translations are travel, not bone lengths.
    translations[carriers] = t_pose.translations[carriers]
    stance = Stance(t_pose.replace(translations=translations, scales=usual.scales))
    hips, knees, ankles, shoulders = (
        stance.points[[joints[f"left_{part}"], joints[f"right_{part}"]]].mean(axis=0)
        for part in ("upper_leg", "lower_leg", "foot", "upper_arm")
    )
    span = length(shoulders - hips) + length(hips - knees) + length(knees - ankles)
    # Spread legs reach less far down, and the soles should stay on the floor.
    drop = (1 - math.cos(_LEG_SPREAD)) * length(hips - ankles) * humanoid.up
    stance.shift(joints["hips"], -drop)
    axes = np.array([humanoid.left, humanoid.up, humanoid.forward])
    stance.view(hips - drop, axes, _ANKLE_TO_SHOULDER / span)
    for side, sign in _SIDES.items():
        turns = {"upper_arm": -_ARM_DROP, "upper_leg": _LEG_SPREAD, "foot": -_LEG_SPREAD}
        rotvecs = sign * np.outer(list(turns.values()), FORWARD)
        stance.turn([joints[f"{side}_{part}"] for part in turns], rotvecs)
    return stance
