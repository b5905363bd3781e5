"""Curves against SciPy, a helix's closed forms, and the differential equation of a frame with no twist."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad, solve_ivp
from scipy.interpolate import BPoly, CubicHermiteSpline, CubicSpline
from scipy.spatial.transform import Rotation

from animengine.math import curve

POINTS, TANGENTS = np.random.default_rng(0).normal(size=(2, 7, 3))
TIMES = np.array([-1, 0.2, 0.5, 2, 2.4, 4, 5.5])
INSIDE = np.linspace(-1, 5.5, 41)
RADIUS, RISE = 2.0, 0.5
SPEED = np.hypot(RADIUS, RISE)


def on_helix(t):
    return np.stack([RADIUS * np.cos(t), RADIUS * np.sin(t), RISE * t], axis=-1)


@pytest.fixture(scope="module")
def helix():
    t = np.linspace(0, 4 * np.pi, 800)
    slopes = np.stack([-RADIUS * np.sin(t), RADIUS * np.cos(t), RISE + 0 * t], axis=-1)
    return curve.hermite(on_helix(t), slopes, times=t)


def assert_same(ours, theirs, t):
    assert_allclose(ours(t), theirs(t), atol=1e-11)
    for order in (1, 2, 3, 4):
        assert_allclose(ours.derivative(t, order=order), theirs(t, order), rtol=1e-7, atol=1e-8)


def assert_rigid(frames):
    axes = frames[..., :3, :3]
    assert_allclose(axes.mT @ axes, np.broadcast_to(np.eye(3), axes.shape), atol=1e-9)
    assert_allclose(np.linalg.det(axes), 1)


def test_hermite_is_scipys():
    assert_same(
        curve.hermite(POINTS, TANGENTS, times=TIMES), CubicHermiteSpline(TIMES, POINTS, TANGENTS), INSIDE
    )


@pytest.mark.parametrize("count", [2, 3, 7])
def test_natural_spline_is_scipys_open_and_closed(count):
    points, times = POINTS[:count], TIMES[:count]
    t = np.linspace(times[0], times[-1], 23)
    assert_same(curve.natural_spline(points, times=times), CubicSpline(times, points, bc_type="natural"), t)
    times, ring = np.append(times, 7), np.vstack([points, points[0]])
    for given in (points, ring):
        ours = curve.natural_spline(given, times=times, closed=True)
        assert_same(ours, CubicSpline(times, ring, bc_type="periodic"), np.linspace(-20.03, 20, 57))


@pytest.mark.parametrize("degree", [1, 2, 3, 7, 25])
def test_bezier_is_scipys_bernstein_polynomial(degree):
    points, t = np.random.default_rng(degree).normal(size=(degree + 1, 2)), np.linspace(0, 1, 17)
    theirs = BPoly(points[:, None], [0, 1])
    assert_same(curve.bezier(points), lambda t, order=0: theirs.derivative(order)(t), t)


def test_uniform_catmull_rom_is_its_matrix_form():
    basis = np.array([(0, 2, 0, 0), (-1, 0, 1, 0), (2, -5, 4, -1), (-1, 3, -3, 1)]) / 2
    u = np.linspace(0, 1, 9)
    for piece in range(7):
        expected = u[:, None] ** np.arange(4) @ basis @ POINTS[np.arange(piece - 1, piece + 3) % 7]
        assert_allclose(curve.catmull_rom(POINTS, closed=True)(piece + u), expected, atol=1e-12)
    assert_allclose(curve.catmull_rom(POINTS).derivative([0, 6]), np.diff(POINTS, axis=0)[[0, -1]])


def test_centripetal_catmull_rom_is_barry_and_goldmans_pyramid():
    knots = np.cumsum([0, *np.linalg.norm(np.diff(POINTS[:4], axis=0), axis=1) ** 0.5])
    t = np.linspace(knots[1], knots[2], 9)[:, None]

    def mix(a, b, first, last):
        return a + (b - a) * (t - knots[first]) / (knots[last] - knots[first])

    a = [mix(POINTS[n], POINTS[n + 1], n, n + 1) for n in range(3)]
    expected = mix(mix(a[0], a[1], 0, 2), mix(a[1], a[2], 1, 3), 1, 2)
    assert_allclose(curve.catmull_rom(POINTS[[0, 1, 1, 2, 3]], alpha=0.5)(t[:, 0]), expected)


def test_arc_length_is_scipys_integral_and_time_at_inverts_it():
    ours, theirs = curve.natural_spline(POINTS, times=TIMES), CubicSpline(TIMES, POINTS, bc_type="natural")
    for end in (-0.3, 2.2, 5.5):
        expected = quad(
            lambda t: np.linalg.norm(theirs(t, 1)), -1, end, points=TIMES[end > TIMES], limit=200
        )[0]
        assert ours.distance_at(end) == pytest.approx(expected, rel=1e-8)
    assert_allclose(ours.time_at(ours.distance_at(INSIDE)), INSIDE, atol=1e-9)
    steps = np.linalg.norm(np.diff(ours(ours.even_times(20_001)), axis=0), axis=1)
    assert_allclose(steps, ours.length / 20_000, rtol=1e-3)


def test_length_is_exact_where_the_curve_stops_and_turns_back():
    there_and_back = curve.bezier([0.0, 3.0, 1.0])  # 6t - 5t² peaks at 1.8.
    assert there_and_back.length == pytest.approx(2.6, abs=1e-10)
    assert_allclose(there_and_back(there_and_back.time_at([0.9, 1.8, 2.0])), [0.9, 1.8, 1.6], atol=1e-9)


def test_a_helix_has_its_known_length_curvature_torsion_and_frenet_frames(helix):
    t = np.linspace(0.1, 12, 30)
    assert helix.length == pytest.approx(4 * np.pi * SPEED, rel=1e-8)
    assert_allclose(helix.curvature(t), RADIUS / SPEED**2, rtol=1e-4)
    assert_allclose(helix.torsion(t), RISE / SPEED**2, rtol=1e-3)
    frames = helix.frenet_frames(t)
    assert_rigid(frames)
    assert_allclose(frames[:, :3, 1], on_helix(t) * (-1, -1, 0) / RADIUS, atol=1e-5)
    assert_allclose(frames[:, 2, [0, 2]], np.tile([RISE / SPEED, RADIUS / SPEED], (30, 1)), atol=1e-5)
    assert_allclose(frames[:, :3, 3], on_helix(t), atol=1e-8)


def test_on_a_helix_minimal_frames_fall_behind_frenets_by_the_torsion(helix):
    t = np.linspace(0, 12, 30)
    frenet, lag = helix.frenet_frames(t), (RISE / SPEED * t)[:, None]
    expected = np.cos(lag) * frenet[:, :3, 1] - np.sin(lag) * frenet[:, :3, 2]
    assert_allclose(helix.minimal_frames(t, normal=(-1, 0, 0))[:, :3, 1], expected, atol=1e-5)


def test_minimal_frames_solve_their_differential_equation_whatever_else_is_sampled():
    theirs = CubicSpline(TIMES, POINTS, bc_type="natural")

    def change(t, normal):
        velocity = theirs(t, 1)
        return -(normal @ theirs(t, 2)) * velocity / (velocity @ velocity)

    ours = curve.natural_spline(POINTS, times=TIMES)
    frames = ours.minimal_frames(INSIDE)
    expected = solve_ivp(change, (-1, 5.5), frames[0, :3, 1], t_eval=INSIDE, rtol=1e-10, atol=1e-10).y.T
    assert_rigid(frames)
    assert_allclose(frames[:, :3, 1], expected, atol=1e-6)
    assert_allclose(ours.minimal_frames(INSIDE[30]), frames[30], atol=1e-12)


def test_minimal_frames_meet_on_a_closed_curve():
    assert_allclose(*curve.natural_spline(POINTS, closed=True).minimal_frames([1e-9, -1e-9]), atol=1e-6)


def test_a_carried_frame_turns_about_one_axis_evenly_with_distance():
    path, (start, end) = curve.catmull_rom(POINTS), Rotation.random(2, random_state=3)
    t = path.even_times(9)
    frames = path.carried_frames(t, start=start.as_quat(scalar_first=True), end=end.as_matrix())
    turns = (Rotation.from_matrix(frames[:, :3, :3]) * start.inv()).as_rotvec()
    assert_allclose(turns, np.outer(np.linspace(0, 1, 9), (end * start.inv()).as_rotvec()), atol=1e-9)
    assert_allclose(frames[:, :3, 3], path(t))
    assert_allclose(path.carried_frames([0, 6]), path.frenet_frames([0, 6]), atol=1e-9)


@pytest.mark.parametrize("way", [(1, 0, 0), (0, 1, 0), (0.3, -0.7, 0.2), (0, 0, 0)])
def test_straight_lines_stops_and_single_points_have_frames(way):
    line, t = curve.hermite([(1, 2, 3), np.add((1, 2, 3), way)], np.zeros((2, 3))), np.linspace(0, 1, 5)
    assert line.length == pytest.approx(np.linalg.norm(way))
    assert_allclose(line.curvature(t[1:-1]), 0, atol=1e-9)
    assert_allclose(line.torsion(t), 0, atol=1e-9)
    assert_allclose(line.tangent(t) @ way, line.length)
    assert_allclose(line(line.even_times(3))[1], np.add((1, 2, 3), np.divide(way, 2)))
    for frames in (line.frenet_frames(t), line.minimal_frames(t), line.carried_frames(t)):
        assert_rigid(frames)
        assert_allclose(frames[:, :3, :3], np.tile(frames[0, :3, :3], (5, 1, 1)), atol=1e-6)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_shapes_and_precision_are_kept_and_times_are_clamped(dtype):
    path, t = curve.catmull_rom(POINTS.astype(dtype)), np.linspace(0, 6, 6).reshape(2, 3)
    tails = {"__call__": (3,), "derivative": (3,), "tangent": (3,)}
    tails |= dict.fromkeys(["distance_at", "time_at", "curvature", "torsion"], ())
    tails |= dict.fromkeys(["frenet_frames", "minimal_frames", "carried_frames"], (4, 4))
    for name, tail in tails.items():
        method = getattr(path, name)
        assert (method(t).shape, method(t).dtype, method([]).shape) == ((2, 3, *tail), dtype, (0, *tail))
        assert_allclose(method(t[1, 1]), method(t)[1, 1], atol=1e-6)
    assert_allclose(path([-5, 50]), POINTS[[0, -1]], rtol=1e-6)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: curve.bezier([(0, 0, 0)]), "at least two"),
        (lambda: curve.bezier([0, np.nan]), "finite"),
        (lambda: curve.hermite(POINTS, TANGENTS[1:]), "tangents must have shape"),
        (lambda: curve.natural_spline([0, 1, 2], times=[0, 1, 1]), "must increase"),
        (lambda: curve.natural_spline(POINTS, times=TIMES, closed=True), "return to the first"),
        (lambda: curve.catmull_rom(POINTS, times=TIMES, alpha=0.5), "either"),
        (lambda: curve.bezier(POINTS)(np.inf), "finite"),
        (lambda: curve.bezier(POINTS[:, :2]).torsion(0), "3 dimensions"),
        (lambda: curve.bezier(POINTS).carried_frames(0, end=np.diag([1, 1, -1])), "right-handed"),
    ],
)
def test_bad_input_names_its_cause(make, words):
    with pytest.raises(ValueError, match=words):
        make()
