"""A clip made ready for a game: on the spot, with its travel, its footfalls and its events beside it."""

import math
from bisect import bisect_right
from itertools import pairwise

import numpy as np

from animengine._arrays import Bools, Floats
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.rigging.contacts import find_footing, runs
from animengine.runtime.body import Body
from animengine.runtime.root_motion import Points, on_ground, relative_to, root_path

FIRMLY = 0.25  # Seconds. A contact's start or end that is further off than this counts as this far off.

_STEPS = ("left_step", "right_step")
_SHORTEST_STEP = 0.04  # Of the height: how far one foot must get ahead of the other.
_TRUE_FLOOR = 0.02  # Of the height. A file that says where its floor is, is believed to within this.
_SAME_TIME = 1e-9  # Seconds. Sums of steps are not exact, and an event is reached when they come this near.


class Motion:
    """Times go on past the end of a loop, and before its start, so that they count laps too."""

    def __init__(self, body: Body, clip: Clip, *, loop: bool) -> None:
        self.name, self.loop = clip.name, loop
        self.length = clip.duration or clip.frame_time  # Even a single pose takes time to play.
        poses = clip.sample(clip.times if clip.duration else [0.0, 0.0])
        self._frame_time = frame_time = self.length / (poses.shape[0] - 1)
        self.path = path = root_path(body, poses, frame_time, loop=loop)
        advances, turns = path.steps()

        floor, belt, planted = 0.0, 0j, np.zeros((poses.shape[0], 2, 2), dtype=bool)
        if body.humanoid is not None:
            footing = find_footing(body.humanoid, poses, frame_time)
            floor, planted = footing.floor * body.unit, footing.planted
            belt = complex(on_ground(body.matrix[:3, :3] @ footing.belt))
            if body.skeleton.up is not None and abs(floor) < _TRUE_FLOOR * body.height:
                floor = 0.0
        elif body.skeleton.up is None:
            floor = body.floor(poses)
        self.clip = clip  # On the spot. One that already is keeps its own keys and their interpolation.
        if floor or path.points.any() or path.headings.any():
            poses = relative_to(body, poses, path, floor=floor)
            self.clip = Clip.from_poses(poses, frame_time=frame_time, name=clip.name)
        feet = None if body.feet is None or not loop else body.positions(poses)[:, list(body.feet)]
        if feet is not None and not advances.any():  # A gait on the spot goes as fast as its ground slips by.
            belt = (
                belt * np.exp(-1j * path.headings[0])
                if body.humanoid
                else _belt(feet, body.height) / frame_time
            )
            advances = advances - belt * frame_time

        self.velocity = complex(advances.sum()) / self.length  # The mean, in the root's own space.
        self._advances: list[complex] = np.cumsum([0, *advances]).tolist()
        self._turns: list[float] = np.cumsum([0, *turns]).tolist()
        self._contacts = _signed_times(planted, frame_time, loop)
        passes = [] if feet is None else _passes(on_ground(feet), self.velocity, body.height)
        self.has_steps = bool(passes)
        # The times at which the phase is 0, 1, 2...: in a gait, mid-stance on the left, then the right.
        self._marks = [each * frame_time for each in passes] or [0.0, self.length / 2]
        self._marks.append(self._marks[0] + self.length)
        self.steps = len(self._marks) - 1

    def pose(self, time: float) -> Pose:
        return self.clip.sample(time % self.length if self.loop else time)

    def travel(self, start: float, end: float) -> tuple[complex, float]:
        """The root's advance, in its own space, and its turn. `chord` makes a movement of a short one."""
        (advance, turn), (advance_before, turn_before) = self._travelled(end), self._travelled(start)
        return advance - advance_before, turn - turn_before

    def contacts(self, time: float) -> Floats:
        """(2, 2) for the left and right heel and ball: seconds inside a contact, or, if negative, outside.

        Unlike flags, these can be blended, which gives a contact of a length in between.
        """
        _, frame, share = self._locate(time)
        return np.asarray((1 - share) * self._contacts[frame] + share * self._contacts[frame + 1])

    def footsteps(self) -> list[tuple[float, str]]:
        """When each foot comes down. In a gait that is once a step, however its contacts were judged."""
        down = self._contacts.max(axis=2) > 0
        landings = [[frame * self._frame_time for frame, _ in runs(each) if frame] for each in down.T]
        if not self.has_steps:
            return [(time, name) for name, times in zip(_STEPS, landings, strict=True) for time in times]
        found = []
        for step, (start, end) in enumerate(pairwise(self._marks)):
            side = (step + 1) % 2
            waits = [wait for time in landings[side] if (wait := (time - start) % self.length) < end - start]
            found.append(((start + min(waits, default=(end - start) / 2)) % self.length, _STEPS[side]))
        return found

    def time_at(self, phase: float) -> float:
        step = math.floor(phase)
        laps, mark = divmod(step, self.steps)
        return laps * self.length + self._marks[mark] + (phase - step) * self.step_time(step)

    def phase_at(self, time: float) -> float:
        laps, within = divmod(time - self._marks[0], self.length)
        mark = min(bisect_right(self._marks, within + self._marks[0]), self.steps) - 1
        return laps * self.steps + mark + (within + self._marks[0] - self._marks[mark]) / self.step_time(mark)

    def step_time(self, step: int) -> float:
        """Seconds from the phase `step` to the next whole one."""
        return self._marks[step % self.steps + 1] - self._marks[step % self.steps]

    def passes(self, moment: float, start: float, end: float, *, first: bool) -> int:
        """How often `moment` is reached from `start` to `end`. Only the `first` includes its start."""
        way = 1 if end > start else -1
        before, after = (way * (time - moment) + _SAME_TIME for time in (start, end))
        before -= 2 * _SAME_TIME * first
        if self.loop:
            return math.floor(after / self.length) - math.floor(before / self.length)
        return int(before < 0 <= after)

    def _locate(self, time: float) -> tuple[float, int, float]:
        """Whole laps, the frame before, and the share of the way to the next."""
        laps, within = divmod(time, self.length) if self.loop else (0.0, min(max(time, 0.0), self.length))
        frame = min(int(within / self._frame_time), len(self._turns) - 2)
        return laps, frame, within / self._frame_time - frame

    def _travelled(self, time: float) -> tuple[complex, float]:
        (laps, frame, share), advances, turns = self._locate(time), self._advances, self._turns
        return (
            laps * advances[-1] + advances[frame] + share * (advances[frame + 1] - advances[frame]),
            laps * turns[-1] + turns[frame] + share * (turns[frame + 1] - turns[frame]),
        )


