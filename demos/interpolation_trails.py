"""A brick tumbles between two keys, by three interpolations. The dots are equal steps of time.

slerp moves it in a straight line while it turns. ScLERP makes one screw motion of the two, so the brick
follows a helix at an even speed. DLB keeps close to that helix, but hurries through the middle.

    python demos/interpolation_trails.py [--output trails.png | trails.gif | trails.mp4]
"""

import argparse
from collections.abc import Iterable
from pathlib import Path

import av
import numpy as np
from PIL import Image, ImageDraw, ImageFont

import animengine as ae
from animengine.math import dualquat

MODES = {
    "slerp": ("a straight line", (0.0, 0.45, 0.70)),
    "sclerp": ("a helix, in even steps", (0.84, 0.37, 0.0)),
    "dlb": ("along that helix, in uneven steps", (0.72, 0.22, 0.55)),
}
START = np.array([-0.75, 0.3, 0.0])
AXIS, ON_AXIS = np.array([0.0, 0.0, -1.0]), np.array([0.0, 0.3, 0.0])
TURN, SLIDE = np.radians(172), 0.9
STEPS = 12
PANE = (480, 400)
CAMERA = ae.Camera(target=(0.0, 0.55, -0.4), distance=3.6, yaw=0.2, pitch=0.22)
FPS = 20


def tumbling_brick() -> ae.Character:
    """One joint, and a clip of two keys a second apart."""
    skeleton = ae.Skeleton(["brick"], [-1], [START])
    # Each side has its own four corners, so that the edges are sharp.
    top = np.array([(-1, -1, 1), (1, -1, 1), (1, 1, 1), (-1, 1, 1)])
    corners = np.vstack([np.roll(top * flip, n, axis=1) for n in range(3) for flip in (1, (1, -1, -1))])
    faces = (4 * np.arange(6)[:, None] + (0, 1, 2, 0, 2, 3)).reshape(-1, 3)
    mesh = ae.Mesh(corners * (0.13, 0.035, 0.08), faces)

    screw = dualquat.from_screw(AXIS, ON_AXIS, [0.0, TURN], [0.0, SLIDE])
    rotations, _ = dualquat.to_rigid(screw)
    places = dualquat.transform_points(screw, START)
    clip = ae.Clip.from_frames(skeleton, rotations[:, None], translations=places[:, None], frame_time=1.0)
    return ae.Character(skeleton, clips=[clip], mesh=mesh)


def scene_at(brick: ae.Character, mode: str, time: float) -> ae.Scene:
    clip, color, scene = brick.clips[0], MODES[mode][1], ae.Scene(tile=0.25)
    steps = np.linspace(0.0, 1.0, STEPS + 1)
    steps = steps[steps <= time]
    for step in steps[::3]:
        scene.add(brick, clip.sample(step, interpolation=mode), tint=(*color, 0.3))
    scene.add(brick, clip.sample(time, interpolation=mode), tint=color)

    trail = clip.sample(np.linspace(0.0, time, 64), interpolation=mode).world_positions()[:, 0]
    dots = clip.sample(steps, interpolation=mode).world_positions()[:, 0]
    if mode != "slerp":  # The screw's axis, with a spoke to each dot.
        scene.add_lines(ON_AXIS - 0.3 * AXIS, ON_AXIS + (SLIDE + 0.3) * AXIS, color=(0.25, 0.27, 0.32))
        scene.add_lines(
            ON_AXIS + np.outer((dots - ON_AXIS) @ AXIS, AXIS), dots, color=(*color, 0.45), width=1.5
        )
    scene.add_lines(trail[:-1], trail[1:], color=color, width=3.0, on_top=True)
    scene.add_lines(dots, dots, color=(1.0, 1.0, 1.0), width=13.0, on_top=True)
    scene.add_lines(dots, dots, color=color, width=9.0, on_top=True)
    return scene


def picture(renderer: ae.Renderer, brick: ae.Character, time: float) -> Image.Image:
    panes = [renderer.image(scene_at(brick, mode, time), CAMERA, size=PANE) for mode in MODES]
    image = Image.fromarray(np.hstack(panes)[..., :3])
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(20)
    for index, (mode, (caption, _)) in enumerate(MODES.items()):
        pen.text((PANE[0] * (index + 0.5), 28), f"{mode}: {caption}", "#181d27", font, anchor="mm")
        if index:
            pen.line([(PANE[0] * index, 0), (PANE[0] * index, PANE[1])], "white", 2)
    return image


def write_mp4(path: Path, images: Iterable[Image.Image]) -> None:
    with av.open(str(path), "w") as film:
        stream = film.add_stream("h264", rate=FPS)
        stream.width, stream.height = PANE[0] * len(MODES), PANE[1]
        for image in images:
            film.mux(stream.encode(av.VideoFrame.from_ndarray(np.asarray(image), "rgb24")))
        film.mux(stream.encode())


def write(path: Path) -> None:
    brick, suffix = tumbling_brick(), path.suffix.lower()
    times = [1.0] if suffix == ".png" else np.linspace(0.0, 1.0, 2 * FPS + 1).tolist()
    with ae.Renderer() as renderer:
        images = [picture(renderer, brick, time) for time in times]
    path.parent.mkdir(parents=True, exist_ok=True)
    if suffix == ".png":
        images[0].save(path)
        return
    images += images[-1:] * FPS  # Hold the finished trails for a second.
    if suffix == ".gif":
        images[0].save(path, save_all=True, append_images=images[1:], duration=1000 // FPS, loop=0)
    else:
        write_mp4(path, images)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("-o", "--output", type=Path, default=Path("interpolation_trails.png"), metavar="FILE")
    output = parser.parse_args().output
    if output.suffix.lower() not in (".png", ".gif", ".mp4"):
        parser.error("the output must be a .png, .gif or .mp4")
    write(output)
    print(output)
