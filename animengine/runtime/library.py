"""What an animator's layers share: parameters, triggers, prepared clips and their events."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from animengine.animation.clip import Clip
from animengine.errors import unknown_name
from animengine.runtime.body import Body
from animengine.runtime.motion import Motion
from animengine.runtime.playback import Events

ClipOrName = Clip | str
Placed = Mapping[Clip, ArrayLike] | Mapping[str, ArrayLike] | Mapping[ClipOrName, ArrayLike]
Clips = ClipOrName | Sequence[ClipOrName] | Placed

_SAME_SPEED = 0.01  # Heights a second.


class Library:
    def __init__(self, body: Body) -> None:
        self.body = body
        self.parameters: dict[str, float] = {}
        self.triggers: set[str] = set()  # All that some transition waits for.
        self.events: defaultdict[Clip, Events] = defaultdict(list)  # By the clip as it was given.
        self._motions: dict[tuple[Clip, bool], Motion] = {}

    def find(self, clip: ClipOrName) -> Clip:
        return clip if isinstance(clip, Clip) else self.body.clip(clip)

    def motion(self, clip: Clip, loop: bool) -> Motion:
        if (clip, loop) not in self._motions:
            self._motions[clip, loop] = Motion(self.body, self.body.clip(clip), loop=loop)
        return self._motions[clip, loop]

    def known_parameter(self, name: str) -> str:
        if name not in self.parameters:
            raise unknown_name("parameter", name, self.parameters)
        return name

    def point_reader(self, by: Sequence[str]) -> Callable[[], complex]:
        """Reads no, one or two parameters as a point in a blend space. New ones start at zero."""
        for name in by:
            self.parameters.setdefault(name, 0.0)
        return lambda: complex(*(self.parameters[name] for name in by))

    def points(self, clips: Clips | None, motions: list[Motion], by: Sequence[str]) -> list[complex]:
        """Where each motion is in a blend space: as given, or at its own speed or velocity (x, z)."""
        if len(by) > 2 or (len(motions) > 1 and not by):
            raise ValueError(
                'Several clips are blended by one or two parameters: give by="speed" or the like.'
            )
        if isinstance(clips, Mapping):
            points, apart = (
                [_point(*each, len(by)) for each in zip(motions, clips.values(), strict=True)],
                0.0,
            )
            remedy = ""
        else:
            velocities = (motion.velocity for motion in motions)
            points = [complex(v.imag, v.real) if len(by) == 2 else complex(abs(v)) for v in velocities]
            apart, remedy = (
                _SAME_SPEED * self.body.height,
                " They travel alike, so place them with a dictionary.",
            )
        for (a, first), (b, second) in combinations(zip(points, motions, strict=True), 2):
            if abs(a - b) <= apart:
                raise ValueError(f"{first.name!r} and {second.name!r} are at one point of the blend.{remedy}")
        return points or [0j]


def listed(clips: Clips | None) -> Iterable[ClipOrName]:
    return (
        ()
        if clips is None
        else clips
        if isinstance(clips, Iterable) and not isinstance(clips, str)
        else [clips]
    )


def finite(value: float, what: str) -> float:
    if not math.isfinite(value):
        raise ValueError(f"{what} must be a finite number, not {value}.")
    return float(value)


def seconds(value: float, what: str) -> float:
    if not 0 <= value < math.inf:
        raise ValueError(f"{what} must be zero or more seconds, not {value}.")
    return float(value)


def _point(motion: Motion, place: ArrayLike, dimensions: int) -> complex:
    numbers = np.ravel(place).astype(np.float64)
    if len(numbers) != dimensions or not np.isfinite(numbers).all():
        raise ValueError(
            f"Place {motion.name!r} with one number for each of {dimensions} parameters, not at {place!r}."
        )
    return complex(*numbers.tolist())
