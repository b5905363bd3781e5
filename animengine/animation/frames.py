"""Evenly spaced keys for every joint: the fast layout, and the kernels that sample it."""

import math
from dataclasses import dataclass

import numpy as np

from animengine._arrays import Floats
from animengine._compile import inline, kernel
from animengine.animation.interpolation import CUBIC, SLERP, STEP, hermite, rigid_between
from animengine.animation.pose import Pose
from animengine.animation.scalar import Quat, Vec, normalize, put_quat, put_vec, quat_at, vec_at, wide

LANES = 16  # Joints are padded to a multiple of the widest vector unit, so that no loop has a remainder.

# Slerp's weights come from a series in (cosine - 1). Down to this cosine, a turn of 36° between two keys,
# the terms below leave an error under 1e-9. Wider turns use sines.
_SERIES_COSINE = 0.95
_SERIES_TERMS = 5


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
        """Fill `out`, whose one leading axis matches `times`."""
        mode = SLERP if mode is None else mode
        if mode == SLERP:
            _sample_slerp(self.rigid, self.frame_time, times, out.rotations, out.translations)
        else:
            _sample_rigid(self.rigid, self.frame_time, times, mode, out.rotations, out.translations)
        if self.scales is not None:
            _sample_numbers(self.scales, self.frame_time, times, mode, out.scales.reshape(len(times), -1))
        if self.morph_weights is not None:
            _sample_numbers(self.morph_weights, self.frame_time, times, mode, out.morph_weights)


def empty_rigid_keys(frames: int, joints: int) -> Floats:
    """Writable identity keys in the layout of `FrameKeys.rigid`."""
    keys = np.zeros((frames, 7, -(-joints // LANES) * LANES), dtype=np.float32)
    keys[:, 0] = 1.0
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
def _slerp_weight(t: float, cosine: float) -> float:
    """sin(tθ) / sin(θ) from cos(θ), with no branch or call, so that loops over joints vectorise."""
    total = 1.0
    for term in range(_SERIES_TERMS, 0, -1):
        total = 1.0 + total * (cosine - 1.0) * ((t * t - term * term) / (term * (2 * term + 1)))
    return t * total


@inline
def slerp_joints(before: Floats, after: Floats, t: float, cosines: Floats, out: Floats) -> None:
    """Interpolate all joints of two frames into `out` (7, padded joints). `cosines` is scratch."""
    lanes = before.shape[1]
    for joint in range(lanes):
        cosine = 0.0
        for part in range(4):
            cosine += wide(before[part, joint]) * after[part, joint]
        cosines[joint] = cosine
    for joint in range(lanes):
        out[4, joint] = _slerp_weight(1.0 - t, cosines[joint])  # The translation rows serve as scratch.
    for joint in range(lanes):
        out[5, joint] = _slerp_weight(t, cosines[joint])
    for joint in range(lanes):
        if cosines[joint] < _SERIES_COSINE:
            angle = math.acos(cosines[joint])
            out[4, joint] = math.sin((1.0 - t) * angle) / math.sin(angle)
            out[5, joint] = math.sin(t * angle) / math.sin(angle)
    for part in range(4):
        for joint in range(lanes):
            out[part, joint] = out[4, joint] * before[part, joint] + out[5, joint] * after[part, joint]
    for part in range(4, 7):
        for joint in range(lanes):
            start = wide(before[part, joint])
            out[part, joint] = start + t * (after[part, joint] - start)


@inline
def _key(frame: Floats, joint: int) -> tuple[Quat, Vec]:
    return quat_at(frame[:, joint], 0), vec_at(frame[:, joint], 4)


@kernel
def _sample_slerp(
    keys: Floats, frame_time: float, times: Floats, rotations: Floats, translations: Floats
) -> None:
    scratch = np.empty((8, keys.shape[2]))
    for pose in range(len(times)):
        before, after, t = locate(times[pose], frame_time, len(keys))
        slerp_joints(keys[before], keys[after], t, scratch[7], scratch)
        for joint in range(rotations.shape[1]):
            rotation, translation = _key(scratch, joint)
            put_quat(rotations[pose, joint], 0, normalize(rotation))
            put_vec(translations[pose, joint], 0, translation)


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
                a, start = _key(keys[before], joint)
                b, end = _key(keys[after], joint)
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
