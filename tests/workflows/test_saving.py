import csv

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

import animengine as ae
from animengine.workflows import saving
from tests.formats.bvh.samples import NAMES, PARENTS, TABLE, load, reference, text_of
from tests.workflows.test_editing import skinned_sample


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    return header, np.array(rows, dtype=float)


def test_csv(tmp_path):
    ae.save(load(text_of()).clips[0], tmp_path / "take.CSV")
    header, table = read_csv(tmp_path / "take.CSV")
    assert header[:10] == [
        "frame",
        "time",
        *(f"Hips.{part}" for part in ("x", "y", "z", "qw", "qx", "qy", "qz")),
        "Spine.x",
    ]
    np.testing.assert_allclose(table[:, :2], np.arange(8)[:, None] * [1, 0.04])
    joints = table[:, 2:].reshape(8, 4, 7)
    np.testing.assert_allclose(joints[..., :3], reference()[0], atol=1e-4)
    angles = Rotation.from_quat(joints[:, 3, 3:], scalar_first=True).as_euler("ZYX", degrees=True)
    np.testing.assert_allclose(angles, TABLE[:, 12:], atol=1e-3)


def test_names_in_a_csv_are_inert_and_distinct(tmp_path):
    names = ["=cmd()", " +1", "\t@x", "a;-b", 'c,"d"', "左", "左"]
    ae.save(ae.Character(ae.Skeleton(names, [-1] * 7, np.zeros((7, 3)))), tmp_path / "rest.csv")
    header, table = read_csv(tmp_path / "rest.csv")
    assert [cell.removesuffix(".x") for cell in header[2::7]] == [
        "'=cmd()",
        "' +1",
        "\\t@x",
        "a;'-b",
        'c,"d"',
        "左",
        "左#6",
    ]
    assert table.shape == (1, 51)


def test_npz(tmp_path):
    ae.save(load(text_of()), tmp_path / "take.npz")
    with np.load(tmp_path / "take.npz", allow_pickle=False) as arrays:
        assert (arrays["version"], tuple(arrays["names"]), tuple(arrays["parents"])) == (1, NAMES, PARENTS)
        np.testing.assert_allclose(arrays["positions"], reference()[0], atol=1e-4)
        roots = Rotation.from_quat(arrays["rotations"][:, 0], scalar_first=True)
        np.testing.assert_allclose(roots.as_matrix(), reference()[1][:, 0], atol=1e-6)


@pytest.mark.parametrize(("suffix", "method"), [("obj", "dqs"), ("ply", "lbs")])
def test_a_posed_frame(tmp_path, suffix, method):
    character = skinned_sample()
    ae.save(character, tmp_path / f"pose.{suffix}", time=0.1, method=method)
    written = trimesh.load(tmp_path / f"pose.{suffix}", process=False)
    np.testing.assert_allclose(
        written.vertices, ae.skin(character, character.clips[0].sample(0.1), method=method), atol=1e-5
    )
    np.testing.assert_array_equal(written.faces, character.mesh.faces)


@pytest.mark.parametrize("suffix", ["glb", "gltf"])
def test_gltf_is_in_metres_with_y_up(tmp_path, suffix):
    character = skinned_sample(up="z", unit=0.01)
    ae.save(character, tmp_path / f"take.{suffix}")
    again = ae.load(tmp_path / f"take.{suffix}")
    before, after = (ae.skin(each, each.clips["take"].sample(0.1)) for each in (character, again))
    np.testing.assert_allclose(after, 0.01 * before[:, [0, 2, 1]] * [1, 1, -1], atol=1e-5)


def test_a_bare_skeleton_gets_a_body_unless_asked_not_to(tmp_path):
    ae.save(load(text_of()), tmp_path / "body.glb")
    ae.save(load(text_of()), tmp_path / "bare.glb", body=False)
    assert len(ae.load(tmp_path / "body.glb").mesh.faces) > 1000
    assert ae.load(tmp_path / "bare.glb").mesh is None


def test_clips_that_do_not_fit_are_named(tmp_path):
    character = load(text_of())
    still = ae.Clip.from_tracks(character.skeleton, [], name="still")
    character = character.replace(clips=[*character.clips, still])
    with pytest.warns(UserWarning, match="has 'take' and not 'still'"):
        ae.save(character, tmp_path / "out.bvh")
    assert ae.load(tmp_path / "out.bvh").clips[0].frame_count == 8
    for choice in "still", 1, still:
        ae.save(character, tmp_path / "out.bvh", clip=choice)
        assert ae.load(tmp_path / "out.bvh").clips[0].frame_count == 1


@pytest.mark.parametrize("suffix", ["bvh", "csv"])
def test_lost_morph_animation_is_reported(tmp_path, suffix):
    clip = ae.Clip.from_tracks(skinned_sample().skeleton, [ae.Track(0, "morph_weights", [0, 1], [[0], [1]])])
    with pytest.warns(UserWarning, match="morph"):
        ae.save(clip, tmp_path / f"out.{suffix}")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.fbx", {}, "suffix must be one of"),
        ("a.bvh", {"clip": "tkae"}, "Did you mean 'take'"),
        ("a.bvh", {"time": 1}, "OBJ or PLY"),
        ("a.obj", {"time": 9}, "no time 9"),
        ("a.obj", {"method": "best"}, "skinning method"),
    ],
)
def test_bad_arguments_leave_no_file(tmp_path, name, options, message):
    with pytest.raises(ValueError, match=message):
        ae.save(skinned_sample(), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_an_interrupted_write_keeps_the_old_file(tmp_path, monkeypatch):
    def interrupted(clip, path):
        path.write_text("HIERA")
        raise KeyboardInterrupt

    monkeypatch.setitem(saving._CLIP_WRITERS, ".bvh", interrupted)
    (tmp_path / "take.bvh").write_text(text_of())
    with pytest.raises(KeyboardInterrupt):
        ae.save(load(text_of()), tmp_path / "take.bvh")
    assert [path.read_text() for path in tmp_path.iterdir()] == [text_of()]
