"""Implicit surfaces: smooth shapes that melt into one another."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel

_SAMPLES = 48  # Cross-sections kept for each shape.
_BATCH = (6, 96)  # The fewest and most consecutive points that share one list of nearby shapes.
# Columns of the kernel's table. The first 12 are the origin and the three axes.
_LENGTH, _START_CAP, _END_CAP, _SQUARENESS, _BLEND, _EDGE, _SIGN, _BOUND = range(12, 20)


class Loft(NamedTuple):
    """Oval cross-sections along a straight axis, rounded off at both ends."""

    origin: Floats  # (3,)
    axes: Floats  # (3, 3) unit rows: the sections' x and y, then the axis.
    # (rows, 5) distance along the axis, increasing; half sizes along x and y; the centre's x and y.
    sections: Floats
    caps: tuple[float, float]  # How much of the length, at the start and at the end, is rounded off.
    blend: float  # It melts into the shapes before it where both are within this distance.
    edge: float = math.inf  # The longest mesh edge that does it justice.
    squareness: float = 0.0  # From 0, an ellipse, to 1, a rounded box.
    carve: bool = False  # Cut it out of the shapes before it.


class Sample(NamedTuple):
    """A field's values at some points, each (points,)."""

    distance: Floats  # Roughly, to the surface; negative inside.
    edge: Floats  # The wanted mesh edge length.
    nearest: Ints  # The closest shape that is not carved.


class Field:
    """The union of some shapes, taken in order."""

    def __init__(self, shapes: Sequence[Loft], *, longest_edge: float) -> None:
        self.longest_edge = longest_edge
        self._sections = np.array([_resampled(shape.sections) for shape in shapes])
        bounds = [_bound(shape, rows) for shape, rows in zip(shapes, self._sections, strict=True)]
        self._table = np.array([_row(shape, bound) for shape, bound in zip(shapes, bounds, strict=True)])
        solid = self._table[self._table[:, _SIGN] > 0]
        ends = np.stack([solid[:, :3], solid[:, :3] + solid[:, 9:12] * solid[:, _LENGTH, None]])
        margin = solid[:, _BOUND, None] + solid[:, _BLEND].max()
        self.low: Floats = (ends - margin).min(axis=(0, 1))  # Corners of a box around the surface.
        self.high: Floats = (ends + margin).max(axis=(0, 1))

    def sample(self, points: Floats, *, reach: float, grading: float = 0.35) -> Sample:
        """The field at `points` (count, 3). It is fastest when consecutive points are close together.

        Distances beyond `reach` may be overstated. Away from a detailed shape, the wanted edge length
        grows by `grading` times the distance.
        """
        points = np.array(points, dtype=np.float64, order="C")
        out = Sample(np.empty(len(points)), np.empty(len(points)), np.empty(len(points), np.int64))
        reach += 1.25 * self._table[:, _BLEND].max()
        nearby = np.empty(len(self._table), np.int64)
        limits = float(reach), float(self.longest_edge), float(grading)
        _sample(self._table, self._sections, points, *limits, nearby, *out)
        return out

    def slope(self, points: Floats, steps: Floats) -> tuple[Floats, Floats]:
        """The distance (points,) and its gradient (points, 3), from differences over `steps` (points,)."""
        corners = np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]) / math.sqrt(3)
        around = points[:, None] + corners * steps[:, None, None]
        values = self.sample(around.reshape(-1, 3), reach=self.longest_edge).distance.reshape(-1, 4)
        return values.mean(axis=1), 0.75 * (values @ corners) / steps[:, None]


def _resampled(sections: Floats) -> Floats:
    """(_SAMPLES, 4) evenly spaced sections, on a cubic through the given ones that does not overshoot."""
    knots, values = sections[:, 0], sections[:, 1:]
    spans = np.diff(knots)[:, None]
    chords = np.diff(values, axis=0) / spans
    before, after = np.vstack([chords[:1], chords]), np.vstack([chords, chords[-1:]])
    agree = before * after > 0
    slopes = np.where(agree, 2 * before * after / np.where(agree, before + after, 1), 0)
    at = np.linspace(knots[0], knots[-1], _SAMPLES)
    i = np.minimum(np.searchsorted(knots, at, side="right") - 1, len(spans) - 1)
    t = (at - knots[i])[:, None] / spans[i]
    bend = (1 - t) * (slopes[i] - chords[i]) - t * (slopes[i + 1] - chords[i])
    return np.asarray(values[i] + spans[i] * t * (chords[i] + (1 - t) * bend))


def _bound(shape: Loft, sections: Floats) -> float:
    """How far the shape reaches from its axis."""
    corner = 1 + 0.19 * shape.squareness
    return float((corner * sections[:, :2].max(axis=1) + np.hypot(sections[:, 2], sections[:, 3])).max())


