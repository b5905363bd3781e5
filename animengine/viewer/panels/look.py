"""The settings: skinning, motion, overlays, camera, and how the file is read."""

import math
from collections.abc import Sequence

from imgui_bundle import imgui

from animengine.analysis.table import HEAT_MAPS
from animengine.animation.interpolation import INTERPOLATIONS
from animengine.animation.skeleton import AXES
from animengine.rigging.placement import UNITS
from animengine.skinning.table import METHODS
from animengine.viewer.panels import theme, widgets
from animengine.viewer.session import Session

_CROWDS = (1, 10, 25, 100, 250, 1000)
_OVERLAYS = (
    "skin",
    "skeleton",
    "wireframe",
    "axes",
    "trails",
    "names",
    "onion_skin",
    "floor",
    "labels",
    "frame_rate",
)


def draw(session: Session) -> None:
    _skinning(session)

    widgets.heading("Motion")
    modes = {None: "as in the file"} | {mode: mode for mode in INTERPOLATIONS}
    widgets.choice(session, "Interpolation", "interpolation", modes)
    widgets.choice(
        session, "Crowd", "crowd", {count: str(count) if count > 1 else "none" for count in _CROWDS}
    )
    widgets.switch(session, "in_place")

    widgets.heading("Overlays")
    _switches(session, _OVERLAYS)

    widgets.heading("Camera")
    _switches(session, ("follow", "follow_joint", "turntable"))

    widgets.heading("File")
    up = unit = "auto"
    if session.show is not None:
        placement = session.show.stages[session.index].placement
        up = up if session.show.settings.up else f"auto: {placement.up}"
        unit = unit if session.show.settings.unit else f"auto: {placement.unit_name}"
    widgets.choice(session, "Up", "up", {None: up} | {axis: axis for axis in AXES})
    widgets.choice(session, "Unit", "unit", {None: unit} | {size: name for name, size in UNITS.items()})


def _skinning(session: Session) -> None:
    widgets.heading("Skinning")
    chosen = list(session.settings.skinning)
    split, width = len(chosen) > 1, math.floor(widgets.share_of_row(len(METHODS)))
    for name, method in METHODS.items():
        if widgets.button(name, f"{method.title}\n{method.summary}", lit=name in chosen, width=width):
            others = [each for each in chosen if each != name] if split or imgui.get_io().key_shift else []
            session.change(skinning=others if others and name in chosen else [*others, name])
        imgui.same_line()
    imgui.new_line()
    if imgui.checkbox("Split view", split)[0]:
        session.toggle_split()
    widgets.tip("Methods side by side. Click more of them to add panes.", "V")
    names = {None: "none"} | {name: name for name in HEAT_MAPS}
    widgets.choice(session, "Heat map", "heatmap", names)
    heatmap = session.settings.heatmap
    if heatmap is not None:
        widgets.tip(HEAT_MAPS[heatmap].summary, "C")
    if heatmap == "weights" and session.settings.joint is None:
        widgets.text("Click a joint to see its weights.", theme.ACCENT, wrap=True)


def _switches(session: Session, names: Sequence[str]) -> None:
    second_column = imgui.get_cursor_pos_x() + imgui.get_content_region_avail().x / 2
    for index, name in enumerate(names):
        if index % 2:
            imgui.same_line(second_column)
        widgets.switch(session, name)
