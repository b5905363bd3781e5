from pathlib import Path

import numpy as np
import pytest

import animengine as ae
from animengine.cli import main
from tests.formats.bvh.samples import TABLE, assert_motion, reference, text_of


@pytest.fixture(autouse=True)
def data_set(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in/deep").mkdir(parents=True)
    Path("in/take.bvh").write_text(text_of())
    Path("in/deep/[red].bvh").write_text(text_of(frames=9))
    Path("in/deep/broken.bvh").write_text("<html>")


def convert(arguments):
    return main(["convert", *arguments.split()])


def test_edits_are_applied():
    edits = "--clip 0 --start 0.08 --end 0.24 --fps 12.5 --in-place --up y --to-up z --scale 0.01"
    assert convert(f"in/take.bvh -o out.bvh {edits}") == 0
    expected = (reference()[0] - (TABLE[:, :3] * [1, 0, 1])[:, None])[2:7:2, :, [0, 2, 1]] * [
        0.01,
        -0.01,
        0.01,
    ]
    np.testing.assert_allclose(ae.load("out.bvh").clips[0].frames().world_positions(), expected, atol=1e-5)


def test_the_input_is_replaced_only_when_asked(capsys):
    assert convert("in/take.bvh -o in/deep/../take.bvh --end 0.08") == 1
    assert "--overwrite" in capsys.readouterr().err
    assert Path("in/take.bvh").read_text() == text_of()
    assert convert("in/take.bvh -o in/take.bvh --end 0.08 --overwrite") == 0
    assert ae.load("in/take.bvh").clips[0].frame_count == 3


def test_a_folder_and_its_rerun(capsys):
    assert convert("in -o out --to BVH --workers 1") == 1
    said, complained = capsys.readouterr()
    assert said == "2 written to out, 1 failed\n"
    assert "Error: in/deep/broken.bvh: this is an HTML page" in complained
    assert "Warning: in/deep/[red].bvh, line 31: the header says 9 frames" in complained
    assert_motion(ae.load("out/deep/[red].bvh"))

    Path("in/deep/broken.bvh").write_text(text_of())
    assert convert("in -o out --to bvh --workers 1") == 0
    assert capsys.readouterr().out.startswith("1 written to out, 2 skipped")


def test_one_file_into_a_folder():
    assert convert("in/take.bvh -o tables --to npz") == 0
    assert Path("tables/take.npz").is_file()


@pytest.mark.parametrize(
    "arguments",
    [
        "in -o out",
        "in -o out.glb",
        "in -o out --to fbx",
        "in/take.bvh -o out.fbx",
        "in/take.bvh -o out.glb --to bvh",
        "in/take.bvh -o out.glb --to-up z",
        "in/take.bvh -o out.obj --skinning best",
        *(
            f"in/take.bvh -o out.bvh {flags}"
            for flags in ("--fps 0", "--time 1", "--start 2 --end 1", "--up w", "--positions sum")
        ),
    ],
)
def test_usage_errors(arguments):
    assert convert(arguments) == 2
    assert not list(Path().glob("out*"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.bvh", "missing.bvh"),
        ("in/take.bvh --clip 3", "no clip 3"),
        ("in/deep/[red].bvh --strict", "9 frames"),
    ],
)
def test_failures(arguments, message, capsys):
    assert convert(f"{arguments} -o out.bvh") == 1
    assert message in capsys.readouterr().err
