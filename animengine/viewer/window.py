"""`play`: the viewer. pyglet and imgui are loaded only once a window is wanted."""

import errno
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from animengine.rendering.opening import Opener, Source, Subject, sources
from animengine.rendering.settings import Settings

_SIZE = (1280, 720)


def play(
    character: Subject | Iterable[Subject] | None = None,
    *,
    time: float | None = None,
    size: tuple[int, int] | None = None,
    panels: bool = True,
    onto: Subject | None = None,
    **settings: Any,
) -> None:
    """Play in a window, and return when it is closed. H lists the keys there.

    `character` is a character, a clip, a file or a folder, or a list of them to stand side by side. By
    default it is the built-in character. With `time`, in seconds, the window opens paused there. `onto`
    is a character to put the motion on. The other keywords are the command line's flags, such as `clip="run"`
    or `skinning="lbs,dqs"`, with angles in radians.

    Raises `SetupError` if there is no display or no OpenGL 3.3.
    """
    opener = Opener.putting_onto(onto)
    run(sources(character), opener, Settings().replace(**settings), time=time, size=size, panels=panels)


def run(
    shown: Sequence[Source],
    opener: Opener,
    settings: Settings,
    *,
    time: float | None,
    size: tuple[int, int] | None,
    panels: bool,
) -> None:
    if time is not None and not math.isfinite(time):
        raise ValueError(f"The time must be a finite number, not {time}.")
    if size is not None and (len(size) != 2 or min(size) < 1):
        raise ValueError(f"A size is a width and a height in pixels, as (1280, 720), not {size!r}.")
    for needed in (shown, [opener.onto]):
        if all(isinstance(each, Path) and not each.exists() for each in needed):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(needed[0]))

    from animengine.viewer.display import opened_window

    with opened_window(size or _SIZE) as (window, context):
        from animengine.viewer.session import Session

        session = Session(shown, opener, settings, time=time)  # It reads while the panels are being set up.

        from animengine.viewer.loop import run_loop

        run_loop(window, context, session, panels=panels)
