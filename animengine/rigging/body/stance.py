"""The bind pose while it is being arranged, and the studio: a space in which every body is about as large."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.math import quat, transform

_SAMPLES = 24  # Poses that stand for all of a character's motion.
_MOST_CLIPS = 8


class Motion(NamedTuple):
    """How a skeleton is used, which may be far from its rest pose."""

    poses: Pose  # Spread over the clips; the rest pose alone if there are none.
    usual: Pose  # Their mean rotations, and their median translations and scales.


def sample_motion(skeleton: Skeleton, clips: Sequence[Clip]) -> Motion:
    clips = clips[:: len(clips) // _MOST_CLIPS + 1]
    # The middles of equal spans leave out the first frame, which is often a calibration pose.
    count = _SAMPLES // max(len(clips), 1)
    shares = (np.arange(count) + 0.5) / count
    parts = [clip.sample(shares * clip.duration, interpolation="step") for clip in clips]
    rotations, translations, scales = (
        np.concatenate([getattr(part, name) for part in parts or [skeleton.rest[None]]])
        for name in ("rotations", "translations", "scales")
    )
    rotations = quat.normalize(rotations)
    mean = np.linalg.eigh(np.einsum("fji,fjk->jik", rotations, rotations))[1][..., -1]
    scale = np.median(scales, axis=0)
    usual = Pose(
        skeleton,
        rotations=mean,
        translations=np.median(translations, axis=0),
        scales=np.where(np.abs(scale) > 1e-9, scale, 1.0),  # A joint scaled to nothing cannot be bound.
    )
    return Motion(Pose(skeleton, rotations=rotations, translations=translations, scales=scales), usual)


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

    def farthest_below(self, joint: int) -> int:
        """The node that ends the longest way down from `joint`, or `joint` itself."""
        lengths = np.linalg.norm(self.points - self.points[self.parents], axis=1)
        ways = {joint: 0.0}
        for node, parent in enumerate(self.parents.tolist()):
            if parent in ways:
                ways[node] = ways[parent] + lengths[node]
        return max(ways, key=ways.__getitem__)
