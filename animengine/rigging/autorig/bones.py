"""Which joints move the skin, and the line segments that stand for them in bind space."""

import re
from typing import NamedTuple

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.math.transform import transform_points
from animengine.rigging.followers import find_followers
from animengine.rigging.humanoid import Humanoid, NotHumanoidError, find_humanoid
from animengine.rigging.names import words_of
from animengine.rigging.vectors import norm, unit
from animengine.skinning.character import Character

_CONTROL = re.compile(r"\b(ik|pole|target|ctrl|control|mch|prop|weapon|socket|\w*slot|camera|footsteps?)\b")
_TIP = re.compile(r"\b(end|nub|tip|top|site|effector)\b")
_CARRIER = re.compile(r"\b(root|armature|rig|reference|world|master|scene)\b")
_SHORTEST = 1e-3  # Of the mesh's size.
_CROTCH = 0.18  # Below the hip joints, in lengths of a thigh.
_CHIN = 0.5, -0.15  # Forwards and upwards from the head joint, in lengths of the head's bone.


class Bones(NamedTuple):
    joints: Ints  # (bones,) the joint that moves each. A joint has one to each of its children.
    starts: Floats  # (bones, 3)
    ends: Floats
    may_carry: Bools  # It starts at a root, which may be on the floor and only carry the figure about.

    def at(self, shares: Floats) -> Floats:
        """(bones, shares, 3) points along each."""
        return self.starts[:, None] + shares[:, None] * (self.ends - self.starts)[:, None]


def find_bones(character: Character, *, used: Bools, barred: Bools, size: float) -> Bones:
    """The joints in `used` are known to move skin, and those in `barred` are known not to."""
    skeleton, mesh = character.skeleton, character.require_mesh()
    points, words = mesh.pivots, [words_of(name) for name in skeleton.names]
    try:
        humanoid = find_humanoid(skeleton)
    except NotHumanoidError:
        humanoid = None
    belongs = np.array([not _CONTROL.search(each) for each in words])
    if humanoid is not None:
        belongs &= _in_the_body(humanoid)
        belongs[list(humanoid.joints.values())] = True
    belongs |= used | (not belongs.any())
    tips: list[list[Floats]] = [
        [points[child] for child in children if belongs[child]] for children in skeleton.children
    ]
    for site in skeleton.end_sites:
        tips[site.joint].append(transform_points(np.linalg.pinv(mesh.inverse_binds[site.joint]), site.offset))

    rows: list[tuple[int, Floats, Floats, bool]] = []
    is_root = np.zeros(len(skeleton), dtype=bool)  # Or where its root is, or named like one.
    for joint, parent in enumerate(skeleton.parents.tolist()):
        like_root = _CARRIER.search(words[joint]) or norm(points[joint] - points[parent]) <= _SHORTEST * size
        is_root[joint] = parent < 0 or (is_root[parent] and bool(like_root))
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
        if humanoid is not None and joint == humanoid.joints["hips"]:
            ends.append(_crotch(humanoid, points))
        rows += [(joint, start, end, is_root[joint] and not used[joint]) for end in ends]
    rows = rows or [
        (joint, points[joint], points[joint], False) for joint in np.flatnonzero(belongs).tolist()
    ]
    return Bones(*(np.array(column) for column in zip(*rows, strict=True)))


def _in_the_body(humanoid: Humanoid) -> Bools:
    """(joints,) True from the hips down, and for feet and the like that hang on the root."""
    skeleton = humanoid.skeleton
    tops = humanoid.joints["hips"], *find_followers(humanoid)
    return np.asarray(np.any([skeleton.subtree(top) for top in tops], axis=0))


def _onwards(character: Character, joint: int, size: float) -> Floats:
    """The bone of a last joint, which no file gives: it goes on as the bone before it did."""
    mesh, parents = character.require_mesh(), character.skeleton.parents
    points, above = mesh.pivots, parents[joint]
    while above >= 0 and norm(points[joint] - points[above]) <= _SHORTEST * size:
        above = parents[above]
    if above < 0:
        return np.zeros(3)
    before: Floats = points[joint] - points[above]
    # In most rigs every bone lies along the same axis of its own joint.
    local = unit(mesh.inverse_binds[above, :3, :3] @ before)
    turned: Floats = unit(np.linalg.pinv(mesh.inverse_binds[joint, :3, :3]) @ local) * norm(before)
    return turned if np.abs(local).max() > 0.99 and turned @ before > 0 else before


def _crotch(humanoid: Humanoid, points: Floats) -> Floats:
    """Without a bone to it, the floor of the pelvis would be shared between the thighs."""
    (left, left_knee, _), (right, right_knee, _) = (
        points[list(humanoid.leg(side))] for side in ("left", "right")
    )
    return np.asarray((left + right) / 2 + _CROTCH * (left_knee - left + right_knee - right) / 2)


def _to_chin(humanoid: Humanoid, points: Floats) -> Floats:
    """Without a bone of its own the jaw, which is nearer to the neck, would stay behind as the head turns."""
    left, right, head, hips = (
        points[humanoid.joints[part]] for part in ("left_upper_arm", "right_upper_arm", "head", "hips")
    )
    up = unit(head - hips)
    return np.asarray(_CHIN[0] * unit(np.cross(left - right, up)) + _CHIN[1] * up)
