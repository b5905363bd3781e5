"""Clips as glTF animations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.animation.tracks import Track
from animengine.formats.gltf.builder import Builder, Json
from animengine.formats.gltf.spec import INTERPOLATIONS, PATHS, TO_XYZW
from animengine.math import quat

_PATH_NAMES = {ours: theirs for theirs, ours in PATHS.items()}
_INTERPOLATION_NAMES = {ours: theirs for theirs, ours in INTERPOLATIONS.items()}
_ROUNDING = 2e-7  # Values that differ by less than this share are the same in single precision.
_SLOPE_STEP = 1e-6  # Seconds over which a slope is measured.

_Channels = dict[tuple[int, str], Track]  # By node and path. A joint's node has the joint's index.


def write_animations(builder: Builder, clips: Sequence[Clip], mesh_nodes: dict[int, range]) -> None:
    """`mesh_nodes` gives the morph weights that each node holds."""
    morphed = {node: weights for node, weights in mesh_nodes.items() if weights}
    all_channels = [
        _from_frames(clip, morphed) if clip.tracks is None else _from_tracks(clip, morphed) for clip in clips
    ]
    driven = dict.fromkeys(key for channels in all_channels for key in channels)
    inputs: dict[bytes, int] = {}
    for clip, channels in zip(clips, all_channels, strict=True):
        if clip.tracks is None:
            # Some programs leave a joint where the last clip put it, unless this one says that it is at rest.
            channels.update({key: _at_rest(clip, *key, morphed) for key in driven if key not in channels})
        if not any(track.times[-1] >= clip.duration for track in channels.values()):
            # An animation lasts until its last key, and needs at least one.
            keys = [(joint, path) for path in ("translation", "scale") for joint in range(len(clip.skeleton))]
            if key := next((key for key in keys if key not in channels), None):
                channels[key] = _at_rest(clip, *key, morphed)
        animation: Json = {"name": clip.name, "channels": [], "samplers": []}
        for index, ((node, path), track) in enumerate(channels.items()):
            animation["channels"].append(
                {"sampler": index, "target": {"node": node, "path": _PATH_NAMES[path]}}
            )
            animation["samplers"].append(_sampler(builder, _from_time_zero(track), inputs))
        builder.add("animations", animation)


def _values(pose: Pose, node: int, path: str, morphed: dict[int, range]) -> Floats:
    """(..., width) what a pose holds for one channel."""
    if path == "morph_weights":
        return pose.morph_weights[..., morphed[node]]
    return {"rotation": pose.rotations, "translation": pose.translations, "scale": pose.scales}[path][
        ..., node, :
    ]


def _held(clip: Clip, node: int, path: str, value: Floats) -> Track:
    times = np.unique([0.0, clip.duration])
    return Track(node, path, times, np.tile(value, (len(times), 1)))


def _at_rest(clip: Clip, node: int, path: str, morphed: dict[int, range]) -> Track:
    return _held(clip, node, path, _values(clip.skeleton.rest, node, path, morphed))


def _from_frames(clip: Clip, morphed: dict[int, range]) -> _Channels:
    """A channel that never moves keeps two keys, or none if it stays at rest."""
    frames, times, channels = clip.frames(), clip.times, {}
    keys = [
        (joint, path) for joint in range(len(clip.skeleton)) for path in ("translation", "rotation", "scale")
    ]
    for node, path in keys + [(node, "morph_weights") for node in morphed]:
        values, rest = _values(frames, node, path, morphed), _values(clip.skeleton.rest, node, path, morphed)
        allowed = _ROUNDING * np.abs(values[0]).max()
        if np.ptp(values, axis=0).max() > allowed:
            channels[node, path] = Track(node, path, times, values)
        elif np.abs(values[0] - rest).max() > allowed:
            channels[node, path] = _held(clip, node, path, values[0])
    return channels


def _from_tracks(clip: Clip, morphed: dict[int, range]) -> _Channels:
    tracks = clip.tracks or ()
    channels = {(track.target, track.path): track for track in tracks if track.path != "morph_weights"}
    morph_tracks = [track for track in tracks if track.path == "morph_weights"]
    for node, weights in morphed.items():
        if own := list(_tracks_within(morph_tracks, weights)):
            whole = own[-1].values.shape[1] == len(weights)
            channels[node, "morph_weights"] = own[-1] if whole else _merged(clip, own, weights)
    return channels


def _tracks_within(tracks: list[Track], weights: range) -> Iterator[Track]:
    """The morph tracks that drive any of `weights`, cut down to those."""
    for track in tracks:
        start = max(weights.start - track.target, 0)
        stop = min(weights.stop - track.target, track.values.shape[1])
        if start < stop:
            tangents = None if track.tangents is None else track.tangents[..., start:stop]
            yield replace(
                track, target=track.target + start, values=track.values[:, start:stop], tangents=tangents
            )


def _merged(clip: Clip, tracks: list[Track], weights: range) -> Track:
    """One track for all of a node's weights, as glTF needs. Exact if all are step, or all are linear."""
    times = np.unique(np.concatenate([track.times for track in tracks]))
    kinds = {track.interpolation for track in tracks}
    if kinds not in ({"step"}, {"linear"}):
        times, kinds = np.union1d(times, clip.times), {"linear"}
    values = np.tile(clip.skeleton.rest.morph_weights[weights], (len(times), 1))
    for track in tracks:
        start = track.target - weights.start
        values[:, start : start + track.values.shape[1]] = track.sample(times)
    return Track(weights.start, "morph_weights", times, values, interpolation=kinds.pop())


