"""The bar at the bottom: the ruler with its loop range and foot contacts, and the controls under it."""

import math

from imgui_bundle import imgui

from animengine.rendering.show import Show
from animengine.viewer import keys
from animengine.viewer.desk import Desk
from animengine.viewer.panels import theme, widgets
from animengine.viewer.panels.widgets import packed

_HEIGHT = 39.0  # Of the ruler, in points.
_SCALE_HEIGHT = 22.0  # Of its upper part. Below are the contacts, and the loop's handles.
_INSET = 18.0
_GRIP = 8.0
_FEET = (("L", (0.38, 0.66, 0.98)), ("R", (0.42, 0.80, 0.55)))
_LABEL_SPACING = 64.0


class Timeline:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._session = desk, desk.session
        self._held = "time"  # What the mouse is dragging: "time", "start" or "end".
        self._resume = False

    def draw(self) -> None:
        if (show := self._session.show) is not None:
            self._ruler(show)
            self._transport(show)

    def _ruler(self, show: Show) -> None:
        left, top = imgui.get_cursor_screen_pos()
        whole = max(imgui.get_content_region_avail().x, 3 * _INSET)
        imgui.invisible_button("ruler", (whole, _HEIGHT))
        left, width = left + _INSET, whole - _INSET - _GRIP
        self._obey_mouse(show, left, top, width)
        show, pen = self._session.show or show, widgets.WindowPen((left, top))
        points = width / (show.duration or 1.0)  # To a second.

        start, end = show.start * points, show.end * points if show.duration else width
        pen.box(0, 0, width, _HEIGHT, theme.PANEL, 3)
        pen.box(start, 0, end - start, _HEIGHT, theme.FIELD, 3)
        frames, to_a_frame = show.lead.clip.frame_count, points * show.lead.clip.frame_time
        labelled = _round_step(_LABEL_SPACING / to_a_frame) if frames > 1 else 1
        for frame in range(0, frames, max(labelled // 5, 1) if labelled % 5 == 0 else 1):
            x = round(frame * to_a_frame)
            pen.box(x, 0, 1, 4 if frame % labelled else 14, (*theme.FAINT[:3], 0.6))
            if frame % labelled == 0 and x + pen.width(str(frame), 10) + 4 < width:
                pen.text(x + 4, 12, str(frame), 10, theme.FAINT)
        for lane, ((letter, color), contacts) in enumerate(zip(_FEET, self._session.contacts, strict=False)):
            y = _SCALE_HEIGHT + 8 * lane
            pen.text(-_INSET, y + 4 * lane, letter, 9, color)
            for first, last in contacts:
                down = max(first * points, 0)
                pen.box(down, y, max(min(last * points, width) - down, 1), 5, color, 2)
        for edge in (start - 5, end):
            pen.box(edge, _SCALE_HEIGHT - 3, 5, _HEIGHT - _SCALE_HEIGHT + 3, theme.TEXT, 2)
        now = self._session.time * points
        pen.box(now - 1, 0, 2, _HEIGHT, theme.ACCENT)
        tip = (left + now - 6, top - 2), (left + now + 6, top - 2), (left + now, top + 6)
        imgui.get_window_draw_list().add_triangle_filled(*tip, packed(theme.ACCENT))

    def _obey_mouse(self, show: Show, left: float, top: float, width: float) -> None:
        session, (x, y) = self._session, imgui.get_mouse_pos()
        share = min(max((x - left) / width, 0.0), 1.0)
        ends = {"start": show.start, "end": show.end} if show.duration and y - top > _SCALE_HEIGHT - 3 else {}
        near = [name for name, time in ends.items() if abs(left + width * time / show.duration - x) < _GRIP]
        if near:
            widgets.tip(f"Drag the loop's {near[0]}", "[" if near[0] == "start" else "]")
        if imgui.is_item_activated():
            self._held, self._resume = near[0] if near else "time", session.playing
        if imgui.is_item_active() and self._held == "time":
            session.go_to_frame(show.frame(share * show.duration))
        elif imgui.is_item_active():
            session.set_range(**{self._held: share * show.duration})
        elif imgui.is_item_deactivated():
            session.playing = self._resume

    def _transport(self, show: Show) -> None:
        session, width = self._session, imgui.get_window_width()
        for icon, help, key in (
            (theme.FIRST, "First frame", "Home"),
            (theme.BACK, "Step back", "Left"),
            (f"{theme.PAUSE if session.playing else theme.PLAY}###play", "Play or pause", "Space"),
            (theme.FORWARD, "Step forward", "Right"),
            (theme.LAST, "Last frame", "End"),
        ):
            if widgets.button(icon, help, key=key, lit=key == "Space", width=44 if key == "Space" else 26):
                keys.press(self._desk, key)
            imgui.same_line(0, 3)
        imgui.same_line(0, 14)
        imgui.set_next_item_width(54)
        flags = imgui.InputTextFlags_.auto_select_all
        changed, frame = imgui.input_int("##frame", show.frame(session.time), 0, 0, flags)
        widgets.tip("Type a frame to go to")
        if changed or imgui.is_item_activated():
            session.go_to_frame(frame)
        imgui.same_line()
        widgets.text(f"of {show.lead.clip.frame_count - 1}", theme.FAINT)
        if width > 760:
            imgui.same_line(0, 14)
            rate = 1 / show.lead.clip.frame_time
            widgets.text(f"{session.time:.2f} of {show.duration:.2f} s at {rate:.4g} fps", theme.FAINT)
        if width > 500:
            self._speed_and_loop(show, width)

    def _speed_and_loop(self, show: Show, width: float) -> None:
        session, with_loop = self._session, width > 900
        imgui.same_line(width - (410 if with_loop else 190))
        if with_loop:
            widgets.text("Loop", theme.FAINT)
            for label, help, key in (
                ("From here", "Start the loop at this frame", "["),
                ("To here", "End the loop at this frame", "]"),
                ("All", "Loop the whole clip", "L"),
            ):
                imgui.same_line(0, 6 if key == "[" else 3)
                whole = key == "L" and (show.start, show.end) == (0, show.duration)
                if widgets.button(label, help, key=key, lit=whole):
                    keys.press(self._desk, key)
            imgui.same_line(width - 190)
        speed = session.settings.speed
        if widgets.button(theme.REVERSE, "Reverse", lit=speed < 0, width=30):
            keys.press(self._desk, "R")
        imgui.same_line()
        imgui.set_next_item_width(-1)
        flags = imgui.SliderFlags_.logarithmic | imgui.SliderFlags_.always_clamp
        changed, pace = imgui.slider_float(
            "##speed", abs(speed), keys.SPEEDS[0], keys.SPEEDS[-1], "Speed %.2f×", flags
        )
        if changed:  # It catches at normal speed.
            session.change(speed=math.copysign(1.0 if abs(pace - 1) < 0.08 else pace, speed))


def _round_step(least: float) -> int:
    """The smallest of 1, 2, 5, 10, 20 and so on that is at least `least`."""
    power = int(10 ** math.floor(math.log10(max(least, 1.0))))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
