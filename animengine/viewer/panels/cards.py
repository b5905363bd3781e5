"""What floats over the window: messages, progress, the list of keys and the file dialog."""

from collections.abc import Mapping
from pathlib import Path

from imgui_bundle import imgui

from animengine._compile import COMPILING, is_compiling
from animengine.formats.text import printable
from animengine.rendering.framing import Box
from animengine.viewer import keys
from animengine.viewer.chooser import Chooser
from animengine.viewer.desk import Desk
from animengine.viewer.panels import theme, widgets

_MESSAGE_COLORS = {"note": theme.TEXT, "warning": theme.ACCENT, "error": theme.ERROR}
_MESSAGE_WIDTH = 520.0
_KEY_COLUMN, _KEY_WIDTH = 336.0, 138.0
_DIALOG_SIZE = (620.0, 440.0)


def draw_status(desk: Desk, view: Box) -> None:
    """At the bottom right of the scene. A click dismisses a message."""
    messages, exports = desk.session.messages, desk.exports
    busy = exports.busy or desk.session.busy
    if not busy and not messages.shown:
        return
    widest = max(min(_MESSAGE_WIDTH, view.width - 50), 100)
    with widgets.card("status", (view.left + view.width - 10, view.top + view.height - 10), (1, 1)):
        imgui.push_text_wrap_pos(widest)
        for message in list(messages.shown):
            imgui.push_style_color(imgui.Col_.text, _MESSAGE_COLORS[message.kind])
            imgui.text_unformatted(message.text)
            imgui.pop_style_color()
            if imgui.is_item_clicked():
                messages.shown.remove(message)
        if busy and is_compiling():
            imgui.text_unformatted(COMPILING)
        imgui.pop_text_wrap_pos()
        if busy:
            widgets.text(widgets.shortened(printable(busy), widest) + "…", theme.FAINT)
        if (progress := exports.progress) is not None:
            imgui.progress_bar(progress, (160, 0), "")
            imgui.same_line()
            if widgets.button("Cancel"):
                exports.cancel()


def draw_keys(desk: Desk) -> None:
    width, height = imgui.get_io().display_size
    groups = {
        title: {"   ".join(each.actions): each.help for each in group}
        for title, group in keys.BINDINGS.items()
    } | {"Mouse": keys.MOUSE}
    columns = min(max(int((width - 50) // _KEY_COLUMN), 1), 3)
    each_has = -(-len(groups) // columns)
    with widgets.card("keys", (width / 2, height / 2), (0.5, 0.5)):
        for column in range(columns):
            if column:
                imgui.same_line(14 + column * _KEY_COLUMN)
            imgui.begin_group()
            for title in list(groups)[column * each_has : (column + 1) * each_has]:
                _key_group(title, groups[title])
            imgui.end_group()
        if imgui.is_mouse_clicked(0) and not imgui.is_any_item_hovered() and not imgui.is_any_item_active():
            desk.keys_listed = False


def _key_group(title: str, rows: Mapping[str, str]) -> None:
    widgets.text(title, theme.FAINT)
    for names, help in rows.items():
        widgets.text(names.replace(" Shift+", " "), theme.ACCENT)
        imgui.same_line(_KEY_WIDTH)
        widgets.text(help)
    imgui.dummy((0, 6))


class Dialog:
    """Drawn here rather than by the system, which on Linux may have none to offer."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._focused: Chooser | None = None

    def draw(self) -> None:
        chooser, (width, height) = self._desk.chooser, imgui.get_io().display_size
        if chooser is None:
            self._focused = None
            return
        size = min(_DIALOG_SIZE[0], width - 12), min(_DIALOG_SIZE[1], height - 12)
        with widgets.card("dialog", (width / 2, height / 2), (0.5, 0.5), size):
            widgets.text(chooser.title, theme.ACCENT)
            self._place(chooser)
            self._entries(chooser)
            self._name(chooser)
            self._buttons(chooser)
        if chooser.finished:
            self._desk.chooser = None

    def _place(self, chooser: Chooser) -> None:
        for icon, help, folder in (
            (theme.UP, "Up", chooser.folder.parent),
            (theme.HOME, "Home", Path.home()),
        ):
            if widgets.button(icon, help, width=28):
                chooser.enter(folder)
            imgui.same_line()
        room = imgui.get_content_region_avail().x
        widgets.text(widgets.shortened(printable(str(chooser.folder)), room), theme.FAINT)

    def _entries(self, chooser: Chooser) -> None:
        below = 2 * imgui.get_frame_height_with_spacing() + imgui.get_text_line_height_with_spacing()
        imgui.push_style_color(imgui.Col_.child_bg, theme.BAR)
        imgui.begin_child("entries", (0, -below), imgui.ChildFlags_.always_use_window_padding)
        imgui.pop_style_color()
        entries, io = chooser.entries, imgui.get_io()
        for index in widgets.visible(range(len(entries))):
            path, is_folder = entries[index]
            corner = imgui.get_cursor_screen_pos()
            if widgets.row(index, path.name, path in chooser.picked, indent=20):
                twice = imgui.is_mouse_double_clicked(0)
                chooser.pick(path, also=(io.key_ctrl or io.key_shift) and not twice)
                if twice and is_folder:
                    chooser.enter(path)
                elif twice:
                    chooser.confirm()
            icon, color = (theme.FOLDER, theme.ACCENT) if is_folder else (theme.FILE, theme.FAINT)
            imgui.get_window_draw_list().add_text((corner.x + 3, corner.y), widgets.packed(color), icon)
        imgui.end_child()

    def _name(self, chooser: Chooser) -> None:
        if self._focused is not chooser:
            self._focused = chooser
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(-80 if chooser.saving else -1)
        flags = imgui.InputTextFlags_.enter_returns_true | imgui.InputTextFlags_.auto_select_all
        entered, chooser.typed = imgui.input_text_with_hint(
            "##name", "A name or a path", printable(chooser.typed), flags
        )
        if entered:
            chooser.confirm()
            self._focused = None
        if chooser.saving:
            imgui.same_line()
            imgui.set_next_item_width(-1)
            current = Path(chooser.typed).suffix.lower()
            if imgui.begin_combo("##format", current if current in chooser.suffixes else ""):
                for suffix in chooser.suffixes:
                    if imgui.selectable(suffix, suffix == current)[0]:
                        chooser.set_suffix(suffix)
                imgui.end_combo()
        hint = "Ctrl+click picks several. A folder opens as a playlist." if chooser.several else ""
        words = widgets.shortened(printable(chooser.problem or hint), imgui.get_content_region_avail().x)
        widgets.text(words, theme.ERROR if chooser.problem else theme.FAINT)

    def _buttons(self, chooser: Chooser) -> None:
        verb = "Replace" if chooser.replacing else "Save" if chooser.saving else "Open"
        if widgets.button(verb, lit=True, width=84):
            chooser.confirm()
        if chooser.several:
            imgui.same_line()
            if widgets.button("Add beside", "Keep the files that are open", width=90):
                chooser.confirm(second=True)
        imgui.same_line()
        if widgets.button("Cancel", width=84):
            chooser.finished = True
