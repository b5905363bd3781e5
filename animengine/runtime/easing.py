"""Ways of coming to rest, in closed form, so that the size of the time step does not matter."""

import math
from typing import TypeVar

from animengine._arrays import Floats

Value = TypeVar("Value", float, complex, Floats)

_HALF_WAY = 1.678347  # The root of (1 + x) exp(-x) = 1/2.


def settle(offset: Value, velocity: Value, half_life: float, dt: float) -> tuple[Value, Value]:
    """A critically damped spring's offset and velocity `dt` later. From rest it halves in `half_life`."""
    if half_life <= 0:
        return offset * 0.0, velocity * 0.0
    rate = _HALF_WAY / half_life
    fade, push = math.exp(-rate * dt), velocity + offset * rate
    return (offset + push * dt) * fade, (velocity - push * (rate * dt)) * fade


def die_away(offset: Value, velocity: Value, elapsed: float, duration: float) -> Value:
    """The cubic that starts with this offset and velocity, and is at rest on zero after `duration`."""
    share = min(elapsed / duration, 1.0)
    return (offset * (1 + 2 * share) + velocity * (share * duration)) * (1 - share) ** 2


def smoothstep(share: float) -> float:
    share = min(max(share, 0.0), 1.0)
    return share * share * (3 - 2 * share)


def wrapped(angle: float) -> float:
    """The same direction, within half a turn of zero."""
    return math.remainder(angle, math.tau)
