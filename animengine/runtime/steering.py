"""Where the player wants to go, as a smooth course that a body could take."""

import math
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.runtime.easing import settle
from animengine.runtime.root_motion import Points

_FASTEST_TURN = math.radians(220)  # A second.
_CORNERING = 0.35  # The share of its speed that a body keeps while it faces away from its goal.
_STEPS = 8  # By which each horizon is reached from the last.


class Course(NamedTuple):
    """Velocities are in the root's own space, as z + xi, in metres a second."""

    half_life: float
    wanted: complex = 0j
    to_turn: float = 0.0  # Radians to the left that are still to go.
    velocity: complex = 0j
    acceleration: complex = 0j
    spin: float = 0.0

    def after(self, dt: float) -> "Course":
        # A spring pulled from this far away settles on the fastest turn, or just under it.
        reach = _FASTEST_TURN * max(self.half_life, dt)
        pull = min(max(self.to_turn, -reach), reach)
        left, rate = settle(pull, -self.spin, self.half_life, dt)
        goal = self.wanted * (1 - (1 - _CORNERING) * math.sin(min(abs(self.to_turn), math.pi) / 2) ** 2)
        offset, acceleration = settle(self.velocity - goal, self.acceleration, self.half_life, dt)
        return Course(
            self.half_life, self.wanted, self.to_turn - pull + left, goal + offset, acceleration, -rate
        )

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
