"""Edits of one clip. Each returns a new clip, which keeps its name and its BVH channels."""

import math
from dataclasses import replace

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.frames import FrameKeys, finish_rigid_keys
from animengine.animation.pose import Pose
from animengine.animation.skeleton import AXES, Skeleton
from animengine.animation.tracks import Track

# Frames by which a clip may fall short of a last frame and still get it: files round their frame times.
_FRAME_SLACK = 0.1
_TRAVELS = 0.5  # A joint carries the travel if it covers this share of the way that the body does.


def trim(clip: Clip, start: float, end: float | None) -> Clip:
    """The part from `start` to `end` seconds, each moved to the nearest frame. No motion is resampled."""
    if not 0 <= start <= (math.inf if end is None else end):
        raise ValueError(f"A trim runs forwards from 0 s or later, but start is {start:g} and end is {end}.")
    if start > clip.duration + clip.frame_time / 2:
        raise ValueError(
            f"The clip {clip.name!r} lasts {clip.duration:.4g} s, so it cannot start at {start:g} s."
        )
    end = clip.duration if end is None else end
    first, last = (round(min(time, clip.duration) / clip.frame_time) for time in (start, end))
    if isinstance(keys := clip.keys, FrameKeys) and clip.tracks is None:
        kept = slice(first, last + 1)
        scales, weights = (None if each is None else each[kept] for each in (keys.scales, keys.morph_weights))
        keys = FrameKeys(keys.rigid[kept], scales, weights, keys.frame_time)
        return Clip.from_keys(clip.skeleton, keys, name=clip.name, channels=clip.channels)
    tracks = [_cut(track, first * clip.frame_time, last * clip.frame_time) for track in clip.tracks or ()]
    return _with_tracks(clip, tracks)


def resampled_count(clip: Clip, fps: float) -> int:
    """How many frames `resample` gives."""
    if not 0 < fps < 1e9:
        raise ValueError(f"The frame rate must be a positive number of frames a second, not {fps:g}.")
    return math.floor(clip.duration * fps + _FRAME_SLACK) + 1


def resample(clip: Clip, fps: float, interpolation: str | None) -> Clip:
    """The same motion at the same speed, with a key every 1 / `fps` seconds."""
    poses = clip.sample(np.arange(resampled_count(clip, fps)) / fps, interpolation=interpolation)
    return _with_poses(clip, poses, 1 / fps)


def restate_skeleton(skeleton: Skeleton, turn: Floats, factor: float) -> Skeleton:
    """The skeleton turned and enlarged. `turn` is a (3, 3) rotation that takes axes to axes.

    Every joint's own axes are relabelled as the world's are, so no joint gains a rest rotation or a scale.
    """
    rest = skeleton.rest
    return skeleton.replace(
        rotations=_restated("rotation", rest.rotations, turn, factor),
        translations=_restated("translation", rest.translations, turn, factor),
        scales=_restated("scale", rest.scales, turn, factor),
        end_sites=[site._replace(offset=tuple(factor * turn @ site.offset)) for site in skeleton.end_sites],
    )


def restate_clip(clip: Clip, skeleton: Skeleton, turn: Floats, factor: float) -> Clip:
    """The clip on the `skeleton` that `restate_skeleton` made from its own."""
    if isinstance(keys := clip.keys, FrameKeys) and clip.tracks is None:
        with np.errstate(over="ignore", invalid="ignore"):  # Overflow is refused next.
            rigid = keys.rigid.copy()
            rigid[:, 1:4], rigid[:, 4:] = turn @ rigid[:, 1:4], factor * turn @ rigid[:, 4:]
        scales = keys.scales
        if scales is not None:
            scales = (
                _restated("scale", scales.reshape(-1, 3), turn, factor)
                .astype(np.float32)
                .reshape(scales.shape)
            )
            scales.flags.writeable = False
        return replace(
            clip, skeleton=skeleton, stored=replace(keys, rigid=finish_rigid_keys(rigid), scales=scales)
        )
    tracks = [
        replace(
            track,
            values=_restated(track.path, track.values, turn, factor),
            tangents=None if track.tangents is None else _restated(track.path, track.tangents, turn, factor),
        )
        for track in clip.tracks or ()
    ]
    return Clip.from_tracks(skeleton, tracks, name=clip.name)


