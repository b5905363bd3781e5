"""Restating a motion on the only kind of skeleton that BVH has: offsets, with no rest rotation or scale."""

import numpy as np

from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.math import quat, transform


def is_flat(skeleton: Skeleton) -> bool:
    return not skeleton.rest.rotations[:, 1:].any() and bool((skeleton.rest.scales == 1).all())


def flattened(poses: Pose) -> Pose:
    """(frames,) poses with the same world positions, on a flat skeleton that has the same rest shape.

    Each joint's axes become the world's axes at rest, and scale goes into the translations.
    """
    skeleton, parents = poses.skeleton, poses.skeleton.parents
    rest_world = skeleton.rest.world_matrices()
    # Taken from matrices, since a mirrored ancestor reverses the turns of the joints below it.
    rest_positions, rest_rotations, _ = transform.decompose(rest_world)
    positions, rotations, _ = transform.decompose(poses.world_matrices())
    turns = quat.multiply(rotations, quat.conjugate(rest_rotations))

    has_parent = (parents >= 0)[:, None]
    to_parent = np.where(has_parent, quat.conjugate(turns[:, parents]), quat.identity())
    flat = Skeleton(
        skeleton.names,
        parents,
        rest_positions - has_parent * rest_positions[parents],
        end_sites=[
            site._replace(offset=tuple(rest_world[site.joint, :3, :3] @ site.offset))
            for site in skeleton.end_sites
        ],
    )
    return Pose(
        flat,
        rotations=quat.multiply(to_parent, turns),
        translations=quat.rotate(to_parent, positions - has_parent * positions[:, parents]),
    )
