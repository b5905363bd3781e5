"""Where one foot should be: held while it is planted, and on the ground however that lies.

All is in the world. Points on the ground are complex numbers, as `body` describes.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from animengine.runtime.easing import die_away, settle, wrapped
from animengine.runtime.ground import Ground, Level, height_at, rise, slope_at

# In leg lengths.
_TOUCHING = 0.025  # A sole nearer to the floor than this can be planted,
_LIFTED = 0.08  # and stays so until it is this high.
_STEP_LIFT = 0.06
_SKIM = 0.015  # A swinging foot keeps this clear of the floor, though a blend with standing would drag it.
_TOO_FAR = 0.4  # From where the animation has it, a held foot must step at once,
_UNTIDY = 0.08  # and from here, when the figure has come to stand.
_TOO_TWISTED = math.radians(60)
_UNTIDY_TWIST = math.radians(20)
# In seconds.
_RELEASE = 0.28  # For a lifted foot to get back to the animation.
_LOOK_AHEAD = 0.14  # A swinging foot rises for a step that it would reach in this time.
_LANDING = 0.04  # Before a contact, for it to come down.
_SKIM_HALF_LIFE = 0.015
_LEVEL_HALF_LIFE = 0.035
_TILT_HALF_LIFE = 0.04

_HEEL_TO_TOE = (-0.3, 0.5, 1.35)  # Where the ground is felt: 0 is under the ankle, and 1 under the ball.


class Animated(NamedTuple):
    """A foot as the animation has it, on a flat floor at height zero."""

    ankle: complex
    height: float  # The ankle's.
    pivots: Sequence[tuple[complex, float]]  # From the ankle to the heel and to the ball: across, and up.
    clearances: Sequence[float]  # Of the sole, at those two.
    sole: complex  # From under the ankle to under the ball, were the foot flat.
    contacts: Sequence[float]  # As in `Motion.contacts`.


class Foot:
    def __init__(self, leg_length: float) -> None:
        self._leg = leg_length
        self.planted_for = 0.0  # Seconds; zero while it is free.
        self.shift, self.twist = 0j, 0.0  # From the animation: across the ground, and about the vertical.
        self.tilt = 0j  # The slope on which it stands.
        self._tilt_rate, self._rates = 0j, (0j, 0.0)  # The last are of the shift and the twist.
        self._let_go: tuple[complex, complex, float, float] = (
            0j,
            0j,
            0.0,
            0.0,
        )  # Those four as it was lifted.
        self._free_for, self._stepping = _RELEASE, False
        self._pivots: list[complex] = []  # Where the heel and the ball were put last,
        self._facing = 0.0  # and which way the foot pointed.
        self._contact = 0.0
        self._skim = self._skim_rate = 0.0
        self._level: Level | None = None
        self._felt: list[complex] = []

    @property
    def untidiness(self) -> float:
        """Above 1, it is held so far from the animation that it should take a step."""
        return max(abs(self.shift) / (_UNTIDY * self._leg), abs(self.twist) / _UNTIDY_TWIST)

    def step(self) -> None:
        """Let go, with a step of its own, as the animation will not lift it."""
        self._lift()
        self._stepping = True

    def place(
        self, foot: Animated, ground: Ground | None, floor: float, dt: float, *, lock: bool
    ) -> tuple[complex, float]:
        """The ankle's goal and its height, `dt` after the last."""
        if lock:
            self._hold(foot, dt)
        ankle, height = foot.ankle + self.shift, foot.height + max(self._skim - min(foot.clearances), 0.0)
        if self._stepping:
            height += _STEP_LIFT * self._leg * math.sin(math.pi * self._free_for / _RELEASE) ** 2
        if ground is None:
            self._level, self.tilt = None, 0j
        else:
            floor = self._follow(foot, ankle, ground, dt)
        self._pivots = [ankle + self._turned(*pivot) for pivot in foot.pivots]
        self._facing, self._contact = cmath.phase(foot.sole) + self.twist, max(foot.contacts)
        return ankle, floor + height * math.hypot(1.0, abs(self.tilt))

    def _hold(self, foot: Animated, dt: float) -> None:
        contact = max(foot.contacts)
        swings = contact < (-_LANDING if contact > self._contact else 0.0)
        skim = _SKIM * self._leg * swings
        offset, self._skim_rate = settle(self._skim - skim, self._skim_rate, _SKIM_HALF_LIFE, dt)
        self._skim = skim + offset
        near = (_LIFTED if self.planted_for else _TOUCHING) * self._leg
        down = contact > 0 and min(foot.clearances) < near
        if down and self._pivots and not self._stepping:
            # The foot rolls from the heel to the ball, and the one that bears it stays where it was.
            pivot = int(
                foot.contacts[1] > 0 and foot.clearances[1] < foot.clearances[0] + _TOUCHING * self._leg / 2
            )
            shift, twist = self.shift, self.twist
            self.twist = wrapped(self._facing - cmath.phase(foot.sole))
            self.shift = self._pivots[pivot] - self._turned(*foot.pivots[pivot]) - foot.ankle
            if abs(self.shift) < _TOO_FAR * self._leg and abs(self.twist) < _TOO_TWISTED:
                if dt:
                    self._rates = (self.shift - shift) / dt, (self.twist - twist) / dt
                self.planted_for += dt
                return
            self.shift, self.twist = shift, twist
            self.step()
        elif self.planted_for:
            self._lift()
        self._free_for += dt
        self._stepping &= self._free_for < _RELEASE
        shift, velocity, twist, spin = self._let_go
        self.shift = die_away(shift, velocity, self._free_for, _RELEASE)
        self.twist = die_away(twist, spin, self._free_for, _RELEASE)

    def _lift(self) -> None:
        self._let_go = self.shift, self._rates[0], self.twist, self._rates[1]
        self.planted_for = self._free_for = 0.0
        self._rates = 0j, 0.0

    def _turned(self, across: complex, up: float) -> complex:
        """How far across the ground a point of the foot is from the ankle, once twisted and tilted."""
        across *= cmath.rect(1.0, self.twist)
        if not self.tilt:
            return across
        uphill, angle = self.tilt / abs(self.tilt), math.atan(abs(self.tilt))
        return across + uphill * (rise(uphill, across) * (math.cos(angle) - 1) - up * math.sin(angle))

    def _follow(self, foot: Animated, ankle: complex, ground: Ground, dt: float) -> float:
        """The height, under the ankle, of the plane that the foot stands on or swings over."""
        if not self.planted_for or self._level is None:
            sole = foot.sole * cmath.rect(1.0, self.twist)
            # A foot up on its toes has its ankle over them, and not a sole's length behind.
            ball = ankle + self._turned(*foot.pivots[1])
            self._felt = [ball + (share - 1) * sole for share in _HEEL_TO_TOE]
        slope, felt, contact = slope_at(ground, self._felt[1]), self._felt, max(foot.contacts)
        if self._level is None:
            self.tilt = slope
        elif contact < 0 and dt:
            landing = -contact / 2 if contact > self._contact else _LOOK_AHEAD
            ahead = (ankle - self._level.point) * min(landing, _LOOK_AHEAD) / dt
            felt = [*felt, felt[-1] + ahead / 2, felt[-1] + ahead]
        height = max(height_at(ground, point) - rise(slope, point - ankle) for point in felt)
        offset, self._tilt_rate = settle(self.tilt - slope, self._tilt_rate, _TILT_HALF_LIFE, dt)
        self.tilt = slope + offset
        self._level = self._level or Level(ankle, height)
        return self._level.follow(ankle, height, slope, _LEVEL_HALF_LIFE, dt)
