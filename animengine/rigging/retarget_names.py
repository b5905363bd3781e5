"""Carrying a motion between skeletons whose joints are matched by name."""

from collections.abc import Mapping

import numpy as np

from animengine._arrays import Floats
from animengine.animation.orientation import with_orientations, with_position, world_orientations
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.math import quat
from animengine.rigging.names import read_name
from animengine.rigging.survey import Survey
from animengine.rigging.vectors import best_rotation, dot, norm, unit


def match_names(source: Skeleton, target: Skeleton) -> dict[int, int]:
    """A source joint for each target joint that has one of its name, whatever the case and the prefix."""
    matches: dict[int, int] = {}
    for key in (lambda name: name, lambda name: read_name(name)[:2]):
        free: dict[object, list[int]] = {}
        taken = set(matches.values())
        for joint, name in enumerate(source.names):
            if joint not in taken:
                free.setdefault(key(name), []).append(joint)
        for joint, name in enumerate(target.names):
            if joint not in matches and free.get(key(name)) and key(name) != ("", ""):
                matches[joint] = free[key(name)].pop(0)
    return dict(sorted(matches.items()))


def share_axes(source: Skeleton, target: Skeleton, matches: Mapping[int, int]) -> bool:
    """Whether matched bones point the same way in their parents' spaces, as in two exports of one rig."""
    joints = [
        joint
        for joint, other in matches.items()
        if matches.get(int(target.parents[joint])) == source.parents[other]
    ]
    own, others = (
        target.rest.translations[joints],
        source.rest.translations[[matches[each] for each in joints]],
    )
    agreement = dot(unit(own), unit(others))[(norm(own) > 0) & (norm(others) > 0)]
    return len(agreement) > 0 and bool(np.quantile(agreement, 0.1) > 0.98)


def transfer_matched(poses: Pose, target: Skeleton, matches: Mapping[int, int], change: Floats) -> Pose:
    """Each matched bone points as the source's does. `change` turns the source's up axis to the target's."""
    source, tree = poses.skeleton, Survey(target)
    source_rest, rest = source.rest.world_positions(), tree.rest_points
    above = {
        joint: next((each for each in tree.lineage(joint)[-2::-1] if each in matches), -1)
        for joint in matches
    }
    # A bone from a root that stays on the floor is root motion, not part of the body.
    positions = poses.world_positions()
    spans = {
        joint: norm(positions[:, matches[joint]] - positions[:, matches[top]])
        for joint, top in above.items()
        if top >= 0
    }
    bones = [joint for joint, span in spans.items() if np.ptp(span) <= 0.2 * span.mean()]
    source_size = sum(float(spans[joint].mean()) for joint in bones)
    scale = (
        sum(float(norm(rest[joint] - rest[above[joint]])) for joint in bones) / source_size
        if source_size
        else 1.0
    )

    now, source_standing, standing = (world_orientations(each) for each in (poses, source.rest, target.rest))
    same_axes, wanted = share_axes(source, target, matches), {}
    to_source = {-1: quat.conjugate(change)}  # What turns each joint from its rest to the source's.
    for joint, other in matches.items():
        ends = [each for each in bones if above[each] == joint]
        start = to_source[above[joint]]
        if same_axes:
            start = quat.multiply(source_standing[other], quat.conjugate(standing[joint]))
        theirs = source_rest[[matches[each] for each in ends]] - source_rest[other]
        to_source[joint] = quat.multiply(
            best_rotation(quat.rotate(start, rest[ends] - rest[joint]), theirs), start
        )
        turn = quat.multiply(change, quat.multiply(now[:, other], quat.conjugate(source_standing[other])))
        wanted[joint] = quat.multiply(turn, quat.multiply(to_source[joint], standing[joint]))
    result = with_orientations(target.rest, wanted)
    for joint, other in matches.items():
        if above[joint] < 0:
            result = with_position(result, joint, scale * quat.rotate(change, positions[:, other]))
        elif joint not in bones or np.ptp(spans[joint]) > 1e-3 * source_size / len(bones):
            offset = quat.rotate(change, positions[:, other] - positions[:, matches[above[joint]]])
            result = with_position(result, joint, result.world_positions()[:, above[joint]] + scale * offset)
    return result
