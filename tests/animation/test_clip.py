import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytransform3d import transformations as pt
from scipy.interpolate import CubicHermiteSpline
from scipy.linalg import expm, logm
from scipy.spatial.transform import Slerp

import animengine as ae
from animengine.animation.frames import FrameKeys
from animengine.animation.interpolation import INTERPOLATIONS
from tests.rigs import about, random_clip, random_rotations, random_skeleton, rotation

TIMES = np.array([0.024, 0.13, 0.2771, 0.39, 0.476])
ONE_JOINT = ae.Skeleton(["only"], [-1], [(0, 0, 0)])


def as_tracks(clip):
    """The same keys as tracks. An extra key out of step with the others keeps them from becoming frames."""
    keys = clip.frames()
    tracks = [
        ae.Track(joint, path, clip.times, getattr(keys, f"{path}s")[:, joint])
        for joint in range(len(clip.skeleton))
        for path in ("rotation", "translation")
    ]
    tracks.append(ae.Track(0, "scale", [0.0, 0.013], [(1, 1, 1), (1, 1, 1 + 1e-12)]))
    made = ae.Clip.from_tracks(clip.skeleton, tracks)
    assert not isinstance(made.keys, FrameKeys)
    return made


@pytest.fixture(params=["frames", "tracks"])
def make(request):
    def made(seed=0, **options):
        rng = np.random.default_rng(seed)
        clip = random_clip(rng, random_skeleton(rng, 3), **options)
        return clip if request.param == "frames" else as_tracks(clip)

    return made


def local_matrices(pose):
    matrices = np.tile(np.eye(4), (len(pose.rotations), 1, 1))
    matrices[:, :3, :3], matrices[:, :3, 3] = rotation(pose.rotations).as_matrix(), pose.translations
    return matrices


def neighbours(clip, time):
    before = int(time / 0.1)
    first, second = (local_matrices(clip.sample(0.1 * frame)) for frame in (before, before + 1))
    return first, second, time / 0.1 - before


@pytest.mark.parametrize("step", [0.0, 1e-7, 0.02, 0.4, 0.62, 1.5])
def test_slerp_matches_scipy_for_small_and_wide_turns(make, step):
    clip = make(step=step)
    keys, found = clip.sample(np.arange(6) * 0.1), clip.sample(TIMES)
    for joint in range(3):
        expected = Slerp(np.arange(6) * 0.1, rotation(keys.rotations[:, joint]))(TIMES)
        assert (expected.inv() * rotation(found.rotations[:, joint])).magnitude().max() < 1e-7
        straight = [np.interp(TIMES, np.arange(6) * 0.1, axis) for axis in keys.translations[:, joint].T]
        assert_allclose(found.translations[:, joint].T, straight, atol=1e-7)


@pytest.mark.parametrize("step", [0.0, 1e-6, 1e-3, 1.2])
def test_sclerp_matches_the_matrix_exponential(make, step):
    clip = make(step=step)
    for time in TIMES:
        first, second, t = neighbours(clip, time)
        expected = [a @ expm(t * logm(np.linalg.inv(a) @ b)).real for a, b in zip(first, second, strict=True)]
        assert_allclose(local_matrices(clip.sample(time, interpolation="sclerp")), expected, atol=1e-6)


def test_dlb_and_nlerp_match_a_normalised_sum_of_dual_quaternions(make):
    clip = make()
    for time in TIMES:
        first, second, t = neighbours(clip, time)
        for joint in range(3):
            a, b = (pt.dual_quaternion_from_transform(each[joint]) for each in (first, second))
            blend = (1 - t) * a + t * np.sign(a[:4] @ b[:4]) * b
            expected = pt.transform_from_dual_quaternion(blend / np.linalg.norm(blend[:4]))
            assert_allclose(
                local_matrices(clip.sample(time, interpolation="dlb"))[joint], expected, atol=1e-6
            )
            found = local_matrices(clip.sample(time, interpolation="nlerp"))[joint]
            assert_allclose(found[:3, :3], expected[:3, :3], atol=1e-6)
            assert_allclose(found[:3, 3], ((1 - t) * first + t * second)[joint, :3, 3], atol=1e-6)


