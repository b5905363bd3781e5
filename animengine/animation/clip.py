"""A named motion of one skeleton."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats, frozen, set_fields
from animengine.animation.frames import FrameKeys, empty_rigid_keys, finish_rigid_keys
from animengine.animation.interpolation import mode_of
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.animation.tracks import Track, TrackKeys, moves

DEFAULT_FRAME_TIME = 1 / 30  # Seconds; for tracks whose keys are too far apart to suggest a rate.
_PLAUSIBLE_RATES = (19.5, 241.0)  # Keys a second that can be taken for a frame rate.

Channels = tuple[tuple[str, ...], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Clip:
    """Make one with `from_frames`, `from_poses` or `from_tracks`. Immutable."""

    skeleton: Skeleton
    name: str
    duration: float  # Seconds. N frames span N - 1 frame times.
    frame_time: float  # For tracks, the spacing at which they are stepped through and baked.
    stored: FrameKeys | TrackKeys
    channels: Channels | None = None  # Each joint's BVH channels, if it came from BVH.

    @staticmethod
    def from_frames(
        skeleton: Skeleton,
        rotations: ArrayLike,
        *,
        frame_time: float,
        translations: ArrayLike | None = None,
        scales: ArrayLike | None = None,
        morph_weights: ArrayLike | None = None,
        name: str = "clip",
    ) -> Clip:
        """From evenly spaced keys, shaped as in a `Pose` with one leading axis. The rest pose fills in."""
        poses = Pose(
            skeleton,
            rotations=rotations,
            translations=translations,
            scales=scales,
            morph_weights=morph_weights,
        )
        return Clip.from_poses(poses, frame_time=frame_time, name=name)

    @staticmethod
    def from_poses(poses: Pose, *, frame_time: float, name: str = "clip") -> Clip:
        """From evenly spaced poses. A single pose gives a clip of one frame."""
        poses = poses if poses.shape else poses[None]
        if len(poses.shape) != 1 or poses.shape[0] == 0:
            raise ValueError(f"A clip needs one leading axis of at least one frame, not {poses.shape}.")
        skeleton, frames = poses.skeleton, poses.shape[0]
        rigid = empty_rigid_keys(frames, len(skeleton))
        with np.errstate(over="ignore"):  # Overflow leaves an infinity, which is refused next.
            rigid[:, :4, : len(skeleton)] = poses.rotations.transpose(0, 2, 1)
            rigid[:, 4:, : len(skeleton)] = poses.translations.transpose(0, 2, 1)
        keys = FrameKeys(
            finish_rigid_keys(rigid),
            _unless_at_rest(poses.scales, skeleton.rest.scales, "Scales"),
            _unless_at_rest(poses.morph_weights, skeleton.rest.morph_weights, "Morph weights"),
            float(frame_time),
        )
        return Clip.from_keys(skeleton, keys, name=name)

    @staticmethod
    def from_keys(
        skeleton: Skeleton, keys: FrameKeys, *, name: str, channels: Channels | None = None
    ) -> Clip:
        """For readers that fill the fast layout themselves."""
        if not 0 < keys.frame_time < math.inf:
            raise ValueError(f"The frame time must be a positive number of seconds, not {keys.frame_time}.")
        duration = (len(keys.rigid) - 1) * keys.frame_time
        return Clip(skeleton, name, duration, keys.frame_time, keys, channels=channels)

    @staticmethod
    def from_tracks(skeleton: Skeleton, tracks: Iterable[Track], *, name: str = "clip") -> Clip:
        """From keys at their own times. It runs from 0 to the last key, and the rest pose fills in."""
        tracks = tuple(tracks)
        for track in tracks:
            morphs = track.path == "morph_weights"
            last = track.target + (track.values.shape[1] - 1 if morphs else 0)
            count = len(skeleton.morph_names) if morphs else len(skeleton)
            if track.target < 0 or last >= count:
                kind = "morph weights" if morphs else "joints"
                raise ValueError(f"A {track.path} track targets index {last}, but there are {count} {kind}.")
        duration = max([0.0] + [float(track.times[-1]) for track in tracks])
        return Clip(skeleton, name, duration, _frame_time(tracks, duration), TrackKeys(tracks))

    @property
    def tracks(self) -> tuple[Track, ...] | None:
        """What the clip was made from, if it was made from tracks."""
        return self.stored.tracks if isinstance(self.stored, TrackKeys) else None

    @cached_property
    def keys(self) -> FrameKeys | TrackKeys:
        """What is sampled. Even tracks get the fast layout on first use, as most clips are never played."""
        if isinstance(self.stored, FrameKeys) or not _fits_fast_layout(self, self.stored.tracks):
            return self.stored
        poses = self._empty_poses(self.frame_count)
        self.stored.sample(self.times, None, poses)
        return Clip.from_poses(poses, frame_time=self.frame_time).stored

    @property
    def frame_count(self) -> int:
        return round(self.duration / self.frame_time) + 1

    @property
    def times(self) -> Floats:
        """(frames,) each frame's time."""
        return np.linspace(0.0, self.duration, self.frame_count)

    @property
    def time_tolerance(self) -> float:
        """Seconds within which a key counts as lying on a frame. Files round times to float32."""
        return 1e-4 * self.frame_time + 2e-7 * self.duration

    def frames(self) -> Pose:
        """The pose at every frame."""
        return self.sample(self.times)

    def sample(self, time: ArrayLike, *, interpolation: str | None = None, loop: bool = False) -> Pose:
        """The pose at `time` seconds, or the poses at an array of times.

        `interpolation` is "step", "nlerp", "slerp", "sclerp", "dlb" or "cubic"; by default, what the file
        says. Times outside the clip are clamped, or wrapped if `loop` is set.
        """
        mode = None if interpolation is None else mode_of(interpolation)
        times = np.array(time, dtype=np.float64, order="C")
        shape, times = times.shape, times.reshape(-1)
        if not (np.isfinite(times).all() if shape else math.isfinite(times[0])):
            raise ValueError("Times must be finite, but one is NaN or infinite.")
        if loop and self.duration > 0:
            times %= self.duration
        count, joints, rest = len(times), len(self.skeleton.names), self.skeleton.rest
        poses = self._empty_poses(count)
        if count:
            self.keys.sample(times, mode, poses)
        if len(shape) == 1:
            return poses
        return Pose.unchecked(
            self.skeleton,
            poses.rotations.reshape(*shape, joints, 4),
            poses.translations.reshape(*shape, joints, 3),
            poses.scales.reshape(*shape, joints, 3),
            poses.morph_weights.reshape(*shape, len(rest.morph_weights)),
        )

    def _empty_poses(self, count: int) -> Pose:
        """For the keys to fill. They leave alone the scales and morph weights that they do not drive."""
        joints, rest = len(self.skeleton.names), self.skeleton.rest
        # One block, which the allocator keeps for the next call. It would give three back to the system, and
        # fresh pages cost several times what sampling does.
        size = count * joints
        block = np.empty(10 * size)
        scales = block[7 * size :].reshape(count, joints, 3)
        scales[:] = rest.scales
        return Pose.unchecked(
            self.skeleton,
            block[: 4 * size].reshape(count, joints, 4),
            block[4 * size : 7 * size].reshape(count, joints, 3),
            scales,
            rest.morph_weights[None].repeat(count, 0),
        )

    def replace(self, *, name: str | None = None, skeleton: Skeleton | None = None) -> Clip:
        """The same keys under another name, or on another skeleton with the same joints."""
        skeleton = self.skeleton if skeleton is None else skeleton
        skeleton.require_same_joints(self.skeleton, f"The clip {self.name!r}")
        copy = replace(self, name=self.name if name is None else name, skeleton=skeleton)
        if skeleton is self.skeleton and "keys" in vars(self):  # Another rest pose would bake differently.
            set_fields(copy, keys=self.keys)
        return copy

    def __repr__(self) -> str:
        return (
            f"<Clip {self.name!r}: {self.duration:.3g} s, {self.frame_count} frames at "
            f"{1 / self.frame_time:.4g} fps, {len(self.skeleton)} joints>"
        )


