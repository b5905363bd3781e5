"""Stands a character upright on the floor, in metres, and says where a camera should look to follow it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.edits import trim
from animengine.animation.pose import Pose
from animengine.animation.skeleton import AXES
from animengine.math import quat
from animengine.math.transform import transform_points
from animengine.rigging.placement import Placement, detect_placement
from animengine.skinning.bounds import outline
from animengine.skinning.character import Character

_SURVEY_RATE = 12.0  # Poses a second from which the floor and the camera's path are found.
_SURVEY_POINTS = 1_000_000  # At most about this many points in all, for long clips and large rigs.
_CAMERA_LAG = 0.35  # Seconds over which the camera's path is smoothed.
_CYCLE_TOLERANCE = 2e-3  # A clip whose ends differ by less than this share of its size is a cycle.
_MOST_TURN = math.radians(15)
_LEVEL = np.array([1.0, 0.0, 1.0])


class Stage:
    """One clip of a character with a mesh. Everything is a function of time alone: one time, or an array.

    The scene is Y up, and the figure starts at the origin, facing +Z. Past its ends the clip repeats.
    """

    def __init__(self, character: Character, clip: Clip, placement: Placement) -> None:
        self.character, self.clip, self.placement = character, clip, placement
        mesh = character.require_mesh()
        self._upright = _upright(placement)
        at_rest = transform_points(self._upright, outline(mesh, character.skeleton.rest))
        self.most_poses = max(_SURVEY_POINTS // len(at_rest), 8)  # That can be outlined at once.
        count = min(round(clip.duration * _SURVEY_RATE), self.most_poses)
        opening = transform_points(self._upright, outline(mesh, clip.sample(clip.frame_time * np.arange(3))))
        calibrated = clip.frame_count > 3 and opens_with_a_jump(opening)
        self.first_time = clip.frame_time if calibrated else 0.0  # Where the motion proper begins.
        if calibrated:
            turn = _turn_after_calibration(clip, placement)
            self._upright[:3], opening = turn @ self._upright[:3], opening @ turn.T
        self._times = np.linspace(self.first_time, clip.duration, max(count, 8) + 1 if clip.duration else 1)
        points = transform_points(self._upright, outline(mesh, clip.sample(self._times)))
        low, high = points.min(axis=1), points.max(axis=1)
        self.size = float(np.median((high - low).max(axis=1))) or 1.0  # The figure's, in scene units.
        self.width = float(np.quantile((high - low)[:, 0], 0.9))
        across, tall, along = (high - low).T
        long = along > 1.2 * np.maximum(across, tall)
        self.is_long = bool(long[0] or long.mean() > 0.5)  # From front to back, at first or mostly.

        middles = (low + high) / 2
        declared = character.skeleton.up is not None
        floor = _floor_level(low[:, 1], at_rest[:, 1].min() if declared else None, self.size)
        start = np.array([middles[0, 0], floor, middles[0, 2]])
        self._upright[:3, 3] = -start

        # A cycle that travels goes on from where it ended, rather than jumping back.
        steps = points[-1] - points[0]
        closes = np.abs(steps - steps[0] * _LEVEL).max() < _CYCLE_TOLERANCE * self.size
        self.is_cycle = bool(closes and not calibrated)
        travels = self.is_cycle and np.abs(steps[0]).max() > _CYCLE_TOLERANCE * self.size
        self._lap = steps.mean(axis=0) * _LEVEL if travels else np.zeros(3)

        self._path = _smooth_path(middles - start, self._times, self.is_cycle)
        bottom, top = min(low[:, 1].min() - floor, 0.0), high[:, 1].max() - floor
        if top - bottom < 2 * self.size:  # Jumps read better against a camera that keeps its height.
            self._path[:, 1] = (bottom + top) / 2
        if calibrated:
            first = (opening[0].min(axis=0) + opening[0].max(axis=0)) / 2 - start
            self._times, self._path = np.r_[0.0, self._times], np.vstack([first, self._path])
            self._path[0, 1] = self._path[1, 1]
        self.stride = float(np.linalg.norm(self._lap))
        if travels:
            self._walk_along_the_tiles()

    def clip_time(self, time: ArrayLike) -> tuple[Floats, Floats]:
        """How many times the clip has played through, and the time within it. Its very end is not wrapped."""
        times, duration = np.asarray(time, dtype=np.float64), self.clip.duration
        if not duration:
            return np.zeros(times.shape), np.zeros(times.shape)
        laps = np.where((times > 0) & (times < duration * (1 + 1e-9)), 0.0, np.floor(times / duration))
        return laps, times - laps * duration

    def pose(self, time: ArrayLike, interpolation: str | None = None) -> Pose:
        return self.clip.sample(self.clip_time(time)[1], interpolation=interpolation)

    def transform(self, time: ArrayLike, *, in_place: bool = False) -> Floats:
        """(..., 4, 4) from the character's world space to the scene."""
        laps = self.clip_time(time)[0]
        matrix = np.tile(self._upright, (*laps.shape, 1, 1))
        matrix[..., :3, 3] += laps[..., None] * self._lap
        if in_place:
            matrix[..., :3, 3] -= self.travel(time)
        return matrix

    def focus(self, time: ArrayLike, *, in_place: bool = False) -> Floats:
        """(..., 3) a point that glides along with the figure."""
        laps, within = self.clip_time(time)
        point = np.stack([np.interp(within, self._times, axis) for axis in self._path.T], axis=-1)
        return np.asarray(point + laps[..., None] * self._lap - (self.travel(time) if in_place else 0.0))

    def travel(self, time: ArrayLike) -> Floats:
        """(..., 3) how far it has gone over the floor. A cycle goes steadily, so its feet do not slide."""
        if self.is_cycle:
            return np.asarray(np.multiply.outer(time, self._lap) / (self.clip.duration or 1.0))
        return np.asarray(self.focus(time) * _LEVEL)

    @property
    def tile(self) -> float:
        """The side of the floor's squares: about half a metre for a person.

        A cycle crosses an even number of them, so that the floor loops with it.
        """
        sizes = np.outer(10.0 ** np.arange(-1, 2) * 10.0 ** math.floor(math.log10(self.size)), (1, 2, 5))
        tile = float(sizes.flat[np.abs(np.log(sizes / (self.size / 3.5))).argmin()])
        stride = self.stride
        return stride / (2 * max(round(stride / (2 * tile)), 1)) if stride > tile / 2 else tile

    def _walk_along_the_tiles(self) -> None:
        """Turns the stage a little, if that makes the cycle travel exactly along X or Z."""
        error = _off_square(math.atan2(self._lap[0], self._lap[2]))
        if abs(error) < _MOST_TURN:
            turn = quat.to_matrix(quat.from_axis_angle((0.0, 1.0, 0.0), -error))
            self._upright[:3] = turn @ self._upright[:3]
            self._path, self._lap = self._path @ turn.T, turn @ self._lap


