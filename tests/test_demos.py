"""Every demo runs with no display, and the playground also under real key presses."""

import ast
import runpy
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageGrab

import animengine as ae
from tests.runtime.games import in_centimetres_with_z_up

FOLDER = Path(__file__).parents[1] / "demos"
DEMOS = sorted(path.name for path in FOLDER.glob("[!_]*.py"))
RELEASE = ("keyup", "d", "keyup", "w", "keyup", "Shift_L")
PATIENCE = 180  # Seconds. The first run compiles kernels.


def picture_from(demo, folder, monkeypatch, *arguments):
    """Runs in this process, which already has the built-in character and the kernels."""
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setattr(sys, "argv", [demo, *arguments, "--output", str(folder / "out.png")])
    runpy.run_path(str(FOLDER / demo), run_name="__main__")
    return np.asarray(Image.open(folder / "out.png").convert("RGB"), dtype=int)


def colourful(pixels):
    """The share of the picture that is neither sky nor floor, which are greys."""
    return (np.ptp(pixels, axis=-1) > 45).mean()


@pytest.mark.usefixtures("renderer")
@pytest.mark.parametrize("demo", DEMOS)
def test_a_demo_draws_something(demo, tmp_path, monkeypatch):
    pixels = picture_from(demo, tmp_path, monkeypatch)
    assert min(pixels.shape[:2]) >= 200
    assert 0.003 < colourful(pixels) < 0.95


@pytest.mark.usefixtures("renderer")
def test_a_demo_takes_a_file_in_other_units_and_axes(mannequin, tmp_path, monkeypatch):
    ae.save(in_centimetres_with_z_up(mannequin.replace(clips=mannequin.clips[:1])), tmp_path / "other.bvh")
    own = picture_from("minimal.py", tmp_path, monkeypatch)
    other = picture_from("minimal.py", tmp_path, monkeypatch, str(tmp_path / "other.bvh"))
    figures = [np.ptp(pixels, axis=-1) > 45 for pixels in (own, other)]
    assert np.logical_and(*figures).sum() > 0.6 * np.logical_or(*figures).sum()


@pytest.mark.parametrize("demo", DEMOS)
def test_a_demo_uses_only_the_public_interface(demo):
    for node in ast.walk(ast.parse((FOLDER / demo).read_text(encoding="utf-8"))):
        modules = [each.name for each in node.names] if isinstance(node, ast.Import) else []
        for module in [node.module] if isinstance(node, ast.ImportFrom) else modules:
            package, *inner = module.split(".")
            assert package != "animengine" or not inner or inner[0] in ae.__all__


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.03)
    return result


@contextmanager
def opened(demo, display):
    """Gives a function that runs xdotool, and the demo's window, which has the focus."""
    with subprocess.Popen([sys.executable, FOLDER / demo], env=display) as process:

        def xdotool(*arguments):
            assert process.poll() is None, "The demo has ended."
            command = ["xdotool", *map(str, arguments)]
            return subprocess.run(command, env=display, capture_output=True, text=True).stdout.strip()

        try:
            window = wait_for(
                lambda: xdotool("search", "--onlyvisible", "--name", Path(demo).stem), "a window"
            )
            xdotool("windowmove", window, 0, 0, "windowfocus", window)
            yield xdotool, window
            subprocess.run(["xdotool", *RELEASE, "key", "Escape"], env=display, check=True)
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()
            subprocess.run(["xdotool", *RELEASE], env=display, check=False)


def test_the_minimal_program_walks_on_a_key(display):
    with opened("minimal.py", display) as (xdotool, window):
        xdotool("windowsize", window, 320, 240)

        def figure_width():
            pixels = np.asarray(ImageGrab.grab((0, 0, 320, 240), xdisplay=display["DISPLAY"]), dtype=int)
            columns = np.flatnonzero((pixels[165:, :, 0] - pixels[165:, :, 2] > 60).any(axis=0))
            return np.ptp(columns) if len(columns) else 0

        wait_for(lambda: 5 < figure_width() < 30, "two legs side by side")
        xdotool("keydown", "d")
        wait_for(lambda: figure_width() > 50, "a stride, seen from the side")


def test_the_playground_is_played_with_keys(display):
    with opened("playground.py", display) as (xdotool, window):

        def shows(text):
            wait_for(lambda: text in xdotool("getwindowname", window), repr(text))

        def position():
            return [float(each) for each in xdotool("getwindowname", window).split()[-3:]]

        def help_bar_is_at_the_bottom():
            pixels = np.asarray(ImageGrab.grab((0, 0, 480, 300), xdisplay=display["DISPLAY"]), dtype=int)
            bar, above = pixels[-26:, :, :3], pixels[:-30, :, :3]
            lettered = 0.01 < (bar.min(axis=-1) > 200).mean() < 0.3
            figure = (above[..., 0] - above[..., 2] > 60)[:, 220:260].mean() > 0.05
            return np.median(bar) < 100 < np.median(above) and lettered and figure

        shows("move, arm down")
        xdotool("windowsize", window, 480, 300)
        wait_for(help_bar_is_at_the_bottom, "pyglet's shapes and text over the scene, at the new size")
        xdotool("key", "space")
        shows("jump")
        shows("move")
        xdotool("keydown", "d", "key", "e")
        shows("move, arm wave")
        wait_for(lambda: position()[0] > 2.5, "the walk up the ramp")
        x, y, z = position()
        assert y == pytest.approx(min(0.1875 * (x - 1), 0.75), abs=0.11) and abs(z) < 0.5
        xdotool("keyup", "d", "keydown", "Shift_L", "keydown", "w")
        wait_for(lambda: position()[2] < -3 and position()[1] == 0, "the run off the side")
