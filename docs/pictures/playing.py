"""The pictures of docs/playing.md, and the README's walk. The screenshot needs Xvfb and xdotool."""

import math
import os
import subprocess
import sys
import time
from pathlib import Path

from PIL import Image, ImageGrab

import animengine as ae
from benchmarks.display import virtual_display

WINDOW = (1280, 720)
FLAGS = "--clip run --time 0.2 --skinning lbs,dqs --heatmap thickness --yaw 55 --joint RightLeg"


def main(folder: Path) -> None:
    hero = ae.builtin_character()
    ae.render(hero, folder / "walk.gif", size=(640, 400), yaw=math.radians(50))
    ae.render(
        hero, folder / "contact-sheet.png", clip="jump", sheet=8, yaw=math.radians(60), size=(1280, 300)
    )
    screenshot().save(folder / "viewer.png", optimize=True)


def screenshot() -> Image.Image:
    with virtual_display(WINDOW) as display:
        return photograph_viewer(display)


def photograph_viewer(display: str) -> Image.Image:
    environment = {**os.environ, "DISPLAY": display}
    command = [sys.executable, "-m", "animengine", "play", *FLAGS.split()]
    with subprocess.Popen(command, env=environment) as viewer:
        try:
            wait = ["xdotool", "search", "--sync", "--name", "paused"]
            subprocess.run(wait, env=environment, check=True, timeout=300, stdout=subprocess.DEVNULL)
            before, now = None, ImageGrab.grab(xdisplay=display)
            while before != now:  # The foot contacts come a moment after the figure.
                time.sleep(3)
                before, now = now, ImageGrab.grab(xdisplay=display)
            return now
        finally:
            viewer.terminate()
