"""`render`: a character's clip as a picture or a film, with no display."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from animengine.rendering.encoding import STILL_SUFFIXES, Progress, checked_suffix, write_film, write_picture
from animengine.rendering.renderer import Pixels, Renderer
from animengine.rendering.settings import Settings
from animengine.rendering.show import Show
from animengine.skinning.character import Character


def render(
    character: Character | Sequence[Character],
    path: str | os.PathLike[str],
    *,
    time: float | None = None,
    size: tuple[int, int] = (960, 720),
    fps: float | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Path:
    """Write a .png of one moment, or a .gif, .mp4 or .webm of the clip."""
    path = Path(path)
    suffix = checked_suffix(path)
    show = Show(
        [character] if isinstance(character, Character) else character, Settings().replace(**settings)
    )
    count = len(show.settings.skinning)
    pane_size = (size[0] // count, size[1])
    camera = show.camera(0.0, pane_size[0] / pane_size[1])
    with Renderer() as renderer:

        def picture(time: float) -> Pixels:
            aimed = camera.looking_at(show.focus(time))
            return np.hstack([renderer.image(pane.scene, aimed, size=pane_size) for pane in show.panes(time)])

        if suffix in STILL_SUFFIXES:
            write_picture(path, picture(show.clip.duration / 2 if time is None else time))
        else:
            rate = fps or 25.0
            frames = max(math.ceil(show.clip.duration * rate), 1)
            write_film(path, lambda index: picture(index / rate), frames, rate, progress=progress)
    return path
