"""Nodes, skins and rigid meshes end up where the specification puts them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import animengine as ae
from tests.formats.gltf.files import (
    FACES,
    NORMALS,
    POINTS,
    File,
    chain,
    everything,
    move_all,
    placed,
    skinned,
    skinned_mesh,
    volume,
)

Z_UP = [-(0.5**0.5), 0, 0, 0.5**0.5]


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def assert_drawn_alike(file, character, changes):
    assert_allclose(skinned(character), file.drawn(), atol=1e-4)
    assert_allclose(skinned(character, 1.0), file.drawn(changes), atol=1e-4)


def rest_binds(file, bones, space=None):
    return [np.linalg.inv(file.world(bone)) @ (np.eye(4) if space is None else space) for bone in bones]


@pytest.mark.parametrize("scale", [[0.01] * 3, [-1, 1, 1], [1, 2, 3]])
def test_an_armature_is_baked_so_that_the_mesh_stands_as_at_rest(rng, scale):
    file = File()
    armature = file.node(name="Armature", rotation=Z_UP, scale=scale)
    bones = chain(file, rng, 4, armature)
    skin = file.skin(bones, rest_binds(file, bones, file.world(armature)))
    file.node(armature, mesh=skinned_mesh(file, rng, 4), skin=skin, translation=[9, 9, 9])
    changes = move_all(file, rng, bones)
    character = file.read()
    assert_drawn_alike(file, character, changes)
    assert character.skeleton.names == ("Armature", "bone 0", "bone 1", "bone 2", "bone 3")
    assert (character.skeleton.up, character.skeleton.unit) == ("+y", 1.0)
    assert_allclose(character.mesh.positions, file.drawn(), atol=1e-5)
    assert volume(character.mesh.positions, character.mesh.faces) > 0
    normals = NORMALS @ np.linalg.inv(file.world(armature)[:3, :3])
    assert_allclose(character.mesh.normals, normals / np.linalg.norm(normals, axis=1)[:, None], atol=1e-5)


def test_skins_that_differ_by_one_matrix_share_their_joints(rng):
    file = File()
    bones = chain(file, rng, 4)
    binds = [np.linalg.inv(file.world(bone, {bone: placed(rng) for bone in bones})) for bone in bones]
    # The last skin bridges the first two, which share nothing, and each has its own quantisation.
    for used, size in ((slice(0, 2), 1.0), (slice(2, 4), 0.5), (slice(1, 3), 3.0)):
        skin = file.skin(bones[used], [bind @ np.diag([size, size, size, 1]) for bind in binds[used]])
        file.node(mesh=skinned_mesh(file, rng, 2), skin=skin)
    changes = move_all(file, rng, bones)
    character = file.read()
    assert_drawn_alike(file, character, changes)
    assert len(character.skeleton) == 4


def test_skins_that_disagree_get_one_alias_between_them(rng):
    file = File()
    bones = chain(file, rng, 2)
    first, second = rest_binds(file, bones)
    for binds in ([first, second], [first, first], [first, first]):
        file.node(mesh=skinned_mesh(file, rng, 2), skin=file.skin(bones, binds))
    changes = move_all(file, rng, bones)
    character = file.read()
    assert_drawn_alike(file, character, changes)
    assert character.skeleton.names == ("bone 0", "bone 1", "bone 1 (bind 2)")


def test_a_singular_inverse_bind_does_not_spoil_a_prop_on_its_joint(rng):
    file = File()
    bones = chain(file, rng, 2)
    file.node(mesh=skinned_mesh(file, rng, 2), skin=file.skin(bones, [np.diag([1, 0, 1, 1]), np.eye(4)]))
    file.node(bones[0], mesh=file.mesh())
    changes = move_all(file, rng, bones)
    assert_drawn_alike(file, file.read(), changes)


def test_props_follow_a_bind_pose_that_is_not_the_rest_pose(rng):
    file = File()
    bones = chain(file, rng, 3)
    bound = {bones[1]: placed(rng)}
    skin = file.skin(bones[:2], [np.linalg.inv(file.world(bone, bound)) for bone in bones[:2]])
    file.node(mesh=skinned_mesh(file, rng, 2), skin=skin)
    file.node(bones[1], name="sword", mesh=file.mesh(), **placed(rng))
    file.node(bones[2], name="hat", mesh=file.mesh(), **placed(rng))
    changes = move_all(file, rng, bones)
    character = file.read()
    assert_drawn_alike(file, character, changes)
    assert_allclose(character.mesh.positions, file.drawn(bound), atol=1e-5)
    assert_allclose(ae.skin(character, character.bind_pose), character.mesh.positions, atol=1e-5)
    assert "sword" not in character.skeleton.names
    assert [part.name for part in character.mesh.parts[1:]] == ["sword", "hat"]


@pytest.mark.parametrize("hidden", [0, 1e-7])
def test_a_prop_that_is_hidden_at_rest_keeps_its_shape(rng, hidden):
    file = File()
    prop = file.node(chain(file, rng, 2)[1], mesh=file.mesh(), translation=[5, 5, 5], scale=[hidden] * 3)
    changes = move_all(file, rng, [prop])
    assert_drawn_alike(file, file.read(), changes)


@pytest.mark.parametrize("linear", [np.diag([1, -2, 1]), [[1, 0.5, 0], [0, 1, 0.2], [0, 0, -1]]])
def test_matrices_that_mirror_or_shear_are_exact(rng, linear):
    file, matrix = File(), np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = linear, (1, 2, 3)
    child = file.node(file.node(matrix=matrix.T.ravel().tolist()), mesh=file.mesh(), **placed(rng))
    changes = move_all(file, rng, [child])
    character = file.read()
    assert_drawn_alike(file, character, changes)
    assert volume(character.mesh.positions, character.mesh.faces) > 0


def test_a_second_set_of_weights_counts_and_all_are_renormalised(rng):
    file = File()
    bones = chain(file, rng, 8)
    file.node(mesh=skinned_mesh(file, rng, 8, width=8), skin=file.skin(bones, rest_binds(file, bones)))
    changes = move_all(file, rng, bones)
    assert_drawn_alike(file, file.read(), changes)


def weighted(joints, weights):
    file = File()
    bones = [file.node() for _ in range(12)]
    mesh = file.mesh(joints=[joints] * 4, weights=[weights] * 4)
    file.node(mesh=mesh, skin=file.add("skins", joints=bones))
    return file


@pytest.mark.parametrize(
    ("joints", "weights", "warns", "expected"),
    [
        (range(12), [0.1] * 4 + [1] * 8, "8 heaviest", dict.fromkeys(range(4, 12), 0.125)),
        ([3, 1, 0, 0], [0, 0, 0, 0], "no weight", {3: 1}),
        ([3, 1, 0, 0], [1, -0.5, 0, 0], "negative", {3: 1}),
        ([3, 1, 0, 0], [1, np.nan, 0, 0], "NaN", {3: 1}),
        ([3, 65535, 0, 0], [0.5, 0, 0, 0], None, {3: 1}),
    ],
)
def test_odd_weights_are_mended(joints, weights, warns, expected):
    mesh = weighted(joints, weights).read(warns).mesh
    assert {
        joint: weight for joint, weight in zip(mesh.joints[0], mesh.weights[0], strict=True) if weight
    } == expected


def test_a_joint_outside_the_skin_is_refused():
    with pytest.raises(ae.FormatError, match=r"JOINTS_0: .*12 joints of skins\[0\], found 12"):
        weighted([12, 0, 0, 0], [1, 0, 0, 0]).read()


def test_only_the_scene_and_its_joints_are_read(rng):
    file = File()
    outside = chain(file, rng, 2)
    shown = file.node(mesh=skinned_mesh(file, rng, 2), skin=file.skin(outside, [np.eye(4)] * 2))
    expected = file.drawn()
    camera, other = file.node(camera=0), file.node(mesh=file.mesh())
    file.add("scenes", nodes=[other])
    file.json["scene"] = file.add("scenes", nodes=[shown, camera])
    character = file.read()
    assert character.skeleton.names == ("bone 0", "bone 1")
    assert_allclose(skinned(character), expected, atol=1e-5)


def test_a_skeleton_needs_no_mesh_skin_scene_or_names():
    file = File()
    file.node(name="tip", translation=[0, 1, 0])
    file.node(name="tip", children=[0], translation=[1, 0, 0])
    file.node(children=[1])
    character = file.read()
    assert character.mesh is None
    assert character.skeleton.names == ("node_2", "tip", "tip")
    assert_allclose(character.skeleton.rest.world_positions(), [[0, 0, 0], [1, 0, 0], [1, 1, 0]])


def test_quaternions_of_any_length_are_rotations():
    file = File()
    file.node(file.node(rotation=[0, 0, 3, 3]), rotation=[0, 0, 0, 0], translation=[1, 0, 0])
    rest = file.read("(0, 0, 0, 0)").skeleton.rest
    assert_allclose(rest.world_positions()[1], [0, 1, 0], atol=1e-12)
    assert_allclose(np.linalg.norm(rest.rotations, axis=1), 1)


def test_gpu_instances_repeat_a_mesh():
    file = File()
    attributes = {
        "TRANSLATION": file.accessor([[0, 0, 0], [5, 0, 0]]),
        "SCALE": file.accessor([[1] * 3, [-2] * 3]),
    }
    file.node(
        mesh=file.mesh(),
        translation=[0, 1, 0],
        extensions={"EXT_mesh_gpu_instancing": {"attributes": attributes}},
    )
    character = file.read()
    assert_allclose(skinned(character), np.vstack([POINTS, (5, 0, 0) - 2 * POINTS]) + np.array([0, 1, 0]))
    assert volume(character.mesh.positions, character.mesh.faces) == pytest.approx(9 * volume(POINTS, FACES))


@pytest.mark.parametrize("seed", range(3))
def test_all_features_together(seed):
    file = everything(seed)
    assert_allclose(skinned(file.read()), file.drawn(), atol=1e-4)


@pytest.mark.parametrize("version", [0, 1])
def test_vrm_body_parts(version):
    file = File()
    file.node(camera=0)
    hips = file.node(name="a")
    thumb = file.node(hips, name="b")
    if version == 0:
        bones = [("hips", hips), ("leftThumbProximal", thumb), ("jaw", -1)]
        file.json["extensions"] = {
            "VRM": {"humanoid": {"humanBones": [{"bone": b, "node": n} for b, n in bones]}}
        }
    else:
        bones = {"hips": {"node": hips}, "leftThumbMetacarpal": {"node": thumb}}
        file.json["extensions"] = {"VRMC_vrm": {"humanoid": {"humanBones": bones}}}
    assert file.read().skeleton.parts == {"hips": 0, "left_thumb_metacarpal": 1}
