"""The kinds of curve. Each is stated as Bézier pieces, and the cubic ones differ only in their tangents."""

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats, frozen
from animengine.math._curve import Curve
from animengine.math._vectors import floats


def bezier(points: ArrayLike) -> Curve:
    """Of any degree, from the first of its control `points` at time 0 to the last at time 1."""
    return Curve(_points(points)[None], [0.0, 1.0])


def hermite(points: ArrayLike, tangents: ArrayLike, *, times: ArrayLike | None = None) -> Curve:
    """Cubic pieces that pass each point with its tangent, which is a velocity: a change per unit of time."""
    through = _points(points)
    slopes = frozen(tangents, np.float64, through.shape, "The tangents")
    return _cubic(through, slopes, _times(times, len(through)), closed=False)


def catmull_rom(
    points: ArrayLike, *, times: ArrayLike | None = None, alpha: float = 0.0, closed: bool = False
) -> Curve:
    """Each tangent comes from the two neighbouring points, so moving a point changes only what is near it.

    In place of `times`, `alpha` spaces the points by that power of their distance. At 0.5, the centripetal
    form, no piece has a loop or a cusp, however uneven the points are.
    """
    through = _points(points, closed=closed)
    if not 0 <= alpha <= 1:
        raise ValueError(f"`alpha` must be from 0 to 1, not {alpha}.")
    if alpha:
        if times is not None:
            raise ValueError("`alpha` chooses the times, so give either it or `times`.")
        chords = np.linalg.norm(np.diff(_rows(through), axis=0), axis=1)
        through = _points(through[np.append(True, chords > 0)])  # A repeated point would take no time.
        times = np.cumsum([0.0, *chords[chords > 0] ** alpha])
    knots = _times(times, len(through), closed=closed)
    gaps, chords = _chords(through, knots)
    before, after = _neighbours(len(gaps), closed)
    # The slope of the parabola through a point and its neighbours.
    slopes = (gaps[after] * chords[before] + gaps[before] * chords[after]) / (gaps[before] + gaps[after])
    return _cubic(through, slopes, knots, closed=closed)


def natural_spline(points: ArrayLike, *, times: ArrayLike | None = None, closed: bool = False) -> Curve:
    """The cubic spline with no jump in acceleration, and none at its ends; if `closed`, the periodic one."""
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import splu

    through = _points(points, closed=closed)
    knots = _times(times, len(through), closed=closed)
    gaps, chords = _chords(through, knots)
    # Each piece adds its acceleration at either end to that point's equation, where they must cancel.
    count, first = len(gaps) + (not closed), np.arange(len(gaps))
    second, stiffness = (first + 1) % count, 1 / gaps[:, 0]
    places = np.concatenate([first, first, second, second]), np.concatenate([first, second, first, second])
    matrix = coo_array((np.outer([2, 1, 1, 2], stiffness).ravel(), places), shape=(count, count))
    loads = np.zeros((count, chords.shape[1]))
    loads[first] += 3 * chords / gaps
    loads[second] += 3 * chords / gaps
    slopes = splu(matrix.tocsc()).solve(loads)
    return _cubic(through, slopes[np.arange(len(through)) % count], knots, closed=closed)


def _points(points: ArrayLike, *, closed: bool = False) -> Floats:
    """Those of a closed curve end with the first again, whether or not they were given so."""
    array = floats(points)
    if array.ndim not in (1, 2) or not array.size:
        raise ValueError(f"A curve's points must have shape (n, dimensions) or (n,), not {array.shape}.")
    array = frozen(array, array.dtype, array.shape, "A curve's points")
    if closed:
        returns = np.abs(array[-1] - array[0]).max() <= 8 * np.finfo(array.dtype).eps * np.abs(array).max()
        array = np.concatenate([array[:-1] if returns else array, array[:1]])
    if len(array) < 2:
        raise ValueError("A curve needs at least two different points.")
    return array


def _times(times: ArrayLike | None, count: int, *, closed: bool = False) -> Floats:
    if times is None:
        return np.arange(float(count))
    what = "The times, with one for the return to the first point," if closed else "The times"
    knots = frozen(times, np.float64, (count,), what)
    if (np.diff(knots) <= 0).any():
        raise ValueError("A curve's times must increase.")
    return knots


def _rows(values: Floats) -> Floats:
    return values.reshape(len(values), -1).astype(np.float64)


def _chords(points: Floats, knots: Floats) -> tuple[Floats, Floats]:
    """Each piece's duration (pieces, 1) and mean velocity (pieces, dimensions)."""
    gaps = np.diff(knots)[:, None]
    return gaps, np.diff(_rows(points), axis=0) / gaps


def _neighbours(pieces: int, closed: bool) -> tuple[list[int], list[int]]:
    """The piece before and the piece after each point. An open end has its one piece on both sides."""
    return [pieces - 1 if closed else 0, *range(pieces)], [*range(pieces), 0 if closed else pieces - 1]


def _cubic(points: Floats, slopes: Floats, knots: Floats, *, closed: bool) -> Curve:
    rows, slopes, thirds = _rows(points), _rows(slopes), np.diff(knots)[:, None] / 3
    controls = [rows[:-1], rows[:-1] + thirds * slopes[:-1], rows[1:] - thirds * slopes[1:], rows[1:]]
    pieces = np.stack(controls, axis=1).reshape(-1, 4, *points.shape[1:])
    return Curve(pieces.astype(points.dtype), knots, closed=closed)
