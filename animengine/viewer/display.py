"""Opening a window with OpenGL 3.3, or saying why that cannot be done."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import moderngl

from animengine.errors import SetupError
from animengine.rendering.context import no_opengl

_SMALLEST = (320, 240)
BACKGROUND = (0.125, 0.137, 0.165, 1.0)  # The panels' colour, which also fills the window before them.


@contextmanager
def opened_window(size: tuple[int, int]) -> Iterator[tuple[Any, moderngl.Context]]:
    """A pyglet window and its context. `size` is enlarged on a HiDPI screen, and kept within the screen."""
    import pyglet

    pyglet.options.shadow_window = False  # It would open on import, where a failure cannot be explained.
    pyglet.options.debug_gl = False
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        raise _no_display("DISPLAY is not set")
    try:
        screen = pyglet.display.get_display().get_default_screen()
    except ImportError as error:
        raise no_opengl(error) from None
    except Exception as error:  # Each platform has an exception of its own.
        raise _no_display(error) from None

    _release_offscreen_context()
    scale = 1.0 if sys.platform == "darwin" else screen.get_scale()  # There, sizes are already in points.
    width, height = (round(max(side, least) * scale) for side, least in zip(size, _SMALLEST, strict=True))
    width, height = min(width, screen.width), min(height, screen.height)
    try:
        config = pyglet.gl.Config(
            major_version=3, minor_version=3, forward_compatible=True, double_buffer=True
        )
        window = pyglet.window.Window(
            width, height, "animengine", resizable=True, file_drops=True, config=config, screen=screen
        )
    except Exception as error:
        raise no_opengl(str(error) or type(error).__name__) from None
    try:
        window.set_minimum_size(*_SMALLEST)
        window.switch_to()
        moderngl.init_context()  # Not `create_context`, which may hand back that of an earlier window.
        moderngl.get_context().clear(*BACKGROUND)
        window.flip()
        yield window, moderngl.get_context()
    finally:
        window.close()


def _no_display(cause: object) -> SetupError:
    return SetupError(
        f"There is no display to open a window on ({cause}). Use a desktop or `ssh -X`, "
        "or write a film, which needs none: animengine render FILE -o film.mp4"
    )


def _release_offscreen_context() -> None:
    """A thread cannot have a window's context and an EGL one at once. A `Renderer` retakes its own on use."""
    if sys.platform == "linux":
        with suppress(OSError):  # Not loaded, so not in use.
            ctypes.CDLL("libEGL.so.1", mode=os.RTLD_NOLOAD).eglReleaseThread()
