"""What importing and installing the package brings with it."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import animengine as ae

ROOT = Path(__file__).parent.parent
GRAPHICS = {"moderngl", "pyglet", "OpenGL", "imgui_bundle", "trimesh", "av", "matplotlib"}


def output_of(program, **options):
    return subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True, **options
    ).stdout


@pytest.mark.parametrize(
    ("program", "unwanted"),
    [
        ("import animengine", GRAPHICS | {"numba"}),
        ("from animengine.cli import main; main(['--help']); main(['play', '--help'])", GRAPHICS | {"numba"}),
        ("from animengine.cli import main; main(['play', 'missing.bvh'])", GRAPHICS | {"numba", "rich"}),
        ("import animengine as ae; ae.add_body(ae.builtin_character())", GRAPHICS | {"scipy.sparse"}),
        ("import animengine as ae; ae.load, ae.skin, ae.Crowd, ae.Animator, ae.retarget", GRAPHICS),
    ],
)
def test_heavy_libraries_wait_until_they_are_needed(program, unwanted):
    loaded = output_of(f"{program}\nimport sys; print(*sys.modules)").splitlines()[-1].split()
    assert "animengine" in loaded
    assert unwanted.isdisjoint(loaded)


@pytest.mark.parametrize("name", ae.__all__)
def test_every_public_name_is_there_and_documented(name):
    assert getattr(ae, name).__doc__


def test_the_wheel_carries_its_shaders_clips_and_styles(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    program = "from animengine._resources import *; print(SHADERS, CLIPS, sep='\\n')"
    shaders, clips = map(Path, output_of(program, cwd=tmp_path).splitlines())
    for installed, source in ((shaders, ROOT / "shaders"), (clips, ROOT / "assets" / "clips")):
        assert installed.is_relative_to(tmp_path)
        assert {path.name for path in installed.rglob("*")} == {path.name for path in source.rglob("*")}
    assert (clips.parent / "body.npz").is_file()
    assert (tmp_path / "animengine" / "report" / "style.css").is_file()
