"""Motion matching: keep playing whichever moment of any clip best fits the pose and the path ahead.

See Simon Clavet, "Motion Matching and The Road to Next-Gen Animation", GDC 2016.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Bools, Floats, frozen
from animengine.animation.clip import Clip
from animengine.runtime.animator import Animator, Step
from animengine.runtime.easing import wrapped
from animengine.runtime.features import HORIZONS, MOVING, Database
from animengine.runtime.ground import Ground
from animengine.runtime.layer import DUE
from animengine.runtime.library import finite, listed
from animengine.runtime.root_motion import on_ground
from animengine.runtime.steering import Course, Pace
from animengine.runtime.takes import Take, takes_of
from animengine.runtime.transitions import Inertialized, Travel
from animengine.skinning.character import Character

# In seconds.
_SEARCH_EVERY = 0.1
_TRANSITION = 0.3
_SAME_MOMENT = 0.2  # A match this near to what is playing is no reason to jump.
_LAST_EXIT = 0.17  # Before a take's end. At the highest rate, a search still falls within it.
_LONGEST_WAIT = 0.55  # For a foot to stop on.

_WORTH_A_JUMP = 0.08**2  # The cost that a jump must save: a squared length, in heights.
_LURCH = 0.3  # Heights a second: too great a gap between the course's velocity and a match's.
_TRAILING = 0.05  # Heights behind the root. A foot there could only be kept on the ground by a lunge.
_SLOWER = 0.6  # A gait with less than this share of the last one's speed would hold such a foot too long.
_LOYALTY = 0.15  # How far the choice of gait leans to the one in play, so that it does not flicker.
_VEER = math.radians(30)  # How far the facing gives way, so that the clip in play travels where it should.


class MotionMatcher(Animator):
    """An animator that needs no states or transitions: `steer` it, `update` it, and draw it.

    Each clip becomes a state of its name. Further states may be added, such as a jump. Matching pauses in
    those, and goes on after a transition to any of the clips.
    """

    def __init__(
        self,
        character: Character,
        clips: Sequence[Clip | str],
        *,
        mirror: bool = False,
        half_life: float = 0.2,
        parameters: dict[str, float] | None = None,
        lock_feet: bool | None = None,
        ground: Ground | None = None,
        root_motion: bool = True,
        height: float | None = None,
    ) -> None:
        """
        - `clips` are loops or raw takes, or their names. Another skeleton's are retargeted.
        - `mirror` adds each clip's mirror image.
        - `half_life` is the time in which velocity and facing make half of a small change.
        - `lock_feet` is on for a humanoid, by default. It and the rest are as for an `Animator`.
        """
        super().__init__(
            character,
            parameters=parameters,
            lock_feet=bool(lock_feet),
            ground=ground,
            root_motion=root_motion,
            height=height,
        )
        if not 0 < half_life < math.inf:
            raise ValueError(f"The half-life must be a positive number of seconds, not {half_life}.")
        self._lock_feet |= lock_feet is None and self._body.humanoid is not None
        self._takes = [
            take
            for clip in listed(clips)
            for take in takes_of(self._body, self._library.find(clip), mirror=mirror)
        ]
        if not self._takes:
            raise ValueError("Motion matching needs at least one clip.")
        self._rates = [1.0] * len(self._takes)  # By which each take's time is multiplied.
        for number, take in enumerate(self._takes):
            self._add_take(take, partial(self._rates.__getitem__, number))
        self._names = list(self._states)
        self._numbers = {name: number for number, name in enumerate(self._names)}
        self._database = Database(self._body, [state.motions[0] for state in self._states.values()])
        self._course, self._until_search = Course(half_life, self._body.height), 0.0
        self._wanted, self._facing = 0j, 0j  # In the world, as z + xi. Either may be zero.
        self._pace = Pace(stretch=self._lock_feet)
        self._waited = 0.0  # Seconds for which a halt has been put off.
        self._faces = 0.0  # The heading, also in the middle of an update.

    def steer(self, velocity: ArrayLike, *, facing: ArrayLike | None = None) -> None:
        """Go at `velocity` (x, y, z), in metres a second in the world, until steered again. Y is ignored.

        The character faces the way that it goes, or along `facing`. If no clip travels at that angle to its
        facing, it keeps to the velocity, and faces as near as a clip allows.
        """
        wanted = _level(velocity, "A velocity")
        self._wanted, self._facing = wanted, 0j if facing is None else _level(facing, "A facing")

    def turn_towards(self, direction: ArrayLike, *, half_life: float = 0.12) -> None:
        """Changes the facing alone. The matcher's own half-life applies."""
        self.steer((self._wanted.imag, 0.0, self._wanted.real), facing=direction)

    def add_event(self, clip: Clip | str, time: float, name: str) -> None:
        """As for an `Animator`. The event is in the clip's mirror image too."""
        super().add_event(clip, time, name)
        source = self._library.find(clip)
        for take in self._takes:
            derived = take.source is source and take.clip is not source
            if derived and 0 <= time - take.start <= take.clip.duration:
                super().add_event(take.clip, time - take.start, name)

    def update(self, dt: float) -> Step:
        self._faces = finite(self.heading, "The heading")
        self._aim()
        return super().update(dt)

    def __repr__(self) -> str:
        seconds = sum(take.clip.duration for take in self._takes)
        return f"<MotionMatcher of {self.character.name!r}: {seconds:.1f} s of motion, in {self.state!r}>"

    def _add_take(self, take: Take, rate: Callable[[], float]) -> None:
        name, copies = take.clip.name, 1
        while name in self._states:  # Many exporters give every clip the same name.
            copies += 1
            name = f"{take.clip.name} {copies}"
        self.add_state(name, take.clip, loop=take.loop)
        self._states[name] = replace(self._states[name], speed=rate)

    def _take_transition(self, triggers: set[str]) -> float:
        wait = super()._take_transition(triggers)
        if self.state not in self._numbers:
            self._until_search, self._pace.goal = 0.0, 1.0
            return wait
        if self._until_search <= DUE:
            self._until_search = _SEARCH_EVERY
            self._match()
        return min(wait, self._until_search)

    def _advance(self, dt: float, fired: list[str]) -> Travel:
        self._pace.advance(dt)
        self._until_search -= dt
        if (number := self._numbers.get(self.state)) is not None:
            self._rates[number] = self._pace.rate
        advance, turn = super()._advance(dt, fired)
        before, self._course = self._course, self._course.after(dt)
        # The course does the turning, and the search finds the clip whose own turn is most like it.
        turn = before.to_turn - self._course.to_turn + turn * (number is None)
        self._faces += turn
        return advance * self._pace.stride, turn

    def _is_moving(self, velocity: complex) -> bool:
        return abs(velocity) > MOVING * self._body.height

    def _aim(self) -> None:
        """Turn the wishes, which are in the world, into a course that the clips can take."""
        wanted, facing = self._wanted, self._facing or self._wanted
        if self._is_moving(wanted):
            drift = cmath.phase(self._database.nearest_gait(wanted / facing * abs(facing)))
            facing, wanted = wanted / cmath.rect(1.0, drift), cmath.rect(abs(wanted), drift)
            number = self._numbers.get(self.state)
            if number is not None and self._is_moving(own := self._database.velocity(number, self.time)):
                facing *= cmath.rect(1.0, min(max(cmath.phase(wanted / own), -_VEER), _VEER))
        else:
            wanted = 0j
        # With no facing to take, a turn in progress runs out, as far as its own speed carries it.
        course = self._course
        to_turn = wrapped(cmath.phase(facing) - self._faces) if facing else course.spin * course.half_life / 2
        self._course = course._replace(wanted=wanted, to_turn=to_turn)

    def _match(self) -> None:
        database, number, time = self._database, self._numbers[self.state], self.time
        advances, turns = self._course.ahead(HORIZONS)
        soon, mean = (complex(advances[n]) / HORIZONS[n] for n in (0, -1))
        if self._course.wanted and mean:  # Ask for a speed that some clip has. The pace makes up the rest.
            advances = advances * abs(self._gait_for(mean) / mean)
        match = database.match(number, time, advances, turns)
        if abs(database.velocity(match.motion, match.time, horizon=0) - soon) > _LURCH * self._body.height:
            # No clip starts or stops like that, so go by way of the gait that suits the next moment.
            match = database.match(number, time, self._gait_for(soon) * np.array(HORIZONS), turns)
        take, gap = self._takes[number], match.time - time
        gap = math.remainder(gap, take.clip.duration or math.inf) if take.loop else gap
        better = match.saving > _WORTH_A_JUMP and (match.motion != number or abs(gap) > _SAME_MOMENT)
        ends = not take.loop and time > take.clip.duration - _LAST_EXIT
        halts = better and not self._is_moving(database.velocity(match.motion, match.time))
        waits = halts and self._lock_feet and np.logical_or(*self._footwork(number)).all()
        self._waited = self._waited + _SEARCH_EVERY if waits else 0.0
        must = ends or self._velocity is None  # Before the first update, the choice is free.
        if 0 < self._waited < _LONGEST_WAIT and not must:
            self._pace.goal = 1.0  # The step is finished first, so that there is a foot to stop on.
        elif better or must:
            self._pace.goal = self._pace_for(soon, match.motion, match.time)
            self._jump(number, match.motion, match.time)
        else:
            self._pace.goal = self._pace_for(soon, number, time)

    def _gait_for(self, velocity: complex) -> complex:
        own = self._database.velocity(self._numbers[self.state], self.time)
        leaning = abs(own / velocity) ** _LOYALTY if velocity and self._is_moving(own) else 1.0
        return self._database.nearest_gait(velocity * leaning)

    def _pace_for(self, velocity: complex, number: int, time: float) -> float:
        if not (self._course.wanted or self._database.can_stand):
            return 0.0  # The only way to stop is to freeze.
        own = self._database.velocity(number, time, horizon=0)
        return Pace.bounded(abs(velocity / own)) if self._is_moving(own) else 1.0

    def _footwork(self, number: int) -> tuple[Bools, Bools]:
        """Whether the left and the right foot are off the ground, and whether a gait has left them behind."""
        moving = self._is_moving(self._database.velocity(number, self.time))
        trailing = moving & (self._database.leads(number, self.time) < -_TRAILING)
        return self._started()[1].contacts().max(axis=1) < 0, trailing

    def _jump(self, old: int, new: int, start: float) -> None:
        (aloft, trailing), stride = self._footwork(old), self._pace.stride
        leaving, entering = self._database.velocity(old, self.time), self._database.velocity(new, start)
        late = aloft & trailing if self._is_moving(entering) else aloft
        if abs(entering) < _SLOWER * abs(leaving):
            late = late | trailing
        if new != old:  # Another clip starts at its own pace, and inertialization hides the change.
            self._pace.restart(self._pace_for(self._course.velocity, new, start))
            self._rates[new] = self._pace.rate
        self.play(self._names[new], start=start, duration=_TRANSITION)
        playback, playing = self._started()
        if isinstance(playing, Inertialized):
            velocity, spin = playing.old_velocity
            travel = velocity * stride / self._pace.stride, spin
            self._now = playback, _Landing(playback, playing.inertia, travel, late)


def _level(vector: ArrayLike, what: str) -> complex:
    return complex(on_ground(frozen(vector, np.float64, (3,), what)))


@dataclass
class _Landing(Inertialized):
    """A foot that is caught in mid-step finishes it. Planted at once, it would stop dead or trail."""

    late: Bools  # (2,) left and right.

    def contacts(self) -> Floats:
        contacts, landed = self.new.contacts(), self.new.elapsed - self.inertia.duration
        return np.where(self.late[:, None], np.minimum(contacts, landed), contacts)