def _row(shape: Loft, bound: float) -> list[float]:
    first, last = shape.sections[[0, -1], 0]
    frame = [*(shape.origin + first * shape.axes[2]), *shape.axes.ravel()]
    sign = -1.0 if shape.carve else 1.0
    return [*frame, last - first, *shape.caps, shape.squareness, shape.blend, shape.edge, sign, bound]


@inline
def _locate(table: Floats, shape: int, x: float, y: float, z: float) -> tuple[float, float, float, float]:
    """A point in a shape's frame, and how far it is outside the capsule that bounds the shape."""
    x, y, z = x - table[shape, 0], y - table[shape, 1], z - table[shape, 2]
    u = x * table[shape, 3] + y * table[shape, 4] + z * table[shape, 5]
    v = x * table[shape, 6] + y * table[shape, 7] + z * table[shape, 8]
    w = x * table[shape, 9] + y * table[shape, 10] + z * table[shape, 11]
    beyond = max(max(-w, w - table[shape, _LENGTH]), 0.0)
    return u, v, w, math.sqrt(u * u + v * v + beyond * beyond) - table[shape, _BOUND]


@inline
def _distance(table: Floats, sections: Floats, shape: int, u: float, v: float, w: float) -> float:
    """To one shape: exact in sign, and close in size near its surface."""
    length = table[shape, _LENGTH]
    place = min(max(w / length, 0.0), 0.999999) * (_SAMPLES - 1)
    i = int(place)
    t, s = place - i, 1.0 - place + i
    a = s * sections[shape, i, 0] + t * sections[shape, i + 1, 0]
    b = s * sections[shape, i, 1] + t * sections[shape, i + 1, 1]
    u = ((u - s * sections[shape, i, 2] - t * sections[shape, i + 1, 2]) / a) ** 2
    v = ((v - s * sections[shape, i, 3] - t * sections[shape, i + 1, 3]) / b) ** 2
    c = table[shape, _START_CAP]
    over = c - w
    if over < 0.0:
        c = table[shape, _END_CAP]
        over = max(w - length + c, 0.0)
    w = (over / c) ** 2 + 1e-12
    square = table[shape, _SQUARENESS]
    level = math.sqrt((1.0 - square) * (u + v) + square * math.sqrt(u * u + v * v) + w)
    distance = (level - 1.0) * math.sqrt((u + v + w) / (u / (a * a) + v / (b * b) + w / (c * c)))
    if level < 1.0:  # Deep in a flat shape, the nearest surface is not the one straight out from the axis.
        return max(distance, -min(a, b) * math.sqrt(1.0 - level * level))
    return distance


@kernel
def _sample(
    table: Floats,
    sections: Floats,
    points: Floats,
    reach: float,
    longest_edge: float,
    grading: float,
    nearby: Ints,
    distances: Floats,
    edges: Floats,
    nearest: Ints,
) -> None:
    start = 0
    while start < len(points):
        x, y, z = points[start, 0], points[start, 1], points[start, 2]
        stop, spread = start + 1, 0.0
        while stop < min(start + _BATCH[1], len(points)):
            away = (points[stop, 0] - x) ** 2 + (points[stop, 1] - y) ** 2 + (points[stop, 2] - z) ** 2
            if away > reach * reach and stop >= start + _BATCH[0]:
                break
            stop, spread = stop + 1, max(spread, away)
        count = 0
        for shape in range(len(table)):
            gap = _locate(table, shape, x, y, z)[3] - math.sqrt(spread)
            if gap < reach or table[shape, _EDGE] + grading * gap < longest_edge:
                nearby[count] = shape
                count += 1
        for point in range(start, stop):
            total, edge, least, closest = 2.0 * reach, longest_edge, math.inf, 0
            for k in range(count):
                shape = nearby[k]
                u, v, w, gap = _locate(table, shape, points[point, 0], points[point, 1], points[point, 2])
                edge = min(edge, table[shape, _EDGE] + grading * max(gap, 0.0))
                sign, blend = table[shape, _SIGN], table[shape, _BLEND]
                if gap > sign * total + blend:
                    continue
                distance = max(_distance(table, sections, shape, u, v, w), gap)
                if sign > 0.0 and distance < least:
                    least, closest = distance, shape
                # A cubic smooth minimum, so that curvature is continuous too.
                overlap = max(1.0 - abs(sign * total - distance) / blend, 0.0)
                total = sign * (min(sign * total, distance) - overlap * overlap * overlap * blend / 6.0)
            distances[point], edges[point], nearest[point] = total, edge, closest
        start = stop
