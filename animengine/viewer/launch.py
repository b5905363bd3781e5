"""Starts the viewer. Its window opens at once, before the kernels and the panels are imported."""

from __future__ import annotations

import errno
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from animengine.rendering.settings import Settings

if TYPE_CHECKING:
    from animengine.rendering.opening import Source

_SIZE = (1280, 720)


def launch(
    shown: Sequence[Source],
    opening: dict[str, Any],
    settings: Settings,
    *,
    time: float | None,
    size: tuple[int, int] | None,
    panels: bool,
) -> None:
    """Returns when the window is closed. `opening` has the arguments of an `Opener`."""
    if time is not None and not math.isfinite(time):
        raise ValueError(f"The time must be a finite number, not {time}.")
    if size is not None and (len(size) != 2 or min(size) < 1):
        raise ValueError(f"A size is a width and a height in pixels, as (1280, 720), not {size!r}.")
    for needed in (shown, [opening["onto"]]):
        if all(isinstance(each, Path) and not each.exists() for each in needed):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(needed[0]))

    from animengine.viewer.display import opened_window

    with opened_window(size or _SIZE) as (window, context):
        from animengine.rendering.opening import Opener
        from animengine.viewer.session import Session

        session = Session(shown, Opener(**opening), settings, time=time)  # It reads while imgui is loaded.

        from animengine.viewer.loop import run_loop

        run_loop(window, context, session, panels=panels)
