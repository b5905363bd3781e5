"""The stateless operations in `animengine.poses`."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import animengine as ae
from animengine import poses
from tests.rigs import about, random_clip, random_skeleton, reference_world_matrices, rotation


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def frames(rng):
    return random_clip(rng, random_skeleton(rng), step=0.2).frames()


def gap(a, b):
    return (rotation(a.reshape(-1, 4)) * rotation(b.reshape(-1, 4)).inv()).magnitude().max()


def chain(lengths, scale=(1, 1, 1)):
    """Straight up, under a turned and scaled root."""
    count = len(lengths) + 2
    return ae.Skeleton(
        map(str, range(count)),
        np.arange(count) - 1,
        [(0, 0, 0), (0, 0, 0), *((0, each, 0) for each in lengths)],
        rotations=[about((0, 1, 0), 40)] + [(1, 0, 0, 0)] * (count - 1),
        scales=[scale] + [(1, 1, 1)] * (count - 1),
    ).rest


def test_a_blend_is_near_scipys_mean_whatever_the_signs_and_order(frames):
    weights = np.array([1.0, 3.0, 2.0])
    three = [frames[0], frames[1].replace(rotations=-frames.rotations[1]), frames[2]]
    blended = poses.blend(three, weights)
    means = [
        rotation(frames.rotations[:3, joint]).mean(weights).as_quat(scalar_first=True) for joint in range(7)
    ]
    assert gap(blended.rotations, np.array(means)) < 1e-3
    np.testing.assert_allclose(blended.translations, np.average(frames.translations[:3], 0, weights))
    assert gap(poses.blend(three[::-1], weights[::-1]).rotations, blended.rotations) < 1e-12


def test_no_weight_at_all_gives_the_rest_pose(frames):
    blended = poses.blend([frames[0], frames[1]], [(0, 0), (0, 2)])
    np.testing.assert_allclose(
        blended.translations, [frames.skeleton.rest.translations, frames.translations[1]]
    )


def test_a_mask_takes_a_subtree(mannequin):
    walk, wave = (mannequin.clips[name].sample(1.0) for name in ("walk", "wave"))
    mixed = poses.mix(walk, wave, mask=poses.mask(mannequin.skeleton, "RightForeArm", "Head"))
    for joint, name in enumerate(mannequin.skeleton.names):
        source = wave if name.startswith(("RightForeArm", "RightHand", "Head")) else walk
        assert gap(mixed.rotations[joint], source.rotations[joint]) < 1e-9


def test_an_added_change_is_applied_in_the_joints_own_space(frames):
    base, reference, other = frames[0], frames[2], frames[5].replace(scales=np.full((7, 3), 3.0))
    added = poses.add(base, other, 0.5, reference=reference)
    change = rotation(reference.rotations).inv() * rotation(other.rotations)
    expected = rotation(base.rotations) * Rotation.from_rotvec(change.as_rotvec() / 2)
    assert gap(added.rotations, expected.as_quat(scalar_first=True)) < 1e-9
    np.testing.assert_allclose(
        added.translations - base.translations, (other.translations - reference.translations) / 2
    )
    np.testing.assert_allclose(added.scales, 2)


@pytest.mark.parametrize(
    "operation",
    [
        lambda pose, other, weight, _: poses.blend([pose, other], np.stack([weight, 1 - weight], axis=-1)),
        lambda pose, other, weight, _: poses.mix(pose, other, weight, mask=np.linspace(0, 1, 7)),
        lambda pose, other, weight, _: poses.add(other, pose, weight, reference=other.skeleton.rest),
        lambda pose, _, weight, point: poses.look_at(
            pose, (0, 1), point, up=(0, 1, 0), limit=1, weight=weight
        ),
        lambda pose, _, weight, point: poses.chain_ik(pose, 0, 6, point, weight=weight),
    ],
)
def test_a_batch_is_its_poses_one_by_one(rng, frames, operation):
    weights, points = rng.random((2, 6)), rng.normal(size=(2, 6, 3))
    batch = operation(frames, frames[3], weights, points)
    assert batch.morph_weights.shape[:-1] == batch.scales.shape[:-2] == (2, 6)
    for index in np.ndindex(2, 6):
        single = operation(frames[index[1]], frames[3], weights[index], points[index])
        np.testing.assert_allclose(batch[index].world_matrices(), single.world_matrices(), atol=1e-7)


@pytest.mark.parametrize("scale", [(1, 1, 1), (0.01, 0.01, 0.01), (-2, 2, 2)])
def test_a_head_looks_at_its_target_as_far_as_its_limit(scale):
    rest, target = chain([1, 1], scale), scale[1] * np.array([5.0, 4, 3])
    own_forward = np.linalg.inv(reference_world_matrices(rest)[3, :3, :3]) @ (0, 0, 1)

    def angles(**options):
        head = reference_world_matrices(poses.look_at(rest, (2, 3), target, **options))[3, :3]
        gaze, way = (v / np.linalg.norm(v) for v in (head[:, :3] @ own_forward, target - head[:, 3]))
        return np.arccos(min(gaze @ way, 1)), np.arccos(gaze[2])

    assert angles()[0] < 1e-6 and angles(up=(0, 1, 0))[0] < 1e-6
    assert angles(limit=0.5)[1] == pytest.approx(0.5)


@pytest.mark.parametrize("scale", [(1, 1, 1), (-2, 2, 2)])
@pytest.mark.parametrize("lengths", [[1, 1, 1, 1], [1.5, 0, 1, 0.5, 1]])
def test_a_chain_reaches_what_it_can_and_points_at_the_rest(rng, lengths, scale):
    targets = scale[1] * np.array(
        [*rng.uniform(-2, 2, (30, 3)), (0, 2, 0), (0, -2, 0), (0, 0, 0), (30, 0, 40)]
    )
    ends = poses.chain_ik(chain(lengths, scale), 1, len(lengths) + 1, targets).world_positions()[:, -1]
    np.testing.assert_allclose(ends[:-1], targets[:-1], atol=0.01)
    np.testing.assert_allclose(ends[-1], scale[1] * np.array([2.4, 0, 3.2]), atol=1e-9)


@pytest.mark.parametrize("rest", [chain([0, 0]), chain([1, 1], (0, 0, 0)), chain([1, 1])])
def test_nothing_degenerate_gives_nan(rest):
    targets = [(0, 0, 0), (0, 2, 0), (0, 2, -1), (0, 9, 0), (1e12, 0, 0)]
    for solved in (
        poses.chain_ik(rest, 1, 3, targets),
        poses.look_at(rest, (2, 3), targets, up=(0, 1, 0), limit=1),
    ):
        np.testing.assert_allclose(np.linalg.norm(solved.rotations, axis=-1), 1)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda pose: poses.blend([pose, pose], [1]), "one weight for each pose"),
        (lambda pose: poses.blend([pose, pose], [2, -1]), "negative"),
        (lambda pose: poses.mix(pose, chain([1])), "another skeleton"),
        (lambda pose: poses.mix(pose, pose, mask=[1, 0]), "each of 4 joints"),
        (lambda pose: poses.chain_ik(pose, 3, 1, (0, 0, 0)), "must hang on"),
        (lambda pose: poses.look_at(pose, 3, (0, np.nan, 0)), "finite"),
    ],
)
def test_mistakes_are_named(act, message):
    with pytest.raises(ValueError, match=message):
        act(chain([1, 1]))
