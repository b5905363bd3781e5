import numpy as np
import pytest
from pytransform3d import rotations as reference
from scipy.linalg import expm
from scipy.spatial.transform import Slerp

from animengine.math import quat
from tests.math.samples import (
    assert_close,
    assert_same_up_to_sign,
    awkward_quaternions,
    quaternions,
    rotation,
    unit,
    vectors,
)

A, B = quaternions(100, 0), quaternions(100, 1)
V = vectors(100, 2)


def test_product_matches_pytransform3d():
    expected = [reference.concatenate_quaternions(a, b) for a, b in zip(A, B, strict=True)]
    assert_close(quat.multiply(A, B), expected)


def test_inverse_of_any_length():
    assert_close(quat.multiply(3 * A, quat.inverse(3 * A)), quat.identity(100))
    assert_close(quat.conjugate(A), rotation(A).inv().as_quat(scalar_first=True))


def test_normalize():
    assert_close(quat.normalize([[0, 3, 0, -4], [0, 0, 0, 0]]), [[0, 0.6, 0, -0.8], [1, 0, 0, 0]])


def test_nan_is_not_hidden():
    assert np.isnan(quat.normalize([np.nan, 0, 0, 0])).all()


@pytest.mark.parametrize("function", [quat.inverse, quat.log])
def test_zero_is_refused(function):
    with pytest.raises(ValueError, match="zero quaternion"):
        function([0, 0, 0, 0])


def test_rotate_matches_scipy():
    assert_close(quat.rotate(A, V), rotation(A).apply(V))


def test_exp_matches_the_matrix_exponential():
    for w, x, y, z in np.vstack([2 * A[:20], np.zeros(4)]):
        left_product = [[w, -x, -y, -z], [x, w, -z, y], [y, z, w, -x], [z, -y, x, w]]
        assert_close(quat.exp([w, x, y, z]), expm(np.array(left_product))[:, 0], 1e-12)


def test_exp_undoes_log():
    q = np.vstack([2.5 * A, awkward_quaternions(), -awkward_quaternions()])
    assert_close(quat.exp(quat.log(q)), q)
    assert_close(quat.log(quat.exp([0.5, 0.1, -2, 0.3])), [0.5, 0.1, -2, 0.3])


@pytest.mark.parametrize("t", [-1.5, 0, 0.3, 1, 2])
def test_power_matches_scipy(t):
    q = np.vstack([A, awkward_quaternions()])
    assert_same_up_to_sign(quat.power(q, t), (rotation(q) ** t).as_quat(scalar_first=True))


def test_slerp_matches_scipy():
    t = np.array([0, 0.1, 0.24, 0.8, 1])
    for a, b in zip(A, B, strict=True):
        expected = Slerp([0, 1], rotation([a, b]))(t).as_quat(scalar_first=True)
        assert_same_up_to_sign(quat.slerp(a, b, t), expected)


def test_nlerp_follows_slerps_path_at_a_known_pace():
    t, half = 0.24, (rotation(A).inv() * rotation(B)).magnitude() / 2
    progress = np.arctan2(t * np.sin(half), 1 - t + t * np.cos(half)) / half
    assert_close(quat.nlerp(A, B, t), quat.slerp(A, B, progress))


@pytest.mark.parametrize("interpolate", [quat.nlerp, quat.slerp])
def test_interpolation_ignores_signs_even_across_a_half_turn(interpolate):
    ends = np.vstack([B, awkward_quaternions()])
    for a in (quat.identity(), A[0]):
        b = quat.multiply(a, ends)
        assert_close(interpolate(a, -b, 0.3), interpolate(a, b, 0.3))
        assert_close(interpolate(-a, b, 0.3), -interpolate(a, b, 0.3))
    assert_close(interpolate(A, -A, 0.3), A)


def test_between_is_the_shortest_turn():
    other = vectors(100, 3)
    q = rotation(quat.between(V, other))
    assert_close(q.apply(unit(V)), unit(other))
    assert_close(q.magnitude(), np.arccos(np.sum(unit(V) * unit(other), axis=-1)), 1e-12)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("gap", [0, 1e-16, 1e-15, 1e-12, 1e-8, 1e-4])
def test_between_parallel_and_opposite_vectors(sign, gap):
    u = np.vstack([np.eye(3), V])
    v = sign * 3 * u + gap * vectors(103, 4)
    q = quat.between(u, v)
    assert_close(quat.rotate(q, unit(u)), unit(v), 1e-14)
    assert_close(np.sum(q[:, 1:] * u, axis=-1), 0, 1e-14)


def test_between_a_zero_vector_is_no_turn():
    assert_close(quat.between([[0, 0, 0], [0, 1, 0], [-1, 0, 0]], [0, 0, 0]), quat.identity(3))
    assert_close(quat.between([0, 0, 0], [-1, 0, 0]), quat.identity())


def test_angles_match_scipy():
    assert_close(quat.angle(A), rotation(A).magnitude())
    assert_close(quat.angle_between(A, B), (rotation(A).inv() * rotation(B)).magnitude())
    assert_close(quat.angle([-1, 0, 5e-13, 0]), 1e-12, 1e-24)


@pytest.mark.parametrize("axis", [0, 1, -2])
def test_make_continuous_restores_a_spin_of_several_turns(axis):
    smooth = quat.from_axis_angle(V[:3], np.linspace(0, 20, 50)[:, None])
    signs = np.random.default_rng(5).choice([-1, 1], size=(50, 3, 1))
    signs[0] = 1
    found = quat.make_continuous(np.moveaxis(smooth * signs, 0, axis), axis=axis)
    assert_close(found, np.moveaxis(smooth, 0, axis), 0)


@pytest.mark.parametrize("axis", [1, -1, 2])
def test_make_continuous_needs_a_leading_axis(axis):
    with pytest.raises(ValueError, match="leading axes"):
        quat.make_continuous(A, axis=axis)


def test_swing_twist_recovers_its_factors():
    angles = np.random.default_rng(6).uniform(-3, 3, size=(2, 100))
    swing = quat.from_axis_angle(np.cross(V, vectors(100, 7)), angles[0])
    twist = quat.from_axis_angle(V, angles[1])
    for sign in (1, -1):
        found_swing, found_twist = quat.swing_twist(sign * quat.multiply(swing, twist), V)
        assert_close(found_swing, sign * swing)
        assert_close(found_twist, twist)


def test_a_half_turn_of_swing_has_no_twist():
    q = quat.from_axis_angle([1, 0, 0], np.pi)
    swing, twist = quat.swing_twist(q, [0, 1, 0])
    assert_close(swing, q)
    assert_close(twist, [1, 0, 0, 0])
