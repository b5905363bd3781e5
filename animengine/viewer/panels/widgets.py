"""Small pieces that the panels share.

Names from files are only ever drawn as plain text. As an imgui label, "a##b" would lose its end.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

from imgui_bundle import imgui

from animengine.formats.text import printable
from animengine.rendering.labels import INK, Color
from animengine.viewer import keys
from animengine.viewer.panels import theme
from animengine.viewer.session import Session

Value = TypeVar("Value")
Point = tuple[float, float]

LABEL_WIDTH = 92.0
_FIXED = (
    imgui.WindowFlags_.no_title_bar
    | imgui.WindowFlags_.no_resize
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.no_saved_settings
)
NO_SCROLLING = imgui.WindowFlags_.no_scrollbar | imgui.WindowFlags_.no_scroll_with_mouse
_TEXT_TO_LINE = 1.17  # imgui sizes a font by its line's height, and pictures by its em.


def packed(color: Color, alpha: float = 1.0) -> int:
    red, green, blue, *own = color
    return imgui.color_convert_float4_to_u32((red, green, blue, alpha * (own[0] if own else 1.0)))


@contextmanager
def panel(
    name: str, corner: Point, size: Point, *, color: theme.Rgba = theme.PANEL, flags: int = 0
) -> Iterator[None]:
    imgui.set_next_window_pos(corner)
    imgui.set_next_window_size(size)
    imgui.push_style_color(imgui.Col_.window_bg, color)
    imgui.begin(name, None, _FIXED | imgui.WindowFlags_.no_bring_to_front_on_focus | flags)
    imgui.pop_style_color()
    yield
    imgui.end()


@contextmanager
def card(name: str, at: Point, pivot: Point, size: Point = (0, 0)) -> Iterator[None]:
    """A window that floats over the rest. A side of 0 fits what is in it."""
    imgui.set_next_window_pos(at, 0, pivot)
    imgui.set_next_window_size(size)
    imgui.set_next_window_size_constraints((0, 0), imgui.get_io().display_size - imgui.ImVec2(12, 12))
    imgui.push_style_var(imgui.StyleVar_.window_rounding, 7.0)
    imgui.push_style_var(imgui.StyleVar_.window_border_size, 1.0)
    imgui.push_style_var(imgui.StyleVar_.window_padding, (14, 11))
    imgui.begin(name, None, _FIXED)
    imgui.pop_style_var(3)
    yield
    imgui.end()


def text(words: str, color: theme.Rgba = theme.TEXT, *, wrap: bool = False) -> None:
    imgui.push_style_color(imgui.Col_.text, color)
    imgui.push_text_wrap_pos(0.0 if wrap else -1.0)
    imgui.text_unformatted(words)
    imgui.pop_text_wrap_pos()
    imgui.pop_style_color()


def heading(words: str) -> None:
    imgui.push_style_color(imgui.Col_.text, theme.FAINT)
    imgui.separator_text(words)
    imgui.pop_style_color()


def tip(words: str, key: str | None = None) -> None:
    """For the last item. Unless given, its key is the one that is described by the same words."""
    if imgui.is_item_hovered() and not imgui.is_item_active() and imgui.begin_tooltip():
        imgui.push_text_wrap_pos(320.0)
        imgui.text_unformatted(words)
        imgui.pop_text_wrap_pos()
        if key := key or keys.key_for(words):
            imgui.same_line()
            text(key, theme.ACCENT)
        imgui.end_tooltip()


def button(
    label: str, help: str = "", *, key: str | None = None, lit: bool = False, width: float = 0
) -> bool:
    imgui.push_style_color(imgui.Col_.button, theme.CHOSEN if lit else theme.FIELD)
    imgui.push_style_color(imgui.Col_.button_hovered, theme.CHOSEN if lit else theme.HOVERED)
    pressed = imgui.button(label, (width, 0))
    imgui.pop_style_color(2)
    if help:
        tip(help, key)
    return pressed


def share_of_row(count: int) -> float:
    """The width of each of `count` items that fill a row."""
    return (imgui.get_content_region_avail().x - (count - 1) * imgui.get_style().item_spacing.x) / count


def label(words: str) -> None:
    """Before a control, which then fills the row."""
    imgui.align_text_to_frame_padding()
    text(words)
    imgui.same_line(LABEL_WIDTH + imgui.get_cursor_start_pos().x)
    imgui.set_next_item_width(-1)


def switch(session: Session, name: str) -> None:
    """A check box for the setting of that name."""
    title = name.replace("_", " ").capitalize()
    if imgui.checkbox(title, getattr(session.settings, name))[0]:
        session.toggle(name)
    if key := keys.key_for(title):
        tip("Key:", key)


def choice(session: Session, title: str, name: str, options: Mapping[Value, str]) -> None:
    """A drop-down list for the setting of that name."""
    current = getattr(session.settings, name)
    label(title)
    if imgui.begin_combo(f"##{name}", options.get(current, str(current)), imgui.ComboFlags_.height_large):
        for value, words in options.items():
            if imgui.selectable(words, value == current)[0]:
                session.change(**{name: value})
        imgui.end_combo()


def filter_box(name: str, typed: str) -> str:
    imgui.set_next_item_width(-1)
    return imgui.input_text_with_hint(f"##{name}", "Filter", typed, imgui.InputTextFlags_.escape_clears_all)[
        1
    ]


def row(
    number: int, words: str, chosen: bool, *, indent: float = 0, note: str = "", spare: float = 0
) -> bool:
    """One line of a list, with a faint `note` at its right and `spare` points beyond. True if clicked."""
    left, top = imgui.get_cursor_screen_pos()
    right = left + imgui.get_content_region_avail().x - spare
    flags = imgui.SelectableFlags_.allow_overlap | imgui.SelectableFlags_.allow_double_click
    imgui.push_style_color(imgui.Col_.header_hovered, theme.CHOSEN if chosen else theme.FIELD)
    clicked = imgui.selectable(f"##{number}", chosen, flags)[0]
    imgui.pop_style_color()
    note_width, words = imgui.calc_text_size(note).x, printable(words)
    shown = shortened(words, right - left - indent - note_width - 12)
    if shown != words:
        tip(words)
    drawing = imgui.get_window_draw_list()
    drawing.add_text((left + indent + 4, top), packed(theme.TEXT), shown)
    drawing.add_text((right - note_width - 4, top), packed(theme.FAINT), note)
    return clicked


def shortened(words: str, width: float) -> str:
    """With its middle left out if it is wider than `width`: names tend to differ at their ends."""
    keep = int(len(words) * width / max(imgui.calc_text_size(words).x, 1.0))
    if keep >= len(words):
        return words
    half = max(keep // 2 - 1, 1)
    return f"{words[:half]}…{words[-half:]}"


def visible(items: Sequence[Value], reveal: int | None = None) -> Iterator[Value]:
    """Only those of a long list's rows that are in view. The one at `reveal` is scrolled to, if need be."""
    line = imgui.get_text_line_height_with_spacing()
    if (
        reveal is not None
        and not 0 <= reveal * line - imgui.get_scroll_y() <= imgui.get_window_height() - line
    ):
        imgui.set_scroll_y(reveal * line - imgui.get_window_height() / 2)
    clipper = imgui.ListClipper()
    clipper.begin(len(items), line)
    while clipper.step():
        yield from items[clipper.display_start : clipper.display_end]


class WindowPen:
    """A `Pen` for the current window, with its origin at `corner`."""

    def __init__(self, corner: Point) -> None:
        self._drawing, self._corner = imgui.get_window_draw_list(), imgui.ImVec2(*corner)

    def width(self, text: str, size: float) -> float:
        imgui.push_font(None, round(size * _TEXT_TO_LINE))
        width = imgui.calc_text_size(text).x
        imgui.pop_font()
        return width

    def text(self, left: float, middle: float, text: str, size: float, color: Color = INK) -> None:
        line = round(size * _TEXT_TO_LINE)
        at = self._corner + imgui.ImVec2(round(left), round(middle - line / 2))
        self._drawing.add_text(imgui.get_font(), line, at, packed(color), text)

    def box(
        self, left: float, top: float, width: float, height: float, color: Color, radius: float = 0
    ) -> None:
        corner = self._corner + imgui.ImVec2(left, top)
        self._drawing.add_rect_filled(corner, corner + imgui.ImVec2(width, height), packed(color), radius)
