"""Mirroring a motion from left to right.

Each joint has a twin, which may be itself. From a symmetric reference pose, a joint turns as the mirror
image of its twin does, so it does not matter how the two joints' own axes lie.
"""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.orientation import with_orientations, world_orientations
from animengine.animation.pose import Pose
from animengine.animation.skeleton import AXES
from animengine.math import quat
from animengine.rigging.humanoid import Humanoid, NotHumanoidError, recognise
from animengine.rigging.names import Name, read_name
from animengine.rigging.survey import Survey
from animengine.rigging.up_axis import detect_up
from animengine.rigging.vectors import best_rotation, norm

_MOST_LOPSIDED = 0.25  # The share of all bones' length by which a skeleton may miss its own mirror image.


class _Symmetry(NamedTuple):
    reference: Pose
    normal: Floats  # Of the plane in which the reference pose is symmetric.
    world_normal: Floats  # Of the upright plane, through the origin, in which the motion is mirrored.
    twins: dict[int, int]  # Without the joints that have none, such as a sword in one hand.


def mirror_clip(clip: Clip) -> Clip:
    """What the left side did, done by the right, and the other way round. Bones keep their lengths.

    Raises ValueError for a skeleton that has no left and right, such as a single hand.
    """
    survey, poses = Survey(clip.skeleton, [clip]), clip.frames()
    try:
        symmetry = _of_humanoid(survey, recognise(survey, {}))
    except NotHumanoidError:
        symmetry = _of_creature(survey)
    joints, twins = list(symmetry.twins), list(symmetry.twins.values())
    reference = symmetry.reference

    # A reflection is minus a half turn about its normal, and the two signs cancel.
    standing, half_turns = (
        world_orientations(reference),
        np.insert([symmetry.normal, symmetry.world_normal], 0, 0, 1),
    )
    turns = quat.multiply(world_orientations(poses)[:, twins], quat.conjugate(standing[twins]))
    turns = quat.multiply(half_turns[1], quat.multiply(turns, half_turns[0]))
    wanted = quat.multiply(turns, standing[joints])

    result = poses.replace()
    result.translations[:, joints] = _translations(poses, symmetry)
    linear = quat.to_matrix(reference.world_rotations())
    axes = (
        linear[joints].mT @ _reflection(symmetry.normal) @ linear[twins]
    ) ** 2  # Which axis becomes which.
    growth = np.divide(poses.scales, reference.scales, out=poses.scales.copy(), where=reference.scales != 0)
    sizes = np.where(reference.scales != 0, reference.scales, 1)[joints]
    result.scales[:, joints] = sizes * np.einsum("jab,fjb->fja", axes, growth[:, twins])
    morphs = [read_name(name) for name in clip.skeleton.morph_names]
    for index, name in enumerate(morphs):
        if name.side and (other := _opposite(name)) in morphs:
            result.morph_weights[:, index] = poses.morph_weights[:, morphs.index(other)]
    result = with_orientations(result, dict(zip(joints, wanted.swapaxes(0, 1), strict=True)))
    return Clip.from_poses(result, frame_time=clip.frame_time, name=clip.name)


def _reflection(normal: Floats) -> Floats:
    return np.eye(3) - 2 * np.outer(normal, normal)


def _opposite(name: Name) -> Name:
    return name._replace(side={"left": "right", "right": "left", "": ""}[name.side])


def _translations(poses: Pose, symmetry: _Symmetry) -> Floats:
    """(frames, twinned joints, 3) each joint moved from its place as its twin moves from its own."""
    reference, parents = symmetry.reference, poses.skeleton.parents
    joints, twins = list(symmetry.twins), list(symmetry.twins.values())
    linear = reference.world_matrices()[:, :3, :3]
    maps = np.linalg.pinv(linear[parents[joints]]) @ _reflection(symmetry.normal) @ linear[parents[twins]]
    is_root = parents[joints] < 0
    maps[is_root] = _reflection(symmetry.world_normal)
    # A joint that travels, as the hips do, has no place of its own but the origin.
    travels = np.zeros(len(parents), dtype=bool)
    moves = np.abs(poses.translations - reference.translations).max(axis=(0, 2)) > 1e-5 * norm(
        reference.translations
    )
    for joint, parent in enumerate(parents):
        travels[joint] = parent < 0 or (travels[parent] and not moves[parent])
    moves[joints] |= moves[twins]
    places = np.where((travels & moves)[:, None], 0, reference.translations)
    shifts = (poses.translations - places)[:, twins] * moves[twins, None]
    return np.asarray(places[joints] + np.einsum("jab,fjb->fja", maps, shifts))


def _of_humanoid(survey: Survey, humanoid: Humanoid) -> _Symmetry:
    known: dict[int, int] = {}
    for part, joint in humanoid.joints.items():
        side, _, rest = part.partition("_")
        other = humanoid.joints.get({"left": f"right_{rest}", "right": f"left_{rest}"}.get(side, part))
        if other is not None and len(path := survey.lineage(joint)) == len(
            other_path := survey.lineage(other)
        ):
            known |= dict(zip(path, other_path, strict=True))
        elif other is not None:
            known[joint] = other
    twins, _ = _find_twins(Survey(survey.skeleton, rest=humanoid.t_pose), humanoid.left, known)
    return _Symmetry(humanoid.t_pose, humanoid.left, humanoid.left, twins)


