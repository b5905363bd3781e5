"""Motion matching: keep playing whichever moment of any clip best fits the pose and the path ahead.

See Simon Clavet, "Motion Matching and The Road to Next-Gen Animation", GDC 2016.
"""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Bools, Floats, frozen
from animengine.animation.clip import Clip
from animengine.runtime.animator import Animator, Step
from animengine.runtime.easing import settle, wrapped
from animengine.runtime.features import HORIZONS, MOVING, Database
from animengine.runtime.ground import Ground
from animengine.runtime.layer import DUE
from animengine.runtime.library import finite, listed
from animengine.runtime.steering import Course
from animengine.runtime.takes import SHORTEST, Take, takes_of
from animengine.runtime.transitions import Inertialized, Travel
from animengine.skinning.character import Character

# In seconds.
_SEARCH_EVERY = 0.1
_TRANSITION = 0.3
_SAME_MOMENT = 0.2  # A match this near to what is playing is no reason to jump.
_LAST_EXIT = 0.17  # Before a take's end. At the highest rate, a search still falls within it.
_PACE_HALF_LIFE = 0.1

_WORTH_A_JUMP = 0.08**2  # The cost that a jump must save: a squared length, in heights.
_PACES = (0.4, 1.65)  # The least and the most by which a clip's speed is multiplied.
_BY_STRIDE = 0.25  # The share of that which comes from the length of the steps, if feet are locked.
_LOYALTY = 0.15  # How far the choice of gait leans to the one in play, so that it does not flicker.
_LANDS = 0.85  # The share of a transition after which a swinging foot is planted by a halt.
_VEER = math.radians(30)  # How far the facing gives way, so that the clip in play travels where it should.
_RATE = "matched_rate"  # The parameter by which the takes' states are sped up.


