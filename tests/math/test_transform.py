import itertools

import numpy as np
import pytest
from scipy.linalg import polar
from scipy.spatial.transform import RigidTransform, Rotation

from animengine.math import transform
from tests.math.samples import assert_close, assert_same_up_to_sign, quaternions, rotation, unit, vectors

T, Q, S = vectors(50, 0), quaternions(50, 1), np.exp(3 * vectors(50, 2))
POINTS = vectors(50, 3)


def test_compose_scales_then_rotates_then_translates():
    matrices = transform.compose(T, Q, S)
    assert_close(transform.transform_points(matrices, POINTS), rotation(Q).apply(S * POINTS) + T, 1e-10)
    assert_close(transform.transform_vectors(matrices, POINTS), rotation(Q).apply(S * POINTS), 1e-10)
    assert_close(transform.compose(T, Q), RigidTransform.from_components(T, rotation(Q)).as_matrix())


def test_one_matrix_moves_many_points():
    moved = transform.transform_points(transform.compose(T[0], Q[0]), POINTS)
    assert_close(moved, rotation(Q[0]).apply(POINTS) + T[0])


@pytest.mark.parametrize("signs", [(1, 1, 1), (-1, 1, 1)])
@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
def test_decompose_recovers_the_parts(signs, size):
    translation, q, scale = transform.decompose(transform.compose(T, Q, S * signs * size))
    assert_close(translation, T)
    assert_same_up_to_sign(q, Q)
    assert_close(scale / (S * size), np.tile(signs, (50, 1)))


@pytest.mark.parametrize("scale", list(itertools.product([2, 0, -3], repeat=3)))
def test_mirrored_and_flattened_matrices_round_trip(scale):
    for matrix in (transform.compose(T, Q, scale), np.diag([*scale, 1])):
        assert_close(transform.compose(*transform.decompose(matrix)), matrix)


def test_shear_gives_the_nearest_rotation():
    matrix = np.eye(4)
    matrix[:3, :3] = rotation(Q[0]).as_matrix() @ [[1, 0.6, 0], [0, 0.8, 0], [0, 0, 1]]
    assert_close(rotation(transform.decompose(matrix)[1]).as_matrix(), polar(matrix[:3, :3])[0])


def test_decompose_refuses_nan():
    with pytest.raises(ValueError, match="NaN"):
        transform.decompose(np.full((4, 4), np.nan))


def turn_and_reflect(axis, angle):
    turn = Rotation.from_rotvec(axis * np.asarray(angle)[..., None]).as_matrix()
    return turn @ (np.eye(3) - 2 * axis[:, :, None] * axis[:, None, :])


def test_rotoreflection_recovers_the_axis_and_angle():
    axes, angles = unit(POINTS), np.linspace(0.01, 3.13, 50)
    axis, angle = transform.rotoreflection(turn_and_reflect(axes, angles))
    assert_close(axis, axes)
    assert_close(angle, angles)


@pytest.mark.parametrize("expected", [0, 1e-9, np.pi - 1e-9, np.pi])
def test_rotoreflection_of_mirrors_and_the_inversion(expected):
    matrices = turn_and_reflect(unit(POINTS), expected)
    axis, angle = transform.rotoreflection(matrices)
    assert_close(angle, expected)
    assert_close(turn_and_reflect(axis, angle), matrices)


@pytest.mark.parametrize("matrix", [np.eye(3), -2 * np.eye(3), np.zeros((3, 3))])
def test_rotoreflection_refuses_other_matrices(matrix):
    with pytest.raises(ValueError, match="determinant -1"):
        transform.rotoreflection(matrix)
