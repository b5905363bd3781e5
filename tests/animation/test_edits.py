import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import animengine as ae
from animengine.animation import edits
from tests.formats.bvh.samples import TABLE, load, reference, text_of


@pytest.fixture
def clip():
    return load(text_of()).clips[0]


def tracked(interpolation):
    """Keys at their own times, one track of them starting late and ending early."""
    random = np.random.default_rng(4)
    skeleton = ae.Skeleton("ab", [-1, 0], [[0, 1, 0], [1, 0, 0]], morph_names=["smile"])

    def track(target, path, times, values):
        tangents = random.normal(size=(len(times), 2, values.shape[1])) if interpolation == "cubic" else None
        return ae.Track(target, path, times, values, interpolation=interpolation, tangents=tangents)

    tracks = [
        track(
            0,
            "rotation",
            [0, 0.4, 1.3, 2],
            Rotation.from_rotvec(random.normal(0, 0.5, (4, 3))).as_quat(scalar_first=True),
        ),
        track(1, "translation", [0.7, 1, 1.2], random.normal(size=(3, 3))),
        track(0, "scale", [0, 2], random.uniform(0.5, 2, (2, 3))),
        track(0, "morph_weights", [0, 1, 2], random.random((3, 1))),
    ]
    return ae.Clip.from_tracks(skeleton, tracks)


def test_trim_keeps_whole_frames(clip):
    cut = edits.trim(clip, 0.07, 0.21)
    assert (cut.name, cut.channels, cut.frame_time) == (clip.name, clip.channels, 0.04)
    np.testing.assert_allclose(cut.frames().world_positions(), reference(TABLE[2:6])[0], atol=1e-4)
    assert [edits.trim(clip, *span).frame_count for span in ((0.2, None), (0, np.inf), (0.1, 0.1))] == [
        3,
        8,
        1,
    ]


@pytest.mark.parametrize("span", [(-1, 1), (0.2, 0.1), (5, None), (np.nan, None)])
def test_trim_refuses_what_holds_no_frame(clip, span):
    with pytest.raises(ValueError, match="start"):
        edits.trim(clip, *span)


@pytest.mark.parametrize("interpolation", ["step", "linear", "cubic"])
@pytest.mark.parametrize(("start", "end"), [(0.2, 1.7), (0.4, 1.0), (0.7, 1.2), (1.5, 2), (0.9, 0.9)])
def test_trimmed_tracks_are_the_same_curves(interpolation, start, end):
    clip = tracked(interpolation)
    cut, times = edits.trim(clip, start, end), np.random.default_rng(0).uniform(0, end - start, 50)
    assert cut.duration == pytest.approx(end - start)
    np.testing.assert_allclose(
        cut.sample(times).world_matrices(), clip.sample(start + times).world_matrices(), atol=1e-6
    )
    np.testing.assert_allclose(
        cut.sample(times).morph_weights, clip.sample(start + times).morph_weights, atol=1e-6
    )


def test_resampling_keeps_the_speed(clip):
    faster = edits.resample(clip, 60, None)
    assert (faster.frame_count, faster.frame_time, faster.channels) == (17, 1 / 60, clip.channels)
    expected = TABLE[0, :3] + (TABLE[1, :3] - TABLE[0, :3]) * np.arange(17)[:, None] * 25 / 60
    np.testing.assert_allclose(faster.frames().translations[:, 0], expected, atol=1e-4)


def test_a_rounded_frame_time_does_not_cost_the_last_frame():
    assert edits.resample(load(text_of(frame_time="0.033333")).clips[0], 30, None).frame_count == 8


@pytest.mark.parametrize("interpolation", [None, "step", "cubic"])
def test_restating_turns_and_enlarges_the_whole_motion(clip, interpolation):
    clip = tracked(interpolation) if interpolation else clip
    turn, times = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]), np.linspace(0, clip.duration, 23)
    restated = edits.restate_clip(clip, edits.restate_skeleton(clip.skeleton, turn, 0.5), turn, 0.5)
    for points in ae.Pose.world_positions, ae.Pose.end_site_positions:
        np.testing.assert_allclose(
            points(restated.sample(times)), 0.5 * points(clip.sample(times)) @ turn.T, atol=1e-4
        )


def test_in_place_removes_only_level_travel(clip):
    expected = reference()[0] - (TABLE[:, :3] * [1, 0, 1])[:, None]
    np.testing.assert_allclose(edits.in_place(clip, "+y").frames().world_positions(), expected, atol=1e-4)


def test_in_place_finds_the_hips_under_an_armature_and_takes_loose_feet_along():
    skeleton = ae.Skeleton(
        ["armature", "hips", "spine", "head", "foot", "lamp"],
        [-1, 0, 1, 2, 0, 0],
        [[0, 0, 0], [0, 0, 100], [0, 0, 20], [0, 0, 20], [10, 0, 0], [300, 0, 0]],
        rotations=[[1, -1, 0, 0]] + [[1, 0, 0, 0]] * 5,  # Z up inside, Y up outside.
        scales=[[0.01] * 3] + [[1] * 3] * 5,
    )
    tracks = [
        ae.Track(1, "translation", [0, 1], [[0, 0, 100], [0, -200, 90]]),
        ae.Track(4, "translation", [0, 1], [[10, 0, 0], [10, -230, 0]]),
    ]
    last = edits.in_place(ae.Clip.from_tracks(skeleton, tracks), "+y").sample(1).world_positions()
    np.testing.assert_allclose(
        last[[0, 1, 4, 5]], [[0, 0, 0], [0, 0.9, 0], [0.1, 0, 0.3], [3, 0, 0]], atol=1e-6
    )
