import json

import pytest
from PIL import Image

import animengine as ae
from animengine.analysis.scenes import scene_character
from animengine.cli import main
from tests.report.test_compare import limb


@pytest.fixture
def file(tmp_path):
    ae.save(limb(), tmp_path / "limb.glb")
    return str(tmp_path / "limb.glb")


def test_json_goes_to_standard_output_and_progress_does_not(file, capsys):
    assert main(["compare", file, "--json", "--methods", "dqs,lbs", "--clip", "0"]) == 0
    printed = capsys.readouterr()
    data = json.loads(printed.out)
    assert (list(data["methods"]), data["against"]) == (["dqs", "lbs"], "dqs")
    assert data["methods"]["lbs"]["collapse"]["worst"]["joint"] == "end"
    assert "Measuring" in printed.err


def test_a_report_that_cannot_be_written_fails_before_it_is_drawn(file, capsys):
    assert main(["compare", file, "--methods", "lbs", "-o", f"{file}/report.html"]) == 1
    assert "Drawing" not in capsys.readouterr().err


def test_the_default_is_the_range_of_motion(capsys):
    assert main(["compare", "--methods", "lbs", "--frames", "3"]) == 0
    assert "mannequin, range_of_motion" in capsys.readouterr().out


@pytest.mark.usefixtures("renderer")
def test_a_scene_as_a_picture(tmp_path, capsys):
    flags = ["--scene=twist", "--methods=lbs,dqs", "--frames=3", "--size=300x200", "--heatmap=none"]
    assert main(["compare", *flags, "-o", str(tmp_path / "twist.png")]) == 0
    assert "Collapse" in capsys.readouterr().out
    assert Image.open(tmp_path / "twist.png").size == (300, 200)


def test_interpolation(tmp_path, capsys):
    assert main(["compare", "--interpolation", "--every", "3", "--json", "-o", str(tmp_path / "c.png")]) == 0
    data = json.loads(capsys.readouterr().out)
    errors = {mode: each["mean_error"] for mode, each in data["modes"].items()}
    assert (data["version"], data["every"]) == (1, 3)
    assert errors["cubic"] < errors["slerp"] < errors["step"]
    assert Image.open(tmp_path / "c.png").format == "PNG"


def test_onto_measures_the_other_characters_skin(mannequin, tmp_path, capsys):
    names = [f"rig:{name}" for name in mannequin.skeleton.names]
    ae.save(
        ae.Character(mannequin.skeleton.replace(names=names), mesh=mannequin.mesh), tmp_path / "other.glb"
    )
    flags = ["--clip", "wave", "--methods", "lbs", "--frames", "3", "--json"]
    assert main(["compare", "--onto", str(tmp_path / "other.glb"), *flags]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["clip"] == "wave"
    assert data["methods"]["lbs"]["collapse"]["worst"]["joint"].startswith("rig:")


def test_reweight_smooths_rigid_weights(tmp_path, capsys):
    made = scene_character("bend")
    rigid = made.mesh.replace(joints=made.mesh.joints[:, :1], weights=made.mesh.weights[:, :1])
    file, stretches = tmp_path / "rigid.glb", []
    ae.save(made.replace(mesh=rigid), file)
    for flags in [], ["--reweight"]:
        assert main(["compare", str(file), "--json", "--methods=lbs", "--frames=3", *flags]) == 0
        stretches.append(json.loads(capsys.readouterr().out)["methods"]["lbs"]["stretch"]["worst"]["value"])
    assert stretches[1] < stretches[0] / 3


@pytest.mark.parametrize(
    ("flags", "blamed"),
    [
        ("--methods lbs,dq", "--methods"),
        ("--scene twister", "--scene"),
        ("walk.bvh --scene twist", "--scene"),
        ("-o report.pdf", "--output"),
        ("--interpolation -o film.mp4", "--output"),
        ("--interpolation --methods lbs", "--methods"),
        ("--every 3", "--every"),
        ("--heatmap bulge", "--heatmap"),
        ("--heatmap bulgy -o a.png", "--heatmap"),
        ("--time 1 -o a.gif", "--time"),
        ("--frames 0", "--frames"),
    ],
)
def test_usage_errors_name_the_flag(flags, blamed, capsys):
    assert main(["compare", *flags.split()]) == 2
    assert blamed in capsys.readouterr().err


def test_a_missing_clip_is_a_failed_job(file, capsys):
    assert main(["compare", file, "--clip", "run"]) == 1
    assert "no clip named 'run'" in capsys.readouterr().err
