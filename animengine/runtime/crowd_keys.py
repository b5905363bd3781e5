"""All of a crowd's clips in one array of keys, which its kernels index by frame."""

from collections.abc import Sequence

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine._lanes.layout import aligned_empty, padded
from animengine.animation.clip import Clip
from animengine.animation.frames import FrameKeys
from animengine.animation.interpolation import SCLERP, SLERP, mode_of
from animengine.animation.pose import Pose
from animengine.animation.tracks import moves


class KeyPool:
    """`keys` holds the clips' frames, and after them two one-frame slots for each member.

    Clips that slerp between even frames cannot reproduce, such as cubic ones, are "slow": their own sampler
    fills a member's slot before each update, and the kernels read that as if it were a key.
    """

    def __init__(self, clips: Sequence[Clip], members: int, interpolation: str | None) -> None:
        self._clips, self._members = clips, members
        self._mode = None if interpolation is None else mode_of(interpolation)
        self.screw = self._mode == SCLERP
        skeleton, joints = clips[0].skeleton, len(clips[0].skeleton)
        framed = [_as_frames(clip, self._mode) for clip in clips]
        self.scaled = any(_scales(clip) for clip in clips)

        counts = [0 if each is None else len(each.rigid) for each in framed]
        self.first_slot = sum(counts)
        # A row for each clip: first frame, number of frames (0 if slow), frame time and duration.
        times = [clip.frame_time for clip in clips], [clip.duration for clip in clips]
        self.table = np.column_stack([np.cumsum(counts) - counts, counts, *times])
        self._slow = [index for index, each in enumerate(framed) if each is None]

        # The slots are never touched, and so take no memory, until a member needs its own.
        self.keys = aligned_empty((self.first_slot + 2 * members, 10 if self.scaled else 7, padded(joints)))
        for each, first in zip(framed, self.table[:, 0].astype(int), strict=True):
            if each is not None:
                own = self.keys[first : first + len(each.rigid)]
                own[:, :7], own[:, 7:] = each.rigid, 1.0
                if self.scaled:
                    scales = skeleton.rest.scales if each.scales is None else each.scales
                    own[:, 7:, :joints] = scales.reshape(-1, joints, 3).transpose(0, 2, 1)

        room = members if self._slow else 0
        self._who, self._when = np.empty(room, dtype=np.int64), np.empty(room)
        self._poses = Pose(skeleton, rotations=np.broadcast_to(skeleton.rest.rotations, (room, joints, 4)))

    def sample_slow_clips(self, layer: int, clips: Ints, times: Floats, start: int, stop: int) -> None:
        """Fill the slots in `layer` of those members, from `start` up to `stop`, that play a slow clip."""
        for index in self._slow:
            found = slice(start, _find(clips, times, index, start, stop, self._who, self._when))
            if found.stop > start:
                poses = self._poses[found]
                if self.scaled:
                    poses.scales[:] = poses.skeleton.rest.scales
                self._clips[index].keys.sample(self._when[found], self._mode, poses)
                first = self.first_slot + layer * self._members
                _fill(poses.rotations, poses.translations, poses.scales, self._who[found], first, self.keys)

    def take_slots(self, other: "KeyPool", slots: Ints) -> None:
        self.keys[self.first_slot + slots] = other.keys[other.first_slot + slots]


def _as_frames(clip: Clip, mode: int | None) -> FrameKeys | None:
    if mode not in (None, SLERP, SCLERP):
        return None
    if isinstance(clip.keys, FrameKeys):
        return clip.keys
    if mode == SCLERP:
        return None
    # Exporters drop keys that interpolation restores. Linear tracks with keys on frames bake exactly.
    for track in clip.keys.tracks:
        frames = track.times / clip.frame_time
        slip = np.abs(frames - frames.round()).max() * clip.frame_time
        on_frames = slip < clip.time_tolerance and (np.diff(frames) > 0.5).all()
        if moves(track) and not (on_frames and track.interpolation == "linear"):
            return None
    baked = Clip.from_poses(clip.frames(), frame_time=clip.frame_time).keys
    assert isinstance(baked, FrameKeys)
    return baked


def _scales(clip: Clip) -> bool:
    """Whether any joint's scale leaves the rest pose's."""
    if clip.tracks is None:
        return isinstance(clip.keys, FrameKeys) and clip.keys.scales is not None
    rest = clip.skeleton.rest.scales
    return any(
        not np.allclose(track.values, rest[track.target], rtol=1e-6, atol=0) or np.any(track.tangents)
        for track in clip.tracks
        if track.path == "scale"
    )


@kernel
def _find(clips: Ints, times: Floats, clip: int, start: int, stop: int, who: Ints, when: Floats) -> int:
    """Lists the members that play `clip`, from place `start` on, and returns where the list ends."""
    end = start
    for member in range(start, stop):
        if clips[member] == clip:
            who[end], when[end] = member, times[member]
            end += 1
    return end


@kernel
def _fill(
    rotations: Floats, translations: Floats, scales: Floats, who: Ints, first: int, keys: Floats
) -> None:
    for pose in range(len(who)):
        slot = first + who[pose]
        for lane in range(keys.shape[2]):
            joint = min(lane, rotations.shape[1] - 1)  # The padding must hold ordinary numbers too.
            for part in range(4):
                keys[slot, part, lane] = rotations[pose, joint, part]
            for axis in range(3):
                keys[slot, 4 + axis, lane] = translations[pose, joint, axis]
                if keys.shape[1] > 7:
                    keys[slot, 7 + axis, lane] = scales[pose, joint, axis]
