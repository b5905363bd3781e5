"""Implicit surfaces: smooth shapes that melt into one another."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel
from animengine._lanes.arithmetic import Four, Lanes, anywhere, spread, where
from animengine._lanes.layout import WIDTH, padded
from animengine._lanes.lookup import gather_eight, row_places
from animengine._lanes.memory import load, store

_SAMPLES = 48  # Cross-sections kept for each shape.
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
        sections = np.array([_resampled(shape.sections) for shape in shapes])
        table = np.array(
            [_row(shape, _bound(shape, rows)) for shape, rows in zip(shapes, sections, strict=True)]
        )
        self._table = table.astype(np.float32)
        # (shapes, gaps between sections, 8) the straight line across each gap: its value at 0, and its slope.
        slopes = np.diff(sections, axis=1)
        at_zero = sections[:, :-1] - slopes * np.arange(_SAMPLES - 1)[:, None]
        self._lines = np.concatenate([at_zero, slopes], axis=2, dtype=np.float32)
        solid = table[table[:, _SIGN] > 0]
        ends = np.stack([solid[:, :3], solid[:, :3] + solid[:, 9:12] * solid[:, _LENGTH, None]])
        margin = solid[:, _BOUND, None] + solid[:, _BLEND].max()
        self.low: Floats = (ends - margin).min(axis=(0, 1))  # Corners of a box around the surface.
        self.high: Floats = (ends + margin).max(axis=(0, 1))

    def sample(self, points: Floats, *, reach: float, grading: float = 0.35) -> Sample:
        """The field at `points` (count, 3). It is fastest when consecutive points are close together.

        Distances beyond `reach` may be overstated. Away from a detailed shape, the wanted edge length
        grows by `grading` times the distance.
        """
        count = len(points)
        axes, out = np.empty((2, 3, padded(count)), dtype=np.float32)
        axes[:, :count], axes[:, count:] = np.transpose(points), np.transpose(points[-1:])
        reach += 1.25 * self._table[:, _BLEND].max()
        limits = float(reach), float(self.longest_edge), float(grading)
        _sample(self._table, self._lines, axes, *limits, out)
        distance, edge, nearest = out[:, :count]
        return Sample(distance.astype(np.float64), edge.astype(np.float64), nearest.astype(np.int64))

    def slope(self, points: Floats, steps: Floats) -> tuple[Floats, Floats]:
        """The distance (points,) and its gradient (points, 3), from differences over `steps` (points,)."""
        corners = np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]) / math.sqrt(3)
        around = points.T[:, :, None] + corners.T[:, None] * steps[:, None]
        values = self.sample(around.reshape(3, -1).T, reach=self.longest_edge).distance.reshape(-1, 4)
        return values @ np.full(4, 0.25), 0.75 * (values @ corners) / steps[:, None]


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
def _locate(table: Floats, shape: int, x: Lanes, y: Lanes, z: Lanes) -> Four:
    """A point in a shape's frame, and how far it is outside the capsule that bounds the shape."""
    x, y, z = x - table[shape, 0], y - table[shape, 1], z - table[shape, 2]
    u = x * table[shape, 3] + y * table[shape, 4] + z * table[shape, 5]
    v = x * table[shape, 6] + y * table[shape, 7] + z * table[shape, 8]
    w = x * table[shape, 9] + y * table[shape, 10] + z * table[shape, 11]
    beyond = max(max(-w, w - table[shape, _LENGTH]), 0.0)
    return u, v, w, math.sqrt(u * u + v * v + beyond * beyond) - table[shape, _BOUND]


@inline
def _distance(table: Floats, lines: Floats, shape: int, u: Lanes, v: Lanes, w: Lanes) -> Lanes:
    """To one shape: exact in sign, and close in size near its surface."""
    length, start_cap, end_cap = table[shape, _LENGTH], table[shape, _START_CAP], table[shape, _END_CAP]
    place = min(max(w / length, 0.0), 0.999999) * (_SAMPLES - 1)
    at_zero, slope = gather_eight(lines, row_places(place, 8 * (_SAMPLES - 1) * shape, 8))
    a, b = at_zero[0] + place * slope[0], at_zero[1] + place * slope[1]
    c = where(w > start_cap, spread(end_cap, table), spread(start_cap, table))
    u, v = (u - at_zero[2] - place * slope[2]) / a, (v - at_zero[3] - place * slope[3]) / b
    w = where(w > start_cap, max(w - length + end_cap, 0.0), start_cap - w) / c
    u, v, w = u * u, v * v, w * w + 1e-12
    square = table[shape, _SQUARENESS]
    level = math.sqrt((1.0 - square) * (u + v) + square * math.sqrt(u * u + v * v) + w)
    distance = (level - 1.0) * math.sqrt((u + v + w) / (u / (a * a) + v / (b * b) + w / (c * c)))
    # Deep in a flat shape, the nearest surface is not the one straight out from the axis.
    return max(distance, -min(a, b) * math.sqrt(max(1.0 - level * level, 0.0)))


@kernel
def _sample(
    table: Floats, lines: Floats, axes: Floats, reach: float, longest_edge: float, grading: float, out: Floats
) -> None:
    """`axes` has a row each for x, y and z, and `out` one for each field of a `Sample`."""
    row = axes.shape[1]
    for at in range(0, row, WIDTH):
        x, y, z = load(axes, at, axes), load(axes, at + row, axes), load(axes, at + 2 * row, axes)
        total, edge = spread(2.0 * reach, axes), spread(longest_edge, axes)
        least, closest = spread(math.inf, axes), spread(0.0, axes)
        for shape in range(len(table)):
            u, v, w, gap = _locate(table, shape, x, y, z)
            edge = min(edge, table[shape, _EDGE] + grading * max(gap, 0.0))
            sign, blend = table[shape, _SIGN], table[shape, _BLEND]
            if not anywhere(gap < min(sign * total + blend, reach)):
                continue
            distance = max(_distance(table, lines, shape, u, v, w), gap)
            if sign > 0.0:
                least, closest = min(distance, least), where(distance < least, spread(shape, axes), closest)
            # A cubic smooth minimum, so that curvature is continuous too.
            apart = sign * total - distance
            overlap = max(1.0 - max(apart, -apart) / blend, 0.0)
            total = sign * (min(sign * total, distance) - overlap * overlap * overlap * blend / 6.0)
        store(out, at, total)
        store(out, at + row, edge)
        store(out, at + 2 * row, closest)
