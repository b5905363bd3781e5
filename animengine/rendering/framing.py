"""Where the camera stands, and how a picture is divided into panes.

A framing is a camera whose target is measured from the show's moving focus. `aim` makes a real one of it.
"""

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.rendering.camera import Camera
from animengine.rendering.settings import VIEWS
from animengine.rendering.show import Show

_MARGIN = 0.15  # The share of the picture left clear around the figure.
_POSES_A_SECOND = 12.0
_MOST_POINTS = 60_000
_LONG_LENS = math.radians(8)  # For the front, side and top views, which should be all but flat.
_TURNTABLE_VIEWS = 12
_USUAL = math.radians(25), math.radians(10)  # Yaw and pitch.
_ABOVE = math.radians(20), math.radians(22)  # For a crowd.
_FLANK = math.radians(62), math.radians(16)  # For an animal or a hand, which would be seen end on.


class Box(NamedTuple):
    """In pixels from the picture's top left."""

    left: int
    top: int
    width: int
    height: int


def reach(show: Show, time: float | None = None) -> Floats:
    """(points, 3) what must be in view around the focus: at `time`, or else throughout the range."""
    if time is None:
        start = min(max(show.start, show.lead.first_time), show.end)
        most = min(stage.most_poses for stage in show.stages)
        times = np.linspace(start, show.end, min(round((show.end - start) * _POSES_A_SECOND) + 8, most))
    else:
        times = np.array([time])
    focus = show.focus(times)[:, None]
    clouds = [(show.outline(index, times) - focus).reshape(-1, 3) for index in range(len(show.actors))]
    for index, throng in enumerate(show.throngs):
        low, high = clouds[index].min(axis=0), clouds[index].max(axis=0)
        corners = np.array(list(product(*zip(low, high, strict=True))))
        clouds[index] = (corners + throng.corners[:, None]).reshape(-1, 3)
    points = np.concatenate(clouds)
    if len(points) > _MOST_POINTS:  # Only the outermost count, so most of the rest can go.
        middle, span = points.mean(axis=0), np.ptp(points, axis=0) + 1e-30
        far = np.argsort(np.abs((points - middle) / span).max(axis=1))[-_MOST_POINTS // 2 :]
        points = np.concatenate([points[far], points[:: 2 * len(points) // _MOST_POINTS]])
    return points


def angled(show: Show) -> Camera:
    """A camera that looks the way that the settings say."""
    settings = show.settings
    yaw, pitch = _ABOVE if show.throngs else _FLANK if len(show.stages) == 1 and show.lead.is_long else _USUAL
    yaw, pitch = (
        (yaw if settings.yaw is None else settings.yaw),
        (pitch if settings.pitch is None else settings.pitch),
    )
    if settings.view is not None:
        yaw, pitch = VIEWS[settings.view]
    camera = Camera(target=(0.0, 0.0, 0.0), yaw=yaw, pitch=0.0).orbited(0.0, pitch)
    return camera if settings.view is None else replace(camera, field_of_view=_LONG_LENS)


def shape(show: Show, points: Floats) -> float:
    """How many times as wide as high `points` look."""
    width, height = np.ptp(points @ angled(show).axes[:2].T, axis=0)
    return float((width + 0.05 * show.size) / (height + 0.05 * show.size))


def fit(show: Show, points: Floats, box: Box, *, clear: tuple[float, float] = (0.0, 0.0)) -> Camera:
    """The framing that fills `box` with `points`, leaving `clear` pixels for labels above and below."""
    camera, centred = angled(show), show.followed is None
    points = np.asfortranarray(points)  # NumPy reduces whole columns far faster than rows of three.
    share = max(1 - sum(clear) / box.height, 0.35)  # Of the height.
    aspect = box.width / (box.height * share)
    lens = replace(camera, field_of_view=2 * math.atan(share * math.tan(camera.field_of_view / 2)))
    if centred:
        lens = lens.looking_at((points.min(axis=0) + points.max(axis=0)) / 2)
    if show.settings.turntable:
        turns = np.linspace(0, 2 * math.pi, _TURNTABLE_VIEWS, endpoint=False).tolist()
        views = [lens.orbited(turn, 0.0).fitted(points, aspect, margin=_MARGIN) for turn in turns]
        lens = replace(lens, distance=max(view.distance for view in views))
    else:
        lens = lens.fitted(points, aspect, margin=_MARGIN)
        for _ in range(3 if centred else 0):  # Perspective moves the middle, which changes the fit.
            seen, _ = project(lens, points, Box(0, 0, 1, 1))
            right, down = ((axis.min() + axis.max()) / 2 - 0.5 for axis in seen.T)
            lens = lens.panned(right, -down).fitted(points, aspect, margin=_MARGIN)
    camera = replace(lens, field_of_view=camera.field_of_view).zoomed(show.settings.zoom)
    return camera.panned(0.0, (clear[0] - clear[1]) / (2 * box.height)) if centred else camera


def aim(show: Show, framing: Camera, time: float) -> Camera:
    return framing.looking_at(framing.target + show.focus(time))


def project(camera: Camera, points: Floats, box: Box) -> tuple[Floats, Floats]:
    """The (..., 2) pixels on which (..., 3) points fall, and how far ahead of the eye they are."""
    seen = (points - camera.eye) @ camera.axes.T
    depth = -seen[..., 2]
    scale = box.height / (2 * math.tan(camera.field_of_view / 2) * np.maximum(depth, 1e-12))
    middle = (box.left + box.width / 2, box.top + box.height / 2)
    return seen[..., :2] * (1, -1) * scale[..., None] + middle, depth


def best_columns(count: int, size: tuple[int, int], aspect: float, *, clear: float = 0.0) -> int:
    """The columns in which `count` subjects of that aspect are largest, with `clear` pixels for labels."""

    def height(columns: int) -> float:
        return min(size[0] / columns / aspect, size[1] / math.ceil(count / columns) - clear)

    return max(range(1, count + 1), key=lambda columns: (height(columns), -(-count % columns), columns))


def grid(count: int, columns: int, size: tuple[int, int], gap: int) -> list[Box]:
    """`count` panes, row by row, which differ in size by a pixel at most."""
    rows = math.ceil(count / columns)
    xs = [index * (size[0] + gap) // columns for index in range(columns + 1)]
    ys = [index * (size[1] + gap) // rows for index in range(rows + 1)]
    places = (divmod(index, columns) for index in range(count))
    return [
        Box(xs[x], ys[y], max(xs[x + 1] - xs[x] - gap, 1), max(ys[y + 1] - ys[y] - gap, 1)) for y, x in places
    ]
