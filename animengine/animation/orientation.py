"""Reading and setting how joints are turned in the world, also under scales that mirror."""

from collections.abc import Mapping

import numpy as np

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.math import quat


def world_orientations(pose: Pose) -> Floats:
    """(..., joints, 4) like `pose.world_rotations()`, with negative scales counted.

    Turning a joint's orientation by some rotation turns all that hangs on it by that rotation.
    """
    if (pose.scales >= 0).all():
        return pose.world_rotations()
    return pose.replace(rotations=quat.multiply(pose.rotations, _half_turns(pose.scales))).world_rotations()


def with_orientations(pose: Pose, wanted: Mapping[int, Floats]) -> Pose:
    """A copy in which some joints have the given world orientations. The others keep their local ones."""
    shape = np.broadcast_shapes(pose.shape, *(each.shape[:-1] for each in wanted.values()))
    result = pose.replace(rotations=np.broadcast_to(pose.rotations, (*shape, *pose.rotations.shape[-2:])))
    parents, rotations = pose.skeleton.parents.tolist(), result.rotations
    flips = _half_turns(pose.scales) if (pose.scales < 0).any() else None
    needed = set()
    for joint in wanted:
        while joint >= 0 and joint not in needed:
            needed.add(joint)
            joint = parents[joint]
    world = {-1: quat.identity()}
    for joint in sorted(needed):
        above = world[parents[joint]]
        if joint in wanted:
            world[joint] = wanted[joint]
            local = quat.multiply(quat.conjugate(above), wanted[joint])
            if flips is not None:
                local = quat.multiply(local, quat.conjugate(flips[..., joint, :]))
            rotations[..., joint, :] = local
        else:
            world[joint] = quat.multiply(above, quat.normalize(rotations[..., joint, :]))
            if flips is not None:
                world[joint] = quat.multiply(world[joint], flips[..., joint, :])
    return result


def with_position(pose: Pose, joint: int, position: Floats) -> Pose:
    """A copy in which `joint`, with all that hangs on it, has moved to `position` (..., 3) in the world."""
    result, parent = pose.replace(), pose.skeleton.parents[joint]
    if parent >= 0:
        above = pose.world_matrices()[..., parent, :3, :]
        position = (np.linalg.pinv(above[..., :3]) @ (position - above[..., 3])[..., None])[..., 0]
    result.translations[..., joint, :] = position
    return result


def _half_turns(scales: Floats) -> Floats:
    """The rotations that, up to the sign of the whole matrix, do what the scales' signs do."""
    negative = scales < 0
    odd_one_out = negative != (negative.sum(axis=-1, keepdims=True) >= 2)
    return np.concatenate([~odd_one_out.any(axis=-1, keepdims=True), odd_one_out], axis=-1).astype(np.float64)