def _from_time_zero(track: Track) -> Track:
    """The track with its tangents written out, and without the keys before 0 s that glTF forbids."""
    track = track.with_tangents() if track.interpolation == "cubic" else replace(track, tangents=None)
    if track.times[0] >= 0:
        return track
    later = track.times > 0
    start, tangents = track.sample(np.array([0.0, _SLOPE_STEP])), track.tangents
    if tangents is not None:
        slope = (start[1] - start[0]) / _SLOPE_STEP
        tangents = np.concatenate([[[slope, slope]], tangents[later]])
    values = np.concatenate([start[:1], track.values[later]])
    return replace(track, times=np.append(0.0, track.times[later]), values=values, tangents=tangents)


def _sampler(builder: Builder, track: Track, inputs: dict[bytes, int]) -> Json:
    times = _strictly_increasing(track.times)
    interpolation, rows = track.interpolation if len(times) > 1 else "linear", track.values[:, None]
    if interpolation == "cubic":
        assert track.tangents is not None
        rows = np.stack([track.tangents[:, 0], track.values, track.tangents[:, 1]], axis=1)
    if track.path == "rotation":
        rows = rows / np.linalg.norm(track.values, axis=1)[:, None, None]
        # Programs that blend components would otherwise take the long way round.
        rows = (rows if interpolation == "cubic" else quat.make_continuous(rows[:, 0]))[..., TO_XYZW]
    if times.tobytes() not in inputs:
        inputs[times.tobytes()] = builder.accessor(times[:, None], bounds=True)
    return {
        "input": inputs[times.tobytes()],
        "output": builder.accessor(rows.reshape(-1, 1 if track.path == "morph_weights" else rows.shape[-1])),
        "interpolation": _INTERPOLATION_NAMES[interpolation],
    }


def _strictly_increasing(times: Floats) -> Floats:
    """In single precision. Of two keys at one time, which make a jump, the second moves up one number."""
    # Floats that are not negative are in the order of their bits.
    bits, steps = np.abs(times).astype(np.float32).view(np.int32), np.arange(len(times), dtype=np.int32)
    return np.asarray(np.maximum.accumulate(bits - steps) + steps).view(np.float32)
