"""Making an OpenGL context with no window, and borrowing one that belongs to the caller."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import moderngl

from animengine.errors import SetupError

Viewport = tuple[int, int, int, int]  # Left, bottom, width and height, in pixels.

_BLEND, _DEPTH_TEST, _CULL_FACE = 0x0BE2, 0x0B71, 0x0B44
_VIEWPORT, _DEPTH_FUNC, _CULL_FACE_MODE, _FRONT_FACE = 0x0BA2, 0x0B74, 0x0B45, 0x0B46
_BLEND_FACTORS = (0x80C9, 0x80C8, 0x80CB, 0x80CA)  # Source and destination, for colour and then for alpha.


def no_opengl(cause: object) -> SetupError:
    remedy = "Update the graphics driver."
    if sys.platform == "linux":
        remedy = (
            "Update the graphics driver, or install Mesa, which needs no GPU. "
            "On Debian or Ubuntu: sudo apt install libegl1 libgl1 libgl1-mesa-dri"
        )
    return SetupError(f"OpenGL 3.3 is not available ({cause}). {remedy}")


def create_offscreen() -> moderngl.Context:
    """EGL on Linux, which needs no display; otherwise the platform's own way."""
    attempts: list[dict[str, Any]] = [{}]
    if sys.platform == "linux":
        attempts.insert(0, {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"})
    failures = []
    for settings in attempts:
        try:
            return moderngl.create_context(330, standalone=True, **settings)
        except Exception as error:  # glcontext raises plain Exception.
            failures.append(error)
    raise no_opengl(failures[0])


@contextmanager
def borrowed(context: moderngl.Context) -> Iterator[Viewport]:
    """Gives the current viewport, and afterwards puts back the state that drawing changes.

    The state is read from OpenGL itself: moderngl knows nothing of what pyglet or the caller set directly.
    """
    gl, framebuffer = _library(), context.fbo
    switches = {switch: gl.glIsEnabled(switch) & 0xFF for switch in (_BLEND, _DEPTH_TEST, _CULL_FACE)}
    left, bottom, width, height = _integers(_VIEWPORT)
    depth_func, cull_face, front_face = (_integers(n)[0] for n in (_DEPTH_FUNC, _CULL_FACE_MODE, _FRONT_FACE))
    blend_factors = tuple(_integers(name)[0] for name in _BLEND_FACTORS)
    own_viewport = None if framebuffer is None else framebuffer.viewport
    context.depth_func, context.cull_face, context.front_face = "<=", "back", "ccw"
    try:
        yield left, bottom, width, height
    finally:
        # The framebuffer may have been one of our own, and released since.
        if framebuffer and own_viewport and not isinstance(framebuffer.mglo, moderngl.InvalidObject):
            framebuffer.viewport = own_viewport
            framebuffer.use()
        gl.glViewport(left, bottom, width, height)
        for switch, on in switches.items():
            (gl.glEnable if on else gl.glDisable)(switch)
        gl.glDepthFunc(depth_func)
        gl.glCullFace(cull_face)
        gl.glFrontFace(front_face)
        context.blend_func = blend_factors  # type: ignore[assignment]  # The stubs omit the four-factor form.


def switch(*, depth_test: bool, cull: bool, blend: bool) -> None:
    """Set the three switches behind moderngl's back, so that its record of the caller's stays true."""
    gl = _library()
    for name, on in ((_DEPTH_TEST, depth_test), (_CULL_FACE, cull), (_BLEND, blend)):
        (gl.glEnable if on else gl.glDisable)(name)


def _integers(name: int) -> list[int]:
    values = (ctypes.c_int * 4)()
    _library().glGetIntegerv(name, values)
    return list(values)


@cache
def _library() -> ctypes.CDLL:
    """Only OpenGL 1.1 is called through this, which every platform's library exports."""
    if sys.platform == "win32":
        return ctypes.WinDLL("opengl32")
    if sys.platform == "darwin":
        return ctypes.CDLL("/System/Library/Frameworks/OpenGL.framework/OpenGL")
    return ctypes.CDLL("libGL.so.1")
