"""A curve made of Bézier pieces, and its geometry."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats, frozen
from animengine.math import _frames, quat
from animengine.math._arc import Ruler, span_of, subdivided
from animengine.math._vectors import cross, direction, dot, floats, length

_STOPPED = 1e-9  # Of the mean speed. Slower than this, the curve's direction is taken a little further on:
_ASIDE = 1e-5  # by this share of a piece.
_STRAIGHT = 1e-7  # Curvature times length, below which there is no Frenet normal.
_FRAME_STEPS = 16  # Steps by which a normal is carried, for each row of the table of distances.


class Curve:
    """Make one with `hermite`, `catmull_rom`, `natural_spline` or `bezier`. Immutable.

    Times and distances may have any shape. They are clamped to the curve, or wrapped if it is closed.
    """

    def __init__(self, controls: ArrayLike, times: ArrayLike, *, closed: bool = False) -> None:
        """From each piece's Bézier points (pieces, degree + 1, dimensions), and the times between pieces."""
        given = floats(controls)
        if given.ndim not in (2, 3) or not given.size:
            raise ValueError(
                f"Expected an array of shape (pieces, degree + 1, dimensions), not {given.shape}."
            )
        self.controls: Floats = frozen(given, given.dtype, given.shape, "A curve's points")
        self.times: Floats = frozen(times, np.float64, (len(given) + 1,), "A curve's times")
        self.closed, self._gaps = closed, np.diff(self.times)
        if (self._gaps <= 0).any():
            raise ValueError("A curve's times must increase.")
        self._pieces = self.controls.reshape(*given.shape[:2], -1).astype(np.float64)

    def __call__(self, t: ArrayLike) -> Floats:
        """(..., dimensions) the points at these times."""
        return self.derivative(t, order=0)

    def derivative(self, t: ArrayLike, *, order: int = 1) -> Floats:
        """(..., dimensions) the velocity, or with `order` 2 the acceleration, and so on."""
        if order < 0:
            raise ValueError(f"The order of a derivative cannot be negative, as {order} is.")
        return self._vectors(self._at(self._within(t), order))

    @property
    def length(self) -> float:
        return float(self._ruler.distances[-1])

    def distance_at(self, t: ArrayLike) -> Floats:
        """The arc length from the start."""
        return self._cast(self._ruler.distance_at(self._within(t)))

    def time_at(self, distance: ArrayLike) -> Floats:
        """The inverse of `distance_at`: `curve(curve.time_at(s))` moves at unit speed as `s` grows."""
        return self._cast(self._ruler.time_at(self._bounded(distance, 0.0, self.length, "Distances")))

    def even_times(self, count: int) -> Floats:
        """(count,) the times of points that are equally far apart along the curve, both ends included."""
        return self.time_at(np.linspace(0.0, self.length, count))

    def tangent(self, t: ArrayLike) -> Floats:
        """(..., dimensions) the unit direction of travel, also where the curve is at rest for an instant."""
        return self._vectors(self._tangent(self._within(t)))

    def curvature(self, t: ArrayLike) -> Floats:
        """One over the radius of the circle that fits best."""
        return self._cast(length(self._bend(self._moving(self._within(t))))[..., 0])

    def torsion(self, t: ArrayLike) -> Floats:
        """Radians a unit of length by which the plane of the bend turns: positive in a right-handed helix."""
        times = self._moving(self._in_space(t))
        binormal = cross(self._at(times, 1), self._at(times, 2))
        size = np.where(self._is_bent(self._bend(times)), dot(binormal, binormal), np.inf)
        return self._cast((dot(binormal, self._at(times, 3)) / size)[..., 0])

    def frenet_frames(self, t: ArrayLike) -> Floats:
        """(..., 4, 4) whose columns are the tangent, the normal, the binormal and the point.

        The normal points into the bend, and so flips at an inflection. Where the curve is straight it is
        that of `minimal_frames`.
        """
        times = self._in_space(t)
        bend = self._bend(self._moving(times))
        normals, bent = direction(bend)[0], self._is_bent(bend)
        if not bent.all():
            normals = np.where(bent, normals, self._minimal_normals(times, np.eye(3)[1]))
        return self._frames(times, _frames.axes_of(self._tangent(times), normals))

    def minimal_frames(self, t: ArrayLike, *, normal: ArrayLike = (0.0, 1.0, 0.0)) -> Floats:
        """Rotation-minimising frames, laid out as Frenet's: they never twist about the tangent, or flip.

        The first has its normal as near to `normal` as can be. On a closed curve they take the least even
        twist that brings them back to it.
        """
        times, wanted = self._in_space(t), direction(frozen(normal, np.float64, (3,), "The normal"))[0]
        return self._frames(
            times, _frames.axes_of(self._tangent(times), self._minimal_normals(times, wanted))
        )

    def carried_frames(
        self, t: ArrayLike, *, start: ArrayLike | None = None, end: ArrayLike | None = None
    ) -> Floats:
        """(..., 4, 4) a frame that rides the curve, and turns from `start` to `end` about one fixed axis.

        It takes the short way, evenly with distance. `start` and `end` are quaternions or matrices, and by
        default the Frenet frames at the curve's ends.
        """
        times = self._in_space(t)
        first, last = (
            _frames.rotation_of(self.frenet_frames(time) if frame is None else frame)
            for frame, time in ((start, self.times[0]), (end, self.times[-1]))
        )
        return self._frames(times, quat.to_matrix(quat.slerp(first, last, self._share(times))))

    def __repr__(self) -> str:
        pieces, points, dimensions = self._pieces.shape
        return (
            f"<Curve: {'closed, ' * self.closed}{pieces} × degree {points - 1} in {dimensions}D, "
            f"times {self.times[0]:g} to {self.times[-1]:g}>"
        )

    def _at(self, times: Floats, order: int) -> Floats:
        """De Casteljau's algorithm, which is stable at any degree. A derivative's points are differences."""
        piece = span_of(self.times, times)
        points, gap = self._pieces[piece], self._gaps[piece][..., None, None]
        if order >= points.shape[-2]:
            return np.zeros_like(points[..., 0, :])
        for _ in range(order):
            points = (points[..., 1:, :] - points[..., :-1, :]) * ((points.shape[-2] - 1) / gap)
        share = (times - self.times[piece])[..., None, None] / gap
        while points.shape[-2] > 1:
            points = points[..., :-1, :] * (1 - share) + points[..., 1:, :] * share
        return points[..., 0, :]

    def _speed(self, times: Floats) -> Floats:
        return length(self._at(times, 1))[..., 0]

    @cached_property
    def _ruler(self) -> Ruler:
        return Ruler(self._speed, subdivided(self.times, self._pieces.shape[1]))

    def _share(self, times: Floats) -> Floats:
        return self._ruler.distance_at(times) / (self.length or 1.0)

    def _moving(self, times: Floats) -> Floats:
        """The same times, but just past those at which the curve is at rest, or just before its end."""
        stopped = self._speed(times) <= _STOPPED * self.length / (self.times[-1] - self.times[0])
        step = _ASIDE * self._gaps[span_of(self.times, times)]
        return np.where(stopped, np.where(times + step < self.times[-1], times + step, times - step), times)

    def _tangent(self, times: Floats) -> Floats:
        return direction(self._at(self._moving(times), 1))[0]

    def _bend(self, times: Floats) -> Floats:
        """The tangent's change with distance."""
        tangents, speeds = direction(self._at(times, 1))
        return _frames.across(self._at(times, 2), tangents) / np.where(speeds > 0, speeds**2, np.inf)

    def _is_bent(self, bend: Floats) -> Floats:
        return np.asarray(length(bend) * self.length > _STRAIGHT)

    @cached_property
    def _rail(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Close times, with points, tangents and untwisted normals. So a frame depends on its time alone."""
        times = subdivided(self._ruler.times, _FRAME_STEPS)
        points, tangents = self._at(times, 0), self._tangent(times)
        return times, points, tangents, _frames.untwisted_normals(points, tangents)

    def _minimal_normals(self, times: Floats, wanted: Floats) -> Floats:
        marks, points, tangents, normals = self._rail
        row, here = span_of(marks, times), self._tangent(times)
        carried = _frames.transported(normals[row], tangents[row], self._at(times, 0) - points[row], here)
        twist = _frames.twist_between(normals[0], _frames.normals_towards(wanted, tangents[0]), tangents[0])
        if self.closed:
            twist = twist + self._share(times) * _frames.twist_between(normals[-1], normals[0], tangents[0])
        return _frames.twisted(carried, np.asarray(twist), here)

    def _within(self, t: ArrayLike) -> Floats:
        return self._bounded(t, self.times[0], self.times[-1], "Times")

    def _in_space(self, t: ArrayLike) -> Floats:
        if (dimensions := self._pieces.shape[2]) != 3:
            raise ValueError(f"Torsion and frames need a curve in 3 dimensions, and this is in {dimensions}.")
        return self._within(t)

    def _bounded(self, given: ArrayLike, low: float, high: float, what: str) -> Floats:
        values = np.asarray(given, dtype=np.float64)
        if not np.isfinite(values).all():
            raise ValueError(f"{what} must be finite, but one is NaN or infinite.")
        if self.closed and high > low:
            return np.where((low <= values) & (values <= high), values, low + (values - low) % (high - low))
        return np.asarray(np.clip(values, low, high))

    def _cast(self, values: Floats) -> Floats:
        """In the points' precision. A single number is a scalar, as in NumPy's own functions."""
        result: Floats = np.asarray(values, dtype=self.controls.dtype)[()]
        return result

    def _vectors(self, values: Floats) -> Floats:
        return self._cast(values if self.controls.ndim == 3 else values[..., 0])

    def _frames(self, times: Floats, axes: Floats) -> Floats:
        return self._cast(_frames.frames(self._at(times, 0), axes))