@pytest.mark.parametrize("mode", INTERPOLATIONS)
def test_every_mode_passes_through_the_keys_whatever_their_signs(mode):
    rng = np.random.default_rng(1)
    skeleton, rotations, moves = (
        random_skeleton(rng, 3),
        random_rotations(rng, 9, 3),
        rng.normal(size=(9, 3, 3)),
    )
    clip, negated = (
        ae.Clip.from_frames(skeleton, rotations * signs, translations=moves, frame_time=0.04)
        for signs in (1, rng.choice([-1, 1], size=(9, 3, 1)))
    )
    expected = ae.Pose(skeleton, rotations=rotations, translations=moves).world_matrices()
    assert_allclose(
        clip.sample(np.arange(9) * 0.04, interpolation=mode).world_matrices(), expected, atol=2e-6
    )
    between = [each.sample(TIMES / 2, interpolation=mode).world_matrices() for each in (clip, negated)]
    assert_allclose(*between, atol=1e-12)


def test_step_holds_the_key_before(make):
    clip = make()
    assert_allclose(
        clip.sample(0.199, interpolation="step").world_matrices(),
        clip.sample(0.1).world_matrices(),
        atol=1e-6,
    )


def test_cubic_has_continuous_velocity_where_slerp_does_not(make):
    clip, gap = make(), 1e-7

    def jump(mode):
        before, at, after = clip.sample([0.2 - gap, 0.2, 0.2 + gap], interpolation=mode).world_positions()
        return np.abs((after - at) - (at - before)).max() / gap

    assert jump("cubic") < 1e-3
    assert jump("slerp") > 1


@pytest.mark.parametrize("mode", ["sclerp", "dlb"])
def test_screws_keep_bone_lengths(mode):
    rng = np.random.default_rng(2)
    skeleton = random_skeleton(rng)
    clip = ae.Clip.from_frames(skeleton, random_rotations(rng, 6, 7), frame_time=0.1)
    joints = clip.sample(TIMES, interpolation=mode).world_positions()
    lengths = np.linalg.norm(joints[:, 1:] - joints[:, skeleton.parents[1:]], axis=-1)
    assert_allclose(lengths / np.linalg.norm(skeleton.rest.translations[1:], axis=-1), 1, atol=2e-7)


def test_times_clamp_or_loop_and_may_have_any_shape(make):
    clip = make()
    assert clip.duration == pytest.approx(0.5)
    assert_allclose(clip.sample([-3, 1e300]).translations, clip.sample([0, 0.5]).translations)
    assert_allclose(clip.sample([-0.1, 1.2], loop=True).translations, clip.sample([0.4, 0.2]).translations)
    grid = clip.sample(np.array([[0.1, 0.2, 0.3], [0.3, 0.25, 0.1]]).T)
    assert grid.world_positions().shape == (3, 2, 3, 3)
    assert_allclose(grid[1, 1].rotations, clip.sample(0.25).rotations)
    assert clip.sample([]).world_positions().shape == (0, 3, 3)


@pytest.mark.parametrize("mode", INTERPOLATIONS)
def test_a_single_frame_holds_at_all_times(mode):
    clip = ae.Clip.from_poses(ae.Pose(ONE_JOINT, translations=[(1, 2, 3)]), frame_time=0.1)
    assert (clip.duration, clip.frame_count) == (0, 1)
    assert_allclose(
        clip.sample([-1, 0, 5], interpolation=mode, loop=True).translations[:, 0], [(1, 2, 3)] * 3
    )