def opens_with_a_jump(points: Floats) -> bool:
    """From (3, points, 3), the first frames. Many captures open with one frame of a calibration pose."""
    first, second = np.abs(np.diff(points, axis=0)).max(axis=(1, 2))
    return bool(first > max(6 * second, 0.15 * np.ptp(points[1], axis=0).max()))


def _turn_after_calibration(clip: Clip, placement: Placement) -> Floats:
    """(3, 3) the turn that makes the motion proper face +Z. A calibration pose may face any way."""
    skeleton = clip.skeleton.replace(up=placement.up)
    motion = trim(clip, clip.frame_time, None).replace(skeleton=skeleton)
    x, _, z = _upright(placement)[:3, :3] @ detect_placement(skeleton, [motion]).forward
    heading = math.atan2(x, z)
    if abs(error := _off_square(heading)) < _MOST_TURN:  # Hips sway; the take runs along the room.
        heading -= error
    return quat.to_matrix(quat.from_axis_angle((0.0, 1.0, 0.0), -heading))


def _off_square(heading: float) -> float:
    """The angle from the nearest quarter turn."""
    return math.remainder(heading, math.pi / 2)


def _upright(placement: Placement) -> Floats:
    up, forward = np.array(AXES[placement.up]), np.array(placement.forward)
    matrix = np.eye(4)
    matrix[:3, :3] = placement.unit * np.array([np.cross(up, forward), up, forward])
    return matrix


def _floor_level(lowest: Floats, lowest_at_rest: float | None, size: float) -> float:
    """From the figure's lowest point at each time, and at rest if the file says which way is up."""
    level = min(float(np.quantile(lowest, 0.25)), float(lowest.min()) + 0.025 * size)
    # A character modelled standing on zero has all its clips made for that floor, those in the air too.
    # It is judged by its usual height, because a sword or a cape may dip far below in passing.
    stands_on_zero = lowest_at_rest is not None and abs(lowest_at_rest) < 0.015 * size
    if stands_on_zero and np.median(lowest) > -0.1 * size:
        return 0.0
    return level


def _smooth_path(points: Floats, times: Floats, is_cycle: bool) -> Floats:
    if len(times) < 2:
        return points.copy()
    travel = np.linspace(0.0, 1.0, len(times))[:, None] * (points[-1] - points[0])
    width = min(_CAMERA_LAG / (times[1] - times[0]), len(times))  # In samples.
    reach = math.ceil(3 * width)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    # Steady travel is taken out and put back, so that the camera neither lags nor stalls at the ends.
    sway, margins = points - travel, ((reach, reach), (0, 0))
    if is_cycle:
        padded = np.pad(sway[:-1], ((reach, reach + 1), (0, 0)), "wrap")
    else:
        padded = np.pad(sway, margins, "reflect", reflect_type="odd")
    return np.asarray(
        travel + np.stack([np.convolve(axis, bell / bell.sum(), "valid") for axis in padded.T], 1)
    )
