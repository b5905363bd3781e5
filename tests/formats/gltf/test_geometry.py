"""Accessors, primitives, morph targets and compression."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import animengine as ae
from animengine.errors import SetupError
from tests.formats.gltf.files import FACES, NORMALS, POINTS, File, skinned
from tests.formats.gltf.packed import draco_file, meshopt_file, shown, sparse


def test_interleaved_attributes_may_end_before_their_last_stride():
    file = File()
    view = file.view(np.hstack([POINTS, NORMALS, np.ones((4, 1))]).astype("f4").tobytes()[:-4], byteStride=28)
    common = {"bufferView": view, "componentType": 5126, "count": 4, "type": "VEC3"}
    attributes = {
        "POSITION": file.add("accessors", **common),
        "NORMAL": file.add("accessors", byteOffset=12, **common),
    }
    mesh = shown(file, points=POINTS * 0, attributes=attributes).read().mesh
    assert_array_equal(mesh.positions, POINTS)
    assert_allclose(mesh.normals, NORMALS, atol=1e-6)


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2"])
@pytest.mark.parametrize("normalized", [False, True])
def test_quantised_positions(dtype, normalized):
    file, (low, high) = File(), (np.iinfo(dtype).min, np.iinfo(dtype).max)
    stored = np.array([[low, 0, 0], [high, 0, 0], [0, 64, 0], [0, 0, 3]])
    shown(file, attributes={"POSITION": file.accessor(stored, dtype, normalized=normalized)})
    assert_allclose(
        file.read().mesh.positions, np.maximum(stored / high, -1) if normalized else stored, rtol=1e-6
    )


@pytest.mark.parametrize("has_view", [False, True])
def test_sparse_accessors_replace_values_or_zeros(has_view):
    file = shown(File())
    accessor = file["accessors"][0]
    accessor["sparse"] = sparse(file, [1, 3], [[7, 8, 9], [4, 5, 6]])
    expected = POINTS * has_view
    expected[[1, 3]] = [[7, 8, 9], [4, 5, 6]]
    if not has_view:
        del accessor["bufferView"]
    assert_array_equal(file.read().mesh.positions, expected)


@pytest.mark.parametrize(
    ("mode", "indices", "expected"),
    [
        (5, [0, 1, 2, 3], [[0, 1, 2], [1, 3, 2]]),
        (5, [0, 1, 2, 2, 1, 1, 2, 3], [[0, 1, 2], [1, 3, 2]]),
        (5, None, [[0, 1, 2], [1, 3, 2]]),
        (6, [0, 1, 2, 3], [[1, 2, 0], [2, 3, 0]]),
    ],
)
def test_strips_and_fans(mode, indices, expected):
    assert shown(File(), mode=mode, faces=indices).read().mesh.faces.tolist() == expected


def test_points_and_lines_are_skipped_with_one_warning():
    file = File()
    file.node(mesh=file.add("meshes", primitives=[file.primitive(mode=mode) for mode in range(5)]))
    assert len(file.read("and 1 more: points and lines").mesh.faces) == len(FACES)


def test_without_normals_shading_is_flat_even_when_morphed():
    file = File()
    moved = POINTS + np.array([[0, 0, 0], [0, 0, 0], [0, 0, 0], [1, 1, 0]])
    mesh = shown(file, normals=None, targets=[{"POSITION": file.accessor(moved - POINTS)}]).read().mesh
    for weight, points in ((0.0, POINTS), (1.0, moved)):
        positions, normals = mesh.morphed(np.array([weight]))
        a, b, c = points[FACES].transpose(1, 0, 2)
        expected = np.cross(b - a, c - a) / np.linalg.norm(np.cross(b - a, c - a), axis=1, keepdims=True)
        assert_allclose(positions[mesh.faces], points[FACES])
        assert_allclose(normals[mesh.faces], np.stack([expected] * 3, axis=1), atol=1e-6)


def test_primitives_that_share_vertices_do_not_repeat_them():
    file = File()
    first = file.primitive(faces=FACES[:2])
    second = first | {"indices": file.accessor(FACES[2:].ravel(), "u1"), "material": file.add("materials")}
    file.node(mesh=file.add("meshes", primitives=[first, second]))
    mesh = file.read().mesh
    assert_array_equal(mesh.positions, POINTS)
    assert_array_equal(mesh.faces, FACES)
    assert [part[:2] for part in mesh.parts] == [(0, 2), (2, 4)]


def test_sparse_morph_targets_stay_sparse_and_skip_unused_vertices():
    file = File()
    changes = sparse(file, [0, 3], [[9, 9, 9], [0, 1, 0]])
    target = file.add("accessors", componentType=5126, count=4, type="VEC3", sparse=changes)
    mesh = file.mesh(faces=[1, 2, 3], targets=[{}, {"POSITION": target}])
    file["meshes"][mesh] |= {"weights": [0, 0.5], "extras": {"targetNames": ["frown"]}}
    file.node(name="a", mesh=mesh)
    file.node(name="b", mesh=mesh, weights=[0, 1], scale=[2, 2, 2])
    character = file.read()
    assert character.skeleton.morph_names == ("frown", "a_1", "frown", "b_1")
    assert [(each.weight, each.vertices.tolist()) for each in character.mesh.morph_targets] == [
        (1, [2]),
        (3, [5]),
    ]
    assert_allclose(skinned(character)[[2, 5]], [[0, 0.5, 3], [0, 2, 6]])


def test_vertex_colours_gain_alpha_and_others_stay_white():
    file = File()
    shown(file, attributes={"COLOR_0": file.accessor([[65535, 0, 13107]] * 4, "u2", normalized=True)})
    assert_allclose(shown(file).read().mesh.colors, [[1, 0, 0.2, 1]] * 4 + [[1, 1, 1, 1]] * 4)


def test_nan_is_mended_in_normals_and_refused_in_positions():
    normals = shown(File(), normals=NORMALS * np.nan).read("NaN").mesh.normals
    assert ((normals * NORMALS).sum(axis=1) > 0).all()
    with pytest.raises(ae.FormatError, match=r"accessors\[0\]: expected finite"):
        shown(File(), points=POINTS * np.nan).read()


@pytest.mark.parametrize("options", [{}, {"preserve_order": True}, {"create_metadata": True}])
def test_draco(options):
    mesh = draco_file(**options).read().mesh
    assert_allclose(
        np.sort(mesh.positions[mesh.faces].sum(1), 0), np.sort(POINTS[FACES].sum(1), 0), atol=1e-4
    )
    assert_allclose(mesh.uvs, mesh.positions[:, :2] / 4, atol=1e-2)


def test_draco_is_refused_by_its_header_before_it_is_decoded():
    file = draco_file()
    file.buffer = file.buffer[:12] + b"\xff\xff\xff\xff\x07" + file.buffer[17:]
    with pytest.raises(ae.FormatError, match="at most 20,000,000 vertices"):
        file.read()


def test_integers_from_draco_are_normalised_as_their_accessor_says(monkeypatch):
    file = draco_file()
    file["accessors"][0] |= {"componentType": 5122, "normalized": True}
    ids = file["meshes"][0]["primitives"][0]["extensions"]["KHR_draco_mesh_compression"]["attributes"]
    decoded = {
        ids["POSITION"]: POINTS * -10_000,
        ids["TEXCOORD_0"]: POINTS[:, :2],
    }  # Floats, as DracoPy gives.
    monkeypatch.setattr("animengine.formats.gltf.surfaces.decode_draco", lambda *_: (FACES, decoded))
    assert_allclose(file.read().mesh.positions, POINTS[FACES.ravel()] * -10_000 / 32767, rtol=1e-6)


@pytest.mark.parametrize(("mode", "extension"), [("TRIANGLES", "EXT"), ("INDICES", "KHR")])
def test_meshopt_and_its_filters(mode, extension):
    character = meshopt_file(mode, extension).read()
    mesh = character.mesh
    assert_array_equal(mesh.positions, POINTS)
    assert [np.roll(face, -face.argmin()).tolist() for face in mesh.faces] == FACES.tolist()
    assert_allclose(mesh.normals, [[0, 0, 1], [1, 0, 0], [0, -1, 0], [0, 0, -1]], atol=1e-6)
    assert_allclose(mesh.colors[0], np.array([48, 32, 16, 127]) / 127, atol=1 / 255)
    assert_allclose(character.clips[0].sample(0).rotations[0], [0.5**0.5, 0, 0, 0.5**0.5], atol=1e-4)


@pytest.mark.parametrize(("module", "make"), [("DracoPy", draco_file), ("meshoptimizer", meshopt_file)])
def test_a_missing_decoder_names_the_extra(monkeypatch, module, make):
    file = make()
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(SetupError, match=r"animengine\[compressed\]"):
        file.read()


def test_minus_one_means_absent_as_in_early_vrm_files():
    file = File()
    target = {"POSITION": file.accessor(POINTS), "NORMAL": -1, "TANGENT": -1, "extras": {"name": "grow"}}
    material = file.add("materials", pbrMetallicRoughness={"baseColorTexture": {"index": -1}})
    shown(file, attributes={"COLOR_0": -1, "JOINTS_0": -1}, targets=[target], material=material)
    mesh = file.read().mesh
    assert_array_equal(mesh.morphed(np.ones(1))[0], 2 * POINTS)
    assert (mesh.colors, mesh.parts[0].material.texture) == (None, None)
