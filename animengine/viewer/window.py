"""`play`: the viewer. pyglet and imgui are loaded only once a window is wanted."""

from collections.abc import Iterable
from typing import Any

from animengine.rendering.opening import Subject, source, sources
from animengine.rendering.settings import Settings
from animengine.viewer.launch import launch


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
    opening = {"onto": None if onto is None else source(onto)}
    launch(sources(character), opening, Settings().replace(**settings), time=time, size=size, panels=panels)
