"""Containers, encodings, versions, extensions and URIs."""

import os

import pytest
from numpy.testing import assert_array_equal

import animengine as ae
from tests.formats.gltf.files import POINTS, File, picture, read


@pytest.fixture
def file():
    file = File()
    file.node(name="größe", mesh=file.mesh())
    return file


@pytest.fixture
def folder(tmp_path, file):
    """A folder for the glTF, with its buffer one level above."""
    (tmp_path / "outside.bin").write_bytes(file.buffer)
    (tmp_path / "model").mkdir()
    return tmp_path / "model"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_encodings(file, encoding):
    assert read(file.text().decode().encode(encoding)).skeleton.names == ("größe",)


def test_names_that_are_not_text_are_made_so(file):
    assert read(file.text().decode().encode("cp1252"), "not valid UTF-8").skeleton.names == ("gr��e",)
    file["nodes"][0]["name"] = "a\ud800"
    assert file.read().skeleton.names == ("a?",)


def test_loose_json_is_read(file):
    file["accessors"][0] |= {"count": 4.0, "byteOffset": None, "min": [float("nan")] * 3}
    file["nodes"][0] |= {"extras": "anything", "children": [], "rotation": None}
    assert_array_equal(read(file.text() + b"\0\0").mesh.positions, POINTS)
    assert_array_equal(read(file.glb() + b"stray bytes at the end").mesh.positions, POINTS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda file: file.glb()[:-10], "cut off"),
        (lambda file: file.glb()[:10], "cut off"),
        (lambda file: b"glTF\1" + file.glb()[5:], "version 1; export it again"),
        (lambda file: file.text().replace(b'"2.0"', b'"1.0"'), "found glTF 1.0; export it again"),
        (lambda file: file.text()[:-1], "line 1, column .* the end of the file"),
        (lambda file: b'{"frames": []}', "asset.version: expected"),
        (lambda file: b'{"asset": {"version": "2.0"}}', "a mesh or a skeleton"),
        (lambda file: b"[" * 100_000, "nested too deeply"),
        (lambda file: file.text("data:;base64,$$$$"), "not valid base64"),
        (lambda file: file.text("data:;base64,AAAA"), r"bytes in buffers\[0\], found 3"),
        (lambda file: file.text("model.bin"), "load the model by its path"),
    ],
)
def test_refusals_name_the_file_and_the_cause(file, change, message):
    with pytest.raises(ae.FormatError, match=f"^test.glb: .*{message}"):
        read(change(file))


def test_required_extensions_are_refused_unless_they_only_affect_looks(file):
    file.json["extensionsRequired"] = ["KHR_texture_basisu", "KHR_mesh_quantization"]
    assert_array_equal(file.read("KHR_texture_basisu is not supported").mesh.positions, POINTS)
    file.json["extensionsRequired"].append("ACME_curved_triangles")
    with pytest.raises(ae.FormatError, match="needs ACME_curved_triangles, which"):
        file.read()


@pytest.mark.parametrize(
    ("uri", "name"),
    [
        ("a%20%C3%A9.bin", "a é.bin"),
        ("a é.bin", "a é.bin"),
        ("100%25.bin", "100%25.bin"),
        ("data\\a.bin", "data/a.bin"),
        ("./data/../a.bin", "a.bin"),
    ],
)
def test_files_under_the_folder_are_found(file, folder, uri, name):
    (folder / "data").mkdir()
    (folder / name).write_bytes(file.buffer)
    (folder / "a.GLTF").write_bytes(file.text(uri))
    assert_array_equal(ae.load(folder / "a.GLTF").mesh.positions, POINTS)


@pytest.mark.parametrize(
    "uri", ["../outside.bin", "..\\outside.bin", "%2e%2e%2foutside.bin", "link.bin", None]
)
def test_files_outside_the_folder_need_permission(file, folder, uri):
    (folder / "link.bin").symlink_to(folder.parent / "outside.bin")
    data = file.text(uri or str(folder.parent / "outside.bin"))
    with pytest.raises(ae.FormatError, match=r"outside the model's folder.*allow_outside"):
        read(data, folder=folder)
    assert_array_equal(read(data, folder=folder, allow_outside=True).mesh.positions, POINTS)


@pytest.mark.parametrize("uri", ["https://x.invalid/a.bin", "//x.invalid/a.bin", "\\\\x.invalid\\a.bin"])
def test_the_network_is_never_read(file, folder, uri):
    with pytest.raises(ae.FormatError, match="network is never read"):
        read(file.text(uri), folder=folder, allow_outside=True)


def test_what_is_not_an_ordinary_file_is_refused(file, folder):
    (folder / "pointer.bin").write_text("version https://git-lfs.github.com/spec/v1\n")
    cases = {"pointer.bin": "git lfs pull", "absent.bin": "'absent.bin' is missing", "a\0b": "cannot be read"}
    if hasattr(os, "mkfifo"):
        os.mkfifo(folder / "pipe")
        cases["pipe"] = "missing"
    for uri, message in cases.items():
        with pytest.raises(ae.FormatError, match=message):
            read(file.text(uri), folder=folder)


@pytest.mark.parametrize(("uri", "warns"), [("absent.png", "missing"), ("../skin.png", "outside")])
def test_a_texture_out_of_reach_warns_and_draws_plain(folder, uri, warns):
    (folder.parent / "skin.png").write_bytes(picture())
    file = File()
    file.textured({"uri": uri})
    assert read(file.glb(), warns, folder=folder).mesh.parts[0].material.texture is None
