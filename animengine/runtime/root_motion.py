"""Splitting a clip into a path over the ground, and poses that stay above the origin."""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from animengine._arrays import Floats
from animengine.animation.edits import _trunk
from animengine.animation.orientation import with_orientations, world_orientations
from animengine.animation.pose import Pose
from animengine.math import quat
from animengine.runtime.body import Body

Points = NDArray[np.complexfloating[Any, Any]]  # On the ground, as z + xi.

# Lengths are shares of the body's height.
_SWAY = 0.15  # The hips may stray this far from the root.
_TWIST = math.radians(60)  # And turn this far from it.
_AHEAD = math.radians(25)  # A gait that travels this near to where it faces is meant to go straight ahead.
_SMOOTHING = 0.2  # Seconds; the standard deviation of the Gaussian that takes the sway out of a path.
_UPRIGHT = 0.3  # The cosine of the lean beyond which hips face no way in particular.


class Path(NamedTuple):
    """Where the root is at each frame, in body space."""

    points: Points
    headings: Floats  # Radians to the left of +Z, unwrapped.

    def steps(self) -> tuple[Points, Floats]:
        """From each frame to the next: the advance in the root's own space, and the turn. See `chord`."""
        turns = np.diff(self.headings)
        facing = np.exp(1j * (self.headings[:-1] + turns / 2))
        return np.diff(self.points) / (facing * np.sinc(turns / math.tau)), turns


def chord(advance: complex, turn: float) -> complex:
    """Where a root ends up, in the space in which it starts, if it advances and turns at steady rates."""
    return advance * cmath.rect(math.sin(turn / 2) / (turn / 2), turn / 2) if turn else advance


def on_ground(vectors: Floats) -> Points:
    return np.asarray(vectors[..., 2] + 1j * vectors[..., 0])


def hips_path(body: Body, poses: Pose) -> Path:
    """The ground under the hips and the way that they face, sway and all."""
    hips = _hips(body, poses)
    turns = quat.multiply(
        world_orientations(poses)[:, hips], quat.conjugate(body.standing_orientations[hips])
    )
    upright = quat.rotate(turns, body.up) @ body.up > _UPRIGHT
    frames, headings = np.arange(len(turns)), np.zeros(len(turns))
    if upright.any():
        twists = np.angle((turns[upright, 0] + 1j * (turns[upright, 1:] @ body.up)) ** 2)
        headings = np.interp(frames, frames[upright], np.unwrap(twists))
    return Path(on_ground(body.positions(poses)[:, hips]), headings)


def root_path(body: Body, poses: Pose, frame_time: float, *, loop: bool) -> Path:
    """The simplest path that stays with the hips: none, a steady line or arc, or else their own, smoothed."""
    hips, reach = hips_path(body, poses), _SWAY * body.height
    points, headings = hips.points - hips.points[0], hips.headings - hips.headings[0]
    # A clip that was made at the origin starts as it was made. One captured elsewhere is brought there.
    made_here = abs(hips.points[0]) < reach
    made_ahead = made_here and abs(hips.headings[0]) < (_AHEAD if body.skeleton.up is None else _TWIST)
    start = Path(hips.points[:1] * (not made_here), hips.headings[:1] * (not made_ahead))

    returns = abs(points[-1]) < reach / (20 if loop else 2) and abs(headings[-1]) < _AHEAD
    if returns and np.abs(points).max() < 2 * reach:
        return Path(start.points.repeat(len(points)), start.headings.repeat(len(points)))
    if loop and abs(headings[-1]) < 1.5 * math.pi:
        steady = steady_path(hips)
        strays = np.abs(steady.points - hips.points).max(), np.abs(steady.headings - hips.headings).max()
        if strays[0] < reach and strays[1] < _TWIST:
            return steady
    return Path(
        start.points + _smoothed(points, frame_time), start.headings + _smoothed(headings, frame_time)
    )


