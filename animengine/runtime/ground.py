"""Following uneven ground. Points and slopes are complex numbers, as `body` describes."""

import math
from collections.abc import Callable

from animengine.runtime.easing import settle

Ground = Callable[[float, float], float]  # The height at x and z.

_PROBE = 0.02  # Metres between the heights from which a slope is found.
_STEEPEST = 1.0  # Rise over run.


def height_at(ground: Ground, point: complex) -> float:
    height = float(ground(point.imag, point.real))
    if not math.isfinite(height):
        raise ValueError(f"The ground's height at x = {point.imag:.3g}, z = {point.real:.3g} is {height}.")
    return height


def slope_at(ground: Ground, point: complex) -> complex:
    """Uphill, and as long as the rise over the run. The edge of a step is no slope."""
    here, slope = height_at(ground, point), 0j
    for way in (1, 1j):
        ahead, behind = (
            height_at(ground, point + _PROBE * way) - here,
            here - height_at(ground, point - _PROBE * way),
        )
        if ahead * behind > 0:
            slope += way * min(ahead, behind, key=abs) / _PROBE
    return slope / max(abs(slope) / _STEEPEST, 1.0)


def rise(slope: complex, run: complex) -> float:
    return (slope.conjugate() * run).real


class Level:
    """The height of something that moves over the ground: exact on a slope, and eased over a step."""

    def __init__(self, point: complex, height: float) -> None:
        self.point, self.height, self._rate = point, height, 0.0

    def follow(self, point: complex, height: float, slope: complex, half_life: float, dt: float) -> float:
        offset = self.height + rise(slope, point - self.point) - height
        offset, self._rate = settle(offset, self._rate, half_life, dt)
        self.point, self.height = point, height + offset
        return self.height
