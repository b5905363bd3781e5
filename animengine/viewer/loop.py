"""The window's life: it draws when something has changed, and otherwise sleeps."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import moderngl
import pyglet
from imgui_bundle import imgui

from animengine.formats.text import printable
from animengine.rendering.renderer import Renderer
from animengine.viewer import keys
from animengine.viewer.canvas import Canvas
from animengine.viewer.desk import Desk
from animengine.viewer.exports import Exports
from animengine.viewer.gui import Gui, is_pressed
from animengine.viewer.panels.screen import Screen
from animengine.viewer.session import Session

_FRAME_SECONDS = 1 / 120  # The shortest; the screen's refresh rate usually sets the pace.
_WAITING_SECONDS = 0.02  # Between looks at work in the background.
_BUSY_FRAME_SECONDS = 0.25  # Between frames that only show that it goes on.
_IDLE_SECONDS = 0.4  # Between looks at the open files.
# A frame gives up Python's lock hundreds of times. At the usual 5 ms each, busy threads would stall it.
_SWITCH_SECONDS = 0.0002
_PATIENCE_SECONDS = 1.0  # For the first figure, before frames of bare panels take time from it.
_SETTLING_FRAMES = 3  # imgui sizes and scrolls its windows by what the frame before held.
_LONGEST_STEP = 0.5  # Seconds. After a stall, playback goes on from where it was.


def run_loop(window: Any, context: moderngl.Context, session: Session, *, panels: bool) -> None:
    with opened_loop(window, context, session, panels=panels) as loop:
        loop.wake()
        pyglet.app.run(None)


@contextmanager
def opened_loop(
    window: Any, context: moderngl.Context, session: Session, *, panels: bool
) -> Iterator["Loop"]:
    with ExitStack() as stack:
        renderer = stack.enter_context(Renderer(context=context))
        exports = stack.enter_context(closing(Exports(renderer, session.messages)))
        canvas = stack.enter_context(closing(Canvas(renderer)))
        loop = Loop(window, Desk(session, exports, panels=panels), canvas)
        loop.gui = stack.enter_context(closing(Gui(window, context, canvas, loop.wake)))
        window.push_handlers(on_close=loop.quit, on_file_drop=loop.drop)
        stack.callback(pyglet.clock.unschedule, loop.tick)
        stack.callback(window.switch_to)
        session.wait(_PATIENCE_SECONDS)
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_SECONDS)
        yield loop


class Loop:
    gui: Gui

    def __init__(self, window: Any, desk: Desk, canvas: Canvas) -> None:
        self._window, self.desk, self._screen = window, desk, Screen(desk, canvas)
        self._frames_due = 0
        self._drawn = self._watched = time.monotonic()  # When the last frame began, and files were checked.
        self._asleep, self._was_moving = True, False

    def wake(self) -> None:
        self._frames_due = _SETTLING_FRAMES
        if self._asleep:
            self._asleep = False
            pyglet.clock.unschedule(self.tick)
            pyglet.clock.schedule_once(self.tick, 0.0)

    def quit(self) -> bool:
        pyglet.app.exit()
        return True  # Or pyglet would close the window before what is on the GPU has been freed.

    def drop(self, x: int, y: int, paths: list[str]) -> None:
        self.desk.drop([Path(path) for path in paths if path])
        self.wake()

    def tick(self, _: float) -> None:
        desk, session, now = self.desk, self.desk.session, time.monotonic()
        self._asleep = False
        self._window.switch_to()
        if now - self._watched > 0.9 * _IDLE_SECONDS:
            self._watched = now
            session.library.reload_changed()
        exported = desk.exports.poll()
        if session.poll() or (exported and not desk.exports.busy):
            self._frames_due = _SETTLING_FRAMES
        working = session.busy or desk.exports.busy
        moving = session.moving and desk.exports.progress is None  # A film gets the GPU to itself.
        if moving or self._frames_due or (working and now - self._drawn > _BUSY_FRAME_SECONDS):
            self.draw(now, moving)
        if desk.quitting:
            self.quit()
            return
        if moving or self._frames_due or exported:
            delay = max(_FRAME_SECONDS - (time.monotonic() - now), 0.001)
        else:
            self._asleep = True
            delay = _WAITING_SECONDS if session.waiting or desk.exports.busy else _IDLE_SECONDS
        pyglet.clock.unschedule(self.tick)
        pyglet.clock.schedule_once(self.tick, delay)

    def draw(self, now: float, moving: bool) -> None:
        session, seconds, self._drawn = self.desk.session, now - self._drawn, now
        if moving and self._was_moving:
            session.advance(min(seconds, _LONGEST_STEP))
            self._screen.count_frame(seconds)
        self._was_moving = moving
        self._frames_due = max(self._frames_due - 1, 0)
        with self.gui.frame(seconds):
            self._obey_keys()
            self._screen.draw(self.gui.scale)
        if self.gui.had_input:
            self._frames_due = _SETTLING_FRAMES
        self._window.flip()
        if (title := printable(session.title)) != self._window.caption:
            self._window.set_caption(title)

    def _obey_keys(self) -> None:
        typing = imgui.get_io().want_text_input
        listing = imgui.is_popup_open("", imgui.PopupFlags_.any_popup)
        for key, binding in keys.BY_KEY.items():
            free = key == "Escape" if self.desk.chooser is not None else not (typing or listing)
            if free and is_pressed(key, repeat=binding.repeats):
                keys.press(self.desk, key)
