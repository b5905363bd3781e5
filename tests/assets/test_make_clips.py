import numpy as np
import pytest

from animengine._resources import CLIPS
from animengine.formats.loading import load
from animengine.math import quat
from assets.make_clips import MOTIONS, write_clip
from assets.mannequin.posing import Trunk, pose
from assets.mannequin.standing import ARM, FOOT


@pytest.mark.parametrize("motion", MOTIONS)
def test_the_shipped_file_is_what_the_script_makes(motion, tmp_path):
    made = motion()
    expected = made.frames()
    for path in (write_clip(made, tmp_path), CLIPS / f"{made.name}.bvh"):
        clip = load(path, strict=True).clips[0]
        found = clip.frames()
        assert clip.skeleton.names == made.skeleton.names
        assert clip.frame_time == pytest.approx(made.frame_time)
        assert np.degrees(quat.angle_between(found.rotations, expected.rotations)).max() < 0.05
        np.testing.assert_allclose(found.translations, expected.translations, atol=1e-4)
        np.testing.assert_allclose(found.end_site_positions(), expected.end_site_positions(), atol=1e-3)


def test_only_those_files_are_shipped_and_they_are_small():
    files = list(CLIPS.iterdir())
    assert {file.name for file in files} == {f"{motion.__name__}.bvh" for motion in MOTIONS}
    assert sum(file.stat().st_size for file in files) < 500_000


def test_a_foot_out_of_reach_is_refused_rather_than_left_floating():
    hips = np.array([[0, 0.9, 0], [0, 1.1, 0]])
    with pytest.raises(ValueError, match=r"reach in frames \[1\]"):
        pose(Trunk(hips), (ARM, ARM), (FOOT, FOOT))
