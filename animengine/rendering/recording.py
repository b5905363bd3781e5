"""Writing a game's frames to a picture or a film, with no display."""

import math
from collections.abc import Iterable
from copy import copy
from os import PathLike
from pathlib import Path

from animengine.rendering.encoding import write_film, write_picture
from animengine.rendering.renderer import Pixels, Renderer, View
from animengine.rendering.scene import Scene
from animengine.rendering.suffixes import FILM_SUFFIXES, checked_suffix


def record(
    frames: Iterable[tuple[Scene, View]],
    path: str | PathLike[str],
    *,
    fps: float = 30.0,
    size: tuple[int, int] = (960, 540),
) -> None:
    """Draws pairs of a scene and a camera into an .mp4, .gif or .webm, or the last of them into a .png."""
    is_film = checked_suffix(path := Path(path)) in FILM_SUFFIXES
    if not 0 < fps < math.inf:
        raise ValueError(f"The frame rate must be a positive number of frames a second, not {fps}.")
    kept: list[tuple[Scene, View]] = []  # Scenes are small, and a GIF's palette needs them out of order.
    for scene, camera in frames:
        still = copy(scene)  # The caller may go on to change it.
        still.figures, still.lines = list(scene.figures), list(scene.lines)
        kept[len(kept) if is_film else 0 :] = [(still, camera)]
    if not kept:
        raise ValueError(f"There are no frames to write to {path.name!r}.")
    with Renderer() as renderer:

        def picture(index: int) -> Pixels:
            return renderer.image(*kept[index], size=size)

        if is_film:
            write_film(path, picture, len(kept), fps)
        else:
            write_picture(path, picture(0))
