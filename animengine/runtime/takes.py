"""Clips as they come, made into unbroken stretches of motion on one character."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.edits import trim
from animengine.animation.pose import Pose
from animengine.rigging.contacts import find_footing
from animengine.rigging.symmetry import mirror_clip
from animengine.runtime.body import Body
from animengine.runtime.root_motion import Path, hips_path, on_ground, relative_to, root_path

_SHORTEST = 0.5  # Seconds, of a take that does not loop.

# A cut is a frame in which the joints leap, as out of the T-pose that some captures begin with.
_LEAP = 0.04  # Of the figure's size, on average,
_SUDDEN = 5.0  # and this many times as far as in the frames around it.
_CLOSED = 0.004  # Of the height: the mean gap between the joints at a loop's two ends.


class Take(NamedTuple):
    clip: Clip  # On the character's skeleton.
    loop: bool
    source: Clip  # As it was given,
    start: float  # and the seconds into it at which this begins.


def takes_of(body: Body, source: Clip, *, mirror: bool) -> list[Take]:
    found = [Take(*_looped(body, body.clip(clip)), source, start) for start, clip in _unbroken(source)]
    takes = [take for take in found if take.loop or take.clip.duration >= _SHORTEST]
    if not takes:
        raise ValueError(
            f"{source.name!r} cannot be matched: it neither loops nor runs unbroken for {_SHORTEST} s."
        )
    name = f"{source.name} mirrored"
    return takes + [take._replace(clip=mirror_clip(take.clip).replace(name=name)) for take in takes if mirror]


def _unbroken(clip: Clip) -> list[tuple[float, Clip]]:
    """The stretches between cuts, with their starts. Scraps are left out."""
    if clip.frame_count < 3:
        return [(0.0, clip)]
    points = clip.frames().world_positions()
    steps, size = _gaps(points[1:], points[:-1]), np.median(np.ptp(points, axis=1).max(axis=1))
    usual = np.median(sliding_window_view(np.pad(steps, 4, "reflect"), 9), axis=1)
    cuts = (np.flatnonzero((steps > _LEAP * size) & (steps > _SUDDEN * usual)) + 1).tolist()
    if not cuts:
        return [(0.0, clip)]
    times = clip.times.tolist()
    spans = [(times[first], times[stop - 1]) for first, stop in pairwise([0, *cuts, len(times)])]
    return [(start, trim(clip, start, end)) for start, end in spans if end - start >= _SHORTEST]


def _looped(body: Body, clip: Clip) -> tuple[Clip, bool]:
    """The clip, and whether it loops. Other takes start over the origin and face ahead, however captured."""
    if not clip.duration:
        return clip, True
    poses = clip.frames()
    hips = hips_path(body, poses)
    points, shapes = body.positions(poses), body.positions(relative_to(body, poses, hips))
    if _gaps(shapes[-1], shapes[0]) < _CLOSED * body.height:
        return clip, True
    # Some loops on the spot leave out the last frame, as it would repeat the first.
    steps = _gaps(points[1:], points[:-1])
    if _gaps(points[-1], points[0]) < 1.5 * max(steps[0], steps[-1], np.median(steps)):
        return _rebuilt(clip, poses[np.arange(len(points) + 1) % len(points)]), True
    belt = 0j  # A take on a treadmill is given the travel that the belt took away.
    if body.humanoid is not None:
        belt = complex(
            on_ground(body.matrix[:3, :3] @ find_footing(body.humanoid, poses, clip.frame_time).belt)
        )
    # A root that stays put faces as the hips mostly do. One that follows them must start as they start.
    stays = not belt and not np.ptp(root_path(body, poses, clip.frame_time, loop=False).headings)
    heading = np.median(hips.headings) if stays else hips.headings[0]
    origin = Path(hips.points[0] + belt * clip.times, np.full(len(points), heading))
    return _rebuilt(clip, relative_to(body, poses, origin)), False


def _gaps(points: Floats, others: Floats) -> Floats:
    return np.asarray(np.linalg.norm(points - others, axis=-1).mean(axis=-1))


def _rebuilt(clip: Clip, poses: Pose) -> Clip:
    return Clip.from_poses(poses, frame_time=clip.frame_time, name=clip.name)
