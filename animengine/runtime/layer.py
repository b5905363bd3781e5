"""A state machine whose pose is laid over that of the layers below it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from animengine._arrays import Floats
from animengine.animation.blending import add, mix
from animengine.animation.pose import Pose
from animengine.errors import unknown_name
from animengine.runtime.blend_space import BlendSpace
from animengine.runtime.inertia import Inertia
from animengine.runtime.library import Clips, Library, finite, listed, seconds
from animengine.runtime.playback import Playback, State
from animengine.runtime.transitions import CrossFade, Inertialized, Playing, Travel

ANY_STATE = "*"
DUE = 1e-9  # Seconds. What is this near has come.
_MOST_FADES = (
    4  # At once. A further one is inertialized, which costs the same however often it is interrupted.
)


class _Transition(NamedTuple):
    sources: tuple[str, ...]
    target: str
    trigger: str | None
    when: Callable[[], object] | None
    after: float | None
    duration: float
    fade: bool
    start: float | None


class Layer:
    """States and the transitions between them. An `Animator` is one, and `add_layer` gives further ones."""

    def __init__(
        self, library: Library, below: Layer | None = None, mask: Floats | None = None, additive: bool = False
    ) -> None:
        self._library, self._below, self._mask, self._additive = library, below, mask, additive
        self._states: dict[str, State] = {}
        self._transitions: list[_Transition] = []
        self._now: tuple[Playback, Playing] | None = None  # The present state, and all that is on show.
        self._velocity: Travel | None = None  # The root's. None until the first update.
        self._weight: Callable[[], float] = lambda: 1.0

    @property
    def state(self) -> str:
        """The name of the present state. It changes as a transition begins."""
        return self._started()[0].state.name

    @property
    def time(self) -> float:
        """Seconds into the present state's clip; of a blend space, the clip with the most weight."""
        return self._started()[0].time

    def add_state(
        self,
        name: str,
        clips: Clips | None = None,
        *,
        by: str | Sequence[str] = (),
        loop: bool = True,
        speed: float | str = 1.0,
        half_life: float = 0.12,
        footsteps: bool = False,
    ) -> None:
        """A state that plays one clip, or a blend of several. The first state added is the first to play.

        - `clips` are `Clip`s or their names. Another skeleton's are retargeted. A dictionary gives each a
          place in a blend space, and a list places each at its own speed, or its velocity (x, z), in m/s.
          With none, a layer's state shows the layers below.
        - `by` names the one or two parameters that choose the point in the blend space.
        - `half_life` is the time in which the blend gets half-way to that point.
        - `speed` multiplies time, and may be negative or the name of a parameter, which starts at 1.
        - `footsteps` adds the events "left_step" and "right_step".
        """
        library = self._library
        if name in self._states or name == ANY_STATE:
            raise ValueError(f"The name {name!r} is taken. Give the state another.")
        given = [library.find(clip) for clip in listed(clips)]
        if not given and self._below is None:
            raise ValueError(f"The state {name!r} needs a clip. Only a layer's states can be empty.")
        by = (by,) if isinstance(by, str) else tuple(by)
        motions = [library.motion(clip, loop) for clip in given]
        space = BlendSpace(library.points(clips, motions, by))
        events = [
            [library.events[clip], motion.footsteps() if footsteps else []]
            for clip, motion in zip(given, motions, strict=True)
        ]
        reference = motions[0].pose(0.0) if self._additive and motions else None

        def over(below: Pose, pose: Pose) -> Pose:
            if reference is None:
                return mix(below, pose, mask=self._mask)
            return add(below, pose, reference=reference, mask=self._mask)

        half_life, rate = seconds(half_life, "The half-life"), self._reader(speed, "The speed")
        self._states[name] = State(
            name, motions, events, space, library.point_reader(by), half_life, rate, loop, over
        )

    def add_transition(
        self,
        source: str | Sequence[str],
        target: str,
        *,
        trigger: str | None = None,
        when: Callable[[], object] | None = None,
        after: float | None = None,
        duration: float = 0.25,
        fade: bool = False,
        start: float | None = None,
    ) -> None:
        """From a state, any of several, or "*" for all. Of those that are ready, the first added is taken.

        It waits for all that are given: a `trigger`, a function `when` to return true, and `after` seconds
        in the source state. With none of them, it waits for the clip's end. The rest is as in `play`.
        """
        sources = (source,) if isinstance(source, str) else tuple(source)
        for name in (*(each for each in sources if each != ANY_STATE), target):
            self._find(name)
        if when is not None and not callable(when):
            raise TypeError(f'`when` is a function, such as lambda: animator["speed"] > 1, not {when!r}.')
        for value, what in ((after, "`after`"), (duration, "The duration"), (start, "The start")):
            seconds(value or 0.0, what)
        if trigger is not None:
            self._library.triggers.add(trigger)
        self._transitions.append(_Transition(sources, target, trigger, when, after, duration, fade, start))

    def play(
        self, state: str, *, duration: float = 0.25, fade: bool = False, start: float | None = None
    ) -> None:
        """Go to `state` now, over `duration` seconds: by inertialization, or with `fade` by a cross-fade.

        It plays from `start` seconds. By default that is its beginning, but one gait follows another in step.
        """
        chosen, duration = self._find(state), seconds(duration, "The duration")
        start = None if start is None else seconds(start, "The start")
        if (
            self._now is None or self._velocity is None
        ):  # Nothing has moved yet, so there is nothing to leave.
            new = Playback(chosen, start=start)
            self._now = new, new
            return
        new, old = Playback(chosen, start=start, phase=self._now[0].phase), self._now[1]
        if not duration:
            self._now = new, new
        elif fade and old.depth < _MOST_FADES:
            self._now = new, CrossFade(old, new, duration)
        else:
            below = cache(self._pose_below)
            inertia = Inertia.between(
                lambda ahead: old.pose(ahead, below(ahead)),
                lambda ahead: new.pose(ahead, below(ahead)),
                duration,
            )
            self._now = new, Inertialized(new, inertia, self._velocity)

    def _find(self, state: str) -> State:
        if state not in self._states:
            raise unknown_name("state", state, self._states)
        return self._states[state]

    def _reader(self, value: float | str, what: str) -> Callable[[], float]:
        """A number, or the parameter of that name, which starts at 1."""
        if isinstance(value, str):
            self._library.parameters.setdefault(value, 1.0)
            return lambda: self._library.parameters[value]
        number = finite(value, what)
        return lambda: number

    def _started(self) -> tuple[Playback, Playing]:
        """The first state is entered at the first update, with the parameters as they are by then."""
        if self._now is not None:
            return self._now
        if not self._states:
            raise ValueError("There are no states to play. Call add_state first.")
        first = Playback(next(iter(self._states.values())))
        return first, first

    def _take_transition(self, triggers: set[str]) -> float:
        """Takes the first that is ready. Gives the seconds until one that waits on the time will be."""
        self._now = self._started()
        for each in self._leaving():
            ready = each.trigger is None or each.trigger in triggers
            if ready and self._wait(each) <= DUE and (each.when is None or each.when()):
                self.play(each.target, duration=each.duration, fade=each.fade, start=each.start)
                break
        return min((wait for each in self._leaving() if (wait := self._wait(each)) > DUE), default=math.inf)

    def _leaving(self) -> list[_Transition]:
        """Only a trigger makes a transition from any state start its own target again."""
        state = self.state
        return [
            each
            for each in self._transitions
            if state in each.sources or (ANY_STATE in each.sources and (each.trigger or each.target != state))
        ]

    def _wait(self, transition: _Transition) -> float:
        playback = self._started()[0]
        if transition.after is not None:
            return transition.after - playback.elapsed
        if transition.trigger is not None or transition.when is not None:
            return 0.0
        # A cross-fade ends with the clip, which thus moves to the last, but takes at most half of its time.
        left = playback.remaining()
        return left - min(transition.duration, (playback.elapsed + left) / 2) * transition.fade

    def _advance(self, dt: float, fired: list[str]) -> Travel:
        playback, playing = self._started()
        advance, turn = playing.advance(dt, fired if self._weight() > 0 else None)
        self._now, self._velocity = (playback, playing.simplified()), (advance / dt, turn / dt)
        return advance, turn

    def _pose_below(self, ahead: float) -> Pose | None:
        return None if self._below is None else self._below._pose(ahead)

    def _pose(self, ahead: float) -> Pose:
        below, weight = self._pose_below(ahead), self._weight()
        if below is not None and (weight <= 0 or not self._states):
            return below
        pose = self._started()[1].pose(ahead, below)
        return pose if below is None or weight >= 1 else mix(below, pose, weight)
