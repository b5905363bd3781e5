import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from animengine.animation.ik import two_bone_ik
from animengine.animation.orientation import with_orientations, with_position, world_orientations
from animengine.animation.skeleton import Skeleton

LEG = "hip", "knee", "ankle"
HIP, KNEE, ANKLE = 1, 3, 5


def leg(*, thigh=0.5, shin=0.4, scale=(1, 1, 1)):
    """Straight down from the origin, with a twist joint in each bone."""
    offsets = np.outer([0, 0, thigh / 2, thigh / 2, shin / 2, shin / 2], [0, -1, 0])
    names = ["armature", "hip", "twist1", "knee", "twist2", "ankle"]
    return Skeleton(names, range(-1, 5), offsets, scales=[scale, *[(1, 1, 1)] * 5])


def posed(skeleton, count=50, seed=0):
    vectors = np.random.default_rng(seed).normal(size=(count, 6, 3))
    vectors[:, [2, 4]] *= [0, 1, 0]
    vectors[:, 0] = 0.3
    rotations = Rotation.from_rotvec(vectors.reshape(-1, 3)).as_quat(scalar_first=True)
    return skeleton.rest.replace(rotations=rotations.reshape(count, 6, 4))


@pytest.mark.parametrize("scale", [(1, 1, 1), (0.01, 0.01, 0.01), (1, 3, 0.5), (-2, 2, 2)])
def test_reachable_targets_are_reached_and_the_foot_keeps_its_orientation(scale):
    pose = posed(leg(scale=scale))
    targets = posed(pose.skeleton, seed=1).world_positions()[:, ANKLE]
    solved = two_bone_ik(pose, *LEG, targets)
    np.testing.assert_allclose(solved.world_positions()[:, ANKLE], targets, atol=1e-7 * abs(scale[0]))
    cosines = (solved.world_rotations() * pose.world_rotations())[:, ANKLE].sum(axis=1)
    np.testing.assert_allclose(np.abs(cosines), 1)
    np.testing.assert_array_equal(solved.rotations[:, [0, 2, 4]], pose.rotations[:, [0, 2, 4]])


def test_a_target_that_is_met_already_and_a_weight_of_zero_change_nothing():
    pose = posed(leg())
    met = two_bone_ik(pose, *LEG, pose.world_positions()[:, ANKLE], bend=[0, 0, 1])
    for solved in (met, two_bone_ik(pose, *LEG, [0.1, 0.2, 0.3], weight=0)):
        np.testing.assert_allclose(solved.world_matrices(), pose.world_matrices(), atol=1e-6)


@pytest.mark.parametrize("option", [{"pole": [0, -0.3, 5]}, {"bend": [0, 0, 1]}])
def test_a_straight_leg_bends_into_a_3_4_5_triangle(option):
    solved = two_bone_ik(leg(thigh=0.4, shin=0.3).rest, *LEG, [0, -0.5, 0], **option)
    np.testing.assert_allclose(solved.world_positions()[KNEE], [0, -0.32, 0.24], atol=1e-9)
    np.testing.assert_allclose(solved.rotations[[HIP, KNEE], 2:], 0, atol=1e-9)  # Only about X.


def test_a_pole_swivels_a_bent_leg_and_its_hinge_with_it():
    bent = two_bone_ik(leg().rest, *LEG, [0, -0.6, 0], bend=[0, 0, 1])
    solved = two_bone_ik(bent, *LEG, [0, -0.6, 0], pole=[3, 0, 0])
    np.testing.assert_allclose(solved.world_positions()[KNEE], bent.world_positions()[KNEE, ::-1], atol=1e-9)
    np.testing.assert_allclose(solved.rotations[KNEE], bent.rotations[KNEE], atol=1e-9)


def test_unreachable_targets_are_pointed_at():
    ankles = two_bone_ik(leg().rest, *LEG, [[5, 0, 0], [0, 0, 0.01], [0, 7, 0]]).world_positions()[:, ANKLE]
    np.testing.assert_allclose(ankles, [[0.9, 0, 0], [0, 0, 0.1], [0, 0.9, 0]], atol=1e-7)


def test_the_soft_limit_is_an_exponential_that_never_straightens_the_knee():
    distances = np.linspace(0.5, 1.2, 71)
    solved = two_bone_ik(leg().rest, *LEG, np.outer(distances, [0, -1, 0]), softness=0.1)
    expected = np.where(distances < 0.81, distances, 0.9 - 0.09 * np.exp((0.81 - distances) / 0.09))
    np.testing.assert_allclose(-solved.world_positions()[:, ANKLE, 1], expected, atol=1e-9)


@pytest.mark.parametrize(
    "skeleton", [leg(thigh=0), leg(shin=0), leg(thigh=0, shin=0), leg(shin=0.5), leg(scale=(0, 0, 0))]
)
def test_degenerate_legs_and_targets_give_unit_rotations(skeleton):
    targets = [[0, 0, 0], [0, -0.3, 0], [1, 2, 3], [0, 1e12, 0]]
    for options in ({}, {"pole": [0, 0, 0], "softness": 0.2}, {"bend": [0, -1, 0], "weight": 0.5}):
        rotations = two_bone_ik(skeleton.rest, *LEG, targets, **options).rotations
        np.testing.assert_allclose(np.linalg.norm(rotations, axis=-1), 1)


def test_the_foot_can_turn_with_the_shin():
    solved = two_bone_ik(leg().rest, *LEG, [0.3, -0.3, 0], keep_end_rotation=False)
    assert solved.rotations[ANKLE].tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize(
    ("joints", "options", "words"),
    [
        (("knee", "hip", "ankle"), {}, "'hip' must hang on 'knee'"),
        (("hip", "kne", "ankle"), {}, "Did you mean 'knee'"),
        (LEG, {"softness": 1}, "softness"),
        (LEG, {"pole": [np.nan, 0, 0]}, "finite"),
        (LEG, {"pole": [0, 0]}, "shape"),
    ],
)
def test_bad_arguments(joints, options, words):
    with pytest.raises(ValueError, match=words):
        two_bone_ik(leg().rest, *joints, [0, 0, 0], **options)


@pytest.mark.parametrize("scale", [(2, 2, 2), (-1, 1, 1), (1, -1, -1), (-1, -1, -1)])
def test_setting_an_orientation_and_a_position_moves_the_subtree_rigidly(scale):
    pose, turn = posed(leg(scale=scale))[0], Rotation.from_rotvec([0.3, -1, 0.5])
    now = Rotation.from_quat(world_orientations(pose)[HIP], scalar_first=True)
    moved = with_orientations(pose, {HIP: (turn * now).as_quat(scalar_first=True)})
    moved = with_position(moved, HIP, np.array([1.0, 2, 3]))
    expected = np.add(turn.apply(pose.world_positions()[HIP:]), [1, 2, 3])
    np.testing.assert_allclose(moved.world_positions()[HIP:], expected, atol=1e-9)
