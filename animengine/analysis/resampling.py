"""Thins a clip's keys, fills the gaps again by each interpolation, and measures what was lost."""

import math
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.animation.clip import Clip
from animengine.animation.interpolation import INTERPOLATIONS
from animengine.math import quat

_STEPS = 16  # Into which a gap between keys is cut to find its speeds.
_MOST_JOINT_GAPS = 12_000  # Speeds are taken in at most about this many gaps × joints, spread evenly.
_INSTANT = 1e-3  # Of a gap: the time over which the velocity on each side of a key is taken.
_BLOCK = 2_000  # Frames posed at once, to bound the memory.
_STILL = 1e-6  # Radians, or shares of the skeleton's size, in a gap. Less is rounding.


class Rebuilt(NamedTuple):
    """How one mode did. Errors are in the skeleton's units, over the frames that were dropped."""

    mean_error: float
    worst_error: float
    worst_frame: int
    worst_joint: int
    per_frame: Floats  # (frames,) the mean over joints; 0 at the keys that were kept.
    per_joint: Floats  # (joints,) the mean over frames.
    # These are None for "step", whose speed is either nothing or without bound.
    uneven_turning: float | None  # The spread of a joint's angular speed within a gap, over that speed.
    uneven_travel: float | None  # The same for its speed in its parent's space.
    jolt: float | None  # The jump in world velocity at a key, over the speed there.


def thinned(clip: Clip, every: int, *, first: int = 0) -> Clip:
    """Every n-th frame from `first`. Any after the last of those are left off."""
    if every < 2:
        raise ValueError(f"To leave something to rebuild, keep one key in 2 or more, not one in {every}.")
    if clip.frame_count <= every:
        raise ValueError(
            f"Keeping one key in {every} takes at least {every + 1} frames, "
            f"but the clip {clip.name!r} has {clip.frame_count}."
        )
    return Clip.from_poses(clip.sample(clip.times[first::every]), frame_time=every * clip.frame_time)


def rebuild(clip: Clip, every: int, *, first: int = 0) -> dict[str, Rebuilt]:
    """By each of `INTERPOLATIONS`. Frames before `first` are left out, but keep their numbers."""
    sparse = thinned(clip, every, first=first)
    times = clip.times[: (sparse.frame_count - 1) * every + 1]
    dropped = np.flatnonzero(np.arange(len(times)) % every)
    blocks = np.array_split(times[dropped], math.ceil(len(dropped) / _BLOCK))
    truth = [clip.sample(block + first * clip.frame_time).world_positions() for block in blocks]
    size = float(np.ptp(truth[0][0], axis=0).max()) or 1.0
    gaps = np.arange(sparse.frame_count - 1)
    gaps = gaps[:: math.ceil(len(gaps) * len(clip.skeleton) / _MOST_JOINT_GAPS)]
    results = {}
    for mode in INTERPOLATIONS:
        errors = np.concatenate(
            [
                np.linalg.norm(sparse.sample(block, interpolation=mode).world_positions() - true, axis=-1)
                for block, true in zip(blocks, truth, strict=True)
            ]
        )
        row, joint = divmod(int(errors.argmax()), errors.shape[1])
        per_frame = np.zeros(first + len(times))
        per_frame[first + dropped] = errors.mean(axis=1)
        turning, travel, jolt = (None,) * 3 if mode == "step" else _speeds(sparse, mode, gaps, size)
        results[mode] = Rebuilt(
            float(errors.mean()),
            float(errors.max()),
            first + int(dropped[row]),
            joint,
            per_frame,
            errors.mean(axis=0),
            turning,
            travel,
            jolt,
        )
    return results


def _speeds(clip: Clip, mode: str, gaps: Ints, size: float) -> tuple[float, float, float]:
    within = (gaps[:, None] + np.linspace(0.0, 1.0, _STEPS + 1)) * clip.frame_time
    poses = clip.sample(within, interpolation=mode)
    turns = quat.angle_between(poses.rotations[:, :-1], poses.rotations[:, 1:])
    moves = np.linalg.norm(np.diff(poses.translations, axis=1), axis=-1) / size

    around = (gaps[gaps > 0, None] + (-_INSTANT, 0.0, _INSTANT)) * clip.frame_time
    velocities = np.diff(clip.sample(around, interpolation=mode).world_positions(), axis=1) / _INSTANT / size
    jumps = np.linalg.norm(velocities[:, 1] - velocities[:, 0], axis=-1)
    jolt = _share(jumps, np.linalg.norm(velocities, axis=-1).mean(axis=1))
    return _unevenness(turns * _STEPS), _unevenness(moves * _STEPS), jolt


def _unevenness(speeds: Floats) -> float:
    """From (gaps, steps, joints)."""
    return _share(speeds.std(axis=1), speeds.mean(axis=1))


def _share(departures: Floats, speeds: Floats) -> float:
    """Sums are divided, so each joint and gap counts by how far it moves."""
    moving = speeds > _STILL
    return float(departures[moving].sum() / speeds[moving].sum()) if moving.any() else 0.0
