"""The database that motion matching searches: a row of features for each moment of each motion.

The path ahead is stated as the root's advance in its own turning space, and apart from that its turn. So a
straight walk is still the best match for a walk round a corner when there is no clip that turns.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.runtime.body import Body
from animengine.runtime.motion import Motion
from animengine.runtime.root_motion import Points, on_ground
from animengine.runtime.search import Search

HORIZONS = (1 / 3, 2 / 3, 1.0)  # Seconds ahead at which paths are compared.
MOVING = 0.1  # Heights a second. Anything slower is standing.
LAST_ENTRY = 0.3  # Seconds. A take is not entered nearer to its end than this.

_RATE = 60.0  # Rows a second.
# Features are lengths, in heights. These turn other quantities into lengths of the same importance.
_VELOCITY_TIME = 0.1  # Seconds.
_TURN_RADIUS = 0.15  # Heights.
_FUSS_TIME = 0.8  # Seconds, for the speed of limbs that is more than travel explains, as in a dance.
_ODD_STANCE = 1.5  # For a foot's distance from where it stands, while the body stays in one place.
_ENDING = 0.12  # Heights, for being at a take's end. It grows from nothing over the last horizon.

_LIMB_SPEED = 0.5  # Of a gait's speed: how fast its joints move about the root, on average, at most.
_BRISK = 1.2  # Heights a second. Anything this fast is a gait, however much it bounces.
_UNSTEADY = 0.25  # Of the mean velocity: how far a steady gait's may stray from it.
_GAIT_GRID = 0.04  # Gaits whose speeds differ by this share, or directions by this angle, count as one.
_POSE = 15  # The columns that describe the pose. The path's follow.


class Match(NamedTuple):
    motion: int
    time: float
    saving: float  # How much less it costs than playing on: a squared length, in heights.


class Database:
    def __init__(self, body: Body, motions: Sequence[Motion]) -> None:
        self._height, self._motions = body.height, motions
        self._times = [
            np.linspace(0.0, each.length, max(round(each.length * _RATE), 1) + 1) for each in motions
        ]
        tables = [_table(body, *each) for each in zip(motions, self._times, strict=True)]
        self._rows, self._advances = [rows for rows, _ in tables], [advances for _, advances in tables]
        entries = [
            times[:-1] if motion.loop else times[times <= motion.length - LAST_ENTRY]
            for motion, times in zip(motions, self._times, strict=True)
        ]
        self._entry_times = np.concatenate(entries)
        self._owners = np.repeat(np.arange(len(motions)), [len(each) for each in entries])
        self.search = Search(
            np.vstack([rows[: len(each)] for rows, each in zip(self._rows, entries, strict=True)])
        )
        advances = np.vstack(self._advances)
        self._gaits = _gaits(advances, body.height)
        self.can_stand = bool(np.abs(advances[:, -1]).min() < MOVING * body.height * HORIZONS[-1])

    def match(self, motion: int, time: float, advances: Points, turns: Floats) -> Match:
        """The best fit to the pose of this moment, followed by the path that is wanted."""
        playing = self._row(motion, time)
        query = np.concatenate([playing[:_POSE], _path_features(advances, turns, self._height), [0.0]])
        row, cost = self.search.nearest(query)
        saving = float(np.sum((query - playing) ** 2)) - cost
        return Match(int(self._owners[row]), float(self._entry_times[row]), saving)

    def velocity(self, motion: int, time: float, *, horizon: int = -1) -> complex:
        """The mean from now to one of the horizons, in the root's own space."""
        return complex(self._advances[motion][int(self._frame(motion, time)), horizon]) / HORIZONS[horizon]

    def leads(self, motion: int, time: float) -> Floats:
        """(2,) how far the left and the right foot are ahead of the root, along its travel, in heights."""
        feet = on_ground(self._row(motion, time)[:6].reshape(2, 3))
        return np.asarray((feet * np.exp(-1j * np.angle(self.velocity(motion, time)))).real)

    def nearest_gait(self, velocity: complex) -> complex:
        """Of the velocities that some motion keeps up, the nearest in direction and in ratio of speed."""
        if not velocity or not len(self._gaits):
            return velocity
        return complex(self._gaits[np.abs(np.log(self._gaits / velocity)).argmin()])

    def _frame(self, motion: int, time: float) -> float:
        return min(max(time / self._motions[motion].length, 0.0), 1.0) * (len(self._times[motion]) - 1)

    def _row(self, motion: int, time: float) -> Floats:
        rows, frame = self._rows[motion], self._frame(motion, time)
        before, after = rows[math.floor(frame)], rows[math.ceil(frame)]
        return np.asarray(before + frame % 1 * (after - before))


