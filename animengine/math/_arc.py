"""Distance along a curve and its inverse, from the curve's speed alone."""

from collections.abc import Callable

import numpy as np

from animengine._arrays import Floats, Ints

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_TOLERANCE = 1e-13  # Of the whole length.
_MOST_HALVINGS = 50


class Ruler:
    """A table of distances at times so close that Gaussian quadrature between two of them is exact."""

    def __init__(self, speed: Callable[[Floats], Floats], times: Floats) -> None:
        """`speed` is smooth between the `times`, but for where it touches zero. There they are refined."""
        self._speed = speed
        starts, ends, kept = times[:-1], times[1:], [times]
        tolerance = _TOLERANCE * self._between(starts, ends).sum()
        for _ in range(_MOST_HALVINGS):
            middles = (starts + ends) / 2
            halves = self._between(starts, middles) + self._between(middles, ends)
            # Late times are coarse, and the noise that this makes is no reason to go on.
            noise = 4 * halves * np.spacing(np.abs(ends)) / np.maximum(ends - starts, 1e-300)
            rough = np.abs(halves - self._between(starts, ends)) > tolerance + noise
            if not rough.any():
                break
            kept.append(middles[rough])
            starts, ends = np.append(starts[rough], kept[-1]), np.append(kept[-1], ends[rough])
        self.times = np.unique(np.concatenate(kept))
        self.distances = np.append(0.0, np.cumsum(self._between(self.times[:-1], self.times[1:])))

    def distance_at(self, times: Floats) -> Floats:
        row = span_of(self.times, times)
        return np.asarray(self.distances[row] + self._between(self.times[row], times))

    def time_at(self, distances: Floats) -> Floats:
        """Newton's method, which halves its bracket instead wherever a step would leave it."""
        row = span_of(self.distances, distances)
        start = low = self.times[row]
        high, wanted = self.times[row + 1], distances - self.distances[row]
        times = low + (high - low) * wanted / np.maximum(np.diff(self.distances)[row], 1e-300)
        for _ in range(_MOST_HALVINGS):
            excess = self._between(start, times) - wanted
            done = np.abs(excess) <= _TOLERANCE * self.distances[-1]
            if done.all():
                break
            low, high = np.where(excess < 0, times, low), np.where(excess > 0, times, high)
            guess = times - excess / np.maximum(self._speed(times), 1e-100)
            times = np.where(done, times, np.where((low < guess) & (guess < high), guess, (low + high) / 2))
        return np.asarray(times)

    def _between(self, starts: Floats, ends: Floats) -> Floats:
        half = np.asarray(ends - starts) / 2
        return np.asarray(
            self._speed((starts + half)[..., None] + half[..., None] * _NODES) @ _WEIGHTS * half
        )


def span_of(edges: Floats, values: Floats) -> Ints:
    """Which span between the sorted `edges` holds each value. The last edge belongs to the last span."""
    return np.searchsorted(edges[1:-1], values, side="right")


def subdivided(edges: Floats, parts: int) -> Floats:
    inner = edges[:-1, None] + np.diff(edges)[:, None] * np.arange(parts) / parts
    return np.append(inner, edges[-1])
