"""`animengine render`, and the flags that it shares with `play`."""

import math
from dataclasses import fields

import numpy as np
import pytest
from PIL import Image

import animengine as ae
from animengine.cli import app, main
from animengine.rendering.settings import Settings
from tests.rendering.puppets import is_red, pillar

pytestmark = pytest.mark.usefixtures("renderer")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ae.save(pillar(), "data/pillar.glb")


def render(words):
    return main(["render", "--size", "120x90", *words.split()])


def pixels(path):
    return np.asarray(Image.open(path))


@pytest.mark.parametrize("command", ["play", "render"])
def test_every_setting_is_a_flag_of_the_same_name(command):
    flags = {flag for each in app.commands[command].params for flag in each.opts}
    assert {"--" + each.name.replace("_", "-") for each in fields(Settings)} <= flags


def test_flags_in_degrees_mean_what_keywords_in_radians_do(capsys):
    assert render("data/pillar.glb -o a.png --clip 1 --yaw 0 --pitch 30 --turn middle=0,0,45 --no-floor") == 0
    assert capsys.readouterr().out == "a.png\n"
    turn = {"middle": (0, 0, math.pi / 4)}
    same = {"clip": "sway", "yaw": 0.0, "pitch": math.radians(30), "turn": turn, "floor": False}
    assert np.array_equal(
        pixels("a.png"), pixels(ae.render("data/pillar.glb", "b.png", size=(120, 90), **same))
    )


def test_several_files_stand_side_by_side():
    assert render("data/pillar.glb data/pillar.glb -o a.png --view front") == 0
    assert np.count_nonzero(np.diff(is_red(pixels("a.png"))[70])) == 4


def test_a_film_reports_its_progress(capsys):
    assert render("data/pillar.glb -o a.gif --fps 3") == 0
    assert "4 of 4 frames" in capsys.readouterr().err


def test_a_folder_keeps_its_tree_survives_a_bad_file_and_resumes(tmp_path, capsys):
    ae.save(pillar(), "data/more/other.glb")
    (tmp_path / "data/bad.bvh").write_text("HIERARCHY\nnonsense")
    assert render("data -o out --to png --workers 2") == 1
    assert is_red(pixels("out/pillar.png")).any() and is_red(pixels("out/more/other.png")).any()
    assert "bad.bvh" in capsys.readouterr().err
    render("data -o out --to png --workers 1")
    assert "2 skipped" in capsys.readouterr().out


def test_onto_shows_the_clips_motion_on_the_other_character(mannequin):
    ae.save(mannequin.clips["jump"], "jump.bvh")
    green = ae.Material(color=(0.0, 0.8, 0.0, 1.0))
    mesh = mannequin.mesh.replace(parts=[mannequin.mesh.parts[0]._replace(material=green)])
    ae.save(mannequin.replace(mesh=mesh, clips=[]), "green.glb")
    assert render("jump.bvh --onto green.glb --time 0.9 -o a.png") == 0
    own = is_red(pixels(ae.render(mannequin, "b.png", clip="jump", time=0.9, size=(120, 90))))
    moved = is_red(pixels("a.png")[..., [1, 0, 2]])
    assert (own & moved).sum() / (own | moved).sum() > 0.7


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("-o a.jpg", 2, "Cannot write"),
        ("data -o a.png", 2, "folder"),
        ("-o a.png --skinning dsq", 2, "dqs"),
        ("-o a.png --turn middle=1,2", 2, "three angles"),
        ("-o a.mp4 --transparent", 2, "transparent"),
        ("-o a.png --map joints.json", 2, "--onto"),
        ("data/pillar.glb -o a.png --clip swey", 1, "sway"),
        ("missing.bvh -o a.png", 1, "missing.bvh"),
    ],
)
def test_mistakes_get_a_status_and_a_cause(capsys, words, status, message):
    assert render(words) == status
    assert message in capsys.readouterr().err
