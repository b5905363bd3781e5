"""The scene's part of the window: its picture and labels, and the mouse on it."""

import moderngl
from imgui_bundle import imgui

from animengine.rendering import captions, framing
from animengine.rendering.framing import Box
from animengine.rendering.pictures import Layout
from animengine.rendering.scene import SKY
from animengine.rendering.show import Show
from animengine.viewer.canvas import Canvas
from animengine.viewer.desk import Desk
from animengine.viewer.exports import in_pixels
from animengine.viewer.joints import pick
from animengine.viewer.panels import theme, widgets

_RADIANS_A_POINT = 0.007
_ZOOM_A_NOTCH = 1.12
_CLICK_SLACK = 4.0  # Points that the mouse may move in a click.
_RATE_SECONDS = 0.5  # Over which the frame rate is averaged.
_ANY_BUTTON = imgui.ButtonFlags_.mouse_button_mask_


class SceneView:
    def __init__(self, desk: Desk, canvas: Canvas) -> None:
        self._desk, self._canvas = desk, canvas
        self._dragged = False
        self._frames, self._seconds, self._rate = 0, 0.0, 0.0

    def count_frame(self, seconds: float) -> None:
        self._frames, self._seconds = self._frames + 1, self._seconds + seconds
        if self._seconds > _RATE_SECONDS:
            self._frames, self._seconds, self._rate = 0, 0.0, self._frames / self._seconds

    def draw(self, view: Box, scale: float) -> None:
        session, corner, size = self._desk.session, (view.left, view.top), (view.width, view.height)
        imgui.push_style_var(imgui.StyleVar_.window_padding, (0, 0))
        with widgets.panel("scene", corner, size, color=theme.CLEAR, flags=widgets.NO_SCROLLING):
            imgui.invisible_button("mouse", size, _ANY_BUTTON)
            pen = widgets.WindowPen(corner)
            if session.show is not None:
                self._obey_mouse(session.show, session.layout(session.show, size), view)
                self._paint(pen, session.show, session.layout(session.show, size), view, scale)
            else:
                self._canvas.clear()
                pen.box(0, 0, *size, SKY)
                hint = "" if session.busy else "Drop a file or a folder here, or press Ctrl+O."
                pen.text((view.width - pen.width(hint, 14)) / 2, view.height / 2, hint, 14)
        imgui.pop_style_var()

    def _paint(self, pen: widgets.WindowPen, show: Show, layout: Layout, view: Box, scale: float) -> None:
        session, canvas = self._desk.session, self._canvas
        self._desk.layout = in_pixels(layout, scale)
        try:
            canvas.update(show, self._desk.layout, session.time)
        except (ValueError, moderngl.Error) as error:  # Such as a mesh that is too large for this GPU.
            session.messages.fail(error)
            session.playing = False
        if canvas.texture is not None:
            corners = (view.left, view.top), (view.left + view.width, view.top + view.height)
            imgui.get_window_draw_list().add_image(
                imgui.ImTextureRef(canvas.texture.glo), *corners, (0, 1), (1, 0)
            )
        camera, whole = framing.aim(show, layout.framing, session.time), Box(0, 0, *layout.size)
        for pane, box in zip(canvas.panes, layout.boxes, strict=False):
            captions.draw_pane_labels(pen, pane, box, camera, 1.0)
        captions.draw_legend(pen, show, whole, 1.0)
        if show.settings.frame_rate:
            rate = f"{self._rate:.0f} fps" if session.moving else "paused"
            captions.draw_corner_note(pen, f"{captions.moment(show, session.time)} · {rate}", whole, 1.0)

    def _obey_mouse(self, show: Show, layout: Layout, view: Box) -> None:
        desk, session, io = self._desk, self._desk.session, imgui.get_io()
        if imgui.is_item_hovered() and io.mouse_wheel:
            session.zoom(_ZOOM_A_NOTCH**io.mouse_wheel)
        if imgui.is_item_activated():
            self._dragged = False
        elif imgui.is_item_active() and any(io.mouse_delta):
            right, down = io.mouse_delta
            self._dragged |= imgui.is_mouse_dragging(0, _CLICK_SLACK)
            if not imgui.is_mouse_down(0) or io.key_shift:
                session.pan(layout, -right / layout.boxes[0].height, down / layout.boxes[0].height)
            elif self._dragged:
                session.orbit(-right * _RADIANS_A_POINT, down * _RADIANS_A_POINT)
        if imgui.is_item_deactivated() and imgui.is_mouse_released(0) and not self._dragged:
            found = pick(show, layout, session.time, (io.mouse_pos.x - view.left, io.mouse_pos.y - view.top))
            session.choose_joint(*(found or (session.index, None)))
            desk.reveal_joint = found is not None
