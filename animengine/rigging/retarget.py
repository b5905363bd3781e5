"""Putting a clip on another character."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from animengine.animation.clip import Clip
from animengine.animation.orientation import with_position
from animengine.animation.pose import Pose
from animengine.animation.skeleton import AXES, Skeleton
from animengine.math import quat
from animengine.rigging.followers import find_followers, take_along
from animengine.rigging.humanoid import Humanoid, NotHumanoidError, recognise
from animengine.rigging.joint_map import JointMap, read_joint_map, resolve
from animengine.rigging.parts import SIDES
from animengine.rigging.placement import detect_placement
from animengine.rigging.retarget_humanoid import transfer
from animengine.rigging.retarget_names import match_names, share_axes, transfer_matched
from animengine.rigging.survey import Survey
from animengine.skinning.character import Character

_ENOUGH_NAMES = 0.6  # The share of the smaller skeleton's joints whose names must match.


def retarget(
    clip: Clip, character: Character, *, foot_lock: bool = True, mapping: JointMap | None = None
) -> Clip:
    """`clip` on the skeleton of `character`, with the same name, frame count and frame time.

    Between humanoids, rest poses, joint axes, units, up axes and proportions may all differ. Root motion
    scales with the legs' length, and `foot_lock` holds planted feet on the floor, which is at zero.
    Other skeletons' joints are matched by name. `mapping` is a joint map, or the path of one.
    """
    return _retarget_all(clip.skeleton, [clip], character, foot_lock, mapping)[0]


def onto(
    source: Character, target: Character, *, foot_lock: bool = True, mapping: JointMap | None = None
) -> Character:
    """`target` with the clips of `source` in place of its own. A mesh with no skeleton is rigged first."""
    if not source.clips:
        raise ValueError(f"{source.name!r} has no clips to put on {target.name!r}.")
    if target.mesh is not None and len(target.skeleton) == 1 and len(source.skeleton) > 1:
        from animengine.rigging.autorig import rig

        target = rig(target)
    return target.replace(clips=_retarget_all(source.skeleton, source.clips, target, foot_lock, mapping))


def _retarget_all(
    skeleton: Skeleton, clips: Sequence[Clip], character: Character, foot_lock: bool, mapping: JointMap | None
) -> list[Clip]:
    tables, own = read_joint_map(mapping), character.skeleton
    if not any(tables.values()) and _are_the_same(skeleton, own):
        return [clip.replace(skeleton=own) for clip in clips]
    listed = {own.index(name): joint for name, joint in resolve(tables["joints"], skeleton).items()}
    extra = {joint: other for joint, other in listed.items() if other is not None}
    matches = {joint: other for joint, other in match_names(skeleton, own).items() if joint not in listed}
    try:
        whose = "The clip's skeleton"
        source = recognise(Survey(skeleton, clips), resolve(tables["source_parts"], skeleton))
        whose = repr(character.name)
        target = recognise(Survey(own, character.clips), resolve(tables["parts"], own))
    except NotHumanoidError as error:
        reason = str(error).replace("This is not", f"{whose} is not")
        if tables["parts"] or tables["source_parts"]:
            raise NotHumanoidError(reason) from None
        if not extra and len(matches) < _ENOUGH_NAMES * min(len(skeleton), len(own)):
            raise NotHumanoidError(
                f"{reason} Nor can the joints be matched by name, as only {len(matches)} of the "
                f'character\'s {len(own)} are in the clip. Pair them under "joints" in a joint map.'
            ) from None
        ups = (AXES[detect_placement(*each).up] for each in ((skeleton, clips), (own, character.clips)))
        change, matches = quat.between(*ups), dict(sorted((matches | extra).items()))
        return [
            _finish(clip, poses := clip.frames(), transfer_matched(poses, own, matches, change))
            for clip in clips
        ]

    followers = find_followers(target)
    target = _on_its_soles(target, character, followers)
    spare = _spare_joints(source, target, matches) if share_axes(skeleton, own, matches) else {}
    results = []
    for clip in clips:
        poses = clip.frames()
        result = transfer(poses, source, target, extra, clip.frame_time, foot_lock=foot_lock)
        result.rotations[:, list(spare)] = poses.rotations[:, list(spare.values())]
        results.append(_finish(clip, poses, take_along(result, followers)))
    return results


def _are_the_same(a: Skeleton, b: Skeleton) -> bool:
    if a is b:
        return True
    if (a.names, a.morph_names) != (b.names, b.morph_names) or not np.array_equal(a.parents, b.parents):
        return False
    if a.up != b.up and None not in (a.up, b.up):
        return False
    return bool(
        np.allclose(
            a.rest.translations, b.rest.translations, rtol=0, atol=1e-6 * np.abs(a.rest.translations).max()
        )
        and np.allclose(a.rest.scales, b.rest.scales)
        and quat.angle_between(a.rest.rotations, b.rest.rotations).max() < 1e-5
    )


def _spare_joints(source: Humanoid, target: Humanoid, matches: dict[int, int]) -> dict[int, int]:
    """Of two builds of one rig, the matched joints that move no part: a jaw, a tail, a cape."""
    tree, parents = Survey(target.skeleton), source.skeleton.parents
    driven = {each for part in target.joints.values() for each in tree.lineage(part)}
    return {
        joint: other
        for joint, other in matches.items()
        if joint not in driven and matches.get(tree.parents[joint]) == parents[other]
    }


def _on_its_soles(humanoid: Humanoid, character: Character, followers: dict[int, int]) -> Humanoid:
    """The humanoid with its T-pose raised or lowered until the mesh's soles are at height 0."""
    if (mesh := character.mesh) is None:
        return humanoid
    skeleton, pose = humanoid.skeleton, humanoid.t_pose
    in_leg = np.any([skeleton.subtree(humanoid.leg(side)[1]) for side in SIDES], axis=0)
    for joint, leader in followers.items():
        in_leg |= skeleton.subtree(joint) & in_leg[leader]
    vertices = np.flatnonzero(in_leg[mesh.joints[:, 0]])
    if not len(vertices):
        return humanoid
    rows = humanoid.up @ (take_along(pose, followers).world_matrices() @ mesh.inverse_binds)[:, :3]
    rows = np.einsum("vi,vij->vj", mesh.weights[vertices], rows[mesh.joints[vertices]])
    sole = float(((rows[:, :3] * mesh.positions[vertices]).sum(axis=1) + rows[:, 3]).min())
    hips = humanoid.joints["hips"]
    return replace(
        humanoid, t_pose=with_position(pose, hips, pose.world_positions()[hips] - sole * humanoid.up)
    )


def _finish(clip: Clip, poses: Pose, result: Pose) -> Clip:
    """`result` as a clip like `clip`, with the morph weights of the same names."""
    names = poses.skeleton.morph_names
    for index, name in enumerate(result.skeleton.morph_names):
        if name in names:
            result.morph_weights[:, index] = poses.morph_weights[:, names.index(name)]
    return Clip.from_poses(result, frame_time=clip.frame_time, name=clip.name)
