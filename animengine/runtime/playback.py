"""A state of an animator, and one playing of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from animengine._arrays import Floats
from animengine.animation.blending import blend
from animengine.animation.pose import Pose
from animengine.runtime.blend_space import BlendSpace, Weights
from animengine.runtime.easing import settle
from animengine.runtime.motion import FIRMLY, Motion

_STEPPING = 0.1  # With a smaller share of the blend than this, a gait's feet are not seen to step.
_ARRIVED = 1e-6  # In a blend space's own units.

Events = list[tuple[float, str]]  # Seconds into a clip, and names.


@dataclass(frozen=True, eq=False)
class State:
    name: str
    motions: list[Motion]  # None at all in a layer's empty state.
    events: list[list[Events]]  # For each motion, the lists that hold its events.
    space: BlendSpace
    point: Callable[[], complex]  # Where in the space the parameters ask to be.
    half_life: float  # Of the way there.
    speed: Callable[[], float]
    loop: bool
    over: Callable[[Pose, Pose], Pose]  # The state's pose laid over that of the layers below.


class Playback:
    """Gaits share a phase, which counts steps. Clips with no steps, beside them, run by the clock."""

    depth = 0  # How many cross-fades are within.

    def __init__(self, state: State, *, start: float | None = None, phase: float | None = None) -> None:
        """From `start` seconds into the clip, or else in step with `phase`, or else from the beginning."""
        self.state, self.elapsed = state, 0.0
        self._asked = state.point()
        self._point = self._goal = state.space.clamped(self._asked)
        self._drift = 0j  # The point's velocity.
        self._weights = state.space.weights(self._point) if state.motions else []
        self._has_steps = any(motion.has_steps for motion in state.motions)
        self._in_step = [motion.has_steps or not self._has_steps for motion in state.motions]
        self._leader = self._heaviest_in_step()  # Of the clips in step, only this one's events fire.
        self._clock, self._phase, self._played, self._fresh = start or 0.0, 0.0, start or 0.0, True
        if start is None and phase is not None and self._has_steps:
            self._phase = phase
        elif state.motions:
            leader = state.motions[self._leader]
            if start is None and state.speed() < 0 and not state.loop:
                start = leader.length
            self._phase = self._bounded(leader.phase_at(start or 0.0))

    @property
    def phase(self) -> float | None:
        """Steps, from mid-stance on the left. None unless the feet are stepping."""
        return self._phase % 2 if self._has_steps and self._share_in_step() > _STEPPING else None

    @property
    def time(self) -> float:
        """Seconds into the clip with the most weight."""
        if not self._weights:
            return self.elapsed
        index = max(self._weights, key=lambda each: each[1])[0]
        time = self._time(index, self._phase, self._clock)
        return time % self.state.motions[index].length if self.state.loop else time

    def remaining(self) -> float:
        """Seconds until the clip ends, or a loop has played once, at the present speed."""
        speed, length = self.state.speed(), sum(self.state.motions[n].length * w for n, w in self._weights)
        if self.state.loop:
            left = length - self._played
        else:
            left = length * (self._phase / 2 if speed < 0 else 1 - self._phase / 2)
        return left / abs(speed) if speed else math.inf if left > 0 else 0.0

    def advance(self, dt: float, fired: list[str] | None) -> tuple[complex, float]:
        """A short step. Gives the root's advance and turn, and adds the names of events to `fired`."""
        self.elapsed += dt
        if not self.state.motions:
            return 0j, 0.0
        self._move_point(dt / 2)  # The weights at the middle of the step stand for all of it.
        travel = self._move_on(dt, fired)
        self._move_point(dt / 2)
        return travel

    def _move_on(self, dt: float, fired: list[str] | None) -> tuple[complex, float]:
        state, motions = self.state, self.state.motions
        seconds, phase, clock = dt * state.speed(), self._phase, self._clock
        if not seconds:
            return 0j, 0.0
        self._phase, self._clock = self._phase_after(seconds), clock + seconds
        self._played += abs(seconds)
        advance, turn = 0j, 0.0
        for index, weight in self._weights:
            own = motions[index].travel(
                self._time(index, phase, clock), self._time(index, self._phase, self._clock)
            )
            advance, turn = advance + weight * own[0], turn + weight * own[1]
        if fired is not None:
            fired += self._events(phase, clock)
        self._fresh = False
        if not self._share_in_step():  # Nobody sees the gaits, so they wait with their feet side by side.
            self._phase, self._leader = float(round(self._phase)), self._heaviest_in_step()
        return advance, turn

    def pose(self, ahead: float, below: Pose | None) -> Pose:
        """The pose a moment `ahead` of now, or behind, over that of the layers below."""
        state, weights, phase, clock = self.state, self._weights, self._phase, self._clock
        if not weights:
            assert below is not None
            return below
        if ahead:
            seconds = ahead * state.speed()
            phase, clock = self._phase_after(seconds), clock + seconds
            weights = state.space.weights(self._point + ahead * self._drift)
        poses = [state.motions[index].pose(self._time(index, phase, clock)) for index, _ in weights]
        pose = poses[0] if len(poses) == 1 else blend(poses, [weight for _, weight in weights])
        return pose if below is None else state.over(below, pose)

    def contacts(self) -> Floats:
        """See `Motion.contacts`. A gait that is blended with standing still lifts its feet all the same."""
        stepping = self._share_in_step() > _STEPPING
        total, weights = np.zeros((2, 2)), 0.0
        for index, weight in self._weights:
            if self._in_step[index] == stepping:
                total += weight * self.state.motions[index].contacts(
                    self._time(index, self._phase, self._clock)
                )
                weights += weight
        return total / weights if weights else total - FIRMLY

    def simplified(self) -> "Playback":
        return self

    def _move_point(self, dt: float) -> None:
        state = self.state
        if (asked := state.point()) != self._asked:
            self._asked, self._goal = asked, state.space.clamped(asked)
        if self._point != self._goal or self._drift:
            offset, self._drift = settle(self._point - self._goal, self._drift, state.half_life, dt)
            if abs(offset) < _ARRIVED and abs(self._drift) < _ARRIVED:
                offset = self._drift = 0j
            self._point = self._goal + offset
            self._weights = state.space.weights(self._point)

    def _time(self, index: int, phase: float, clock: float) -> float:
        return self.state.motions[index].time_at(phase) if self._in_step[index] else clock

    def _share_in_step(self) -> float:
        return sum(weight for index, weight in self._weights if self._in_step[index])

    def _heaviest_in_step(self) -> int:
        shares = dict(self._weights)
        candidates = (index for index, in_step in enumerate(self._in_step) if in_step)
        return max(candidates, key=lambda index: shares.get(index, 0.0), default=0)

    def _bounded(self, phase: float) -> float:
        return phase if self.state.loop else min(max(phase, 0.0), 2.0)

    def _phase_after(self, seconds: float) -> float:
        """Each step takes the weighted mean of the clips' times for it, so a clip alone keeps its timing."""
        weights: Weights = [each for each in self._weights if self._in_step[each[0]]]
        phase, total, way = self._phase, self._share_in_step(), math.copysign(1.0, seconds)
        while weights:
            step = math.floor(phase) if way > 0 else math.ceil(phase) - 1
            span = (
                sum(self.state.motions[index].step_time(step) * weight for index, weight in weights) / total
            )
            edge = step + (way > 0)
            if abs(seconds) <= abs(edge - phase) * span:
                return self._bounded(phase + seconds / span)
            phase, seconds = float(edge), seconds - (edge - phase) * span
        return phase

    def _events(self, phase: float, clock: float) -> list[str]:
        """Those since `phase` and `clock`, in order."""
        stretches = [
            (n, clock, self._clock) for n, weight in self._weights if weight > 0.5 and not self._in_step[n]
        ]
        # The lead changes hands only at mid-stance, so that each footstep is one clip's, and fires once.
        low, high = sorted((phase, self._phase))
        edges = [float(each) for each in range(math.floor(low) + 1, math.floor(high) + 1)]
        stops = [phase, *(edges if self._phase > phase else edges[::-1]), self._phase]
        for number in range(1, len(stops)):
            if number > 1:
                self._leader = self._heaviest_in_step()
            if self._share_in_step() > _STEPPING:
                time_at = self.state.motions[self._leader].time_at
                stretches.append((self._leader, time_at(stops[number - 1]), time_at(stops[number])))
        names = []
        for index, start, end in stretches:
            motion, found = self.state.motions[index], []
            first = self._fresh and start == self._time(index, phase, clock)
            for events in self.state.events[index] if start != end else ():
                for moment, name in events:
                    found += [(moment, name)] * motion.passes(moment, start, end, first=first)
            names += [name for _, name in sorted(found, key=lambda each: each[0], reverse=end < start)]
        return names