class MotionMatcher(Animator):
    """An animator that needs no states or transitions: `steer` it, `update` it, and draw it.

    Each clip becomes a state of its name. Further states may be added, such as a jump. Matching pauses in
    those, and goes on after a transition to any of the clips.
    """

    def __init__(
        self,
        character: Character,
        clips: Iterable[Clip | str],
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
        - `half_life` is the time in which velocity and facing get half-way to those that are wanted.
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
        self._takes: list[Take] = []
        for clip in map(self._library.find, listed(clips)):  # type: ignore[arg-type]
            if not (found := list(takes_of(self._body, clip, mirror=mirror))):
                raise ValueError(
                    f"{clip.name!r} cannot be matched: it neither loops nor runs for {SHORTEST} s."
                )
            self._takes += found
        if not self._takes:
            raise ValueError("Motion matching needs at least one clip.")
        for take in self._takes:
            name, copies = take.clip.name, 1
            while name in self._states:
                name = f"{take.clip.name} {(copies := copies + 1)}"
            self.add_state(name, take.clip, loop=take.loop, speed=_RATE)
        self._names = list(self._states)
        self._numbers = {name: number for number, name in enumerate(self._names)}
        self._database = Database(self._body, [state.motions[0] for state in self._states.values()])
        self._course, self._until_search = Course(half_life), 0.0
        self._wanted, self._facing = 0j, 0j  # In the world, as z + xi. Either may be zero.
        self._pace, self._pace_rate, self._pace_goal = 1.0, 0.0, 1.0
        self._faces = 0.0  # The heading, also in the middle of an update.

    def steer(self, velocity: ArrayLike, *, facing: ArrayLike | None = None) -> None:
        """Go at `velocity` (x, y, z), in metres a second in the world, until steered again. Y is ignored.

        The character faces the way that it goes, or along `facing`. If no clip travels at that angle to its
        facing, it keeps to the velocity, and faces as near as a clip allows.
        """
        x, _, z = frozen(velocity, np.float64, (3,), "A velocity").tolist()
        across, _, along = frozen(
            (0, 0, 0) if facing is None else facing, np.float64, (3,), "A facing"
        ).tolist()
        self._wanted, self._facing = complex(z, x), complex(along, across)

    def turn_towards(self, direction: ArrayLike, *, half_life: float = 0.12) -> None:
        """Changes the facing alone. The matcher's own half-life applies."""
        self.steer((self._wanted.imag, 0.0, self._wanted.real), facing=direction)

    def add_event(self, clip: Clip | str, time: float, name: str) -> None:
        """As for an `Animator`. The event is in the clip's mirror image too."""
        super().add_event(clip, time, name)
        source = self._library.find(clip)
        for take in self._takes:
            if (
                take.source is source
                and take.clip is not source
                and 0 <= time - take.start <= take.clip.duration
            ):
                super().add_event(take.clip, time - take.start, name)

    def update(self, dt: float) -> Step:
        self._faces = finite(self.heading, "The heading")
        self._aim()
        return super().update(dt)

    def __repr__(self) -> str:
        seconds = sum(take.clip.duration for take in self._takes)
        return f"<MotionMatcher of {self.character.name!r}: {seconds:.1f} s of motion, in {self.state!r}>"

    def _take_transition(self, triggers: set[str]) -> float:
        wait = super()._take_transition(triggers)
        if self.state not in self._numbers:
            self._until_search, self._pace_goal = 0.0, 1.0
            return wait
        if self._until_search <= DUE:
            self._until_search = _SEARCH_EVERY
            self._match()
        return min(wait, self._until_search)

    def _advance(self, dt: float, fired: list[str]) -> Travel:
        offset, self._pace_rate = settle(self._pace - self._pace_goal, self._pace_rate, _PACE_HALF_LIFE, dt)
        self._pace, self._until_search = max(self._pace_goal + offset, 0.0), self._until_search - dt
        stride = max(self._pace, _PACES[0]) ** (_BY_STRIDE * self._lock_feet)
        self._library.parameters[_RATE] = self._pace / stride
        advance, turn = super()._advance(dt, fired)
        before, self._course = self._course, self._course.after(dt)
        # The course does the turning, and the search finds the clip whose own turn is most like it.
        turn = before.to_turn - self._course.to_turn + turn * (self.state not in self._numbers)
        self._faces += turn
        return advance * stride, turn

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
        mean, own = complex(advances[-1]) / HORIZONS[-1], database.velocity(number, time)
        if self._course.wanted and mean:  # Ask for a speed that some clip has. The pace makes up the rest.
            leaning = abs(own / mean) ** _LOYALTY if self._is_moving(own) else 1.0
            advances = advances * abs(database.nearest_gait(mean * leaning) / mean)
        query, staying = database.query(number, time, advances, turns)
        best, start, cost = database.best(query)
        take = self._takes[number]
        ends = not take.loop and time > take.clip.duration - _LAST_EXIT
        gap = abs(math.remainder(start - time, take.clip.duration or math.inf) if take.loop else start - time)
        elsewhere = best != number or gap > _SAME_MOMENT
        if ends or self._velocity is None or (elsewhere and cost + _WORTH_A_JUMP < staying):
            self._jump(best, start)
            own = database.velocity(best, start)
        if self._course.wanted and self._is_moving(own):
            self._pace_goal = min(max(abs(mean / own), _PACES[0]), _PACES[1])
        else:  # With no clip that stands, the only way to stop is to freeze.
            self._pace_goal = float(database.can_stand)

    def _jump(self, number: int, start: float) -> None:
        aloft = self._started()[1].contacts().max(axis=1) < 0
        self.play(self._names[number], start=start, duration=_TRANSITION)
        playback, playing = self._started()
        if isinstance(playing, Inertialized):
            stands = not self._is_moving(self._database.velocity(number, start))
            self._now = playback, _Landing(playing.new, playing.inertia, playing.old_velocity, aloft & stands)


@dataclass
class _Landing(Inertialized):
    """A foot that is caught in mid-swing by a halt finishes its step. Planted at once, it would stop dead."""

    late: Bools  # (2,) left and right.

    def contacts(self) -> Floats:
        contacts, landed = self.new.contacts(), self.new.elapsed - _LANDS * self.inertia.duration
        return np.where(self.late[:, None], np.minimum(contacts, landed), contacts)
