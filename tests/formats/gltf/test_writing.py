"""What is written reads back as the same character, and keeps the rules that validators check."""

import base64
import io
import json
import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import animengine as ae
from animengine.animation.clip import Clip
from animengine.animation.skeleton import EndSite, Skeleton
from animengine.animation.tracks import Track
from animengine.formats.gltf.writer import write_gltf
from animengine.skinning.character import Character
from animengine.skinning.material import Material, Part, Texture
from animengine.skinning.mesh import Mesh, MorphTarget
from tests.formats.gltf.files import FACES, POINTS, everything, picture, skinned

TIMES = np.linspace(0, 1, 14)
ONE_JOINT = Skeleton(["root"], [-1], [[0, 0, 0]])


@pytest.fixture
def written(tmp_path):
    """Gives the character as it reads back, and the file's JSON."""

    def write(character):
        write_gltf(character, tmp_path / "a.gltf")
        return ae.load(tmp_path / "a.gltf"), json.loads((tmp_path / "a.gltf").read_bytes())

    return write


def stored(root, index, dtype="f4"):
    """An accessor's numbers, straight from the buffer."""
    view = root["bufferViews"][root["accessors"][index]["bufferView"]]
    data = base64.b64decode(root["buffers"][0]["uri"].partition(",")[2])
    return np.frombuffer(data[view["byteOffset"] :][: view["byteLength"]], dtype)


def channels(root, clip):
    """The number of keys for each node and path."""
    animation = root["animations"][clip]
    counts = [root["accessors"][sampler["input"]]["count"] for sampler in animation["samplers"]]
    return {tuple(each["target"].values()): counts[each["sampler"]] for each in animation["channels"]}


@pytest.mark.parametrize("suffix", [".glb", ".GLTF"])
def test_a_round_trip_changes_nothing_and_adds_no_joint(tmp_path, suffix):
    before = everything().read()
    write_gltf(before, tmp_path / f"a{suffix}")
    after = ae.load(tmp_path / f"a{suffix}")
    assert (tmp_path / f"a{suffix}").read_bytes()[:1] == (b"g" if suffix == ".glb" else b"{")
    assert (after.skeleton.names, after.skeleton.morph_names) == (
        before.skeleton.names,
        before.skeleton.morph_names,
    )
    assert_array_equal(after.mesh.faces, before.mesh.faces)
    for field in ("normals", "uvs", "colors"):
        assert_allclose(getattr(after.mesh, field), getattr(before.mesh, field), atol=1e-6)
    for time in (None, *TIMES):
        assert_allclose(skinned(after, time), skinned(before, time), atol=1e-5)
    assert [(part.start, part.name) for part in after.mesh.parts] == [
        (p.start, p.name) for p in before.mesh.parts
    ]
    assert after.mesh.parts[-1].material.texture.data == picture()
    for ours, theirs in zip(before.clips[0].tracks, after.clips[0].tracks, strict=True):
        assert (ours.target, ours.path, ours.interpolation) == (
            theirs.target,
            theirs.path,
            theirs.interpolation,
        )
        assert_array_equal(ours.times, theirs.times)


def test_the_glb_container_is_aligned_and_of_its_stated_length(tmp_path):
    write_gltf(everything().read(), tmp_path / "a.glb")
    data = (tmp_path / "a.glb").read_bytes()
    magic, version, length, text, kind = struct.unpack_from("<4sIII4s", data)
    assert (magic, version, length, kind, text % 4, length % 4) == (b"glTF", 2, len(data), b"JSON", 0, 0)
    root = json.loads(data[20 : 20 + text])
    assert root["buffers"] == [{"byteLength": length - 28 - text}]
    assert all(view["byteOffset"] % 4 == 0 for view in root["bufferViews"])


def test_a_bare_skeleton_keeps_its_roots_end_sites_and_parts(written):
    sites = (EndSite(1, (0.0, 2.0, 0.0), "tip"), EndSite(2, (1.0, 0.0, 0.0)))
    skeleton = Skeleton(["a", "腕", "a"], [-1, 0, -1], np.eye(3), end_sites=sites, parts={"hips": 2})
    after, root = written(Character(skeleton))
    assert (after.skeleton.names, after.skeleton.end_sites) == (skeleton.names, sites)
    assert (after.skeleton.parents.tolist(), after.skeleton.parts, after.mesh) == (
        [-1, 0, -1],
        {"hips": 2},
        None,
    )
    assert root["scenes"][0]["nodes"] == [3]  # A skin's joints need a common root.
    assert "buffers" not in root


def test_frames_keep_only_the_keys_that_matter(written):
    skeleton = Skeleton("abc", [-1, 0, 1], np.eye(3) * 0.1)
    rotations = np.tile([1.0, 0, 0, 0], (11, 3, 1))
    rotations[:, 0, 1], rotations[:, 1, 2] = np.linspace(0, 1, 11), 0.5
    moving = Clip.from_frames(skeleton, rotations, frame_time=0.1, name="moving")
    still = Clip.from_poses(skeleton.rest, frame_time=1)
    after, root = written(Character(skeleton, clips=[moving, still]))
    assert channels(root, 0) == {(0, "rotation"): 11, (1, "rotation"): 2}
    assert channels(root, 1) == {(0, "rotation"): 1, (1, "rotation"): 1}
    assert_allclose(
        after.clips["moving"].sample(TIMES).world_matrices(), moving.sample(TIMES).world_matrices(), atol=1e-6
    )