def _unless_at_rest(keys: Floats, rest: Floats, what: str) -> Floats | None:
    if (np.abs(keys - rest) <= 1e-7 * np.abs(rest)).all():  # Equal, as far as float32 can tell.
        return None
    return frozen(keys.reshape(len(keys), -1), np.float32, (None, None), what)


def _frame_time(tracks: tuple[Track, ...], duration: float) -> float:
    """The spacing of the densest track if that looks like a frame rate, adjusted to divide the duration."""
    if duration == 0:
        return DEFAULT_FRAME_TIME
    times = max((track.times for track in tracks), key=len)
    gaps = np.diff(times)
    gap = DEFAULT_FRAME_TIME
    if len(gaps) and 1 / _PLAUSIBLE_RATES[1] < (usual := np.median(gaps)) < 1 / _PLAUSIBLE_RATES[0]:
        # Key times are often float32: the mean of the usual gaps is far more exact than any one of them.
        alike = gaps[np.abs(gaps - usual) < 0.05 * usual]
        gap = float(alike.mean() if len(alike) else usual)
    return duration / max(round(duration / gap), 1)


def _fits_fast_layout(clip: Clip, tracks: tuple[Track, ...]) -> bool:
    """Whether frames would hold the same motion as the tracks do, in not much more memory."""
    moving = [track for track in tracks if moves(track)]
    if len(moving) < len(clip.skeleton) / 8:
        return False
    times = clip.times
    return all(
        track.interpolation == "linear"
        and len(track.times) == clip.frame_count
        and np.abs(track.times - times).max() < clip.time_tolerance
        for track in moving
    )
