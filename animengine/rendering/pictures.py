"""Finished pictures of a show: its panes side by side with their labels, or a contact sheet."""

import math
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.rendering import captions, framing
from animengine.rendering.camera import Camera
from animengine.rendering.framing import Box
from animengine.rendering.labels import PicturePen
from animengine.rendering.panes import Pane, panes
from animengine.rendering.renderer import Pixels, Renderer
from animengine.rendering.show import Show

Size = tuple[int, int]

GAP = 2  # Pixels between panes.
_LEAST_LABEL_SCALE = 0.85
_SHEET_SIZE = (1600, 1000)  # About what a contact sheet fills, unless it is given a size.


class Layout(NamedTuple):
    size: Size
    boxes: list[Box]  # One for each pane.
    framing: Camera
    scale: float  # Of labels.


def lay_out(show: Show, points: Floats, size: Size, *, scale: float | None = None) -> Layout:
    """Panes in the grid that suits `points`, from `framing.reach`, and a framing that fits them."""
    count = len(show.settings.skinning)
    labels = sum(captions.clearance(show, scale or _LEAST_LABEL_SCALE))
    columns = framing.best_columns(count, size, framing.shape(show, points), clear=labels)
    boxes = framing.grid(count, columns, size, GAP)
    scale = scale or _label_scale(boxes[0])
    clear = captions.clearance(show, scale)
    return Layout(size, boxes, framing.fit(show, points, boxes[0], clear=clear), scale)


def natural_size(show: Show, points: Floats, height: int) -> Size:
    """Four by three for one pane. Several panes each take the shape of their subject."""
    count, aspect = len(show.settings.skinning), framing.shape(show, points)
    if count == 1:
        return 2 * round(height * (16 / 9 if aspect > 1.7 else 4 / 3) / 2), height
    columns = framing.best_columns(count, (3 * height, height), aspect)
    rows = math.ceil(count / columns)
    pane_height = height / math.sqrt(rows)
    width = pane_height * min(max(aspect, 0.66 if columns < 4 else 0.5), 1.8) * columns
    shrink = min(8 * height / 3 / width, 1.0)
    return 2 * round(shrink * width / 2), 2 * round(shrink * pane_height * rows / 2)


def picture(
    renderer: Renderer, show: Show, layout: Layout, time: float, *, transparent: bool = False, note: str = ""
) -> Pixels:
    """`note` goes in the corner."""
    camera = framing.aim(show, layout.framing, time)
    cells = [(pane, camera) for pane in panes(show, time, transparent=transparent)]
    pen = _compose(renderer, cells, layout, transparent)
    whole = Box(0, 0, *layout.size)
    captions.draw_legend(pen, show, whole, layout.scale)
    if note:
        captions.draw_corner_note(pen, note, whole, layout.scale)
    return pen.finish()


def contact_sheet(
    renderer: Renderer, show: Show, count: int, size: Size | None, *, transparent: bool = False
) -> Pixels:
    """`count` evenly spaced moments at one scale. Several skinning methods get a row each."""
    start = min(max(show.start, show.lead.first_time), show.end)
    times = np.linspace(start, show.end, count, endpoint=not show.loops).tolist()
    if show.settings.speed < 0:
        times.reverse()
    points = np.concatenate([framing.reach(show, time) for time in times])
    methods, aspect = len(show.settings.skinning), min(max(framing.shape(show, points), 0.6), 2.0)
    columns = count if methods > 1 else framing.best_columns(count, size or _SHEET_SIZE, aspect)
    if size is None:
        rows = math.ceil(count * methods / columns)
        height = min(max(min(_SHEET_SIZE[0] / columns / aspect, _SHEET_SIZE[1] / rows), 200), 480)
        size = round(columns * height * aspect), round(rows * height)
    legend = round(captions.clearance(show, 1.0)[1] * 1.3) if size[1] > 200 else 0
    boxes = framing.grid(count * methods, columns, (size[0], size[1] - legend), GAP)
    scale = _label_scale(boxes[0])
    clear = captions.clearance(show, scale)[0], 22 * scale * show.settings.labels
    layout = Layout(size, boxes, framing.fit(show, points, boxes[0], clear=clear), scale)

    turn = 2 * math.pi / count * show.settings.turntable
    cameras = [framing.aim(show, layout.framing.orbited(turn * i, 0), time) for i, time in enumerate(times)]
    moments = [panes(show, time, transparent=transparent) for time in times]
    cells = [(moments[i][method], cameras[i]) for method in range(methods) for i in range(count)]
    pen = _compose(renderer, cells, layout, transparent)
    captions.draw_legend(pen, show, Box(0, 0, *size), 1.0)
    if show.settings.labels:
        for box, time in zip(boxes, times * methods, strict=True):
            captions.draw_corner_note(pen, captions.moment(show, time), box, scale)
    return pen.finish()


def _compose(
    renderer: Renderer, cells: list[tuple[Pane, Camera]], layout: Layout, transparent: bool
) -> PicturePen:
    largest = int(renderer.context.info["GL_MAX_RENDERBUFFER_SIZE"])
    if max(layout.size) > largest:
        raise ValueError(f"A picture's sides are 1 to {largest} pixels here, not {max(layout.size)}.")
    pixels = np.full((layout.size[1], layout.size[0], 4), 0 if transparent else 255, dtype=np.uint8)
    # All are drawn at one size and then cropped, so that the renderer keeps its buffers.
    drawn = max(box.width for box in layout.boxes), max(box.height for box in layout.boxes)
    for (pane, camera), box in zip(cells, layout.boxes, strict=True):
        part = pixels[box.top : box.top + box.height, box.left : box.left + box.width]
        part[...] = renderer.image(pane.scene, camera, size=drawn)[: part.shape[0], : part.shape[1]]
    pen = PicturePen(pixels)
    for (pane, camera), box in zip(cells, layout.boxes, strict=True):
        captions.draw_pane_labels(pen, pane, box, camera, layout.scale)
    return pen


def _label_scale(box: Box) -> float:
    return max(min(box.height / 620, box.width / 300), _LEAST_LABEL_SCALE)
