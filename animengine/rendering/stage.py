"""Stands a character upright on the floor, in metres, and says where a camera should look to follow it."""

import math

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.animation.skeleton import AXES
from animengine.math.transform import transform_points
from animengine.rigging.placement import Placement
from animengine.skinning.bounds import outline
from animengine.skinning.character import Character

_SURVEY_RATE = 12.0  # Poses a second from which the floor and the camera's path are found.
_SURVEY_POINTS = 1_000_000  # At most about this many points in all, for long clips and large rigs.
_CAMERA_LAG = 0.35  # Seconds over which the camera's path is smoothed.
_CYCLE_TOLERANCE = 2e-3  # A clip whose ends differ by less than this share of its size is a cycle.


class Stage:
    """One clip of a character with a mesh. Everything is a function of time alone.

    The scene is Y up, and the figure starts at the origin, facing +Z.
    """

    def __init__(self, character: Character, clip: Clip, placement: Placement) -> None:
        self.character, self.clip, self.placement = character, clip, placement
        mesh = character.require_mesh()
        self._upright = _upright(placement)
        at_rest = transform_points(self._upright, outline(mesh, character.skeleton.rest))
        count = min(round(clip.duration * _SURVEY_RATE), max(_SURVEY_POINTS // len(at_rest), 8))
        self._times = np.linspace(0.0, clip.duration, max(count, 8) + 1 if clip.duration else 1)
        points = transform_points(self._upright, outline(mesh, clip.sample(self._times)))
        low, high = points.min(axis=1), points.max(axis=1)
        self.size = float(np.median((high - low).max(axis=1))) or 1.0  # The figure's, in scene units.

        middles = (low + high) / 2
        declared = character.skeleton.up is not None
        floor = _floor_level(low[:, 1], at_rest[:, 1].min() if declared else None, self.size)
        start = np.array([middles[0, 0], floor, middles[0, 2]])
        self._upright[:3, 3] = -start
        points, middles = points - start, middles - start

        # A cycle that travels goes on from where it ended, rather than jumping back.
        steps = points[-1] - points[0]
        self.is_cycle = bool(np.abs(steps - steps[0] * (1, 0, 1)).max() < _CYCLE_TOLERANCE * self.size)
        self._lap = steps.mean(axis=0) * (1, 0, 1) if self.is_cycle else np.zeros(3)

        self._path = _smooth_path(middles, self._times, self.is_cycle)
        bottom, top = min(points[..., 1].min(), 0.0), points[..., 1].max()
        if top - bottom < 2 * self.size:  # Jumps read better against a camera that keeps its height.
            self._path[:, 1] = (bottom + top) / 2
        self.reach = points - self._path[:, None]  # (times, points, 3) what must fit around the focus.

    def clip_time(self, time: float) -> tuple[int, float]:
        """How many times the clip has played through, and the time within it. Its very end is not wrapped."""
        if 0 <= time <= self.clip.duration or not self.clip.duration:
            return 0, min(max(time, 0.0), self.clip.duration)
        laps = math.floor(time / self.clip.duration)
        return laps, time - laps * self.clip.duration

    def pose(self, time: float, interpolation: str | None = None) -> Pose:
        return self.clip.sample(self.clip_time(time)[1], interpolation=interpolation)

    def transform(self, time: float, *, in_place: bool = False) -> Floats:
        """(4, 4) from the character's world space to the scene."""
        matrix = self._upright.copy()
        matrix[:3, 3] += self.clip_time(time)[0] * self._lap
        if in_place:
            matrix[:3, 3] -= self.focus(time) * (1, 0, 1)
        return matrix

    def focus(self, time: float, *, in_place: bool = False) -> Floats:
        """(3,) a point that glides along with the figure."""
        laps, within = self.clip_time(time)
        point = np.array([np.interp(within, self._times, axis) for axis in self._path.T]) + laps * self._lap
        return np.asarray(point * (0, 1, 0) if in_place else point)

    @property
    def tile(self) -> float:
        """A round size for the floor's squares: half a metre for a person."""
        sizes = np.outer(10.0 ** np.arange(-1, 2) * 10.0 ** math.floor(math.log10(self.size)), (1, 2, 5))
        return float(sizes.flat[np.abs(np.log(sizes / (self.size / 3.5))).argmin()])


def _upright(placement: Placement) -> Floats:
    up, forward = np.array(AXES[placement.up]), np.array(placement.forward)
    matrix = np.eye(4)
    matrix[:3, :3] = placement.unit * np.array([np.cross(up, forward), up, forward])
    return matrix


def _floor_level(lowest: Floats, lowest_at_rest: float | None, size: float) -> float:
    """From the figure's lowest point at each time, and at rest if the file says which way is up."""
    # Many captures open with a calibration pose at some other height.
    lowest = lowest[1:] if len(lowest) > 1 else lowest
    level = min(float(np.quantile(lowest, 0.25)), float(lowest.min()) + 0.025 * size)
    # A character modelled standing on zero has all its clips made for that floor, those in the air too.
    if lowest_at_rest is not None and abs(lowest_at_rest) < 0.015 * size and level > -0.1 * size:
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
