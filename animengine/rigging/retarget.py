"""Putting a clip on another character."""

from contextlib import suppress

import numpy as np

from animengine.animation.clip import Clip
from animengine.animation.orientation import with_position, world_orientations
from animengine.animation.pose import Pose
from animengine.animation.skeleton import AXES, Skeleton
from animengine.math import quat
from animengine.rigging.arguments import require_type
from animengine.rigging.contacts import find_footing
from animengine.rigging.flesh import modelled_pose, on_its_soles, outline
from animengine.rigging.followers import find_followers, take_along
from animengine.rigging.foot_lock import lock_feet
from animengine.rigging.humanoid import Humanoid, NotHumanoidError, recognise
from animengine.rigging.joint_map import JointMap, Table, read_joint_map, resolve
from animengine.rigging.placement import detect_placement
from animengine.rigging.retarget_humanoid import transfer
from animengine.rigging.retarget_names import match_names, share_axes, transfer_matched
from animengine.rigging.survey import Survey
from animengine.rigging.tips import refit, with_tips
from animengine.skinning.character import Character

_ENOUGH_NAMES = 0.6  # The share of the smaller skeleton's joints whose names must match.
_LONGEST_LOOP = 10.0  # Seconds.
_LOOP_GAP = np.radians(1)  # Between the first and last frames of a clip that loops.


def retarget(
    clip: Clip, character: Character, *, foot_lock: bool = True, mapping: JointMap | None = None
) -> Clip:
    """`clip` on the skeleton of `character`, with the same name, frame count and frame time.

    Between humanoids, rest poses, joint axes, units, up axes and proportions may all differ. Root motion
    scales with the legs' length, and `foot_lock` holds planted feet on the floor, which is at zero.
    Other skeletons' joints are matched by name. `mapping` is a joint map, or the path of one.
    """
    require_type(clip, Clip)
    require_type(character, Character)
    return _retarget_all(Character(clip.skeleton, clips=[clip]), character, foot_lock, mapping)[0]


def onto(
    source: Character, target: Character, *, foot_lock: bool = True, mapping: JointMap | None = None
) -> Character:
    """`target` with the clips of `source` in place of its own. A mesh with no skeleton is rigged first."""
    if not source.clips:
        raise ValueError(f"{source.name!r} has no clips to put on {target.name!r}.")
    from animengine.rigging.autorig import is_bare, rig

    if target.mesh is not None and is_bare(target) and len(source.skeleton) > 1:
        target = rig(target)
    return target.replace(clips=_retarget_all(source, target, foot_lock, mapping))


def _retarget_all(
    source: Character, target: Character, foot_lock: bool, mapping: JointMap | None
) -> list[Clip]:
    tables, skeleton, own = read_joint_map(mapping), source.skeleton, target.skeleton
    if not any(tables.values()) and _are_the_same(skeleton, own):
        return [clip.replace(skeleton=own) for clip in source.clips]
    listed = {own.index(name): joint for name, joint in resolve(tables["joints"], skeleton).items()}
    extra = {joint: other for joint, other in listed.items() if other is not None}
    matches = {joint: other for joint, other in match_names(skeleton, own).items() if joint not in listed}
    try:
        performer = humanoid_of(source, tables["source_parts"], "The clip's skeleton")
        wearer = humanoid_of(target, tables["parts"], repr(target.name))
    except NotHumanoidError as error:
        if tables["parts"] or tables["source_parts"]:
            raise
        if not extra and not matches and target.mesh is not None and len(own) == 1:
            raise NotHumanoidError(
                f"{target.name!r} has no skeleton. Give it one with animengine.rig."
            ) from None
        if not extra and len(matches) < _ENOUGH_NAMES * min(len(skeleton), len(own)):
            raise NotHumanoidError(
                f"{error} Nor can the joints be matched by name, as only {len(matches)} of the "
                f'character\'s {len(own)} are in the clip. Pair them under "joints" in a joint map.'
            ) from None
        return _by_matches(source, target, dict(sorted((matches | extra).items())))

    followers, skin = find_followers(wearer), outline(wearer, target.mesh)
    spare = _spare_joints(performer, wearer, matches) if share_axes(skeleton, own, matches) else {}
    results = []
    for clip in source.clips:
        poses = (clip if performer.skeleton is skeleton else refit(clip, performer.skeleton)).frames()
        run, own_frames = _with_neighbours(poses, performer, clip.duration)
        footing = find_footing(performer, run, clip.frame_time)
        result, footing = transfer(run, performer, wearer, footing, extra)
        if foot_lock:
            result = lock_feet(result, wearer, footing, skin, clip.frame_time)
        result = result[own_frames]
        result.rotations[:, list(spare)] = poses.rotations[:, list(spare.values())]
        done = _finish(clip, poses, take_along(result, followers))
        results.append(done if wearer.skeleton is own else refit(done, own))
    return results


def humanoid_of(character: Character, table: Table, who: str) -> Humanoid:
    """With all that the mesh tells. If the limbs end in End Sites, its skeleton is the one with tips."""
    skeleton, clips = character.skeleton, character.clips
    given = resolve(table, skeleton)
    try:
        humanoid = recognise(Survey(skeleton, clips), given)
    except NotHumanoidError as error:
        if skeleton.end_sites and not given:
            with suppress(NotHumanoidError):
                tipped = with_tips(skeleton)
                return recognise(Survey(tipped, [refit(clip, tipped) for clip in clips]), {})
        raise NotHumanoidError(str(error).replace("This is not", f"{who} is not")) from None
    # A BVH file's generated body is modelled on the T-pose, and has nothing to add to it.
    if not skeleton.end_sites and (modelled := modelled_pose(character, humanoid)) is not None:
        humanoid = recognise(Survey(skeleton, clips, rest=modelled), {**given, **humanoid.joints})
    return on_its_soles(humanoid, character.mesh)


def _with_neighbours(poses: Pose, humanoid: Humanoid, duration: float) -> tuple[Pose, slice]:
    """A loop between two more of its cycles, so that it still closes once its feet are held."""
    count, hips = poses.shape[0], humanoid.joints["hips"]
    ends = world_orientations(poses[[0, -1]])[:, list(humanoid.joints.values())]
    if count < 3 or duration > _LONGEST_LOOP or quat.angle_between(*ends).max() > _LOOP_GAP:
        return poses, slice(None)
    places = poses.world_positions()[:, hips]
    cycles, frames = np.divmod(np.arange(3 * count - 2), count - 1)
    cycles[2 * count - 2], frames[2 * count - 2] = 1, count - 1  # The clip's own last frame.
    run = with_position(
        poses[frames], hips, places[frames] + (cycles[:, None] - 1) * (places[-1] - places[0])
    )
    return run, slice(count - 1, 2 * count - 1)


def _by_matches(source: Character, target: Character, matches: dict[int, int]) -> list[Clip]:
    change = quat.between(
        *(AXES[detect_placement(each.skeleton, each.clips).up] for each in (source, target))
    )
    results = []
    for clip in source.clips:
        poses = clip.frames()
        results.append(_finish(clip, poses, transfer_matched(poses, target.skeleton, matches, change)))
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


def _finish(clip: Clip, poses: Pose, result: Pose) -> Clip:
    """`result` as a clip like `clip`, with the morph weights of the same names."""
    names = poses.skeleton.morph_names
    for index, name in enumerate(result.skeleton.morph_names):
        if name in names:
            result.morph_weights[:, index] = poses.morph_weights[:, names.index(name)]
    return Clip.from_poses(result, frame_time=clip.frame_time, name=clip.name)
