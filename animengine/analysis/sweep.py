"""Takes every metric through a clip, and boils the vertices down to one figure for each frame and joint."""

import math
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.analysis.gauge import Gauge, Reading
from animengine.analysis.table import METRICS
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.skinning.character import Character
from animengine.skinning.methods import prepared, skin
from animengine.skinning.table import find_method

PATCH = 0.001  # Of the skin's area: on a person, a square of about 4 cm.
_VERTEX_FRAMES = 2_000_000  # How much is measured unless the caller says: some seconds' worth.
_FRAME_LIMITS = (24, 600)
_MOST_THREADS = 4  # Kernels run side by side, but the Python between them does not.
_TIMED_POSES = 15
_ROUNDING = 2e-5  # Smaller values are float32's, not a method's.

# A thread's own time leaves out what other programs take, but on Windows it ticks only 64 times a second.
_clock = time.perf_counter if os.name == "nt" else time.thread_time

Progress = Callable[[int, int], None]  # Steps done, and steps in all.


class Series(NamedTuple):
    """One metric of one method."""

    per_frame: Floats  # (measured frames,)
    by_joint: Floats  # (measured frames, joints)


class Measured(NamedTuple):
    """All that is known of one method."""

    series: dict[str, Series]  # By metric. An open mesh has no "volume".
    seconds_per_frame: float
    precomputation_seconds: float


def frames_to_measure(count: int, vertices: int, most: int | None) -> Ints:
    """Every n-th of `count` frames, with the smallest n that gives no more than `most`."""
    if most is None:
        most = int(np.clip(_VERTEX_FRAMES // vertices, *_FRAME_LIMITS))
    if most < 1:
        raise ValueError(f"At least one frame must be measured, not {most}.")
    return np.arange(0, count, math.ceil(count / most))


def sweep(
    gauge: Gauge, clip: Clip, frames: Ints, methods: Sequence[str], against: str, progress: Progress | None
) -> dict[str, Measured]:
    """Precomputation is timed as it happens, so give a gauge whose mesh has not been skinned yet."""
    character, poses = gauge.character, clip.sample(clip.times[frames])
    timings = {method: _timings(character, poses, method) for method in methods}
    names = [name for name in METRICS if name != "volume" or gauge.capacity.state != "open"]
    shape = len(frames), len(character.skeleton)
    series = {
        method: {name: Series(np.zeros(shape[0]), np.zeros(shape)) for name in names} for method in methods
    }

    def measure(row: int) -> None:
        readings = {method: gauge.read(poses[row], method) for method in dict.fromkeys([*methods, against])}
        for method in methods:
            for name, (per_frame, by_joint) in series[method].items():
                per_frame[row], by_joint[row] = figures(name, readings[method], readings[against])

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        try:
            for done, _ in enumerate(pool.map(measure, range(len(frames))), start=1):
                if progress is not None:
                    progress(done, len(frames))
        finally:
            pool.shutdown(cancel_futures=True)  # So that Ctrl+C need not wait for the rest.
    return {method: Measured(series[method], *timings[method]) for method in methods}


def figures(name: str, reading: Reading, other: Reading) -> tuple[float, Floats]:
    """One metric for the whole skin, and (joints,) around each joint."""
    gauge, usual = reading.gauge, reading.usual
    joints = len(gauge.character.skeleton)
    if name == "volume":
        ratio = reading.volume
        changes = gauge.capacity.changes(reading.shape.points, usual.baseline, joints)
        return 0.0 if ratio is None else ratio - 1, changes
    if name == "flipped":
        counts = np.bincount(gauge.face_joints[reading.flipped], minlength=joints).astype(np.float64)
        return float(counts.sum()), counts
    values = np.abs(reading.values(name, other))
    by_joint = worst_patches(values, usual.areas / (PATCH * usual.size**2), gauge.bones.blamed, joints)
    return float(by_joint.max()), by_joint


def worst_patches(values: Floats, areas: Floats, groups: Ints, count: int) -> Floats:
    """(count,) in each group, the mean of the largest values over a unit of area.

    The largest single value would tell of the mesh's thinnest triangle, and not of the method.
    """
    some = np.flatnonzero(values > _ROUNDING)
    values, areas, groups = values[some], areas[some], groups[some]
    order = np.argsort(groups - values / (1 + values))  # By group, and within it from the largest down.
    values, areas, groups = values[order], areas[order], groups[order]
    totals = np.bincount(groups, areas, count)
    before = np.cumsum(areas) - areas - (np.cumsum(totals) - totals)[groups]
    return np.bincount(groups, values * np.clip(1 - before, 0.0, areas), count).astype(np.float64)


def _timings(character: Character, poses: Pose, method: str) -> tuple[float, float]:
    """Seconds to skin one pose, with normals, and seconds of precomputation. Neither includes compiling."""
    chosen, precomputation = find_method(method), 0.0
    if chosen.prepare is not None:
        start = _clock()
        prepared(character.require_mesh(), chosen)
        precomputation = _clock() - start
    seconds = []
    for row in np.linspace(0, poses.shape[0] - 1, _TIMED_POSES).astype(int):
        pose, start = poses[row], _clock()
        skin(character, pose, method=method)
        seconds.append(_clock() - start)
    return float(np.median(seconds[1:])), precomputation  # The first call may compile.
