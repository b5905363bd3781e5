"""What a character's mesh adds to its skeleton: the pose it was modelled in, its soles and its outline."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.animation.orientation import with_orientations, with_position, world_orientations
from animengine.animation.pose import Pose
from animengine.rigging.followers import find_followers, take_along
from animengine.rigging.humanoid import Humanoid
from animengine.rigging.parts import SIDES
from animengine.rigging.vectors import norm
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh

_DIRECTIONS = np.array([each for each in product((-1, 0, 1), repeat=3) if np.abs(each).sum() in (1, 3)])


class Outline(NamedTuple):
    """Points on the outside of the body above the ankles, each fixed to a joint."""

    joints: Ints  # (points,)
    offsets: Floats  # (points, 4) homogeneous, in the joint's space.

    def lowest(self, poses: Pose, up: Floats) -> Floats:
        """(frames,) the height of the lowest point."""
        rows = up @ poses.world_matrices()[:, :, :3]
        return np.asarray(np.einsum("fpi,pi->fp", rows[:, self.joints], self.offsets).min(axis=1))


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
    """The parts' joints, and the extremes of the skin on each. Props and capes may go through a floor."""
    parts = [joint for part, joint in humanoid.joints.items() if not part.endswith(("foot", "toes"))]
    joints, offsets = [], []
    for joint in (*parts, *humanoid.spine):
        points = np.array([[0.0, 0.0, 0.0, 1.0]])
        is_shin = joint in [humanoid.leg(side)[1] for side in SIDES]  # Its skin runs down into the foot.
        if mesh is not None and not is_shin and len(skin := mesh.positions[mesh.joints[:, 0] == joint]):
            extremes = skin[np.unique((skin @ _DIRECTIONS.T).argmax(axis=0))]
            points = np.insert(extremes, 3, 1, axis=1) @ mesh.inverse_binds[joint].T
        joints += [joint] * len(points)
        offsets.append(points)
    return Outline(np.array(joints), np.concatenate(offsets))
