"""Taking along joints that belong to a part of the body but do not hang on it.

A rig's constraints are lost in export. That leaves feet that hang on the root as IK controls did, props
that were held by a constraint, and second copies of a chain that carry the mesh.
"""

import numpy as np

from animengine.animation.orientation import with_orientations, with_position, world_orientations
from animengine.animation.pose import Pose
from animengine.math import quat
from animengine.rigging.humanoid import Humanoid
from animengine.rigging.parts import SIDES
from animengine.rigging.survey import Survey
from animengine.rigging.vectors import norm

# Shares of the figure's height.
_SAME_PLACE = 0.005
_AT_HAND = 0.06


def find_followers(humanoid: Humanoid) -> dict[int, int]:
    """The joint that each such joint should ride with."""
    tree = Survey(humanoid.skeleton)
    points, hips = tree.rest_points, humanoid.joints["hips"]
    parts = [*humanoid.joints.values(), *humanoid.spine, *humanoid.neck]
    driven = {each for part in parts for each in tree.lineage(part)}
    body = set(tree.below(hips))
    ends = [limb(side)[2] for limb in (humanoid.arm, humanoid.leg) for side in SIDES]
    followers: dict[int, int] = {}
    for joint in range(len(humanoid.skeleton)):
        if joint in driven:
            continue
        gaps, lineage = norm(points - points[joint]) / humanoid.height, tree.lineage(joint)
        name = tree.names[joint]
        twins = [
            each
            for each in parts
            if gaps[each] < _SAME_PLACE and name.stem and tree.names[each][:2] == name[:2]
        ]
        nearest = min(ends, key=lambda end: gaps[end])
        # A node at the origin is where an exporter left it, however near the feet are.
        is_loose = (
            joint not in body
            and not followers.keys() & lineage
            and norm(points[joint]) > 0.01 * humanoid.height
        )
        # Where no joint joins the fingers, one of them has been taken for the hand.
        is_finger = tree.parents[joint] == tree.parents[nearest] and name.parts & {"finger", "hand"}
        if twins and twins[0] not in lineage:
            followers[joint] = twins[0]
        elif (is_loose or is_finger) and gaps[nearest] < _AT_HAND:
            followers[joint] = nearest
    return followers


def take_along(poses: Pose, followers: dict[int, int]) -> Pose:
    """`poses` with each follower placed against its leader as it is at rest."""
    rest = poses.skeleton.rest
    standing, points = world_orientations(rest), rest.world_positions()
    now, positions = world_orientations(poses), poses.world_positions()
    turns = {
        joint: quat.multiply(now[..., leader, :], quat.conjugate(standing[leader]))
        for joint, leader in followers.items()
    }
    poses = with_orientations(
        poses, {joint: quat.multiply(turn, standing[joint]) for joint, turn in turns.items()}
    )
    for joint, leader in followers.items():
        offset = quat.rotate(turns[joint], np.asarray(points[joint] - points[leader]))
        poses = with_position(poses, joint, positions[..., leader, :] + offset)
    return poses
