"""Which joints move the skin, and the line segments that stand for them in bind space."""

import re
from typing import NamedTuple

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.math.transform import transform_points
from animengine.rigging.humanoid import Humanoid, NotHumanoidError, find_humanoid
from animengine.rigging.survey import Survey
from animengine.rigging.vectors import norm, unit
from animengine.skinning.character import Character

_CONTROL = re.compile(r"\b(ik|pole|target|ctrl|control|mch|prop|weapon|socket|\w*slot|camera|footsteps?)\b")
_TIP = re.compile(r"\b(end|nub|tip|top|site|effector)\b")
_CARRIER = re.compile(r"\b(root|armature|rig|reference|world|master|scene)\b")
_SHORTEST = 1e-3  # Of the mesh's size.
_CHIN = 0.5, -0.15  # Forwards and upwards from the head joint, in lengths of the head's bone.


class Bones(NamedTuple):
    joints: Ints  # (bones,) the joint that moves each. A joint has one to each of its children.
    starts: Floats  # (bones, 3)
    ends: Floats

    def at(self, shares: Floats) -> Floats:
        """(bones, shares, 3) points along each."""
        return self.starts[:, None] + shares[:, None] * (self.ends - self.starts)[:, None]


def find_bones(character: Character, *, used: Bools, barred: Bools, size: float) -> Bones:
    """The joints in `used` are known to move skin, and those in `barred` are known not to."""
    skeleton, mesh = character.skeleton, character.require_mesh()
    points, words = mesh.pivots, [_words(name) for name in skeleton.names]
    try:
        humanoid = find_humanoid(skeleton)
    except NotHumanoidError:
        humanoid = None
    belongs = _in_the_body(character, humanoid, words) | used
    belongs |= ~belongs.any()
    tips: list[list[Floats]] = [
        [points[child] for child in children if belongs[child]] for children in skeleton.children
    ]
    for site in skeleton.end_sites:
        tips[site.joint].append(transform_points(np.linalg.pinv(mesh.inverse_binds[site.joint]), site.offset))

    rows = []
    for joint in np.flatnonzero(belongs & ~barred).tolist():
        start = points[joint]
        ends = [tip for tip in tips[joint] if norm(tip - start) > _SHORTEST * size]
        if not tips[joint]:
            if not used[joint] and (used.any() or _TIP.search(words[joint])):
                continue  # It only marks where its parent's bone ends.
            ends = [start + _onwards(character, joint, size)]
        elif not ends and (used[joint] or not skeleton.children[joint]):
            ends = [start]
        if ends and humanoid is not None and joint == humanoid.joints.get("head"):
            ends.append(start + _to_chin(humanoid, points) * max(norm(end - start) for end in ends))
        rows += [(joint, start, end) for end in ends]
    rows = rows or [(joint, points[joint], points[joint]) for joint in np.flatnonzero(belongs).tolist()]
    return Bones(*(np.array(column) for column in zip(*rows, strict=True)))


def _words(name: str) -> str:
    return " ".join(re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)).lower()


def _in_the_body(character: Character, humanoid: Humanoid | None, words: list[str]) -> Bools:
    """(joints,) False for controls, and for roots that only carry the figure about."""
    skeleton, mesh = character.skeleton, character.require_mesh()
    belongs = np.array([not _CONTROL.search(each) for each in words])
    if humanoid is not None:
        belongs[list(humanoid.joints.values())] = True
        belongs[Survey(skeleton).lineage(humanoid.joints["hips"])] = False
        belongs[humanoid.joints["hips"]] = True
        return belongs
    for joint, parent in enumerate(skeleton.parents.tolist()):
        on_top = parent < 0 or not belongs[parent]
        if on_top and _CARRIER.search(words[joint]) and not mesh.inverse_binds[joint, :3, 3].any():
            belongs[joint] = not skeleton.children[joint]
    return belongs


def _onwards(character: Character, joint: int, size: float) -> Floats:
    """The bone of a last joint, which no file gives: it goes on as the bone before it did."""
    points, parents = character.require_mesh().pivots, character.skeleton.parents
    above = parents[joint]
    while above >= 0 and norm(points[joint] - points[above]) <= _SHORTEST * size:
        above = parents[above]
    return np.zeros(3) if above < 0 else np.asarray(points[joint] - points[above])


def _to_chin(humanoid: Humanoid, points: Floats) -> Floats:
    """Without a bone of its own the jaw, which is nearer to the neck, would stay behind as the head turns."""
    left, right, head, hips = (
        points[humanoid.joints[part]] for part in ("left_upper_arm", "right_upper_arm", "head", "hips")
    )
    up = unit(head - hips)
    return np.asarray(_CHIN[0] * unit(np.cross(left - right, up)) + _CHIN[1] * up)
