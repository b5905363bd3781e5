"""Walking a character along a curve, as fast as its clips travel."""

import math

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.math import curve
from animengine.runtime.animator import Animator, Step
from animengine.runtime.easing import wrapped
from animengine.runtime.library import finite


class PathFollower:
    """Update this in place of the animator. Its root motion is spent along the path, so feet do not skate."""

    def __init__(self, animator: Animator, path: curve.Curve | ArrayLike, *, distance: float = 0.0) -> None:
        """`path` is a curve, or points for one to pass, in metres: (x, y, z), or (x, z) on the floor.

        The character is put `distance` along it. If the animator has a `ground`, that gives the height.
        """
        path = path if isinstance(path, curve.Curve) else curve.catmull_rom(path, alpha=0.5)
        controls = path.controls.astype(np.float64)
        if controls.shape[2:] not in ((2,), (3,)):
            raise ValueError(f"A path's points are (x, y, z) or (x, z), and these make {path!r}.")
        if controls.shape[2] == 2:
            controls = np.insert(controls, 1, 0.0, axis=2)
        self.animator, self.path = animator, curve.Curve(controls, path.times, closed=path.closed)
        self._plan = curve.Curve(
            controls * (1, 0, 1), path.times, closed=path.closed
        )  # Root motion is level.
        if not self._plan.length:
            raise ValueError("The path goes nowhere over the ground, so it cannot be followed. Y is up.")
        self.distance = distance

    @property
    def distance(self) -> float:
        """Metres from the start, over the ground, counting laps. Setting it puts the character there."""
        return self._distance

    @distance.setter
    def distance(self, metres: float) -> None:
        metres, animator = finite(metres, "The distance"), self.animator
        self._distance = metres if self._plan.closed else min(max(metres, 0.0), self._plan.length)
        time = self._plan.time_at(self._distance)
        self._direction, point = self._plan.tangent(time), self.path(time)
        if animator.ground is not None:
            point[1] = animator.position[1]
        animator.position = point
        animator.heading += wrapped(math.atan2(self._direction[0], self._direction[2]) - animator.heading)

    @property
    def remaining(self) -> float:
        """Metres to the end, where the character is held. A closed path has no end."""
        return math.inf if self._plan.closed else self._plan.length - self._distance

    @property
    def direction(self) -> Floats:
        """(3,) the level unit vector along the path here."""
        return self._direction.copy()

    def update(self, dt: float) -> Step:
        """Update the animator, and go along the path by as much as its clips went forwards."""
        animator = self.animator
        position, heading = animator.position.copy(), animator.heading
        step = animator.update(dt)
        facing = heading + step.turn / 2
        self.distance += float(step.movement @ (math.sin(facing), 0.0, math.cos(facing)))
        return Step((animator.position - position) * (1, 0, 1), animator.heading - heading, step.events)
