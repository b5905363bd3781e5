"""A change of state in progress. Either kind can be interrupted: it is then the next one's old motion."""

from __future__ import annotations

from dataclasses import dataclass

from animengine._arrays import Floats
from animengine.animation.blending import mix
from animengine.animation.pose import Pose
from animengine.runtime.easing import smoothstep
from animengine.runtime.inertia import Inertia
from animengine.runtime.playback import Playback

Travel = tuple[complex, float]  # The root's advance and its turn, or the rates of those.


@dataclass
class CrossFade:
    """Both motions play on, while the weight moves from the old to the new."""

    old: Playing
    new: Playback
    duration: float

    @property
    def depth(self) -> int:
        return self.old.depth + 1

    def advance(self, dt: float, fired: list[str] | None) -> Travel:
        share = self._share(dt / 2)
        old, new = self.old.advance(dt, None), self.new.advance(dt, fired)
        return old[0] + share * (new[0] - old[0]), old[1] + share * (new[1] - old[1])

    def pose(self, ahead: float, below: Pose | None) -> Pose:
        return mix(self.old.pose(ahead, below), self.new.pose(ahead, below), self._share(ahead))

    def contacts(self) -> Floats:
        old = self.old.contacts()
        return old + self._share(0.0) * (self.new.contacts() - old)

    def simplified(self) -> Playing:
        """Without what has run its course."""
        self.old = self.old.simplified()
        return self if self.new.elapsed < self.duration else self.new

    def _share(self, ahead: float) -> float:
        return smoothstep((self.new.elapsed + ahead) / self.duration)


@dataclass
class Inertialized:
    """Only the new motion plays. The root's velocity, too, carries on from the old."""

    new: Playback
    inertia: Inertia
    old_velocity: Travel
    depth = 0

    def advance(self, dt: float, fired: list[str] | None) -> Travel:
        kept = 1 - smoothstep((self.new.elapsed + dt / 2) / self.inertia.duration)
        (advance, turn), (velocity, spin) = self.new.advance(dt, fired), self.old_velocity
        return advance + kept * (velocity * dt - advance), turn + kept * (spin * dt - turn)

    def pose(self, ahead: float, below: Pose | None) -> Pose:
        return self.inertia.apply(self.new.pose(ahead, below), self.new.elapsed + ahead)

    def contacts(self) -> Floats:
        return self.new.contacts()

    def simplified(self) -> Playing:
        return self if self.new.elapsed < self.inertia.duration else self.new


Playing = Playback | CrossFade | Inertialized
