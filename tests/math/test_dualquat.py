import numpy as np
import pytest
from pytransform3d import transformations as reference
from scipy.linalg import expm

from animengine.math import dualquat, quat
from tests.math.samples import (
    assert_close,
    assert_same_up_to_sign,
    awkward_quaternions,
    dual_quaternions,
    quaternions,
    rigid,
    rotation,
    unit,
    vectors,
)

A, B, C = (dual_quaternions(60, seed) for seed in range(3))
POINTS = vectors(60, 3)
AWKWARD = np.vstack(
    [
        dualquat.from_rigid(awkward_quaternions(), translation)
        for translation in ([0, 0, 0], [1, 0, 0], [0.3, -2, 1])
    ]
)
ALL = np.vstack([A, AWKWARD, -AWKWARD])
UNNORMALISED = np.random.default_rng(4).normal(size=(60, 8))


def test_rigid_transforms_match_scipy():
    translation, turn = rigid(ALL).as_components()
    q = turn.as_quat(scalar_first=True)
    assert_same_up_to_sign(dualquat.from_rigid(q, translation), ALL)
    assert_same_up_to_sign(dualquat.to_rigid(2 * ALL)[0], q)
    assert_close(dualquat.to_rigid(2 * ALL)[1], translation)
    assert_close(dualquat.to_matrix(ALL), rigid(ALL).as_matrix())
    assert_same_up_to_sign(dualquat.from_matrix(rigid(ALL).as_matrix()), ALL)


def test_from_matrix_drops_scale():
    assert_same_up_to_sign(dualquat.from_matrix(rigid(A).as_matrix() @ np.diag([2, 3, 4, 1])), A)


def test_points_and_vectors_match_scipy():
    assert_close(dualquat.transform_points(A, POINTS), rigid(A).apply(POINTS))
    assert_close(dualquat.transform_vectors(A, POINTS), rigid(A).rotation.apply(POINTS))


def test_product_is_that_of_the_matrices():
    assert_close(rigid(dualquat.multiply(A, B)).as_matrix(), rigid(A).as_matrix() @ rigid(B).as_matrix())


def test_the_three_conjugates():
    dq = np.arange(1, 9)
    assert_close(dualquat.conjugate(dq), [1, -2, -3, -4, 5, -6, -7, -8])
    assert_close(dualquat.dual_conjugate(dq), [1, 2, 3, 4, -5, -6, -7, -8])
    assert_close(dualquat.combined_conjugate(dq), [1, -2, -3, -4, -5, 6, 7, 8])


def test_the_combined_conjugate_moves_points():
    points = np.hstack([np.tile([1, 0, 0, 0, 0], (60, 1)), POINTS])
    moved = dualquat.multiply(dualquat.multiply(A, points), dualquat.combined_conjugate(A))
    assert_close(moved[:, 5:], rigid(A).apply(POINTS))


def test_inverse_of_any_norm():
    assert_close(dualquat.multiply(UNNORMALISED, dualquat.inverse(UNNORMALISED)), dualquat.identity(60))


def test_normalize_divides_by_the_dual_norm():
    dual_number = [2.5, 0, 0, 0, -0.7, 0, 0, 0]
    assert_close(dualquat.normalize(dualquat.multiply(dual_number, A)), A)


def test_a_zero_real_part_is_refused():
    with pytest.raises(ValueError, match="real part is zero"):
        dualquat.normalize([0, 0, 0, 0, 1, 2, 3, 4])


def test_screws_match_pytransform3d():
    for dq in A:
        point, axis, pitch, angle = reference.screw_parameters_from_dual_quaternion(dq)
        for found, expected in zip(dualquat.to_screw(dq), (axis, point, angle, pitch * angle), strict=True):
            assert_close(found, expected, 1e-10)


def test_a_known_screw():
    dq = dualquat.from_screw([0, 0, 2], [1, 0, 9], np.pi / 2, 5)
    assert_close(rigid(dq).apply([[1, 0, 0], [2, 0, 0]]), [[1, 0, 5], [1, 1, 5]])


def test_screws_round_trip_at_every_angle():
    assert_same_up_to_sign(dualquat.from_screw(*dualquat.to_screw(ALL)), ALL)


def test_a_translation_slides_along_itself():
    axis, point, angle, distance = dualquat.to_screw(dualquat.from_rigid([-1, 0, 0, 0], [0, 3, -4]))
    assert_close([*axis, *point, angle, distance], [0, 0.6, -0.8, 0, 0, 0, 0, 5])


def test_a_screw_needs_an_axis():
    with pytest.raises(ValueError, match="axis must not be zero"):
        dualquat.from_screw([0, 0, 0], [0, 0, 0], 1, 1)


def test_exp_matches_the_matrix_exponential():
    for dq in np.vstack([UNNORMALISED[:20], [0, 0, 0, 0, 0, 1, 2, 3], np.zeros(8)]):
        left_product = dualquat.multiply(dq, np.eye(8)).T
        assert_close(dualquat.exp(dq), expm(left_product)[:, 0], 1e-11)


