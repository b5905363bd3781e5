"""The open files, the active one's clips, and the playlist."""

from pathlib import Path

from imgui_bundle import imgui

from animengine.formats.text import printable
from animengine.rendering.settings import find
from animengine.viewer.desk import Desk
from animengine.viewer.library import Opened, name_of
from animengine.viewer.panels import theme, widgets


class FilesPanel:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._library = desk, desk.session.library
        self._filter = ""
        self._revealed: dict[str, int] = {}  # For each list, the row that was last scrolled to.
        self._names: tuple[list[Path], list[str]] = [], []  # The playlist, and what its rows say.

    def draw(self) -> None:
        library = self._library
        for number, file in enumerate(library.files):
            self._file_row(number, file)
        if library.active is not None:
            self._facts(library.active)
        self._filter = widgets.filter_box("clips", self._filter)
        if library.active is not None:
            self._clips(library.active)
        if library.playlist:
            self._playlist()

    def _file_row(self, number: int, file: Opened) -> None:
        left, top = imgui.get_cursor_screen_pos()
        several = len(self._library.files) > 1
        if widgets.row(number, file.name, several and file is self._library.active, indent=16, spare=20):
            self._library.active = file
        imgui.get_window_draw_list().add_circle_filled(
            (left + 9, top + 8), 5, widgets.packed(file.actor.color)
        )
        if _icon_at_end(number, theme.CLOSE, "Close the file"):
            self._library.close(file)

    def _facts(self, file: Opened) -> None:
        character, onto = file.actor.character, self._library.opener.onto
        vertices = len(character.require_mesh().positions)
        widgets.text(f"{len(character.skeleton):,} joints, {vertices:,} vertices", theme.FAINT)
        if character.repairs:
            widgets.text("Repaired on reading", theme.ACCENT)
            widgets.tip("\n".join(map(printable, character.repairs)))
        if onto is None:
            if widgets.button("Onto a character…", "Put the motion on another character", width=-1):
                self._desk.ask_for_target()
        elif widgets.button("Back to its own body", f"Now on {printable(name_of(onto))}", width=-1):
            self._library.put_onto(None)

    def _clips(self, file: Opened) -> None:
        actor, current = file.actor, find(file.clip, file.actor.clip_names) or 0
        if self._library.playlist and len(actor.clips) == 1:
            return
        shown = self._matching(actor.clip_names)
        height = 0.0
        if self._library.playlist:
            needed = max(len(shown), 1) * imgui.get_text_line_height_with_spacing()
            height = max(min(needed, imgui.get_content_region_avail().y / 2.5), 20)
        imgui.begin_child("clips", (0, height))
        for index in widgets.visible(shown, self._reveal("clips", current, shown)):
            clip = actor.clips[index]
            if widgets.row(index, clip.name, index == current, note=f"{clip.duration:.1f} s"):
                self._desk.session.choose_clip(index)
        imgui.end_child()

    def _playlist(self) -> None:
        library = self._library
        if self._names[0] is not library.playlist:
            paths = (path.relative_to(library.folder or path.parent) for path in library.playlist)
            self._names = library.playlist, list(map(str, paths))
        names, shown = self._names[1], self._matching(self._names[1])
        widgets.heading(f"Playlist: {library.position + 1:,} of {len(names):,}")
        imgui.begin_child("playlist")
        for index in widgets.visible(shown, self._reveal("playlist", library.position, shown)):
            if widgets.row(index, names[index], index == library.position, spare=20):
                library.go_to(index)
            if _icon_at_end(index, theme.PLUS, "Add beside what is open"):
                library.go_to(index, beside=True)
        imgui.end_child()

    def _matching(self, names: list[str] | tuple[str, ...]) -> list[int]:
        wanted = self._filter.casefold()
        return [index for index, name in enumerate(names) if wanted in name.casefold()]

    def _reveal(self, name: str, current: int, shown: list[int]) -> int | None:
        """The row of `current`, if it has just become so."""
        before, self._revealed[name] = self._revealed.get(name), current
        return shown.index(current) if before != current and current in shown else None


def _icon_at_end(number: int, icon: str, help: str) -> bool:
    """A small button over the right end of the last row."""
    imgui.same_line(imgui.get_content_region_avail().x - 20)
    imgui.push_style_color(imgui.Col_.button, theme.CLEAR)
    imgui.push_style_color(imgui.Col_.text, theme.FAINT)
    imgui.push_style_var_x(imgui.StyleVar_.frame_padding, 4)
    pressed = imgui.small_button(f"{icon}##{number}")
    imgui.pop_style_var()
    imgui.pop_style_color(2)
    widgets.tip(help)
    return pressed
