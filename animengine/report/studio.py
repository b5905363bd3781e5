"""Takes the report's pictures."""

import math
from collections.abc import Sequence
from dataclasses import replace
from io import BytesIO
from typing import NamedTuple

import numpy as np
from PIL import Image

from animengine._arrays import Floats
from animengine.analysis.gauge import Gauge
from animengine.analysis.heat import heat_colors
from animengine.animation.clip import Clip
from animengine.math import quat
from animengine.math.transform import compose, transform_points
from animengine.rendering.camera import Camera
from animengine.rendering.renderer import Renderer
from animengine.rendering.scene import Scene
from animengine.rendering.stage import Stage
from animengine.report.views import close_up
from animengine.rigging.placement import detect_placement
from animengine.skinning.methods import skin

_ROW_PIXELS = 2100  # Across all the methods. A row is about half as wide on the page, so it stays sharp.
_PANE_PIXELS = (420, 640)
_CLAY = (0.87, 0.70, 0.56)
_RING = (0.20, 0.23, 0.29)
_BACKDROP = (0.24, 0.28, 0.35)  # Dark, so that the pale skin of a heat map has an outline.
_LIT_YAW = 0.0
_LIMB_RADII = 3.0  # How far a close-up reaches from its joint.
_CLOSE_UP_LIMITS = (0.1, 0.5)  # The same, in figure sizes.


class View(NamedTuple):
    time: float
    camera: Camera
    whole: bool  # The figure on its floor, rather than a close-up.
    circled: Camera | None = None  # A close-up whose place is marked.


class Studio:
    def __init__(self, renderer: Renderer, gauge: Gauge, clip: Clip, against: str, panes: int) -> None:
        self._renderer, self._gauge, self._against = renderer, gauge, against
        self._pixels = int(np.clip(_ROW_PIXELS // panes, *_PANE_PIXELS))
        character = gauge.character
        self._stage = Stage(character, clip, detect_placement(character.skeleton, character.clips or [clip]))

    def whole(self, time: float, methods: Sequence[str], *, circled: Camera | None = None) -> View:
        points = np.vstack([self._points(time, method) for method in methods])
        camera = Camera(yaw=circled.yaw if circled else 0.0).looking_at(
            (points.min(axis=0) + points.max(axis=0)) / 2
        )
        return View(time, camera.fitted(points, 1.0), True, circled)

    def close_up(self, time: float, joint: int, method: str, metric: str) -> View:
        """Aimed at what `method` does wrong at a joint, and good for any method."""
        gauge, stage = self._gauge, self._stage
        pose, points = stage.pose(time), self._points(time, "lbs")
        reading = gauge.read(pose, method)
        own = gauge.bones.blamed == joint
        own = own if own.any() else ~own
        values = np.abs(reading.values(metric, gauge.read(pose, self._against)))
        heat = own * (reading.usual.areas + 1e-30) * (values**2 + 1e-12)
        weights = heat / heat.sum()

        skeleton, places = pose.skeleton, transform_points(stage.transform(time), pose.world_positions())
        ends = transform_points(stage.transform(time), pose.end_site_positions())
        neighbours = [each for each in (skeleton.parents[joint], *skeleton.children[joint][:1]) if each >= 0]
        tips = [index for index, site in enumerate(skeleton.end_sites) if site.joint == joint]
        limbs = np.vstack([places[neighbours], ends[tips]]) - places[joint]

        # A joint may lie far from its skin, as a root on the floor does.
        spot = weights @ points
        spread = float(np.sqrt(weights @ ((points - spot) ** 2).sum(axis=1)))
        apart = float(np.linalg.norm(spot - places[joint]))
        middle = (spot + places[joint]) / 2 if apart < 0.2 * stage.size else spot
        radius = _LIMB_RADII * max(spread, float(np.linalg.norm(spot - middle)))
        radius = float(np.clip(radius / stage.size, *_CLOSE_UP_LIMITS)) * stage.size
        return View(time, close_up(points, gauge.faces, weights, middle, radius, limbs), False)

    def picture(self, view: View, method: str, heat_map: str | None, *, plain: bool) -> bytes:
        """A JPEG."""
        stage, pose = self._stage, self._stage.pose(view.time)
        scene = Scene(tile=stage.tile) if view.whole else Scene(floor=False, background=_BACKDROP)
        colors = None
        if heat_map is not None:
            colors = heat_colors(heat_map, self._gauge.heat(heat_map, pose, method, against=self._against))
        elif plain:  # Paint and textures hide the shape.
            colors = np.broadcast_to(_CLAY, self._gauge.mesh.positions.shape)
        # The light is fixed, so the figure turns to the camera, rather than the camera going into the shade.
        turn = compose((0.0, 0.0, 0.0), quat.from_axis_angle((0.0, 1.0, 0.0), _LIT_YAW - view.camera.yaw))
        target = transform_points(turn, view.camera.target)
        camera = replace(view.camera, yaw=_LIT_YAW).looking_at(target)
        placed = turn @ stage.transform(view.time)
        scene.add(stage.character, pose, method=method, transform=placed, colors=colors)
        if view.circled is not None:
            radius = 0.6 * view.circled.distance * math.tan(view.circled.field_of_view / 2)
            angles = np.linspace(0.0, 2 * np.pi, 49)
            ring = radius * np.column_stack([np.cos(angles), np.sin(angles)]) @ camera.axes[:2]
            ring += transform_points(turn, view.circled.target)
            scene.add_lines(ring[:-1], ring[1:], color=_RING, width=self._pixels / 200, on_top=True)
        pixels = self._renderer.image(scene, camera, size=(self._pixels, self._pixels))
        buffer = BytesIO()
        Image.fromarray(pixels[..., :3]).save(buffer, "JPEG", quality=85, subsampling=0, optimize=True)
        return buffer.getvalue()

    def _points(self, time: float, method: str) -> Floats:
        points = skin(self._gauge.character, self._stage.pose(time), method=method)
        return transform_points(self._stage.transform(time), points[self._gauge.mesh.welded.kept])
