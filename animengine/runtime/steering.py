"""Where the player wants to go, as a smooth course, and the pace that keeps a clip to it."""

import math
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.runtime.easing import settle
from animengine.runtime.root_motion import Points

# The springs pull no harder than they would from this far away, which bounds the spin and the acceleration.
_TURN_REACH = math.radians(45)
_SPEED_REACH = 0.8  # Heights a second.
_CORNERING = 0.35  # The share of its speed that a body keeps while it faces away from its goal.
_STEPS = 8  # By which each horizon is reached from the last.

_SLOWEST, _FASTEST = 0.4, 1.65  # The bounds of a pace.
_BY_STRIDE = 0.25  # The power of the pace by which steps grow longer.
_PACE_HALF_LIFE = 0.1  # Seconds.


class Course(NamedTuple):
    """Velocities are in the root's own space, as z + xi, in metres a second."""

    half_life: float
    height: float  # The body's.
    wanted: complex = 0j
    to_turn: float = 0.0  # Radians to the left that are still to go.
    velocity: complex = 0j
    acceleration: complex = 0j
    spin: float = 0.0

    def after(self, dt: float) -> "Course":
        pull = min(max(self.to_turn, -_TURN_REACH), _TURN_REACH)
        left, rate = settle(pull, -self.spin, self.half_life, dt)
        goal = self.wanted * (1 - (1 - _CORNERING) * math.sin(min(abs(self.to_turn), math.pi) / 2) ** 2)
        excess = self.velocity - goal
        excess /= max(abs(excess) / (_SPEED_REACH * self.height), 1.0)
        rest, acceleration = settle(excess, self.acceleration, self.half_life, dt)
        to_turn, velocity = self.to_turn - pull + left, self.velocity - excess + rest
        return Course(self.half_life, self.height, self.wanted, to_turn, velocity, acceleration, -rate)

    def ahead(self, horizons: tuple[float, ...]) -> tuple[Points, Floats]:
        """The advance and the turn from now to each of these times."""
        course, now, advance, advances, turns = self, 0.0, 0j, [], []
        for horizon in horizons:
            dt, now = (horizon - now) / _STEPS, horizon
            for _ in range(_STEPS):
                before, course = course.velocity, course.after(dt)
                advance += (before + course.velocity) * dt / 2
            advances.append(advance)
            turns.append(self.to_turn - course.to_turn)
        return np.array(advances), np.array(turns)


class Pace:
    """By how much a clip's speed is multiplied: its `rate` of play times its `stride`. It eases to `goal`."""

    def __init__(self, *, stretch: bool) -> None:
        """Steps can `stretch` only if feet are locked. Otherwise they would slide."""
        self.goal, self._power = 1.0, _BY_STRIDE * stretch
        self.restart(1.0)

    @staticmethod
    def bounded(pace: float) -> float:
        return min(max(pace, _SLOWEST), _FASTEST)

    @property
    def stride(self) -> float:
        return math.pow(self.bounded(self._value), self._power)

    @property
    def rate(self) -> float:
        return self._value / self.stride

    def restart(self, pace: float) -> None:
        self._value, self._change = pace, 0.0

    def advance(self, dt: float) -> None:
        offset, self._change = settle(self._value - self.goal, self._change, _PACE_HALF_LIFE, dt)
        self._value = max(self.goal + offset, 0.0)
