import gzip
import io

import pytest
from bvh import Bvh

import animengine as ae
from tests.formats.bvh.samples import assert_motion, load, text_of


def test_paths_open_files_and_bvh_objects(tmp_path):
    path = tmp_path / "Take 1.BVH"
    path.write_text(text_of())
    with gzip.open(tmp_path / "take.bvh.gz", "wt") as packed:
        packed.write(text_of())
    with path.open() as text, path.open("rb") as binary, gzip.open(tmp_path / "take.bvh.gz") as packed:
        for source in (
            path,
            str(path),
            text,
            binary,
            packed,
            io.StringIO(text_of()),
            Bvh(text_of().rstrip()),
        ):
            assert_motion(ae.load(source))
        assert not binary.closed
    assert ae.load(path).name == ae.load(path).clips[0].name == "Take 1"


@pytest.mark.parametrize("name", ["take", "take.txt", "take.glb", "take.obj"])
def test_content_counts_for_more_than_the_suffix(name):
    assert_motion(load(text_of(), name))


@pytest.mark.parametrize("name", ["take.bvh", "take.glb", "take.obj", "take.fbx"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "git lfs pull"),
        (b"\n\n<!DOCTYPE html>\n<pre>\nHIERARCHY\nROOT", "HTML page.*Raw"),
        (b"Kaydara FBX Binary  \x00\x1a\x00", "FBX.*Blender"),
        (b"; FBX 7.4.0 project file\n", "FBX.*Blender"),
        (b"PK\x03\x04\x14\x00", "Unpack"),
    ],
)
def test_other_files_are_recognised(name, content, message):
    with pytest.raises(ae.FormatError, match=f"^{name}: .*{message}"):
        load(content, name)


def test_an_unknown_file_is_quoted_without_its_control_codes():
    with pytest.raises(ae.FormatError, match="expected a BVH, glTF") as caught:
        load(b"\x1b[2Jhello", "notes.txt")
    assert "\x1b" not in str(caught.value)


def test_up_and_unit_are_declared_and_change_no_value():
    character = load(text_of(), up="Z", unit=0.01)
    assert (character.clips[0].skeleton.up, character.skeleton.unit) == ("+z", 0.01)
    assert_motion(character)


@pytest.mark.parametrize(
    "options", [{"positions": "sum"}, {"up": "w"}, {"unit": 0}, {"encoding": "klingon"}, {"encoding": "hex"}]
)
def test_bad_options(options):
    with pytest.raises(ValueError, match=str(*options.values())):
        load(text_of(), **options)


def test_what_is_no_source(tmp_path):
    with pytest.raises(FileNotFoundError):
        ae.load(tmp_path / "missing.bvh")
    with pytest.raises(ValueError, match="StringIO"):
        ae.load(text_of())
    with pytest.raises(TypeError, match="not int"):
        ae.load(3)
    with pytest.raises(ae.FormatError, match="binary mode"):
        ae.load(io.TextIOWrapper(io.BytesIO(b"glTF\xff"), "utf-8"))