def test_log_is_half_of_scipys_twist():
    twist = 2 * dualquat.log(A)
    assert_close(twist[:, [1, 2, 3, 5, 6, 7]], rigid(A).as_exp_coords())
    assert_close(twist[:, [0, 4]], 0)


def test_exp_undoes_log():
    dq = np.vstack([ALL, UNNORMALISED])
    assert_same_up_to_sign(dualquat.exp(dualquat.log(dq)), dq)


def test_powers_are_repeated_products():
    assert_same_up_to_sign(dualquat.power(ALL, 2), dualquat.multiply(ALL, ALL))
    assert_same_up_to_sign(dualquat.power(ALL, -1), dualquat.inverse(ALL))
    third = dualquat.power(ALL, 1 / 3)
    assert_same_up_to_sign(dualquat.multiply(third, dualquat.multiply(third, third)), ALL)


@pytest.mark.parametrize("t", [0, 0.24, 0.9, 1])
def test_sclerp_matches_pytransform3d(t):
    expected = [reference.dual_quaternion_sclerp(a, b, t) for a, b in zip(A, B, strict=True)]
    assert_same_up_to_sign(dualquat.sclerp(A, B, t), expected, 1e-10)


@pytest.mark.parametrize("interpolate", [dualquat.sclerp, dualquat.dlb])
class TestInterpolation:
    def test_commutes_with_a_change_of_frame_on_either_side(self, interpolate):
        product, middle = dualquat.multiply, interpolate(A, B, 0.3)
        assert_close(interpolate(product(C, A), product(C, B), 0.3), product(C, middle))
        assert_close(interpolate(product(A, C), product(B, C), 0.3), product(middle, C))

    def test_ignores_signs_even_across_a_half_turn(self, interpolate):
        for a in (dualquat.identity(), A[0]):
            assert_close(interpolate(a, -ALL, 0.3), interpolate(a, ALL, 0.3))
            assert_close(interpolate(-a, ALL, 0.3), -interpolate(a, ALL, 0.3))

    def test_a_pure_translation_is_a_straight_line(self, interpolate):
        q = quaternions(60, 5)
        middle = interpolate(dualquat.from_rigid(q, POINTS), dualquat.from_rigid(-q, 11 * POINTS), 0.3)
        assert_close(middle, dualquat.from_rigid(q, 4 * POINTS))

    def test_equal_ends_stay_put(self, interpolate):
        assert_close(interpolate(ALL, ALL, 0.3), ALL)

    def test_a_hinge_stays_on_its_pivot(self, interpolate):
        turned = dualquat.from_screw(vectors(60, 6), POINTS, 2.5, 0)
        assert_close(rigid(interpolate(dualquat.identity(), turned, 0.3)).apply(POINTS), POINTS)


def test_dlb_departs_from_sclerp_by_8_15_degrees_across_a_half_turn():
    t = np.linspace(0, 1, 1001)
    start, end = dualquat.identity(), dualquat.from_screw([1, 2, 3], [1, 0, 0], np.pi, 0.5)
    linear, screw = dualquat.dlb(start, end, t), dualquat.sclerp(start, end, t)
    gap = np.degrees((rotation(linear[:, :4]).inv() * rotation(screw[:, :4])).magnitude())
    assert 8.14 < gap.max() < 8.15
    assert_close(t[np.argmax(gap[:500])], 0.24, 0.002)
    assert_close(linear[500], screw[500])


def test_a_blend_of_two_is_dlb():
    assert_close(dualquat.blend(np.stack([A, B], axis=1), [7, 3]), dualquat.dlb(A, B, 0.3))


def test_a_blend_of_turns_about_one_line_has_the_mean_half_angle():
    angles, weights = np.array([-1.0, 0.2, 0.9, 1.4, 0]), np.array([0.1, 0.4, 0.2, 0.3, 0])
    turns = dualquat.from_screw([1, 1, 0], [0, 2, 1], angles, 0) * np.array([[1], [1], [-1], [1], [-1]])
    mean = 2 * np.angle(weights @ np.exp(0.5j * angles))
    assert_close(dualquat.blend(turns, weights), dualquat.from_screw([1, 1, 0], [0, 2, 1], mean, 0))


def test_a_blend_ignores_signs_order_and_unused_inputs():
    rng = np.random.default_rng(7)
    dqs, weights = A.reshape(12, 5, 8), rng.random((12, 5))
    weights[:, 0] = 0
    expected = dualquat.blend(dqs[:, 1:], weights[:, 1:])
    flipped = dqs * rng.choice([-1, 1], size=(12, 5, 1))
    assert_same_up_to_sign(dualquat.blend(flipped, weights), expected)
    assert_close(dualquat.blend(dqs[:, ::-1], weights[:, ::-1]), expected)


def test_a_blend_of_translations_is_their_mean():
    weights = unit(np.arange(60.0)) ** 2
    blended = dualquat.blend(dualquat.from_rigid(quat.identity(), POINTS), weights)
    assert_close(rigid(blended).translation, weights @ POINTS)


@pytest.mark.parametrize(
    ("weights", "message"), [([1, 1], r"not \(3, 8\) and \(2,\)"), ([0, 0, 0], "not zero")]
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(ValueError, match=message):
        dualquat.blend(A[:3], weights)
