import numpy as np
import pytest

import animengine as ae
from animengine.analysis.resampling import rebuild
from tests.rigs import about

ARM = ae.Skeleton(["hub", "tip"], [-1, 0], [(0, 0, 0), (0, 0, 0)])


def orbit(frames, degrees):
    """The hub circles the Y axis at radius 2, facing along its path: one steady screw motion."""
    angles = degrees * np.arange(frames)
    rotations = [[about((0, 1, 0), angle), about((0, 1, 0), 0)] for angle in angles]
    places = np.zeros((frames, 2, 3))
    places[:, 0, 0], places[:, 0, 2] = 2 * np.sin(np.radians(angles)), 2 * np.cos(np.radians(angles))
    return ae.Clip.from_frames(ARM, rotations, translations=places, frame_time=0.1)


def test_a_circle_is_rebuilt_exactly_by_sclerp_and_cut_short_by_slerp():
    modes = rebuild(orbit(14, 30), 4)
    assert modes["sclerp"].worst_error < 1e-6
    assert modes["slerp"].worst_error == pytest.approx(2 * (1 - np.cos(np.radians(60))), abs=1e-6)
    assert modes["slerp"].worst_frame % 4 == 2
    chords = 4 * np.sin(np.radians([0, 15, 30, 45]))
    assert modes["step"].per_frame == pytest.approx([*np.tile(chords, 3), 0], abs=1e-6)
    assert modes["step"].mean_error == pytest.approx(chords[1:].mean())


def test_speeds():
    modes = rebuild(orbit(13, 30), 4)
    blend = np.linspace(0, 1, 17)
    steps = np.diff(np.arctan2(blend * np.sin(np.pi / 3), 1 - blend + blend * np.cos(np.pi / 3)))
    assert modes["nlerp"].uneven_turning == pytest.approx(steps.std() / steps.mean(), rel=1e-4)
    assert modes["dlb"].uneven_travel == pytest.approx(steps.std() / steps.mean(), rel=0.01)
    for mode in "slerp", "sclerp":
        assert (modes[mode].uneven_turning, modes[mode].uneven_travel) == pytest.approx((0, 0), abs=1e-5)
    assert modes["slerp"].jolt == pytest.approx(2 * np.sin(np.pi / 3), rel=1e-3)  # A corner of 120°.
    assert max(modes["sclerp"].jolt, modes["cubic"].jolt) < 0.01
    assert modes["step"].jolt is None


def test_a_still_clip_with_one_gap_has_no_error_and_no_nan():
    cubic = rebuild(orbit(5, 0), 4)["cubic"]
    assert (cubic.worst_error, cubic.uneven_turning, cubic.uneven_travel, cubic.jolt) == (0, 0, 0, 0)


@pytest.mark.parametrize(("every", "words"), [(1, "2 or more"), (5, "at least 6 frames")])
def test_there_must_be_something_to_rebuild(every, words):
    with pytest.raises(ValueError, match=words):
        rebuild(orbit(5, 10), every)


def test_a_calibration_frame_is_left_out_and_the_others_keep_their_numbers():
    walk = ae.builtin_character().clips["walk"]
    poses = walk.sample(np.r_[0.0, walk.times])
    poses.rotations[0] = walk.skeleton.rest.rotations
    calibrated = ae.Clip.from_poses(poses, frame_time=walk.frame_time)
    plain, found = (ae.compare(clip, interpolation=True) for clip in (walk, calibrated))
    assert found.modes["slerp"].worst_frame == plain.modes["slerp"].worst_frame + 1
    assert found.modes["slerp"].per_frame[1:] == pytest.approx(plain.modes["slerp"].per_frame, abs=1e-5)
    assert "calibration" in str(found) and "calibration" not in str(plain)