def _signed_times(planted: Bools, frame_time: float, loop: bool) -> Floats:
    count = len(planted)
    flags = np.concatenate([planted[:-1], planted[:-1], planted]) if loop else planted
    frames = np.arange(count) + (count - 1) * loop
    times = np.empty(planted.shape)
    for side, point in np.ndindex(2, 2):
        column = flags[:, side, point]
        edges = np.concatenate([[-np.inf], np.flatnonzero(np.diff(column)) + 0.5, [np.inf]])
        after = np.searchsorted(edges, frames)
        nearest = np.minimum(
            np.minimum(edges[after] - frames, frames - edges[after - 1]) * frame_time, FIRMLY
        )
        times[:, side, point] = np.where(column[frames], nearest, -nearest)
    return times


def _passes(feet: Points, velocity: complex, height: float) -> list[float]:
    """The frames of a loop at which one foot swings past the other, starting with the right past the left."""
    lead = ((feet[:-1, 0] - feet[:-1, 1]) / (velocity / abs(velocity) if velocity else 1)).real
    lead, count = lead - lead.mean(), len(lead)
    clear = np.flatnonzero(np.abs(lead) > max(_SHORTEST_STEP * height, 0.3 * np.abs(lead).max())).tolist()
    found = []
    for before, after in pairwise([*clear, *(frame + count for frame in clear[:1])]):
        values = lead[np.arange(before, after + 1) % count] * np.sign(lead[before])
        if values[-1] < 0:
            last = int(np.argmax(values < 0)) - 1
            found.append((before + last + values[last] / (values[last] - values[last + 1]), lead[before] > 0))
    frames = [float(frame) for frame, _ in found]
    return frames if not found or found[0][1] else [*frames[1:], frames[0] + count]


def _belt(feet: Floats, height: float) -> complex:
    """How far a creature's feet (frames, 2, 3) slip back in a frame while they are down."""
    if not _passes(on_ground(feet), 0j, height):
        return 0j
    levels = feet[1:, :, 1] + feet[:-1, :, 1]
    return complex(np.median(np.diff(feet[..., 2], axis=0)[levels <= np.quantile(levels, 0.3, axis=0)]))
