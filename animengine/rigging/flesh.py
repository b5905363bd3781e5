"""What a character's mesh adds to its skeleton: the pose it was modelled in, its soles and its outline."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.animation.orientation import with_orientations, with_position, world_orientations
from animengine.animation.pose import Pose
from animengine.rigging.followers import find_followers, take_along
from animengine.rigging.humanoid import Humanoid
from animengine.rigging.parts import SIDES
from animengine.rigging.vectors import norm
from animengine.skinning.bounds import extremes
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh


class Outline(NamedTuple):
    """A few points on the outside of the body, to be kept out of the floor."""

    joints: Ints  # (points, influences)
    offsets: Floats  # (points, influences, 4) homogeneous, in each joint's space, times its weight.
    regions: Ints  # (points,) 0 for the left foot, 1 for the right, 2 for the rest of the body.

    def lowest(self, poses: Pose, up: Floats) -> Floats:
        """(frames, 3) the height of each region's lowest point. It is infinite where there is none."""
        rows = up @ poses.world_matrices()[:, :, :3]
        heights = np.zeros((len(rows), len(self.joints)))
        for joints, offsets in zip(self.joints.T, self.offsets.swapaxes(0, 1), strict=True):
            heights += np.einsum("fpi,pi->fp", rows[:, joints], offsets)
        return np.stack(
            [heights[:, self.regions == each].min(axis=1, initial=np.inf) for each in range(3)], axis=1
        )


def modelled_pose(character: Character, humanoid: Humanoid) -> Pose | None:
    """The pose that the mesh is bound in, if the skeleton rests in another, such as a frame of a clip."""
    if character.mesh is None:
        return None
    rest, bind, hips = character.skeleton.rest, character.bind_pose, humanoid.joints["hips"]
    body = character.skeleton.subtree(hips)
    body[hips] = False
    # Joints that move no skin have no bind pose to speak of, which shows in their bones.
    bound = body & (norm(bind.translations - rest.translations) <= 0.02 * norm(rest.translations) + 1e-9)
    parts = [joint for side in SIDES for joint in humanoid.arm(side) + humanoid.leg(side)]
    if not bound[[*parts, *humanoid.spine]].all() or (bind.scales[body] * rest.scales[body] <= 0).any():
        return None
    if np.abs((bind.rotations * rest.rotations).sum(axis=1))[bound].min() > np.cos(np.radians(0.5)):
        return None
    pose = rest.replace(rotations=np.where(bound[:, None], bind.rotations, rest.rotations))
    return with_orientations(pose, {hips: world_orientations(bind)[hips]})


def on_its_soles(humanoid: Humanoid, mesh: Mesh | None) -> Humanoid:
    """The humanoid with its T-pose raised or lowered until the mesh's soles are at height 0."""
    if mesh is None:
        return humanoid
    skeleton, pose, followers = humanoid.skeleton, humanoid.t_pose, find_followers(humanoid)
    in_leg = skeleton.subtree(humanoid.leg("left")[1]) | skeleton.subtree(humanoid.leg("right")[1])
    for joint, leader in followers.items():
        in_leg |= skeleton.subtree(joint) & in_leg[leader]
    vertices = np.flatnonzero(in_leg[mesh.joints[:, 0]])
    if not len(vertices):
        return humanoid
    matrices = take_along(pose, followers).world_matrices()
    rows = humanoid.up @ (matrices @ mesh.inverse_binds)[:, :3]
    rows = np.einsum("vi,vij->vj", mesh.weights[vertices], rows[mesh.joints[vertices]])
    sole = float(((rows[:, :3] * mesh.positions[vertices]).sum(axis=1) + rows[:, 3]).min())
    hips = humanoid.joints["hips"]
    return replace(
        humanoid, t_pose=with_position(pose, hips, pose.world_positions()[hips] - sole * humanoid.up)
    )


def outline(humanoid: Humanoid, mesh: Mesh | None) -> Outline:
    """The extremes of the skin on each part, or else its joint. Props and capes may go through a floor."""
    feet = [humanoid.skeleton.subtree(humanoid.leg(side)[2]) for side in SIDES]
    shins = [humanoid.leg(side)[1] for side in SIDES]  # Their skin runs down into the feet.
    width, points = 1 if mesh is None else mesh.joints.shape[1], []
    for joint in (*humanoid.joints.values(), *humanoid.spine):
        region = 0 if feet[0][joint] else 1 if feet[1][joint] else 2
        if mesh is not None and joint not in shins and len(own := np.flatnonzero(mesh.joints[:, 0] == joint)):
            for vertex in own[np.unique(extremes(mesh.positions[own]))]:
                offsets = mesh.inverse_binds[mesh.joints[vertex]] @ np.append(mesh.positions[vertex], 1)
                points.append((mesh.joints[vertex], mesh.weights[vertex, :, None] * offsets, region))
        elif region == 2:
            points.append((np.full(width, joint), np.tile([0, 0, 0, 1 / width], (width, 1)), region))
    return Outline(*map(np.array, zip(*points, strict=True)))
