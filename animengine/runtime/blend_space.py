"""The weights of clips that are placed on a line or in a plane, at any point of it."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

Weights = list[tuple[int, float]]  # Which clips, and their shares. These are positive and sum to 1.


class BlendSpace:
    """Linear between neighbours, or over Delaunay triangles. Outside, the nearest point inside is taken.

    Points are complex numbers. Those on a line are real.
    """

    def __init__(self, points: Sequence[complex]) -> None:
        self._points = points = list(points)
        self._order = sorted(range(len(points)), key=lambda n: (points[n].real, points[n].imag))
        self._line = None if any(each.imag for each in points) else [points[n].real for n in self._order]
        self._triangles = [] if self._line else _triangles(points)
        sides = [side for corners in self._triangles for side in combinations(sorted(corners), 2)]
        self._rim = [side for side in sides if sides.count(side) == 1] or list(pairwise(self._order))

    def weights(self, at: complex) -> Weights:
        points = self._points
        if len(points) == 1:
            return [(0, 1.0)]
        for a, b, c in self._triangles:
            u, v, offset = points[b] - points[a], points[c] - points[a], at - points[a]
            second, third = _cross(offset, v) / _cross(u, v), _cross(u, offset) / _cross(u, v)
            if min(second, third, 1 - second - third) >= -1e-12:
                return _positive([(a, 1 - second - third), (b, second), (c, third)])
        sides = self._rim
        if self._line:
            sides = [sides[min(max(bisect_right(self._line, at.real) - 1, 0), len(sides) - 1)]]
        nearest = []
        for a, b in sides:
            share = min(max(((at - points[a]) / (points[b] - points[a])).real, 0.0), 1.0)
            nearest.append((abs(points[a] + share * (points[b] - points[a]) - at), a, b, share))
        _, a, b, share = min(nearest)
        return _positive([(a, 1 - share), (b, share)])

    def clamped(self, at: complex) -> complex:
        """The nearest point that is inside."""
        return sum(self._points[n] * share for n, share in self.weights(at))


def _cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


def _positive(weights: Weights) -> Weights:
    return [(n, share) for n, share in weights if share > 1e-12]


def _triangles(points: list[complex]) -> list[list[int]]:
    """None if the points are in a line."""
    from scipy.spatial import Delaunay

    plane = np.array([(each.real, each.imag) for each in points])
    if np.linalg.matrix_rank(plane - plane[0], rtol=1e-9) < 2:
        return []
    found = Delaunay(plane).simplices.tolist()
    return [[a, b, c] for a, b, c in found if _cross(points[b] - points[a], points[c] - points[a])]
