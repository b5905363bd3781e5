import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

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

EXTRINSIC = ["".join(axes) for axes in itertools.product("xyz", repeat=3) if axes[0] != axes[1] != axes[2]]
ORDERS = EXTRINSIC + [order.upper() for order in EXTRINSIC]
ROTATIONS = np.vstack([quaternions(300, 0), awkward_quaternions()])


def test_known_product_of_three_turns():
    axis, angle = quat.to_axis_angle(quat.from_euler(np.radians([72, 45, 60]), "ZYX"))
    assert_close(np.degrees(angle), 81.11, 0.005)
    assert_close(axis, [0.275, 0.830, 0.485], 0.0005)


def test_matrices_match_scipy():
    matrices = rotation(ROTATIONS).as_matrix()
    assert_close(quat.to_matrix(ROTATIONS), matrices)
    assert_close(quat.to_matrix(-3 * ROTATIONS), matrices)
    assert_same_up_to_sign(quat.from_matrix(matrices), ROTATIONS, 1e-15)
    assert (quat.from_matrix(matrices)[:, 0] >= 0).all()


def test_from_matrix_ignores_translation():
    quarter_turn = [[0, -1, 0, 5], [1, 0, 0, 6], [0, 0, 1, 7], [0, 0, 0, 1]]
    assert_close(quat.from_matrix(quarter_turn), unit(np.array([1, 0, 0, 1])))


def test_rotation_vectors_match_scipy():
    rotvecs = 3 * vectors(300, 1)
    assert_same_up_to_sign(
        quat.from_rotvec(rotvecs), Rotation.from_rotvec(rotvecs).as_quat(scalar_first=True)
    )
    assert_close(quat.to_rotvec(ROTATIONS), rotation(ROTATIONS).as_rotvec())


@pytest.mark.parametrize("angle", [1e-100, 1e-12, 1e-7])
def test_tiny_turns_keep_their_relative_accuracy(angle):
    rotvec = angle * np.array([0.6, 0, -0.8])
    through_matrix = quat.from_matrix(quat.to_matrix(quat.from_rotvec(rotvec)))
    assert_close(quat.to_rotvec(through_matrix), rotvec, 1e-15 * angle)


def test_axis_and_angle():
    axis, angle = quat.to_axis_angle(ROTATIONS)
    assert_close(np.linalg.norm(axis, axis=-1), 1)
    assert_close(angle, rotation(ROTATIONS).magnitude())
    assert_same_up_to_sign(quat.from_axis_angle(7 * axis, angle), ROTATIONS)
    assert_close(quat.to_axis_angle(-ROTATIONS)[0], axis, 0)


def test_a_zero_axis_is_no_turn():
    assert_close(quat.from_axis_angle([0, 0, 0], 1.0), [1, 0, 0, 0], 0)


@pytest.mark.parametrize("order", ORDERS)
def test_euler_angles_match_scipy(order):
    angles = 3 * vectors(200, 2)
    expected = Rotation.from_euler(order, angles)
    assert_same_up_to_sign(quat.from_euler(angles, order), expected.as_quat(scalar_first=True))
    for sign in (1, -1):
        found = quat.to_euler(sign * expected.as_quat(scalar_first=True), order)
        assert_close(found, expected.as_euler(order), 1e-11)


@pytest.mark.parametrize("order", ORDERS)
def test_euler_angles_at_0_and_180_degrees(order):
    q = awkward_quaternions()
    found = Rotation.from_euler(order, quat.to_euler(q, order))
    assert_same_up_to_sign(found.as_quat(scalar_first=True), q)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("gap", [0, 1e-14, 1e-10, 1e-7, 1e-4])
def test_euler_angles_in_and_near_gimbal_lock(order, gap):
    low = 0 if order[0] == order[2] else -np.pi / 2
    angles = vectors(40, 3)
    angles[:, 1] = np.tile([low + gap, low + np.pi - gap], 20)
    q = Rotation.from_euler(order, angles).as_quat(scalar_first=True)
    found = quat.to_euler(q, order)
    assert_same_up_to_sign(Rotation.from_euler(order, found).as_quat(scalar_first=True), q)
    assert_close(found[:, 1], angles[:, 1])
    if gap == 0:
        assert_close(found[:, 2], 0, 0)


@pytest.mark.parametrize("order", ["Y", "ZX", "zx"])
def test_fewer_than_three_axes(order):
    angles = vectors(20, 4)[:, : len(order)]
    expected = Rotation.from_euler(order, angles).as_quat(scalar_first=True)
    assert_same_up_to_sign(quat.from_euler(angles, order), expected)


@pytest.mark.parametrize("order", ["", "Xyz", "ABC", "XXY", "XY", "XYZX"])
def test_a_bad_order_is_named(order):
    with pytest.raises(ValueError, match=f"not {order!r}"):
        quat.to_euler([1, 0, 0, 0], order)
