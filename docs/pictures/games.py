"""The playground's scripted run, with several of its moments in one picture."""

import math
import runpy
import sys
from pathlib import Path

from PIL import Image

import animengine as ae

MOMENTS = (22, 72, 118, 160, 195, 238)  # Frames.


def main(folder: Path) -> None:
    playground = runpy.run_path(str(Path(__file__).parents[2] / "demos" / "playground.py"))
    game = playground["Game"](ae.builtin_character())
    moments = []
    for frame, (shown, _) in enumerate(playground["scripted"](game)):
        if frame in MOMENTS:
            moments.append((game.animator.pose, game.animator.transform))
        if frame == MOMENTS[2]:
            scene, ball = shown, len(moments) - 1
    for pose, transform in moments[:ball] + moments[ball + 1 :]:
        scene.add(game.hero, pose, transform=transform)
    camera = ae.Camera(target=(6.9, 1.05, 0), distance=15, yaw=0.5, pitch=0.2, field_of_view=math.radians(16))
    with ae.Renderer() as renderer:
        pixels = renderer.image(scene, camera, size=(1500, 480))
    Image.fromarray(pixels[..., :3]).save(folder / "playground.png", optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