def steady_path(hips: Path) -> Path:
    """The line or arc, at one speed, on which the first and last frames stand alike."""
    share = np.linspace(0.0, 1.0, len(hips.points))
    turn = float(hips.headings[-1] - hips.headings[0])
    headings = share * turn + np.mean(hips.headings - share * turn)
    arc = share * np.exp(0.5j * turn * share) * np.sinc(turn * share / math.tau)
    points = hips.points[0] + (hips.points[-1] - hips.points[0]) * arc / arc[-1]
    facing = np.exp(1j * headings)
    path = Path(points + facing * np.mean((hips.points - points) / facing), headings)
    drift = float(np.angle(path.steps()[0].sum()))
    return path._replace(headings=headings + drift) if abs(drift) < _AHEAD else path


def relative_to(body: Body, poses: Pose, path: Path, *, floor: float = 0.0) -> Pose:
    """The poses as seen from the root, which is at the height `floor` in body space."""
    back = Path(-path.points * np.exp(-1j * path.headings), -path.headings)
    return carried(body, poses, back, rise=-floor)


def carried(body: Body, poses: Pose, path: Path, *, rise: float = 0.0) -> Pose:
    """The poses turned about the origin by the path's headings, and then moved to its points."""
    turns = quat.from_rotvec(path.headings[:, None] * body.up)
    shifts = np.stack([path.points.imag, np.full(len(turns), rise), path.points.real], axis=-1)
    world, orientations = poses.world_matrices(), world_orientations(poses)
    joints = _carriers(body, poses)
    moved = with_orientations(
        poses, {joint: quat.multiply(turns, orientations[:, joint]) for joint in joints}
    )
    for joint in joints:
        position = quat.rotate(turns, world[:, joint, :3, 3]) + shifts @ body.axes / body.unit
        if (parent := body.skeleton.parents[joint]) >= 0:
            above = world[:, parent, :3]
            position = (np.linalg.pinv(above[..., :3]) @ (position - above[..., 3])[..., None])[..., 0]
        moved.translations[:, joint] = position
    return moved


def _smoothed(values: NDArray[Any], frame_time: float) -> NDArray[Any]:
    """The ends stay where they are, and steady travel stays steady."""
    width = _SMOOTHING / frame_time
    reach = math.ceil(3 * width)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.convolve(np.pad(values, reach, "reflect", reflect_type="odd"), bell / bell.sum(), "valid")


def _ranges(body: Body, poses: Pose) -> Floats:
    """(joints,) how far each gets from where it starts, over the ground."""
    points = on_ground(body.positions(poses))
    return np.asarray(np.abs(points - points[0]).max(axis=0))


def _hips(body: Body, poses: Pose) -> int:
    if body.humanoid is not None:
        return body.humanoid.joints["hips"]
    trunk = _trunk(body.skeleton)
    sizes = [body.skeleton.subtree(joint).sum() for joint in trunk]
    trunk = [joint for joint, size in zip(trunk, sizes, strict=True) if 2 * size > sizes[0]]
    slides = np.ptp(poses.translations[:, trunk], axis=0).any(axis=1)
    ranges = _ranges(body, poses)[trunk] * slides
    return trunk[int(np.argmax(ranges >= 0.5 * ranges.max()))]


def _carriers(body: Body, poses: Pose) -> list[int]:
    """The highest joint that goes where the hips go, and those beside it that go along, as IK targets do."""
    parents, ranges, hips = body.skeleton.parents, _ranges(body, poses), _hips(body, poses)
    top, far = hips, ranges[hips] / 2
    while parents[top] >= 0 and ranges[parents[top]] > far:
        top = int(parents[top])
    beside = np.flatnonzero(parents == parents[top]).tolist()
    if far < _SWAY * body.height:
        return list(beside)
    return [joint for joint in beside if ranges[body.skeleton.subtree(joint)].max() > far]
