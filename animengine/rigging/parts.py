"""Which joint is which part of a humanoid."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from animengine.animation.orientation import world_orientations
from animengine.math import quat
from animengine.rigging.fingers import SEGMENTS, find_fingers
from animengine.rigging.limbs import ARM, LEG, Limb, Pair, find_limbs, stands
from animengine.rigging.survey import Survey
from animengine.rigging.vectors import across, dot, norm, unit

SIDES = ("left", "right")
REQUIRED = ("hips", *(f"{side}_{part}" for side in SIDES for part in ARM.parts + LEG.parts))
FINGER_PARTS = tuple(f"{finger}_{each}" for finger, segments in SEGMENTS.items() for each in segments)
PARTS = (
    "hips",
    "head",
    *(f"{side}_{part}" for side in SIDES for part in ("shoulder", *ARM.parts, *LEG.parts, "toes")),
    *(f"{side}_{part}" for side in SIDES for part in FINGER_PARTS),
)


class NotHumanoidError(ValueError):
    """A skeleton that is no humanoid. The message says which parts are missing."""


class Parts(NamedTuple):
    joints: dict[str, int]
    spine: tuple[int, ...]
    neck: tuple[int, ...]

    def limb(self, side: str, parts: tuple[str, str, str]) -> Limb:
        a, b, c = (self.joints[f"{side}_{part}"] for part in parts)
        return a, b, c

    def pair(self, parts: tuple[str, str, str]) -> Pair:
        """The left limb, then the right."""
        return Pair((self.limb("left", parts), self.limb("right", parts)), -1, 0.0, 0.0)


def find_parts(survey: Survey, given: Mapping[str, int | None]) -> Parts:
    """What is `given` stands, and None there means "has no such part". The rest is found."""
    known = {part: joint for part, joint in given.items() if joint is not None}
    if not all(part in known for part in REQUIRED[1:]):
        known = _find_limb_joints(survey, known) | known
    _require_limbs(survey, known, given)
    chest = survey.fork(known["left_upper_arm"], known["right_upper_arm"])
    pelvis = survey.fork(known["left_upper_leg"], known["right_upper_leg"])
    hips = known.setdefault("hips", _hips(survey, survey.fork(chest, pelvis)))
    if min(chest, pelvis, hips) < 0 or not all(hips in survey.lineage(each) for each in (chest, pelvis)):
        raise NotHumanoidError(
            "This is not a humanoid: it has no hips that carry both the legs and the arms."
        )

    found: dict[str, int | None] = {"head": _head(survey, known, chest)}
    for side in SIDES:
        found[f"{side}_shoulder"] = _collar(survey, chest, known[f"{side}_upper_arm"])
        found[f"{side}_toes"] = _toes(survey, known[f"{side}_foot"])
        found |= {f"{side}_{part}": at for part, at in find_fingers(survey, known[f"{side}_hand"]).items()}
    found = {part: joint for part, joint in found.items() if joint not in known.values()} | known | {**given}
    joints = {part: joint for part in PARTS if (joint := found.get(part)) is not None}
    spine = (*survey.between(hips, chest), chest) if chest != hips else ()
    return Parts(joints, spine, tuple(survey.between(chest, joints["head"])) if "head" in joints else ())


def _find_limb_joints(survey: Survey, known: Mapping[str, int]) -> dict[str, int]:
    arms, legs, doubt = find_limbs(survey)
    if doubt and not known:
        raise NotHumanoidError(f"This is not a humanoid: {doubt}, so it has no arms.")
    first_is_left = [True, True]
    if arms and legs:
        first_is_left[1] = _first_leg_is_left(survey, arms, legs, known)
        first_is_left[0] = first_is_left[1] == _firsts_share_a_side(survey, arms, legs)
    return {
        f"{side}_{part}": point
        for pair, kind, in_order in zip((arms, legs), (ARM, LEG), first_is_left, strict=True)
        if pair
        for side, limb in zip(SIDES, pair.limbs if in_order else pair.limbs[::-1], strict=True)
        for part, point in zip(kind.parts, limb, strict=True)
        if survey.is_joint(point)
    }


def _require_limbs(survey: Survey, known: Mapping[str, int], given: Mapping[str, int | None]) -> None:
    missing = [part for part in REQUIRED[1:] if part not in known or given.get(part, 0) is None]
    if missing:
        raise NotHumanoidError(
            f"This is not a humanoid: no joint was found for {', '.join(missing)}. "
            "If it is one, name these parts in a joint map."
        )
    names = survey.skeleton.names
    for side in SIDES:
        for parts in (ARM.parts, LEG.parts):
            for above, below in (parts[:2], parts[1:]):
                top, bottom = known[f"{side}_{above}"], known[f"{side}_{below}"]
                if top not in survey.lineage(bottom)[:-1]:
                    raise NotHumanoidError(
                        f"The {side}_{below}, {names[bottom]!r}, must hang on the {side}_{above}, "
                        f"{names[top]!r}, but does not."
                    )
    parts_of: dict[int, str] = {}
    for part, joint in known.items():
        if parts_of.setdefault(joint, part) != part:
            raise NotHumanoidError(f"{names[joint]!r} cannot be both the {parts_of[joint]} and the {part}.")


def _named_left(survey: Survey, pair: Pair) -> float:
    """1 if names put the first limb on the left, -1 if on the right, 0 if they do not say."""
    votes = {"left": 1, "right": -1, "": 0}
    first, second = (sum(votes[survey.names[point].side] for point in limb) for limb in pair.limbs)
    return (first - second) / 6


def _first_leg_is_left(survey: Survey, arms: Pair, legs: Pair, known: Mapping[str, int]) -> bool:
    """Knees bend backwards and feet point forwards. Some files' names are those of a mirror image."""
    for pair, kind in ((legs, LEG), (arms, ARM)):
        for side, part in ((side, part) for side in SIDES for part in kind.parts):
            for index, limb in enumerate(pair.limbs):
                if known.get(f"{side}_{part}") in limb:
                    is_left = (side == "left") == (index == 0)
                    return is_left if pair is legs else is_left == _firsts_share_a_side(survey, arms, legs)
    # A badly calibrated suit can turn the thighs right round, so a rest pose that stands is asked first.
    upright = stands(survey.rest_points, arms, legs)
    points, posed = survey.points, survey.rest_points if upright else survey.points
    evidence = 0.25 * _named_left(survey, legs)
    for hip, knee, ankle in legs.limbs:
        hinge = np.cross(unit(points[:, knee] - points[:, hip]), unit(points[:, ankle] - points[:, knee]))
        if upright:
            hinge = quat.rotate(quat.conjugate(survey.orientations[:, hip]), hinge)
            hinge = quat.rotate(world_orientations(survey.rest)[hip], hinge)
        shin = unit(posed[..., ankle, :] - posed[..., knee, :])
        foot = unit(posed[..., survey.longest_path(ankle)[-1], :] - posed[..., ankle, :])
        evidence += dot(hinge + 0.4 * np.cross(foot, shin), legs.sideways(posed)).mean()
    # With nothing else to go by, a figure faces +Z or -Y, and either way its left is +X.
    return bool(evidence + 0.01 * legs.sideways(survey.rest_points)[0] >= 0)


