import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import animengine as ae
from tests.rigs import about, random_rotations, random_skeleton, reference_world_matrices, rotation


@pytest.mark.parametrize("seed", range(3))
def test_forward_kinematics_matches_matrix_products(seed):
    rng = np.random.default_rng(seed)
    skeleton = ae.Skeleton("abcdef", [-1, 0, 1, -1, 3, 0], rng.normal(size=(6, 3)))
    poses = ae.Pose(skeleton, rotations=random_rotations(rng, 2, 3, 6), scales=rng.normal(size=(3, 6, 3)))
    assert poses.shape == (2, 3)
    for index in np.ndindex(2, 3):
        expected = reference_world_matrices(poses[index])
        assert_allclose(poses.world_matrices()[index], expected, atol=1e-12)
        assert_allclose(poses.world_positions()[index], expected[:, :3, 3], atol=1e-12)
    assert_allclose(poses[:, 1].world_positions(), poses.world_positions()[:, 1], atol=1e-12)


@pytest.mark.parametrize(("length", "scale"), [(1.0, 1.0), (1.0, 1.5), (1.000001, 1.0), (-3.0, 1.0)])
def test_positions_are_right_whether_or_not_the_last_pose_is_rigid(length, scale):
    rng = np.random.default_rng(0)
    skeleton = ae.Skeleton("abcdef", [-1, 0, 1, -1, 3, 2], rng.normal(size=(6, 3)))
    poses = ae.Pose(skeleton, rotations=random_rotations(rng, 3, 6))
    poses.rotations[-1, 1] *= length
    poses.scales[-1, 1, 2] = scale
    expected = [reference_world_matrices(poses[index])[:, :3, 3] for index in range(3)]
    assert_allclose(poses.world_positions(), expected, rtol=0, atol=1e-12)


def test_world_rotations_are_those_of_the_matrices():
    rng = np.random.default_rng(0)
    pose = ae.Pose(random_skeleton(rng), rotations=random_rotations(rng, 7))
    expected = reference_world_matrices(pose)[:, :3, :3]
    assert_allclose(rotation(pose.world_rotations()).as_matrix(), expected, atol=1e-12)


def test_end_sites_ride_on_their_joints():
    skeleton = ae.Skeleton(["a"], [-1], [(1, 0, 0)], end_sites=[(0, (0, 2, 0))])
    assert_allclose(
        ae.Pose(skeleton, rotations=[about((0, 0, 1), 90)]).end_site_positions(), [(-1, 0, 0)], atol=1e-12
    )


def test_a_skeleton_cannot_be_changed_but_a_copy_of_its_pose_can():
    offsets = np.ones((2, 3))
    skeleton = ae.Skeleton("ab", [-1, 0], offsets)
    offsets[:] = 5
    skeleton.rest.replace().translations[:] = 7
    assert_allclose(skeleton.rest.world_positions()[1], 2)
    with pytest.raises(ValueError, match="read-only"):
        skeleton.rest.translations[0] = 0
    with pytest.raises(AttributeError):
        skeleton.names = ()


def test_a_skeleton_survives_pickling():
    skeleton = pickle.loads(pickle.dumps(ae.Skeleton("ab", [-1, 0], np.ones((2, 3)))))
    assert skeleton.rest.skeleton is skeleton
    assert_allclose(skeleton.rest.world_positions()[1], 2)


def test_subtree_stops_at_other_roots():
    skeleton = ae.Skeleton("abcde", [-1, 0, -1, 1, 2], np.zeros((5, 3)))
    assert skeleton.subtree("a").tolist() == [True, True, False, True, False]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ae.Skeleton("ab", [1, -1], np.zeros((2, 3))), "before their children"),
        (lambda: ae.Skeleton("ab", [-1, -2], np.zeros((2, 3))), "before their children"),
        (lambda: ae.Skeleton("ab", [-1, 0], np.zeros((3, 3))), r"shape \(2, 3\)"),
        (lambda: ae.Skeleton("a", [-1], [(0, np.nan, 0)]), "finite"),
        (lambda: ae.Skeleton("a", [-1], [(0, 0, 0)], up="w"), "x, y or z"),
        (lambda: ae.Skeleton(["Hips"], [-1], [(0, 0, 0)]).index("hip"), "Did you mean 'Hips'"),
        (lambda: ae.Pose(ae.Skeleton("a", [-1], [(0, 0, 0)]), rotations=np.ones((2, 4))), "must have shape"),
    ],
)
def test_bad_input_names_the_cause(make, words):
    with pytest.raises(ValueError, match=words):
        make()
