import json

import pytest

import animengine as ae
from animengine.cli import main
from tests.formats.bvh.samples import NAMES, PARENTS, text_of


def test_json(tmp_path, capsys):
    (tmp_path / "take.bvh").write_text(text_of(frames=9))
    assert main(["info", str(tmp_path / "take.bvh"), "--json", "--up", "z"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert [(joint["name"], joint["parent"]) for joint in summary["joints"]] == list(
        zip(NAMES, PARENTS, strict=True)
    )
    assert summary["clips"] == [{"name": "take", "duration": pytest.approx(0.28), "frames": 8, "fps": 25}]
    assert (summary["version"], summary["up"], summary["up_detected"], summary["mesh"]) == (
        1,
        "+z",
        False,
        None,
    )
    assert "says 9 frames" in summary["repairs"][0]


def test_the_table_shows_names_as_plain_text(tmp_path, capsys):
    (tmp_path / "take.bvh").write_text(text_of(frames=9).replace("Leg", "[/red]:smile:\x1b[2J"))
    assert main(["info", str(tmp_path / "take.bvh")]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert {
        "0  Hips",
        "2    [/red]:smile:\\x1b[2J",
        "3      Foot",
        "0  take  0.280 s   8       25 fps",
    } <= set(lines)
    assert "says 9 frames" in lines[-1]


def test_a_humanoid_with_a_mesh(tmp_path, capsys, mannequin):
    ae.save(mannequin, tmp_path / "hero.glb")
    assert main(["info", str(tmp_path / "hero.glb")]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Unit metres" in lines
    assert any(line.endswith("LeftHand left_hand") for line in lines)
    assert any(f"{len(mannequin.mesh.faces):,} triangles" in line for line in lines)


def test_a_refused_file(tmp_path, capsys):
    (tmp_path / "take.bvh").touch()
    assert main(["info", str(tmp_path / "take.bvh")]) == 1
    assert capsys.readouterr() == ("", "Error: take.bvh: the file is empty.\n")
