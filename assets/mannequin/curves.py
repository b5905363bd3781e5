"""Smooth curves of time, from a few keys."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline, PchipInterpolator

from animengine._arrays import Floats

Curve = float | Floats  # A constant, or a value for each frame.


def frame_times(duration: float, rate: int) -> Floats:
    return np.arange(round(duration * rate) + 1) / rate


def ease(time: Curve, start: float, end: float) -> Floats:
    """From 0 to 1 with the least jerk, as a person reaches."""
    s = np.clip((np.asarray(time) - start) / (end - start), 0, 1)
    return np.asarray(s**3 * (10 - 15 * s + 6 * s**2))


def during(time: Floats, start: float, end: float, *, fade: float) -> Floats:
    """1 in the middle, and 0 before `start` and after `end`."""
    return ease(time, start, start + fade) - ease(time, end - fade, end)


def keyed(time: Floats, keys: Mapping[float, float]) -> Floats:
    """Through the keys without overshoot, at rest before the first and after the last."""
    times, values = list(keys), list(keys.values())
    spline = PchipInterpolator([times[0] - 1, *times, times[-1] + 1], [values[0], *values, values[-1]])
    return np.asarray(spline(np.clip(time, times[0], times[-1])))


def cyclic(phase: Floats, keys: Mapping[int, float]) -> Floats:
    """A periodic spline through keys at percentages of a cycle. `phase` counts cycles."""
    percents, values = list(keys), list(keys.values())
    spline = CubicSpline([*percents, percents[0] + 100], [*values, values[0]], bc_type="periodic")
    return np.asarray(spline(100 * phase))


def swing(phase: ArrayLike, *, peak: float = 0) -> Floats:
    """A cosine that is 1 at the phase `peak`."""
    return np.asarray(np.cos(2 * np.pi * (np.asarray(phase) - peak)))


def vector(x: Curve = 0, y: Curve = 0, z: Curve = 0) -> Floats:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(float)
