"""Evenly spaced keys for every joint: the fast layout, and the kernels that sample it."""

import math
from dataclasses import dataclass

import numpy as np

from animengine._arrays import Floats
from animengine._compile import inline, kernel
from animengine._lanes.arithmetic import spread
from animengine._lanes.layout import WIDTH, aligned_empty, padded
from animengine._lanes.memory import load, store, store_columns, store_triples
from animengine.animation.interpolation import CUBIC, SCLERP, SLERP, STEP, hermite, rigid_between, slerp_rigid
from animengine.animation.pose import Pose
from animengine.animation.scalar import Quat, Vec, normalize, put_quat, put_vec, quat_at, vec_at, wide


@dataclass(frozen=True, eq=False)
class FrameKeys:
    """Read-only float32 keys, `frame_time` seconds apart."""

    # (frames, 7, padded joints): w, x, y, z of the rotation, then x, y, z of the translation. One component
    # of all joints is contiguous, so a vector instruction serves many joints. Quaternions are unit, and
    # each lies in the hemisphere of the one before.
    rigid: Floats
    scales: Floats | None  # (frames, joints * 3), or None to keep the rest pose's.
    morph_weights: Floats | None  # (frames, morph targets), likewise.
    frame_time: float

    def sample(self, times: Floats, mode: int | None, out: Pose) -> None:
        """Fill `out`, which is contiguous and whose one leading axis matches `times`."""
        mode = SLERP if mode is None else mode
        if mode in (SLERP, SCLERP):
            spare = np.empty(7 * WIDTH)
            _sample_slerp(
                self.rigid, self.frame_time, times, mode == SCLERP, spare, out.rotations, out.translations
            )
        else:
            _sample_rigid(self.rigid, self.frame_time, times, mode, out.rotations, out.translations)
        if self.scales is not None:
            _sample_numbers(self.scales, self.frame_time, times, mode, out.scales.reshape(len(times), -1))
        if self.morph_weights is not None:
            _sample_numbers(self.morph_weights, self.frame_time, times, mode, out.morph_weights)


def empty_rigid_keys(frames: int, joints: int) -> Floats:
    """Writable identity keys in the layout of `FrameKeys.rigid`."""
    keys = aligned_empty((frames, 7, padded(joints)))
    keys[:, 0], keys[:, 1:] = 1.0, 0.0
    return keys


def finish_rigid_keys(keys: Floats) -> Floats:
    """Normalise the rotations, align their signs and freeze the array, all in place."""
    if not _align(keys):
        raise ValueError("Keys must be finite, and a rotation cannot be (0, 0, 0, 0).")
    keys.flags.writeable = False
    return keys


@kernel
def _align(keys: Floats) -> bool:
    """False if any key is unusable."""
    usable = True
    for frame in range(len(keys)):
        now, before = keys[frame], keys[max(frame - 1, 0)]
        for joint in range(keys.shape[2]):
            squared, cosine, total = 0.0, 0.0, 0.0
            for part in range(4):
                squared += wide(now[part, joint]) ** 2
                cosine += now[part, joint] * before[part, joint]
            # Keys that are already unit stay as they are, bit for bit.
            scale = 1.0 if abs(squared - 1.0) < 3e-7 else 1.0 / math.sqrt(squared)
            for part in range(4):
                now[part, joint] *= -scale if cosine < 0.0 else scale
            for part in range(7):
                total += now[part, joint]
            usable &= math.isfinite(total)
    return usable


@inline
def locate(time: float, frame_time: float, frames: int) -> tuple[int, int, float]:
    """The keys before and after `time`, clamped, and how far it lies between them."""
    position = min(max(time / frame_time, 0.0), frames - 1.0)
    before = int(position + 1e-9)  # A key's own time must not round down into the gap before it.
    return before, min(before + 1, frames - 1), max(position - before, 0.0)


@inline
def load_rigid(keys: Floats, frame: int, first: int, like: Floats) -> tuple[Quat, Vec]:
    """Sixteen joints of one frame, from joint `first` on, in the precision of the array `like`."""
    row = keys.shape[2]
    at = frame * keys.shape[1] * row + first
    w, x = load(keys, at, like), load(keys, at + row, like)
    y, z = load(keys, at + 2 * row, like), load(keys, at + 3 * row, like)
    translation = (
        load(keys, at + 4 * row, like),
        load(keys, at + 5 * row, like),
        load(keys, at + 6 * row, like),
    )
    return (w, x, y, z), translation