def _table(body: Body, motion: Motion, times: Floats) -> tuple[Floats, Points]:
    """(times, features), and the advances (times, horizons) in metres."""
    points, step = body.positions(motion.clip.sample(times)) / body.height, float(times[1])
    if motion.loop:
        rates = (np.vstack([points[1:], points[1:2]]) - np.vstack([points[-2:-1], points[:-1]])) / (2 * step)
    else:
        rates = np.gradient(points, step, axis=0)
    travelled = np.array([motion.travel(0.0, time) for time in times.tolist()])
    ahead = _ahead(travelled, times, motion.loop)
    advances, turns = ahead[..., 0], ahead[..., 1].real

    own = np.gradient(travelled[:, 0], step) / body.height
    feet, hips = _feet(body), 0 if body.humanoid is None else body.humanoid.joints["hips"]
    velocities = rates[:, [*feet, hips]] + np.stack([own.imag, 0 * own.real, own.real], axis=-1)[:, None]

    columns = [
        points[:, feet].reshape(-1, 6),
        velocities.reshape(-1, 9) * _VELOCITY_TIME,
        _path_features(advances, turns, body.height),
        _reluctance(body, motion, times, points, rates, np.abs(own))[:, None],
    ]
    return np.hstack(columns), advances


def _reluctance(
    body: Body, motion: Motion, times: Floats, points: Floats, rates: Floats, speeds: Floats
) -> Floats:
    """(times,) a feature that every query wants to be zero: for antics ahead, and for running out."""
    excess = np.linalg.norm(rates, axis=-1).mean(axis=1) - _LIMB_SPEED * speeds
    fuss, stance = excess * (1 - speeds / _BRISK).clip(0), np.zeros(len(times))
    if body.humanoid is not None:
        strays = (points - body.positions(body.standing) / body.height)[:, _feet(body)]
        stance = np.linalg.norm(strays, axis=-1).max(axis=1) * (1 - speeds / (2 * MOVING)).clip(0)
    totals = np.cumsum(np.stack([_FUSS_TIME * fuss, _ODD_STANCE * stance], axis=1), axis=0) * times[1]
    antics = _ahead(totals, times, motion.loop)[:, -1].real.clip(0) / HORIZONS[-1]
    ending = _ENDING * (1 - (motion.length - times) / HORIZONS[-1]).clip(0) * (not motion.loop)
    return np.asarray(np.hypot(np.linalg.norm(antics, axis=1), ending))


def _path_features(advances: Points, turns: Floats, height: float) -> Floats:
    return np.concatenate([advances.real / height, advances.imag / height, turns * _TURN_RADIUS], axis=-1)


def _ahead(totals: Points | Floats, times: Floats, loop: bool) -> Points:
    """(times, horizons, columns) how much running `totals` grow. Past its end, a take goes on as it ended."""
    later, length = times[:, None] + HORIZONS, times[-1]
    if loop:
        beyond, within = np.divmod(later, length)
        growth = totals[-1] - totals[0]
    else:
        within, tail = np.minimum(later, length), np.searchsorted(times, length - LAST_ENTRY)
        beyond, growth = later - within, (totals[-1] - totals[tail]) / (length - times[tail])
    reached = np.stack([np.interp(within, times, column) for column in totals.T], axis=-1)
    return np.asarray(reached + beyond[..., None] * growth - totals[:, None])


def _feet(body: Body) -> list[int]:
    """Of a thing with no feet, the two ends stand in for them."""
    return list(body.feet or (0, len(body.skeleton) - 1))


def _gaits(advances: Points, height: float) -> Points:
    means, parts = advances[:, -1] / HORIZONS[-1], np.diff(advances, prepend=0) / np.diff(HORIZONS, prepend=0)
    steady = np.abs(parts - means[:, None]).max(axis=1) < _UNSTEADY * np.abs(means)
    means = means[steady & (np.abs(means) > MOVING * height)]
    return np.asarray(means[np.unique(np.round(np.log(means) / _GAIT_GRID), return_index=True)[1]])
