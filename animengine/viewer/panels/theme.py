"""Colours, fonts, icons and spacing."""

from pathlib import Path

import imgui_bundle
from imgui_bundle import imgui

from animengine.rendering.labels import east_asian_font_file, font_file
from animengine.viewer.display import BACKGROUND

Rgba = tuple[float, float, float, float]

PANEL: Rgba = BACKGROUND
BAR: Rgba = (0.098, 0.106, 0.130, 1.0)
FIELD: Rgba = (0.196, 0.214, 0.255, 1.0)
HOVERED: Rgba = (0.260, 0.285, 0.340, 1.0)
TEXT: Rgba = (0.90, 0.91, 0.93, 1.0)
FAINT: Rgba = (0.58, 0.62, 0.69, 1.0)
ACCENT: Rgba = (0.96, 0.60, 0.30, 1.0)
CHOSEN: Rgba = (0.50, 0.32, 0.18, 1.0)
CLEAR: Rgba = (0.0, 0.0, 0.0, 0.0)
ERROR: Rgba = (1.0, 0.48, 0.45, 1.0)
FONT_SIZE = 15.0

# From Font Awesome.
OPEN, CAMERA, FILM, EXPORT, KEYBOARD, FOLDER, FILE = "\uf07c\uf030\uf008\uf019\uf11c\uf07b\uf15b"
PLAY, PAUSE, FIRST, LAST, BACK, FORWARD, CLOSE, PLUS = "\uf04b\uf04c\uf049\uf050\uf048\uf051\uf00d\uf067"
REVERSE, UP, EXPAND, FOLDED, UNFOLDED, HOME = "\uf04a\uf062\uf065\uf0da\uf0d7\uf015"

_COLORS = {
    TEXT: "text",
    FAINT: "text_disabled",
    PANEL: "window_bg tab",
    BAR: "popup_bg title_bg title_bg_active",
    FIELD: "frame_bg button separator border header_hovered tab_selected scrollbar_grab",
    HOVERED: "frame_bg_hovered frame_bg_active button_hovered tab_hovered scrollbar_grab_hovered",
    CHOSEN: "button_active header header_active text_selected_bg slider_grab scrollbar_grab_active",
    ACCENT: "check_mark slider_grab_active plot_histogram tab_selected_overline input_text_cursor",
    CLEAR: "scrollbar_bg nav_cursor",
}


def apply() -> None:
    style = imgui.get_style()
    for color, names in _COLORS.items():
        for name in names.split():
            style.set_color_(getattr(imgui.Col_, name), color)
    if hasattr(imgui.Col_, "checkbox_selected_bg"):  # Newer versions fill a ticked box with blue.
        style.set_color_(imgui.Col_.checkbox_selected_bg, FIELD)
    style.window_padding, style.frame_padding = imgui.ImVec2(10, 8), imgui.ImVec2(7, 4)
    style.item_spacing, style.scrollbar_size = imgui.ImVec2(6, 5), 10
    style.window_border_size, style.separator_text_border_size = 0, 1
    style.separator_text_padding, style.window_min_size = imgui.ImVec2(0, 3), imgui.ImVec2(8, 8)
    style.frame_rounding = style.grab_rounding = style.tab_rounding = style.popup_rounding = 4
    style.hover_flags_for_tooltip_mouse = 0  # A paused window draws no frames to count a delay in.

    # Each font fills in the glyphs that those before it lack. imgui draws them at the screen's scale.
    bundled = Path(imgui_bundle.__file__).parent / "assets" / "fonts"
    files = [bundled / "Roboto" / "Roboto-Regular.ttf", bundled / "fontawesome-webfont.ttf"]
    found = [file for file in (*files, font_file(), east_asian_font_file()) if file and file.is_file()]
    for index, file in enumerate(found):
        config = imgui.ImFontConfig()
        config.merge_mode = index > 0
        size = FONT_SIZE - 2 if file == files[1] else FONT_SIZE
        imgui.get_io().fonts.add_font_from_file_ttf(str(file), size, config)