def in_place(clip: Clip, up: str) -> Clip:
    """Without travel over the ground: the joint that carries the body stays above its rest position."""
    poses, skeleton = clip.frames(), clip.skeleton
    world = poses.world_matrices()
    level = 1.0 - np.abs(AXES[up])
    ground = world[..., :3, 3] * level
    # How far each joint goes by its own translation, as opposed to being swung or carried by its parent.
    to_world = np.where((skeleton.parents >= 0)[:, None, None], world[:, skeleton.parents, :3, :3], np.eye(3))
    slides = (to_world @ (poses.translations - poses.translations[0])[..., None])[..., 0] * level
    travel = np.linalg.norm(np.ptp(slides, axis=0), axis=1)
    trunk = _trunk(skeleton)
    if not travel[trunk].any():
        return clip
    carrier = next(joint for joint in trunk if travel[joint] >= _TRAVELS * travel[trunk].max())
    shift = skeleton.rest.world_positions()[carrier] * level - ground[:, carrier]

    # Game rigs hang feet, IK targets and props beside the hips. Those that go along must stay along.
    reach = np.linalg.norm(np.ptp(ground, axis=0), axis=1)
    for joint in range(len(skeleton) - 1, -1, -1):
        if (parent := skeleton.parents[joint]) >= 0:
            reach[parent] = max(reach[parent], reach[joint])
    beside = skeleton.parents == skeleton.parents[carrier]
    moved = np.flatnonzero(beside & (reach >= _TRAVELS * travel[carrier])).tolist()
    moved = sorted({carrier, *moved})
    poses.translations[:, moved] += (np.linalg.pinv(to_world[:, carrier]) @ shift[..., None]).mT
    if clip.tracks is None:
        return _with_poses(clip, poses, clip.frame_time)
    kept = [track for track in clip.tracks if track.path != "translation" or track.target not in moved]
    return _with_tracks(
        clip,
        kept + [Track(joint, "translation", clip.times, poses.translations[:, joint]) for joint in moved],
    )


def _trunk(skeleton: Skeleton) -> list[int]:
    """From the root with the most joints under it, down for as long as one branch has most of them."""
    sizes = np.ones(len(skeleton), dtype=int)
    for joint in range(len(skeleton) - 1, -1, -1):
        if skeleton.parents[joint] >= 0:
            sizes[skeleton.parents[joint]] += sizes[joint]
    trunk = [int(sizes.argmax())]
    while below := skeleton.children[trunk[-1]]:
        largest = max(below, key=lambda joint: int(sizes[joint]))
        if 2 * sizes[largest] < sizes[trunk[-1]] - 1:
            break
        trunk.append(largest)
    return trunk


def _with_poses(clip: Clip, poses: Pose, frame_time: float) -> Clip:
    return replace(Clip.from_poses(poses, frame_time=frame_time, name=clip.name), channels=clip.channels)


def _with_tracks(clip: Clip, tracks: list[Track]) -> Clip:
    """`tracks` span a whole number of the clip's frames, whose spacing is kept."""
    edited = Clip.from_tracks(clip.skeleton, tracks, name=clip.name)
    return edited if isinstance(edited.keys, FrameKeys) else replace(edited, frame_time=clip.frame_time)


def _restated(path: str, values: Floats, turn: Floats, factor: float) -> Floats:
    """Linear in `values`, so it serves for a cubic's tangents too."""
    if path == "rotation":
        return np.concatenate([values[..., :1], values[..., 1:] @ turn.T], axis=-1)
    if path == "translation":
        return factor * values @ turn.T
    return values @ np.abs(turn).T if path == "scale" else values


def _cut(track: Track, start: float, end: float) -> Track:
    """The same curve from `start` to `end`, moved to begin at 0."""
    near = 1e-6 * max(end, 1.0)  # Key times are often float32. A key this near to an end stands for it.
    inside = (track.times > start + near) & (track.times < end - near)
    ends = np.array([start, end][: 1 + (end > start)])
    times = np.concatenate([ends[:1], track.times[inside], ends[1:]]) - start
    if track.interpolation != "cubic":
        outer = track.sample(ends + near * (track.interpolation == "step"))
        return replace(
            track, times=times, values=np.concatenate([outer[:1], track.values[inside], outer[1:]])
        )
    track = track.with_tangents()
    assert track.tangents is not None
    first, last = _cubic_at(track, start, near), _cubic_at(track, end, -near)
    values = np.concatenate([first[:1], track.values[inside], last[:1]])[: len(times)]
    tangents = np.concatenate([first[None, [1, 1]], track.tangents[inside], last[None, [1, 1]]])[: len(times)]
    # Before its first key and after its last, a track holds still.
    tangents[np.abs(times + start - track.times[0]) <= near, 0] = 0
    tangents[np.abs(times + start - track.times[-1]) <= near, 1] = 0
    return replace(track, times=times, values=values, tangents=tangents)


def _cubic_at(track: Track, time: float, side: float) -> Floats:
    """(2, width) a cubic track's value and slope, in the span that holds `time + side`."""
    from scipy.interpolate import CubicHermiteSpline

    assert track.tangents is not None
    after = int(np.searchsorted(track.times, time + side))
    if after in (0, len(track.times)):
        return np.stack([track.values[min(after, len(track.times) - 1)], np.zeros(track.values.shape[1])])
    span = slice(after - 1, after + 1)
    slopes = [track.tangents[after - 1, 1], track.tangents[after, 0]]
    curve = CubicHermiteSpline(track.times[span], track.values[span], slopes)
    return np.stack([curve(time), curve(time, 1)])
