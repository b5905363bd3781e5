"""The joint tree, and under it all about the chosen joint."""

import math
import weakref

import numpy as np
from imgui_bundle import imgui

from animengine._arrays import Floats
from animengine.animation.skeleton import Skeleton
from animengine.formats.text import printable
from animengine.rendering.settings import find
from animengine.rendering.show import Show
from animengine.viewer import joints
from animengine.viewer.desk import Desk
from animengine.viewer.panels import theme, widgets

_DETAILS_HEIGHT = 374.0
_LEAST_TREE_HEIGHT = 100.0
_PLOT_HEIGHT = 52.0
_INDENT, _DEEPEST = 11.0, 8
_AXIS_COLORS: tuple[theme.Rgba, ...] = (
    (1.0, 0.47, 0.45, 1.0),
    (0.50, 0.85, 0.50, 1.0),
    (0.48, 0.68, 1.0, 1.0),
)


class JointsPanel:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._session = desk, desk.session
        self._filter, self._revealing = "", False
        self._folded: weakref.WeakKeyDictionary[Skeleton, set[int]] = weakref.WeakKeyDictionary()
        self._curves: tuple[object, tuple[Floats, Floats]] | None = None

    def draw(self) -> None:
        show, index = self._session.show, self._session.index
        if show is None:
            return
        joint = show.joints[index]
        self._filter = widgets.filter_box("joints", self._filter)
        room = imgui.get_content_region_avail().y - _DETAILS_HEIGHT
        imgui.begin_child("tree", (0, 0 if joint is None else max(room, _LEAST_TREE_HEIGHT)))
        self._tree(show.actors[index].character.skeleton, joint)
        imgui.end_child()
        if joint is not None:
            self._readings(show, index, joint)
            self._weights(show, index, joint)
            self._turn(show, index, joint)

    def _tree(self, skeleton: Skeleton, chosen: int | None) -> None:
        folded, reveal = self._folded.setdefault(skeleton, set()), None
        if self._desk.reveal_joint and chosen is not None:
            folded -= {joint for joint in folded if joint != chosen and skeleton.subtree(joint)[chosen]}
        rows = joints.tree_rows(skeleton, folded, self._filter)
        if self._desk.reveal_joint:
            # Twice, since the tree's height is known only once it has been drawn.
            self._desk.reveal_joint = self._revealing = not self._revealing
            reveal = next((place for place, row in enumerate(rows) if row.joint == chosen), None)
        for joint, depth, forks in widgets.visible(rows, reveal):
            left, top = imgui.get_cursor_screen_pos()
            indent = _INDENT * min(depth, _DEEPEST)
            if widgets.row(joint, skeleton.names[joint], joint == chosen, indent=indent + 12):
                if forks and imgui.get_mouse_pos().x < left + indent + 15:
                    folded ^= {joint}
                else:
                    self._session.choose_joint(self._session.index, joint)
                    self._desk.reveal_joint = chosen is None  # The tree is about to shrink.
            if forks:
                arrow = theme.FOLDED if joint in folded else theme.UNFOLDED
                imgui.get_window_draw_list().add_text(
                    (left + indent + 3, top), widgets.packed(theme.FAINT), arrow
                )

    def _readings(self, show: Show, index: int, joint: int) -> None:
        stage, time = show.stages[index], self._session.time
        clip, pose = stage.clip, show.pose(index, time)
        key = (weakref.ref(clip), joint, show.settings.interpolation)
        if self._curves is None or self._curves[0] != key:
            self._curves = key, joints.curves(clip, joint, show.settings.interpolation)
        share = float(stage.clip_time(time)[1]) / (clip.duration or 1.0)
        imgui.separator()
        widgets.text(widgets.shortened(printable(clip.skeleton.names[joint]), 220), theme.ACCENT)
        angles = joints.angles(clip, joint, pose.rotations[None, joint])[0]
        _plot(
            f"Angles in degrees, order {joints.euler_order(clip, joint)}", angles, self._curves[1][0], share
        )
        _plot(
            f"Position in {stage.placement.unit_name}",
            pose.world_positions()[joint],
            self._curves[1][1],
            share,
        )

    def _weights(self, show: Show, index: int, joint: int) -> None:
        shown = self._session.settings.heatmap == "weights"
        if imgui.checkbox("Weights", shown)[0]:
            self._session.change(heatmap=None if shown else "weights")
        moved = np.count_nonzero(show.actors[index].character.require_mesh().weight_of(joint))
        imgui.same_line()
        widgets.text(f"on {moved:,} vertices", theme.FAINT)

    def _turn(self, show: Show, index: int, joint: int) -> None:
        session, names = self._session, show.actors[index].character.skeleton.names
        turns = [turn for choice, turn in session.settings.turn.items() if find(choice, names) == joint]
        angles = list(turns[0] if turns else (0.0, 0.0, 0.0))
        for axis, letter in enumerate("XYZ"):
            imgui.set_next_item_width(-1)
            changed, degrees = imgui.slider_float(
                f"##turn{letter}",
                math.degrees(angles[axis]),
                -180,
                180,
                f"Turn {letter}  %.0f°",
                imgui.SliderFlags_.no_input,
            )
            if changed:
                angles[axis] = math.radians(degrees)
                session.turn_joint(joint, angles)
        width = widgets.share_of_row(2)
        if widgets.button("Reset", "Undo this joint's turn", width=width):
            session.turn_joint(joint, (0.0, 0.0, 0.0))
        imgui.same_line()
        if widgets.button("Reset all", "Undo every joint's turn", width=width):
            session.change(turn={})


def _plot(title: str, now: Floats, curves: Floats, share: float) -> None:
    """Three values, and their (points, 3) curves with a cursor at `share` of the way along."""
    widgets.text(title, theme.FAINT)
    width = imgui.get_content_region_avail().x
    for axis, (letter, color) in enumerate(zip("XYZ", _AXIS_COLORS, strict=True)):
        if axis:
            imgui.same_line(axis * width / 3)
        widgets.text(f"{letter} {now[axis]:z.{1 if np.abs(curves).max() > 20 else 3}f}", color)
    left, top = imgui.get_cursor_screen_pos()
    imgui.dummy((width, _PLOT_HEIGHT))
    pen = widgets.WindowPen((left, top))
    pen.box(0, 0, width, _PLOT_HEIGHT, theme.BAR, 4)
    span = max(float(np.ptp(curves)), 1e-3)
    heights = (
        top + _PLOT_HEIGHT / 2 - (curves - (curves.min() + curves.max()) / 2) / span * (_PLOT_HEIGHT - 8)
    )
    across = np.linspace(left, left + width, len(curves)).tolist()
    for curve, color in zip(heights.T.tolist(), _AXIS_COLORS, strict=True):
        line: list[imgui.ImVec2Like] = list(zip(across, curve, strict=True))
        imgui.get_window_draw_list().add_polyline(line, widgets.packed(color), thickness=1.3, flags=0)
    pen.box(share * (width - 1), 0, 1, _PLOT_HEIGHT, theme.ACCENT)