def _of_creature(survey: Survey) -> _Symmetry:
    """The rest pose's plane of symmetry is across an axis of the world, or of a joint near the root."""
    up = np.array(AXES[detect_up(survey, None)])
    fork = next((joint for joint in range(len(survey.skeleton)) if len(survey.children[joint]) > 1), 0)
    normals = [*np.eye(3), *quat.rotate(world_orientations(survey.rest)[fork], np.eye(3))]
    candidates: list[tuple[float, int, Floats, dict[int, int]]] = []
    for normal in normals:
        twins, misfit = _find_twins(survey, normal, {})
        pairs = sum(joint != twin for joint, twin in twins.items())
        if pairs or abs(normal @ up) < 0.5:  # A flat thing is not mirrored from top to bottom.
            candidates.append((round(misfit - 0.1 * (pairs > 0), 2), len(candidates), normal, twins))
    misfit, _, normal, twins = min(candidates)
    fingers = [name for name in survey.names if "finger" in name.parts]
    is_one_hand = len(fingers) > len(survey.skeleton) / 2 and len({name.side for name in fingers}) == 1
    if misfit > _MOST_LOPSIDED or is_one_hand:
        raise ValueError("This skeleton cannot be mirrored: it has no left and right halves that are alike.")
    level = normal if abs(normal @ up) < 1e-3 else np.roll(np.abs(up), -1 if up[1] else 1)
    return _Symmetry(_evened(survey, normal, twins), normal, level, twins)


def _evened(survey: Survey, normal: Floats, twins: dict[int, int]) -> Pose:
    """The rest pose with one of each two twins turned to match the other, as when it rests in mid-stride."""
    points, standing, wanted = survey.rest_points, world_orientations(survey.rest), {}
    turns = {-1: quat.identity()}
    for joint, twin in sorted(twins.items()):
        turn = quat.identity()
        if twin < joint:
            ends = [child for child in survey.children[joint] if child in twins]
            theirs = (points[[twins[end] for end in ends]] - points[twin]) @ _reflection(normal)
            turn = turns[survey.parents[joint]]
            turn = quat.multiply(best_rotation(quat.rotate(turn, points[ends] - points[joint]), theirs), turn)
        turns[joint], wanted[joint] = turn, quat.multiply(turn, standing[joint])
    return with_orientations(survey.rest, wanted)


def _find_twins(survey: Survey, normal: Floats, known: dict[int, int]) -> tuple[dict[int, int], float]:
    """Twins, from the roots down, and the share of the bones' length by which they fail to match."""
    points, count = survey.rest_points, len(survey.skeleton)
    bones = np.where(np.array(survey.parents)[:, None] < 0, 0, points - points[survey.parents])
    # A branch is compared by its first bone and the mean of its points, both from where it hangs.
    totals, sizes = points.copy(), np.ones(len(points))
    for point in reversed(range(len(points))):
        if (parent := survey.parents[point]) >= 0:
            totals[parent] += totals[point]
            sizes[parent] += sizes[point]
    shapes = np.stack([bones, totals / sizes[:, None] - points + bones], axis=1)
    mirrored, names = shapes @ _reflection(normal), survey.names
    named = {name for name in names if name.side}

    def cost(joint: int, other: int) -> float:
        if joint in known or other in known:
            return -2.0 if known.get(joint) == other else np.inf
        if names[joint].side and _opposite(names[joint]) == names[other]:
            return -1.0
        if joint == other and _opposite(names[joint]) in named:
            return np.inf
        gap = norm(shapes[joint] - mirrored[other]).sum() / max(norm(shapes[joint]).sum(), 1e-30)
        if joint == other:
            return min(float(gap), 0.4)
        return float(gap) + 0.01 if gap < 0.4 and sizes[joint] == sizes[other] else np.inf

    twins, roots = dict(known), [joint for joint in range(count) if survey.parents[joint] < 0]
    for joint in range(-1, count):
        if joint >= 0 and twins.get(joint, -1) < joint:
            continue
        ours, theirs = (
            (roots, roots) if joint < 0 else (survey.children[joint], survey.children[twins[joint]])
        )
        options = [(cost(a, b), a, b) for a in ours for b in theirs if max(a, b) < count]
        for price, a, b in sorted(options):
            if price < np.inf and a not in twins and b not in twins:
                twins[a], twins[b] = b, a
    joints, others = list(twins), list(twins.values())
    missed = norm(bones[joints] - mirrored[others, 0]).sum() / 2
    missed += norm(np.delete(bones[:count], joints, axis=0)).sum() / 2
    return twins, float(missed / max(norm(bones[:count]).sum(), 1e-30))
