import json

import numpy as np
import pytest
import trimesh

import animengine as ae
from animengine.cli import main
from tests.rigging.autorig.shapes import ball


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mesh = ae.builtin_character().mesh
    trimesh.Trimesh(mesh.positions, mesh.faces, process=False).export("body.ply")


def test_fitted_joints_can_be_saved_edited_and_given_back(tmp_path, capsys):
    assert main(["rig", "body.ply", "-o", "a.glb", "--save-joints", "joints.json"]) == 0
    printed = capsys.readouterr()
    assert printed.out.split() == ["a.glb", "joints.json"]
    assert "Rigging" in printed.err
    joints = json.loads((tmp_path / "joints.json").read_text())
    joints["positions"]["LeftLeg"][1] += 0.05
    (tmp_path / "joints.json").write_text(json.dumps(joints))
    assert main(["rig", "body.ply", "-o", "b.glb", "--joints", "joints.json"]) == 0
    a, b = ae.load("a.glb").skeleton, ae.load("b.glb").skeleton
    expected = a.rest.world_positions().copy()
    expected[a.index("LeftLeg"), 1] += 0.05
    assert np.allclose(b.rest.world_positions(), expected, atol=1e-5)


def test_a_skeleton_and_its_clips_come_from_another_file():
    hero = ae.builtin_character()
    ae.save(hero.replace(clips=hero.clips[:1]), "hero.glb")
    assert main(["rig", "body.ply", "--skeleton", "hero.glb", "-o", "out.glb"]) == 0
    rigged = ae.load("out.glb")
    assert rigged.clips.names == ("walk",)
    gaps = ae.skin(rigged, rigged.clips[0].sample(0.3)) - ae.skin(hero, hero.clips[0].sample(0.3))
    assert np.abs(gaps).max() < 0.05


def test_a_refusal_writes_nothing(tmp_path, capsys):
    trimesh.Trimesh(*ball(1, (0, 0, 0))).export("ball.ply")
    assert main(["rig", "ball.ply", "-o", "out.glb"]) == 1
    assert "does not look like a humanoid" in capsys.readouterr().err
    assert not (tmp_path / "out.glb").exists()


@pytest.mark.parametrize(
    "flags", ["-o out.obj", "-o out.glb --save-joints body.ply", "-o out.glb --skeleton a.bvh --refit"]
)
def test_usage_errors(flags):
    assert main(["rig", "body.ply", *flags.split()]) == 2