def test_a_clip_in_which_nothing_moves_keeps_its_duration(written):
    still = Clip.from_frames(ONE_JOINT, np.tile([1, 0, 0, 0], (5, 1, 1)), frame_time=0.5)
    after, root = written(Character(ONE_JOINT, clips=[still, Clip.from_tracks(ONE_JOINT, [])]))
    assert [clip.duration for clip in after.clips] == [2, 0]
    assert all(animation["channels"] for animation in root["animations"])


@pytest.mark.parametrize("interpolation", ["step", "linear", "cubic"])
@pytest.mark.parametrize("times", [[-1, -0.5, 0.3, 1], [0, 0.5, 0.5, 1], [0.5]])
@pytest.mark.parametrize("path", ["translation", "rotation"])
def test_key_times_are_made_valid_without_changing_the_motion(written, interpolation, times, path):
    values = np.random.default_rng(0).normal(size=(len(times), 3 + (path == "rotation")))
    if path == "rotation":
        values = 0.02 * values + (2, 0, 0, 0)  # Close together, or normalising at a cut would bend a cubic.
    clip = Clip.from_tracks(ONE_JOINT, [Track(0, path, np.array(times), values, interpolation=interpolation)])
    after, root = written(Character(ONE_JOINT, clips=[clip]))
    assert_allclose(
        after.clips[0].sample(TIMES).world_matrices(), clip.sample(TIMES).world_matrices(), atol=1e-5
    )
    sampler = root["animations"][0]["samplers"][0]
    keys = stored(root, sampler["input"])
    assert keys[0] >= 0
    assert (np.diff(keys) > 0).all()
    assert len(keys) > 1 or sampler["interpolation"] != "CUBICSPLINE"
    if path == "rotation":
        rows = stored(root, sampler["output"]).reshape(len(keys), -1, 4)
        assert_allclose(np.linalg.norm(rows[:, rows.shape[1] // 2], axis=1), 1, atol=1e-6)


def test_morph_tracks_that_share_a_mesh_are_merged(written):
    skeleton = ONE_JOINT.replace(morph_names=["smile", "unused", "blink"], morph_weights=[0, 0.5, 0])
    targets = [MorphTarget(weight, [vertex], [[1, 2, 3]]) for weight, vertex in ((0, 1), (0, 2), (2, 1))]
    tracks = [
        Track(0, "morph_weights", np.array([0, 1]), np.array([[0], [1]])),
        Track(2, "morph_weights", np.array([0.2, 0.4]), np.array([[1], [0]])),
    ]
    before = Character(
        skeleton, clips=[Clip.from_tracks(skeleton, tracks)], mesh=Mesh(POINTS, FACES, morph_targets=targets)
    )
    after, _ = written(before)
    assert after.skeleton.morph_names == skeleton.morph_names
    assert_allclose(
        after.clips[0].sample(TIMES).morph_weights, before.clips[0].sample(TIMES).morph_weights, atol=1e-6
    )
    assert_allclose(skinned(after, 0.3), skinned(before, 0.3), atol=1e-6)


def test_a_joint_is_written_once_for_each_vertex(written):
    skeleton = Skeleton("ab", [-1, 0], np.zeros((2, 3)))
    mesh = Mesh(
        POINTS, FACES, joints=[[1, 1, 0, 1]] * 4, weights=[[2, 1, 1, 0]] * 4, inverse_binds=[np.eye(4)] * 2
    )
    _, root = written(Character(skeleton, mesh=mesh))
    attributes = root["meshes"][0]["primitives"][0]["attributes"]
    assert stored(root, attributes["JOINTS_0"], "u1")[:4].tolist() == [1, 0, 0, 0]
    assert stored(root, attributes["WEIGHTS_0"])[:4].tolist() == [0.75, 0, 0.25, 0]


def test_materials_survive_and_webp_becomes_png(written):
    texture = Texture(picture("WEBP"), "image/webp", ("clamp", "mirror"), nearest=True)
    fancy = {"name": "a", "color": (0.1, 0.2, 0.3, 0.4), "alpha_mode": "mask", "alpha_cutoff": 0.3}
    fancy |= {"double_sided": True, "unlit": True, "roughness": 0.2, "metallic": 0.7}
    parts = [Part(0, 1, Material(texture=texture, **fancy), "face"), Part(1, 4, Material(), "hair")]
    after, root = written(Character(ONE_JOINT, mesh=Mesh(POINTS, FACES, parts=parts)))
    found = after.mesh.parts[0].material
    assert {key: getattr(found, key) for key in fancy} == fancy
    assert (found.texture.wrap, found.texture.nearest) == (texture.wrap, True)
    assert Image.open(io.BytesIO(found.texture.data)).format == "PNG"
    assert [part.name for part in after.mesh.parts] == ["face", "hair"]
    assert_array_equal(after.mesh.positions, POINTS)
    assert root["extensionsUsed"] == ["KHR_materials_unlit"]
