"""Dear ImGui in a pyglet window: its input, and its triangles drawn with moderngl.

imgui-bundle's own pyglet back end draws through PyOpenGL, which takes half a second to load and picks EGL
on Wayland desktops, where pyglet's window is a GLX one.

The panels work in points: on a HiDPI screen each is `scale` pixels.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from string import ascii_uppercase, digits
from typing import Any

import moderngl
from imgui_bundle import imgui
from pyglet.window import key, mouse

from animengine.rendering.programs import Programs
from animengine.viewer.canvas import Canvas
from animengine.viewer.panels import theme

# Each key by the name that the table of keys uses, with pyglet's name and imgui's.
_KEYS = {
    **{letter: (letter, letter.lower()) for letter in ascii_uppercase},
    **{digit: (f"_{digit}", f"_{digit}") for digit in digits},
    **{name: (name.upper(), name.lower()) for name in ("Space", "Tab", "Escape", "Home", "End", "F1", "F12")},
    **{name: (name.upper(), name.lower()) for name in ("Backspace", "Delete", "Enter")},
    **{name: (name.upper(), f"{name.lower()}_arrow") for name in ("Left", "Right", "Up", "Down")},
    "PageUp": ("PAGEUP", "page_up"),
    "PageDown": ("PAGEDOWN", "page_down"),
    "-": ("MINUS", "minus"),
    "=": ("EQUAL", "equal"),
    "[": ("BRACKETLEFT", "left_bracket"),
    "]": ("BRACKETRIGHT", "right_bracket"),
}
_BY_SYMBOL = {getattr(key, theirs): getattr(imgui.Key, ours) for theirs, ours in _KEYS.values()} | {
    key.NUM_ENTER: imgui.Key.enter,
    key.NUM_ADD: imgui.Key.equal,
    key.PLUS: imgui.Key.equal,
    key.NUM_SUBTRACT: imgui.Key.minus,
}
_MODIFIERS = {
    **dict.fromkeys((key.LCTRL, key.RCTRL), imgui.Key.mod_ctrl),
    **dict.fromkeys((key.LSHIFT, key.RSHIFT), imgui.Key.mod_shift),
    **dict.fromkeys((key.LALT, key.RALT), imgui.Key.mod_alt),
    **dict.fromkeys((key.LCOMMAND, key.RCOMMAND), imgui.Key.mod_super),
}
_BY_SYMBOL |= _MODIFIERS
_SPARE_KEY = imgui.Key.f24
_BUTTONS = {mouse.LEFT: 0, mouse.RIGHT: 1, mouse.MIDDLE: 2}
_NOWHERE = -imgui.FLT_MAX


def is_pressed(name: str, *, repeat: bool) -> bool:
    """Whether a key such as "Ctrl+O" went down in this frame."""
    *modifiers, last = name.split("+")
    if not imgui.is_key_pressed(getattr(imgui.Key, _KEYS[last][1]), repeat):
        return False
    io = imgui.get_io()
    # Some keyboards need Shift or AltGr for digits and brackets.
    shift_counts = last in ("Left", "Right")
    return (
        (io.key_ctrl and not io.key_alt) == ("Ctrl" in modifiers)
        and (io.key_shift and shift_counts) == ("Shift" in modifiers)
        and not (io.key_alt and last[0].isalpha())
    )


class Gui:
    """`wake` is called on every event."""

    def __init__(
        self, window: Any, context: moderngl.Context, canvas: Canvas, wake: Callable[[], None]
    ) -> None:
        self._window, self._canvas, self._wake = window, canvas, wake
        self._outer, self._own = imgui.get_current_context(), imgui.create_context()
        imgui.set_current_context(self._own)
        self._io = io = imgui.get_io()
        io.set_ini_filename(None)
        io.config_input_text_cursor_blink = False  # A paused window draws no frames to blink in.
        io.backend_flags |= imgui.BackendFlags_.renderer_has_textures
        platform = imgui.get_platform_io()
        platform.platform_get_clipboard_text_fn = lambda _: window.get_clipboard_text()
        platform.platform_set_clipboard_text_fn = lambda _, text: window.set_clipboard_text(text)
        theme.apply()
        self._painter = _Painter(context)
        self.had_input = False  # In the last frame. imgui takes quick events in over several.
        window.push_handlers(self)

    @property
    def scale(self) -> float:
        return max(float(self._window.dpi) / 96, 1.0)

    @contextmanager
    def frame(self, seconds: float) -> Iterator[None]:
        width, height = (max(side, 1) for side in self._window.get_framebuffer_size())
        self._io.display_size = imgui.ImVec2(width / self.scale, height / self.scale)
        self._io.display_framebuffer_scale = imgui.ImVec2(self.scale, self.scale)
        self._io.delta_time = max(seconds, 1e-4)
        self.had_input = len(self._own.input_events_queue) > 0
        imgui.new_frame()
        yield
        imgui.render()
        self._painter.draw(imgui.get_draw_data(), (width, height), self.scale, self._canvas.texture)

    def close(self) -> None:
        self._window.remove_handlers(self)
        self._painter.release()
        platform = imgui.get_platform_io()
        platform.platform_get_clipboard_text_fn = lambda _: (
            ""
        )  # They outlive the context, and hold the window.
        platform.platform_set_clipboard_text_fn = lambda *_: None
        imgui.destroy_context(self._own)
        if self._outer is not None:
            imgui.set_current_context(self._outer)

    def on_mouse_motion(self, x: float, y: float, *_: object) -> None:
        points = self._window.get_framebuffer_size()[0] / max(self._window.width, 1) / self.scale
        self._io.add_mouse_pos_event(x * points, (self._window.height - y) * points)
        self._wake()

    on_mouse_drag = on_mouse_motion

    def on_mouse_leave(self, *_: object) -> None:
        if not imgui.is_any_mouse_down():
            self._io.add_mouse_pos_event(_NOWHERE, _NOWHERE)
            self._wake()

    def on_mouse_press(self, x: float, y: float, button: int, _: int) -> None:
        self._click(x, y, button, True)

    def on_mouse_release(self, x: float, y: float, button: int, _: int) -> None:
        self._click(x, y, button, False)

    def on_mouse_scroll(self, x: float, y: float, right: float, up: float) -> None:
        self.on_mouse_motion(x, y)
        self._io.add_mouse_wheel_event(right, up)

    def on_key_press(self, symbol: int, modifiers: int) -> bool:
        # What is typed comes as text. As keys too, it would be taken in at one letter every other frame.
        typed = key.SPACE <= symbol <= key.ASCIITILDE and not modifiers & (key.MOD_CTRL | key.MOD_COMMAND)
        if not (typed and self._io.want_text_input):
            self._key(symbol, True)
        return True  # Or pyglet would close the window on Escape.

    def on_key_release(self, symbol: int, _: int) -> None:
        self._key(symbol, False)

    def on_text(self, text: str) -> None:
        self._io.add_input_characters_utf8("".join(filter(str.isprintable, text)))
        self._wake()

    def on_deactivate(self) -> None:
        """Keys that are let go elsewhere, as after Alt+Tab, would otherwise stay down."""
        for each in set(_BY_SYMBOL.values()):
            self._io.add_key_event(each, False)
        self._wake()

    def on_resize(self, *_: object) -> None:
        self._wake()

    on_expose = on_scale = on_resize

    def _click(self, x: float, y: float, button: int, down: bool) -> None:
        self.on_mouse_motion(x, y)
        if button in _BUTTONS:
            # A touch gets a frame between arriving and pressing or letting go. A slow window would otherwise
            # take in both at once, and lose a click on a tab or the end of a drag.
            self._io.add_mouse_source_event(imgui.MouseSource.touch_screen)
            self._io.add_mouse_button_event(_BUTTONS[button], down)
            self._io.add_mouse_source_event(imgui.MouseSource.mouse)

    def _key(self, symbol: int, down: bool) -> None:
        if symbol in _MODIFIERS:
            # imgui ends a frame's input at a key's second change. Without that, a quick Ctrl+O in a slow
            # window would come in together with the release of Ctrl, as a plain O.
            self._io.add_key_event(_SPARE_KEY, True)
            self._io.add_key_event(_SPARE_KEY, False)
        if symbol in _BY_SYMBOL:
            self._io.add_key_event(_BY_SYMBOL[symbol], down)
            self._wake()


class _Painter:
    def __init__(self, context: moderngl.Context) -> None:
        self._context, self._programs = context, Programs(context)
        self._program = self._programs.get("panels.vert", "panels.frag", {})
        self._vertices, self._indices = (context.buffer(reserve=1024, dynamic=True) for _ in range(2))
        inputs = (self._vertices, "2f 2f 4f1", "in_position", "in_uv", "in_color")
        self._array = context.vertex_array(self._program, [inputs], self._indices, imgui.INDEX_SIZE)
        self._fonts: dict[int, moderngl.Texture] = {}  # By OpenGL's name for each.

    def draw(
        self, data: imgui.ImDrawData, size: tuple[int, int], scale: float, scene: moderngl.Texture | None
    ) -> None:
        self._update_fonts()
        textures = self._fonts | ({} if scene is None else {scene.glo: scene})
        context, screen = self._context, self._context.screen
        screen.use()
        screen.viewport = screen.scissor = (0, 0, *size)
        screen.clear(*theme.PANEL[:3], 1.0)
        context.enable_only(moderngl.BLEND)
        context.blend_func = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA
        self._program["size"] = (size[0] / scale, size[1] / scale)
        for commands in data.cmd_lists:
            for buffer, source, stride in (
                (self._vertices, commands.vtx_buffer, imgui.VERTEX_SIZE),
                (self._indices, commands.idx_buffer, imgui.INDEX_SIZE),
            ):
                buffer.orphan(max(source.size() * stride, 4))
                buffer.write(ctypes.string_at(source.data_address(), source.size() * stride))
            for command in commands.cmd_buffer:
                left, top, right, bottom = (round(edge * scale) for edge in command.clip_rect)
                if command.elem_count and right > left and bottom > top:
                    screen.scissor = (left, size[1] - bottom, right - left, bottom - top)
                    textures[command.get_tex_id()].use(0)
                    self._array.render(vertices=command.elem_count, first=command.idx_offset)
        screen.scissor = (0, 0, *size)

    def release(self) -> None:
        owned: list[Any] = [self._array, self._vertices, self._indices, self._programs]
        for each in (*owned, *self._fonts.values()):
            each.release()

    def _update_fonts(self) -> None:
        """imgui draws glyphs into its atlas as they are first needed."""
        status = imgui.ImTextureStatus
        for atlas in imgui.get_platform_io().textures:
            if atlas.status == status.want_create:
                texture = self._context.texture((atlas.width, atlas.height), 4)
                self._fonts[texture.glo] = texture
                atlas.set_tex_id(texture.glo)
            if atlas.status in (status.want_create, status.want_updates):
                self._fonts[atlas.tex_id].write(atlas.get_pixels_array())
                atlas.set_status(status.ok)
            elif atlas.status == status.want_destroy and atlas.unused_frames > 0:
                self._fonts.pop(atlas.tex_id).release()
                atlas.set_tex_id(0)
                atlas.set_status(status.destroyed)
