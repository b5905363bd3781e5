"""The bind pose while it is being arranged, and the studio: a space in which every body is about as large."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.math import quat, transform
from animengine.rigging.survey import Survey
from animengine.rigging.vectors import mean_rotation


def usual_pose(survey: Survey) -> Pose:
    """The clips' mean rotations, and median translations and scales. The rest pose may be far from it."""
    scales = np.median(survey.poses.scales, axis=0)
    return Pose(
        survey.skeleton,
        rotations=mean_rotation(quat.normalize(survey.poses.rotations)),
        translations=np.median(survey.poses.translations, axis=0),
        scales=np.where(np.abs(scales) > 1e-9, scales, 1.0),  # A joint scaled to nothing cannot be bound.
    )


class Stance:
    """A pose that can be turned joint by joint. Points and directions are in the studio."""

    def __init__(self, pose: Pose) -> None:
        self.pose = pose.replace()
        self.to_studio: Floats = np.eye(4)  # From the file's space: a rotation, a scale and a shift.
        sites = pose.skeleton.end_sites
        self._site_joints = np.array([site.joint for site in sites], dtype=np.int64)
        self._site_offsets = np.array([site.offset for site in sites]).reshape(-1, 3)
        # The nodes are the joints and then the end sites.
        self.parents = np.concatenate([pose.skeleton.parents, self._site_joints])
        self._update()

    def _update(self) -> None:
        self._matrices = self.to_studio @ self.pose.world_matrices()
        tips = transform.transform_points(self._matrices[self._site_joints], self._site_offsets)
        self.points: Floats = np.concatenate([self._matrices[:, :3, 3], tips])  # (nodes, 3)

    def view(self, origin: Floats, axes: Floats, scale: float) -> None:
        """Move the studio: `origin` and the rows of `axes` become its own, and lengths grow by `scale`."""
        change = np.eye(4)
        change[:3, :3], change[:3, 3] = scale * axes, -scale * axes @ origin
        self.to_studio = change @ self.to_studio
        self._update()

    def _in_parents(self, joints: ArrayLike, vectors: Floats) -> tuple[Floats, Floats]:
        """`vectors` in the spaces of the joints' parents, and -1 for each space that is mirrored, else 1."""
        parents = self.parents[np.asarray(joints)]
        spaces = np.where((parents >= 0)[:, None, None], self._matrices[parents], self.to_studio)[:, :3, :3]
        return np.linalg.solve(spaces, vectors[..., None])[..., 0], np.linalg.slogdet(spaces)[0]

    def turn(self, joints: Sequence[int], rotvecs: Floats) -> None:
        """Turn each joint, with all below it, by its rotation vector."""
        axes, handedness = self._in_parents(joints, rotvecs)
        angles = handedness * np.linalg.norm(rotvecs, axis=1)
        axes *= (angles / np.maximum(np.linalg.norm(axes, axis=1), np.finfo(float).tiny))[:, None]
        rotations = self.pose.rotations
        rotations[list(joints)] = quat.multiply(quat.from_rotvec(axes), rotations[list(joints)])
        self._update()

    def shift(self, joint: int, offset: Floats) -> None:
        self.pose.translations[joint] += self._in_parents([joint], offset[None])[0][0]
        self._update()

    def aim(self, joint: int, node: int, direction: Floats) -> None:
        """Turn `joint` the shortest way, so that `node` lies in `direction` from it."""
        bone = self.points[node] - self.points[joint]
        if np.linalg.norm(bone) > 1e-4:
            self.turn([joint], quat.to_rotvec(quat.between(bone, direction))[None])

    def path(self, top: int, bottom: int) -> list[int]:
        """The nodes from `top` down to `bottom`, both included; from the root if `top` is not above it."""
        nodes = [bottom]
        while nodes[-1] != top and self.parents[nodes[-1]] >= 0:
            nodes.append(int(self.parents[nodes[-1]]))
        return nodes[::-1]
