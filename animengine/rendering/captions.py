"""Lays out titles, names and legends over the panes, alike in a picture and in the window.

Lengths are in pixels at a `scale` of 1.
"""

from collections.abc import Sequence

import numpy as np

from animengine.formats.text import printable
from animengine.rendering.camera import Camera
from animengine.rendering.framing import Box, project
from animengine.rendering.labels import INK, Pen
from animengine.rendering.panes import Pane, is_titled, reference_method
from animengine.rendering.show import Show

_PLATE = (1.0, 1.0, 1.0, 0.85)
_DARK_PLATE = (0.10, 0.12, 0.16, 0.88)
_GREY = (0.28, 0.31, 0.37)
_TITLE_HEIGHT, _LEGEND_HEIGHT, _EDGE = 46.0, 54.0, 8.0
_NARROWEST = 40  # A narrower pane has no room for a title.
_MOST_TAGS = 150


def has_legend(show: Show) -> bool:
    return show.settings.labels and show.settings.heatmap is not None


def clearance(show: Show, scale: float) -> tuple[float, float]:
    """The heights that labels take at the top and at the bottom of a pane."""
    return scale * (_TITLE_HEIGHT + _EDGE) * is_titled(show), scale * _LEGEND_HEIGHT * has_legend(show)


def draw_pane_labels(pen: Pen, pane: Pane, box: Box, camera: Camera, scale: float) -> None:
    _draw_tags(pen, pane, box, camera, scale)
    if not pane.title or box.width < _NARROWEST:
        return
    # Every digit is given the same room, so that the plate keeps its width as the volume changes.
    widest = max(pen.width(pane.title, 15), pen.width(pane.note.replace(" 9", " 109", 1), 13) + 4) + 24
    scale = min(scale, (box.width - 6) / widest)
    middle, top = box.left + box.width / 2, box.top + _EDGE * scale
    pen.box(middle - widest * scale / 2, top, widest * scale, _TITLE_HEIGHT * scale, _PLATE, 7 * scale)
    _centred(pen, middle, top + 15 * scale, pane.title, 15 * scale, INK)
    _centred(pen, middle, top + 33 * scale, pane.note, 13 * scale, _GREY)


def draw_legend(pen: Pen, show: Show, box: Box, scale: float) -> None:
    """At the bottom of `box`, which holds all the panes."""
    if not has_legend(show) or show.settings.heatmap is None:
        return
    from animengine.analysis.heat import heat_legend

    legend = heat_legend(show.settings.heatmap, against=reference_method(show))
    scale = min(scale, box.width / 270)
    middle, top = box.left + box.width / 2, box.top + box.height - (_LEGEND_HEIGHT + _EDGE) * scale
    pen.box(middle - 130 * scale, top, 260 * scale, _LEGEND_HEIGHT * scale, _PLATE, 7 * scale)
    _centred(pen, middle, top + 13 * scale, legend.title, 13 * scale, INK)
    edges = np.round(np.linspace(middle - 104 * scale, middle + 104 * scale, len(legend.colors) + 1)).tolist()
    for left, right, color in zip(edges, edges[1:], legend.colors.tolist(), strict=False):
        pen.box(left, top + 24 * scale, right - left, 10 * scale, color)
    for place, tick in zip(np.linspace(edges[0], edges[-1], len(legend.ticks)), legend.ticks, strict=True):
        _centred(pen, float(place), top + 44 * scale, tick, 11 * scale, _GREY)


def draw_corner_note(pen: Pen, text: str, box: Box, scale: float) -> None:
    """At the bottom left."""
    scale = min(scale, box.width / (pen.width(text, 12) + 30))
    left, top = box.left + 6 * scale, box.top + box.height - 26 * scale
    pen.box(left, top, pen.width(text, 12 * scale) + 14 * scale, 20 * scale, _PLATE, 5 * scale)
    pen.text(left + 7 * scale, top + 10 * scale, text, 12 * scale, INK)


def moment(show: Show, time: float) -> str:
    return f"Frame {show.frame(time)} · {float(show.lead.clip_time(time)[1]):.2f} s"


def _draw_tags(pen: Pen, pane: Pane, box: Box, camera: Camera, scale: float) -> None:
    """A name that would cover an earlier one goes on the other side of its joint, or else is left out."""
    if not pane.tags:
        return
    spots, depths = project(camera, np.array([tag.point for tag in pane.tags]), box)
    height, taken = 15 * scale, list[tuple[float, float, float]]()
    middle = float(np.median(spots[:, 0]))
    for tag, (x, y), depth in zip(pane.tags, spots.tolist(), depths.tolist(), strict=True):
        if depth <= 0 or not box.top + height < y < box.top + box.height - height:
            continue
        text = printable(tag.text)[:40]
        width = pen.width(text, 11 * scale) + 8 * scale
        sides = (x + 9 * scale, x - 9 * scale - width)
        for left in sides if x >= middle else sides[::-1]:
            inside = box.left <= left <= box.left + box.width - width
            if inside and all(abs(y - at) > height or left > b or left + width < a for a, b, at in taken):
                taken.append((left, left + width, y))
                pen.box(left, y - height / 2, width, height, _DARK_PLATE if tag.chosen else _PLATE, 4 * scale)
                pen.text(left + 4 * scale, y, text, 11 * scale, (1.0, 1.0, 1.0) if tag.chosen else INK)
                break
        if len(taken) == _MOST_TAGS:
            return


def _centred(pen: Pen, x: float, y: float, text: str, size: float, color: Sequence[float]) -> None:
    pen.text(x - pen.width(text, size) / 2, y, text, size, color)
