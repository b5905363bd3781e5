"""Seeded rotations and rigid transforms, made by SciPy so that they owe nothing to the code under test."""

import numpy as np
from scipy.spatial.transform import RigidTransform, Rotation


def vectors(count, seed):
    return np.random.default_rng(seed).normal(size=(count, 3))


def unit(v):
    return v / np.linalg.norm(v, axis=-1, keepdims=True)


def quaternions(count, seed):
    """Evenly spread over all rotations, with both signs."""
    return unit(np.random.default_rng(seed).normal(size=(count, 4)))


def awkward_quaternions():
    """Turns of 0° and 180°, and within rounding of them, about the axes, diagonals and random directions."""
    axes = unit(np.vstack([np.eye(3), -np.eye(3), [[1, 1, 0], [0, -1, 1], [1, 1, 1]], vectors(5, 99)]))
    angles = [0, 1e-200, 1e-15, 1e-9, 1e-4, np.pi - 1e-4, np.pi - 1e-9, np.pi]
    near = [[np.cos(angle / 2), *(np.sin(angle / 2) * axis)] for angle in angles for axis in axes]
    return np.array(near + [[0, *axis] for axis in axes])


def rotation(q):
    return Rotation.from_quat(q, scalar_first=True)


def rigid(dq):
    return RigidTransform.from_dual_quat(dq, scalar_first=True)


def dual_quaternions(count, seed):
    """Rigid transforms, with both signs."""
    motions = RigidTransform.from_components(vectors(count, seed + 1000), rotation(quaternions(count, seed)))
    signs = np.random.default_rng(seed).choice([-1, 1], size=(count, 1))
    return motions.as_dual_quat(scalar_first=True) * signs


def assert_close(actual, expected, tolerance=1e-13):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


def assert_same_up_to_sign(actual, expected, tolerance=1e-13):
    """For quaternions and dual quaternions."""
    actual, expected = np.broadcast_arrays(actual, expected)
    agree = np.sum(actual[..., :4] * expected[..., :4], axis=-1, keepdims=True) >= 0
    assert_close(np.where(agree, actual, -actual), expected, tolerance)