def test_frames_carry_scales_and_morph_weights():
    skeleton = ONE_JOINT.replace(morph_names=["smile"], morph_weights=[0])
    keys = ae.Pose(skeleton, scales=[[(1, 1, 1)], [(3, 1, 5)]], morph_weights=[[0], [1]])
    clip = ae.Clip.from_poses(keys, frame_time=2.0)
    assert_allclose(clip.sample(0.5).scales, [(1.5, 1, 2)])
    assert_allclose(clip.sample(0.5, interpolation="cubic").morph_weights, [0.25])
    assert_allclose(clip.sample(1.9, interpolation="step").morph_weights, [0])


def test_each_track_keeps_its_own_times_and_interpolation():
    rng = np.random.default_rng(3)
    times, values, slopes = [0.5, 0.7, 2.0], rng.normal(size=(3, 3)), rng.normal(size=(3, 3))
    clip = ae.Clip.from_tracks(
        ONE_JOINT,
        [
            ae.Track(
                0, "translation", times, values, interpolation="cubic", tangents=np.stack([slopes] * 2, 1)
            ),
            ae.Track(0, "scale", [1.0, 1.5], [(1, 1, 1), (2, 2, 2)], interpolation="step"),
            ae.Track(0, "rotation", [0.0, 3.0], [about((0, 1, 0), 0), about((0, 1, 0), 150)]),
        ],
    )
    at = np.array([0.0, 0.6, 1.49, 1.5, 2.5])
    poses = clip.sample(at)
    assert clip.duration == 3.0
    assert_allclose(
        poses.translations[:, 0], CubicHermiteSpline(times, values, slopes)(np.clip(at, 0.5, 2.0))
    )
    assert_allclose(poses.scales[:, 0, 0], [1, 1, 1, 2, 2])
    assert_allclose(np.degrees(rotation(poses.rotations[:, 0]).magnitude()), 50 * at, atol=1e-9)


def test_evenly_sampled_tracks_get_the_fast_layout():
    times = (np.arange(50) / 24).astype(np.float32)
    track = ae.Track(0, "translation", times, np.outer(times**2, (1, 0, 0)))
    clip = ae.Clip.from_tracks(ONE_JOINT, [track])
    assert isinstance(clip.keys, FrameKeys)
    assert (clip.frame_count, 1 / clip.frame_time) == (50, pytest.approx(24))
    assert_allclose(clip.sample(TIMES).translations[:, 0, 0], np.interp(TIMES, times, times**2), atol=1e-6)


def test_so_do_long_ones_whose_float32_times_are_coarse():
    times = (np.arange(36_000) / 120).astype(np.float32)
    clip = ae.Clip.from_tracks(ONE_JOINT, [ae.Track(0, "translation", times, np.outer(times, (1, 0, 0)))])
    assert isinstance(clip.keys, FrameKeys)
    assert clip.frame_count == 36_000


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda clip: clip.sample(np.nan), "finite"),
        (lambda clip: clip.sample([0, np.inf]), "finite"),
        (lambda clip: clip.sample(0, interpolation="slurp"), "Did you mean 'slerp'"),
        (lambda clip: clip.replace(skeleton=random_skeleton(np.random.default_rng(0))), "another skeleton"),
        (lambda clip: ae.Clip.from_poses(clip.frames(), frame_time=0), "frame time"),
        (lambda _: ae.Clip.from_frames(ONE_JOINT, np.zeros((2, 1, 4)), frame_time=1), r"\(0, 0, 0, 0\)"),
        (lambda _: ae.Clip.from_tracks(ONE_JOINT, [ae.Track(1, "scale", [0], [(1, 1, 1)])]), "1 joints"),
        (lambda _: ae.Track(0, "scale", [1, 0], np.ones((2, 3))), "must not decrease"),
    ],
)
def test_bad_input_names_the_cause(act, words):
    with pytest.raises(ValueError, match=words):
        act(ae.Clip.from_poses(ONE_JOINT.rest, frame_time=0.1))