@inline
def store_rigid(keys: Floats, frame: int, first: int, rotation: Quat, translation: Vec) -> None:
    row = keys.shape[2]
    at = frame * keys.shape[1] * row + first
    for part in range(4):
        store(keys, at + part * row, rotation[part])
    for axis in range(3):
        store(keys, at + (4 + axis) * row, translation[axis])


@inline
def between_frames(
    keys: Floats, before: int, after: int, t: float, first: int, screw: bool, like: Floats
) -> tuple[Quat, Vec]:
    """Slerp or ScLERP of sixteen joints. Clips run it in float64, and crowds in float32."""
    a, start = load_rigid(keys, before, first, like)
    b, end = load_rigid(keys, after, first, like)
    return slerp_rigid(a, start, b, end, spread(t, like), screw)


@inline
def _key(keys: Floats, frame: int, joint: int) -> tuple[Quat, Vec]:
    return quat_at(keys[frame, :, joint], 0), vec_at(keys[frame, :, joint], 4)


@kernel
def _sample_slerp(
    keys: Floats,
    frame_time: float,
    times: Floats,
    screw: bool,
    spare: Floats,
    rotations: Floats,
    translations: Floats,
) -> None:
    joints = rotations.shape[1]
    for pose in range(len(times)):
        before, after, t = locate(times[pose], frame_time, len(keys))
        for first in range(0, joints, WIDTH):
            rotation, translation = between_frames(keys, before, after, t, first, screw, rotations)
            # Padding spills into the next pose, which overwrites it. Only the very end has no room.
            at = pose * joints + first
            if at + WIDTH <= len(times) * joints:
                store_columns(rotations, 4 * at, 4, normalize(rotation))
                store_triples(translations, 3 * at, translation)
                continue
            store_columns(spare, 0, 4, normalize(rotation))
            store_triples(spare, 4 * WIDTH, translation)
            for lane in range(min(WIDTH, joints - first)):
                for part in range(4):
                    rotations[pose, first + lane, part] = spare[4 * lane + part]
                for axis in range(3):
                    translations[pose, first + lane, axis] = spare[4 * WIDTH + 3 * lane + axis]


@inline
def _catmull_rom(values: Floats, before: int, after: int, t: float) -> float:
    """The cubic through `values` whose slopes are central differences, and one-sided at the ends."""
    first, last = max(before - 1, 0), min(after + 1, len(values) - 1)
    start, end = wide(values[before]), wide(values[after])
    start_slope = (end - values[first]) / max(after - first, 1)
    end_slope = (values[last] - start) / max(last - before, 1)
    return hermite(start, start_slope, end, end_slope, t)


@kernel
def _sample_rigid(
    keys: Floats, frame_time: float, times: Floats, mode: int, rotations: Floats, translations: Floats
) -> None:
    curve = np.empty(7)
    for pose in range(len(times)):
        before, after, t = locate(times[pose], frame_time, len(keys))
        for joint in range(rotations.shape[1]):
            if mode == CUBIC:
                for part in range(7):
                    curve[part] = _catmull_rom(keys[:, part, joint], before, after, t)
                rotation, translation = normalize(quat_at(curve, 0)), vec_at(curve, 4)
            else:
                a, start = _key(keys, before, joint)
                b, end = _key(keys, after, joint)
                rotation, translation = rigid_between(mode, a, start, b, end, 0.0 if mode == STEP else t)
            put_quat(rotations[pose, joint], 0, rotation)
            put_vec(translations[pose, joint], 0, translation)


@kernel
def _sample_numbers(keys: Floats, frame_time: float, times: Floats, mode: int, out: Floats) -> None:
    for pose in range(len(times)):
        before, after, t = locate(times[pose], frame_time, len(keys))
        for column in range(keys.shape[1]):
            start = wide(keys[before, column])
            if mode == CUBIC:
                out[pose, column] = _catmull_rom(keys[:, column], before, after, t)
            else:
                out[pose, column] = start if mode == STEP else start + t * (keys[after, column] - start)
