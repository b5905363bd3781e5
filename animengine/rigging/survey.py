"""A skeleton measured at rest and in a few dozen frames: the evidence for recognising it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.orientation import world_orientations
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.rigging.names import NO_NAME, Name, read_name
from animengine.rigging.vectors import norm

_FRAMES = 48
_CLIPS = 6


def points_of(pose: Pose) -> Floats:
    """(..., points, 3) the joints, then the End Sites, in the world."""
    joints = pose.world_positions()
    if not pose.skeleton.end_sites:
        return joints
    return np.concatenate([joints, pose.end_site_positions()], axis=-2)


class Survey:
    """The tree of "points": the joints under their own indices, then the End Sites."""

    def __init__(self, skeleton: Skeleton, clips: Sequence[Clip] = (), *, rest: Pose | None = None) -> None:
        self.skeleton = skeleton
        self.rest = skeleton.rest if rest is None else rest
        self.moves = bool(clips)
        self.poses = (
            _sample(skeleton, clips) if clips else self.rest.replace(rotations=self.rest.rotations[None])
        )
        self.rest_points = points_of(self.rest)  # (points, 3)
        self.points = points_of(self.poses)  # (frames, points, 3)
        self.parents: list[int] = skeleton.parents.tolist() + [site.joint for site in skeleton.end_sites]
        self.children: list[list[int]] = [[] for _ in self.parents]
        for point, parent in enumerate(self.parents):
            if parent >= 0:
                self.children[parent].append(point)
        bones = norm(self.points - self.points[:, self.parents])
        # From each point to its parent, and along the longest way down from it.
        self.lengths: Floats = np.where(np.array(self.parents) >= 0, np.median(bones, axis=0), 0.0)
        self.reach = np.zeros(len(self.parents))
        for point, parent in reversed(list(enumerate(self.parents))):
            if parent >= 0:
                self.reach[parent] = max(self.reach[parent], self.span(point))

    @cached_property
    def orientations(self) -> Floats:
        """(frames, joints, 4)"""
        return world_orientations(self.poses)

    @cached_property
    def names(self) -> list[Name]:
        """What each point's name says: nothing, if left and right are strewn about the tree at random."""
        names = [read_name(name) for name in self.skeleton.names]
        agree = [
            name.side == names[parent].side
            for name, parent in zip(names, self.parents, strict=False)
            if parent >= 0 and names[parent].side
        ]
        if agree and np.mean(agree) < 0.6:
            names = []
        return names + [NO_NAME] * (len(self.parents) - len(names))

    def is_joint(self, point: int) -> bool:
        return point < len(self.skeleton)

    def span(self, point: int) -> float:
        """The length of the longest way down from the point's parent through the point."""
        return float(self.lengths[point] + self.reach[point])

    def longest_path(self, point: int) -> list[int]:
        """From `point` down to the farthest tip."""
        path = [point]
        while below := self.children[path[-1]]:
            path.append(max(below, key=self.span))
        return path

    def lineage(self, point: int) -> list[int]:
        """From the root down to `point`."""
        path = []
        while point >= 0:
            path.append(point)
            point = self.parents[point]
        return path[::-1]

    def between(self, top: int, bottom: int) -> list[int]:
        """The points below `top` on the way to `bottom`, without either. Empty if there is no such way."""
        path = self.lineage(bottom)
        return path[path.index(top) + 1 : -1] if top in path else []

    def fork(self, a: int, b: int) -> int:
        """The lowest point that has both in its subtree, or -1."""
        shared = [x for x, y in zip(self.lineage(a), self.lineage(b), strict=False) if x == y]
        return shared[-1] if shared else -1

    def below(self, point: int) -> list[int]:
        """All that hangs on `point`, parents first."""
        found = list(self.children[point])
        for each in found:
            found.extend(self.children[each])
        return found

    def distance(self, a: int, b: int) -> float:
        """The usual distance between two points."""
        return float(np.sort(norm(self.points[:, a] - self.points[:, b]))[len(self.points) // 2])


def _sample(skeleton: Skeleton, clips: Sequence[Clip]) -> Pose:
    """Frames spread over the clips, beginning with the first clip's first."""
    chosen = [clips[index] for index in np.linspace(0, len(clips) - 1, min(len(clips), _CLIPS)).astype(int)]
    poses = [
        clip.sample(np.linspace(0, clip.duration, min(clip.frame_count, _FRAMES // len(chosen))))
        for clip in chosen
    ]
    return Pose(
        skeleton,
        rotations=np.concatenate([pose.rotations for pose in poses]),
        translations=np.concatenate([pose.translations for pose in poses]),
        scales=np.concatenate([pose.scales for pose in poses]),
    )
