"""The real window under Xvfb, with real key presses and mouse events."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageGrab

import animengine as ae
from tests.rendering.puppets import extent, is_red, pillar
from tests.viewer.sessions import wait_until

PLAY = [sys.executable, "-m", "animengine", "play"]
SIZE = (640, 480)
SCENE = np.s_[39:396, 248:640]  # Of a window of that size with its panels.


class Driver:
    def __init__(self, process, environment):
        self.process, self._environment = process, environment
        self.id = wait_until(
            lambda: self.do("search", "--onlyvisible", "--name", r"\| animengine"), "a window"
        )
        self.do("windowmove", self.id, 0, 0, "windowfocus", "--sync", self.id, "mousemove", 1500, 900)

    def do(self, *words):
        assert self.process.poll() is None, self.process.stderr.read()
        command = ["xdotool", *map(str, words)]
        return subprocess.run(command, env=self._environment, capture_output=True, text=True).stdout.strip()

    def click(self, x, y):
        self.do("mousemove", round(x), round(y), "click", 1)

    def drag(self, start, end, button=1):
        halfway = np.add(start, end) // 2
        self.do("mousemove", *start, "mousedown", button, "mousemove", *halfway)
        self.do("mousemove", *end, "mouseup", button)

    def title(self):
        return self.do("getwindowname", self.id)

    def expect_title(self, words):
        wait_until(lambda: words in self.title(), lambda: f"{words!r} in {self.title()!r}")

    def picture(self):
        return np.asarray(ImageGrab.grab((0, 0, *SIZE), xdisplay=self._environment["DISPLAY"])).astype(int)

    def expect(self, test, what):
        wait_until(lambda: self.do("version") and test(self.picture()), what)

    def quit(self):
        self.do("key", "q")
        assert self.process.wait(120) == 0 and "Traceback" not in self.process.stderr.read()


@contextmanager
def playing(display, folder, *arguments):
    command = [*PLAY, "--size", "{}x{}".format(*SIZE), *arguments]
    debugging = {**display, "ANIMENGINE_DEBUG": "1"}
    with subprocess.Popen(command, env=debugging, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield Driver(process, display)
        finally:
            process.kill()


@pytest.fixture
def folder(tmp_path):
    ae.save(pillar(names=("base", "100%s ##middle", "верх")), tmp_path / "pillar.glb")
    return tmp_path


def width_at_waist(pixels):
    widths = is_red(pixels).sum(axis=1)
    widths = widths[widths > 0][15:-15]
    return widths.min() / widths.max() if len(widths) else np.nan


def box(pixels):
    """The pillar's left, top, right and bottom, in pixels."""
    red = is_red(pixels)
    return np.multiply(extent(red), red.shape[::-1] * 2) if red.any() else np.full(4, np.nan)


def cpu_seconds(process):
    user, system = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def test_keys_and_the_mouse_in_the_scene(display, folder):
    with playing(display, folder, "pillar.glb", "--time", "1", "--no-panels", "--pitch", "0") as window:
        window.expect_title("pillar.glb: twist | lbs | slerp | paused at frame 30")
        window.expect(lambda pixels: width_at_waist(pixels) < 0.2, "the candy wrapper")
        window.do("key", "d", "i")
        window.expect_title("| dqs | sclerp |")
        window.expect(lambda pixels: width_at_waist(pixels) > 0.85, "a round tube")

        before = box(window.picture())
        window.drag((100, 100), (200, 100), button=3)
        window.expect(lambda pixels: abs(box(pixels)[0] - before[0] - 100) < 6, "a pan")
        window.do("click", "--repeat", 4, 5)
        window.expect(lambda pixels: np.ptp(box(pixels)[1::2]) < 0.67 * np.ptp(before[1::2]), "a zoom")
        window.drag((100, 100), (100, 330))
        window.expect(lambda pixels: np.ptp(box(pixels)[1::2]) < 0.35 * np.ptp(before[1::2]), "an orbit")
        window.do("key", "1", "s")
        window.expect(lambda pixels: (pixels[100:380, 320].max(axis=1) < 90).mean() > 0.9, "the skeleton")

        window.do("key", "Left", "F12")
        window.expect_title("paused at frame 29")
        wait_until((folder / "twist-29.png").exists, "a screenshot")
        assert Image.open(folder / "twist-29.png").size == SIZE

        def rests():
            start = cpu_seconds(window.process)
            time.sleep(1)
            return cpu_seconds(window.process) - start < 0.03

        wait_until(rests, "the paused window to rest")
        window.do("key", "space")
        wait_until(lambda: "paused" not in window.title())
        window.expect(lambda pixels, first=window.picture(): not np.array_equal(pixels, first), "motion")  # noqa: B008
        window.quit()
    assert sorted(path.name for path in folder.iterdir()) == ["pillar.glb", "twist-29.png"]


