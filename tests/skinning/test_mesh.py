import numpy as np
import pytest
from numpy.testing import assert_allclose

import animengine as ae
from animengine.skinning.bounds import outline
from tests.rigs import tube, turned

TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 1, 2)]
BINDS = np.tile(np.eye(4), (3, 1, 1))


def test_influences_are_sorted_normalised_and_padded():
    mesh = ae.Mesh(*TRIANGLE, joints=[(0, 2)] * 3, weights=[(1, 3)] * 3, inverse_binds=BINDS)
    assert mesh.joints[0].tolist() == [2, 0, 0, 0]
    assert mesh.weights[0].tolist() == [0.75, 0.25, 0, 0]
    assert mesh.normals.tolist() == [[0, 0, 1]] * 3


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"faces": [(0, 1, 3)]}, "index 3, but there are 3 vertices"),
        ({"joints": [[-1]] * 3, "weights": [[1]] * 3}, "index -1"),
        ({"joints": [[1]] * 3, "weights": [[1]] * 3}, "1 inverse bind"),
        ({"weights": np.zeros((3, 4))}, "needs one above zero"),
        ({"positions": np.full((3, 3), 1e300)}, "finite"),
    ],
)
def test_nothing_out_of_range_reaches_a_kernel(changes, words):
    with pytest.raises(ValueError, match=words):
        ae.Mesh(*TRIANGLE).replace(**changes)


def test_welding_joins_seams_but_not_parts_that_move_apart():
    points = np.tile(TRIANGLE[0], (3, 1)) + np.repeat([0, 1e-8, 0], 3)[:, None]
    joints = np.repeat([0, 0, 1], 3)[:, None]
    mesh = ae.Mesh(
        points, np.arange(9).reshape(3, 3), joints=joints, weights=np.ones((9, 1)), inverse_binds=BINDS
    )
    assert mesh.welded.faces.tolist() == [[0, 1, 2], [0, 1, 2], [3, 4, 5]]


def test_the_outline_has_the_extent_of_a_rigidly_weighted_skin():
    character = tube(rings=40, blend=1e-6)
    pose = turned(character, (1, 0, 0), 45)
    points, skin = outline(character.mesh, pose), ae.skin(character, pose)
    assert_allclose([points.min(axis=0), points.max(axis=0)], [skin.min(axis=0), skin.max(axis=0)], atol=1e-5)


def test_clips_are_found_by_name_or_position():
    character = tube()
    clips = [ae.Clip.from_poses(character.bind_pose, frame_time=1, name=name) for name in ("walk", "run")]
    character = character.replace(clips=clips)
    assert character.clips["run"] is character.clips[1] is clips[1]
    with pytest.raises(KeyError, match="Did you mean 'walk'"):
        character.clips["Walking"]
    with pytest.raises(IndexError, match="has 2"):
        character.clips[2]
    with pytest.raises(ValueError, match="has 3 joints"):
        ae.Character(tube(joints=3).skeleton, mesh=character.mesh)
