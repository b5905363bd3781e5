"""Divides the window among the scene and the panels."""

from functools import partial

from imgui_bundle import imgui

from animengine.rendering.framing import Box
from animengine.viewer import keys
from animengine.viewer.canvas import Canvas
from animengine.viewer.desk import Desk
from animengine.viewer.panels import cards, look, theme, widgets
from animengine.viewer.panels.files import FilesPanel
from animengine.viewer.panels.joints import JointsPanel
from animengine.viewer.panels.scene import SceneView
from animengine.viewer.panels.timeline import Timeline

# In points.
_TOOLBAR, _TIMELINE, _SIDEBAR = 39, 84, 248
_TWO_SIDEBARS, _ONE_SIDEBAR, _WORDY_TOOLBAR = 1100, 520, 780  # The least widths for each.


class Screen:
    def __init__(self, desk: Desk, canvas: Canvas) -> None:
        self._desk, self._scene = desk, SceneView(desk, canvas)
        self._files, self._joints = FilesPanel(desk), JointsPanel(desk)
        self._timeline, self._dialog = Timeline(desk), cards.Dialog(desk)

    def count_frame(self, seconds: float) -> None:
        self._scene.count_frame(seconds)

    def draw(self, scale: float) -> None:
        desk, (width, height) = self._desk, map(round, imgui.get_io().display_size)
        view = Box(0, 0, width, height)
        imgui.begin_disabled(desk.chooser is not None)
        if desk.panels:
            left = _SIDEBAR if width >= _ONE_SIDEBAR else 0
            right = _SIDEBAR if width >= _TWO_SIDEBARS else 0
            view = Box(left, _TOOLBAR, width - left - right, max(height - _TOOLBAR - _TIMELINE, 1))
            bar = partial(widgets.panel, color=theme.BAR, flags=widgets.NO_SCROLLING)
            with bar("toolbar", (0, 0), (width, _TOOLBAR)):
                self._toolbar(wordy=width >= _WORDY_TOOLBAR)
            with bar("timeline", (0, height - _TIMELINE), (width, _TIMELINE)):
                self._timeline.draw()
            if left:
                with widgets.panel("left", (0, _TOOLBAR), (left, view.height), flags=widgets.NO_SCROLLING):
                    self._tabs(with_look=not right)
            if right:
                with widgets.panel("right", (width - right, _TOOLBAR), (right, view.height)):
                    look.draw(desk.session)
        self._scene.draw(view, scale)
        imgui.end_disabled()
        cards.draw_status(desk, view)
        if desk.keys_listed:
            cards.draw_keys(desk)
        self._dialog.draw()

    def _tabs(self, *, with_look: bool) -> None:
        tabs = {"Clips": self._files.draw, "Joints": self._joints.draw}
        if with_look:
            tabs["Look"] = lambda: look.draw(self._desk.session)
        if not imgui.begin_tab_bar("tabs"):
            return
        for name, draw in tabs.items():
            wanted = name == "Joints" and self._desk.reveal_joint
            if imgui.begin_tab_item_simple(name, imgui.TabItemFlags_.set_selected if wanted else 0):
                imgui.begin_child(name)
                draw()
                imgui.end_child()
                imgui.end_tab_item()
        imgui.end_tab_bar()

    def _toolbar(self, *, wordy: bool) -> None:
        desk, view = self._desk, self._desk.session.settings.view
        for icon, word, key in (
            (theme.OPEN, "Open", "Ctrl+O"),
            (theme.CAMERA, "Screenshot", "F12"),
            (theme.FILM, "Film", "Ctrl+R"),
            (theme.EXPORT, "Export", "Ctrl+E"),
            (theme.EXPAND, "Frame all", "Z"),
        ):
            if key == "Z":
                imgui.same_line(0, 22 if wordy else -1)
            if widgets.button(f"{icon}  {word}" if wordy else icon, keys.BY_KEY[key].help):
                keys.press(desk, key)
            imgui.same_line()
        for name, key in (("front", "1"), ("side", "2"), ("top", "3")):
            if widgets.button(name.capitalize(), f"Look from the {name}", key=key, lit=view == name):
                keys.press(desk, "0" if view == name else key)
            imgui.same_line()
        width = 72 if wordy else 30
        imgui.set_cursor_pos_x(max(imgui.get_window_width() - width - 10, imgui.get_cursor_pos_x()))
        words = f"{theme.KEYBOARD}  Keys" if wordy else theme.KEYBOARD
        if widgets.button(words, "List the keys", lit=desk.keys_listed, width=width):
            keys.press(desk, "H")