def _firsts_share_a_side(survey: Survey, arms: Pair, legs: Pair) -> bool:
    points = survey.rest_points[None] if stands(survey.rest_points, arms, legs) else survey.points
    agreement = dot(arms.sideways(points), legs.sideways(points)).mean()
    return bool(agreement + 0.2 * _named_left(survey, arms) * _named_left(survey, legs) >= 0)


def _hips(survey: Survey, fork: int) -> int:
    """Where legs and spine part, unless the legs hang on the first joint of the spine, as in a Biped."""
    above = survey.parents[fork]
    if fork >= 0 and above >= 0 and "hips" in survey.names[above].parts - survey.names[fork].parts:
        return above
    return fork


def _collar(survey: Survey, chest: int, upper_arm: int) -> int | None:
    chain = survey.between(chest, upper_arm)
    # Some exporters lead up to a bone with a joint that never turns.
    turning = [joint for joint in chain if np.ptp(survey.poses.rotations[:, joint], axis=0).max() > 1e-4]
    named = [joint for joint in chain if "shoulder" in survey.names[joint].parts]
    real = [joint for joint in named if not survey.skeleton.names[joint].startswith("__")]
    return next(iter(real or turning or chain), None)


def _toes(survey: Survey, foot: int) -> int | None:
    """The one joint that bends the front of the foot. Five separate toes have none."""
    path = survey.longest_path(foot)
    for above, point in pairwise(path):
        if sum(survey.reach[survey.children[above]] > 0) > 1:
            break
        far_enough = survey.distance(foot, point) > 0.35 * survey.reach[foot]
        if survey.is_joint(point) and far_enough and not survey.names[point].parts & {"tip", "helper"}:
            return point
    return None


def _head(survey: Survey, known: Mapping[str, int], chest: int) -> int | None:
    limbs = {point for part in REQUIRED[1:] for point in survey.lineage(known[part])}
    branches = [child for child in survey.children[chest] if child not in limbs and survey.is_joint(child)]
    for branch in branches:
        for point in [branch, *survey.below(branch)]:
            if "head" in survey.names[point].parts:
                return point
    branches = [each for each in branches if "helper" not in survey.names[each].parts]
    if not branches:
        return None
    points = survey.points
    shoulders = (points[:, known["left_upper_arm"]] + points[:, known["right_upper_arm"]]) / 2
    up = unit(shoulders - (points[:, known["left_upper_leg"]] + points[:, known["right_upper_leg"]]) / 2)

    def rise(branch: int) -> float:
        offsets = points[:, [branch, *survey.below(branch)]] - shoulders[:, None]
        return float(
            (dot(offsets, up[:, None]) - 0.5 * norm(across(offsets, up[:, None]))).mean(axis=0).max()
        )

    branch = max(branches, key=rise)
    if rise(branch) <= 0:
        return None
    path = [point for point in survey.longest_path(branch) if "tip" not in survey.names[point].parts]
    for point in path:
        if len(survey.children[point]) > 1 and (point != branch or len(path) <= 2):
            return point  # The eyes, the jaw and the hair hang on it.
    # A last joint marks the top of the skull if its bone is longer than the neck's.
    if len(path) > 2 and survey.lengths[path[-1]] > 1.2 * survey.lengths[path[-2]]:
        path.pop()
    return next((point for point in path[::-1] if survey.is_joint(point)), None)