def test_the_panels_and_the_file_dialog(display, folder):
    (folder / "bad.bvh").write_text("HIERARCHY\nnonsense")
    ae.save(pillar(frames=61), folder / "long.glb")

    def type_into_dialog(key, text):
        def is_open(pixels):
            return pixels[200, 600].max() < 60

        window.expect(lambda pixels: not is_open(pixels), "no dialog")
        window.do("key", key)
        window.expect(is_open, "the dialog")
        window.click(300, 390)
        window.do("key", "ctrl+a")
        window.do("type", text)
        window.do("key", "Return")

    with playing(display, folder, "pillar.glb", "--time", "0", "--view", "front") as window:
        window.click(100, 199)
        window.expect_title("pillar.glb: sway")
        window.click(28 + 594 / 2, 410)
        window.expect_title("paused at frame 15")

        window.click(444, 217)  # On the middle joint, which gets a pink mark.
        window.expect(lambda pixels: (np.abs(pixels[SCENE] - (255, 51, 140)).max(axis=2) < 4).any(), "a mark")

        type_into_dialog("ctrl+o", "bad.bvh")
        window.expect(lambda pixels: is_red(pixels[330:390, 520:625]).sum() > 50, "the error")
        assert window.title().startswith("pillar.glb")
        type_into_dialog("ctrl+o", "long.glb")
        window.expect_title("long.glb: twist")
        type_into_dialog("ctrl+e", "out.bvh")
        wait_until((folder / "out.bvh").exists, "the export")
        assert ae.load(folder / "out.bvh").clips[0].frame_count == 61

        # Every panel, in a wide window and then in a tiny one.
        window.do("key", "v", "c", "n", "h", "windowsize", window.id, 1200, 700)
        window.expect_title("lbs,dqs")
        window.do("windowsize", window.id, 320, 240, "key", "ctrl+w")
        wait_until(lambda: window.title() == "animengine")
        window.quit()


TWICE = """
import gc, moderngl, pyglet, animengine as ae
pyglet.options.shadow_window = False
from animengine.rendering.buffers import MeshBuffers

def script():
    (window,) = pyglet.app.windows
    buffers = lambda: sum(isinstance(each, MeshBuffers) for each in gc.get_objects())
    while not window.caption.startswith("pillar.glb"): yield
    window.dispatch_event("on_file_drop", 0, 0, ["other.glb"])
    while not window.caption.startswith("pillar.glb, other.glb"): yield
    assert buffers() == 2
    for left in (1, 0):
        for event in ("on_key_press", "on_key_release"):
            for key in (pyglet.window.key.LCTRL, pyglet.window.key.W):
                window.dispatch_event(event, key, pyglet.window.key.MOD_CTRL)
        while buffers() > left: yield
    window.dispatch_event("on_close")

gc.disable()  # Freeing must not wait for a collection.
with ae.Renderer() as renderer:
    sky = renderer.image(ae.Scene(), ae.Camera(), size=(8, 8))
    for _ in range(2):
        steps = script()
        step = lambda _: next(steps, None)
        pyglet.clock.schedule_interval(step, 0.2)
        ae.play("pillar.glb", size=(320, 240), time=0)
        pyglet.clock.unschedule(step)
        assert (renderer.image(ae.Scene(), ae.Camera(), size=(8, 8)) == sky).all()
print("played twice")
"""


def test_play_runs_twice_beside_a_renderer_takes_drops_and_frees_closed_files(display, folder):
    ae.save(pillar(), folder / "other.glb")
    command = [sys.executable, "-c", TWICE]
    done = subprocess.run(command, env=display, cwd=folder, capture_output=True, text=True, timeout=240)
    assert (done.returncode, done.stdout, done.stderr) == (0, "played twice\n", "")


@pytest.mark.parametrize(
    ("changes", "file", "words"),
    [
        ({"DISPLAY": ""}, "pillar.glb", ("no display", "animengine render")),
        ({"MESA_GL_VERSION_OVERRIDE": "2.1"}, "pillar.glb", ("OpenGL 3.3", "driver")),
        ({}, "missing.bvh", ("missing.bvh",)),
    ],
)
def test_what_is_lacking_is_said_in_one_line(display, folder, changes, file, words):
    done = subprocess.run(
        [*PLAY, file], env=display | changes, cwd=folder, capture_output=True, text=True, timeout=240
    )
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1
    assert all(each in done.stderr for each in words)
