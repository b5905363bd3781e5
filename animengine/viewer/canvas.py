"""The scene, drawn into a texture. It is kept, so that moving over the panels does not draw it again."""

from typing import Any

import moderngl

from animengine.rendering import framing
from animengine.rendering.camera import Camera
from animengine.rendering.panes import Pane, panes
from animengine.rendering.pictures import Layout
from animengine.rendering.renderer import Renderer
from animengine.rendering.scene import Scene
from animengine.rendering.show import Show

_SAMPLES = 4


class Canvas:
    def __init__(self, renderer: Renderer) -> None:
        self._renderer, self._context = renderer, renderer.context
        self._owned: list[Any] = []
        self._drawn: object = None  # What the texture shows.
        self.texture: moderngl.Texture | None = None
        self.panes: list[Pane] = []

    def update(self, show: Show, layout: Layout, time: float) -> None:
        """`layout` is in the screen's pixels."""
        if self._drawn == (show, layout, time):
            return
        self._drawn = show, layout, time
        if self.texture is None or self.texture.size != layout.size:
            self._resize(layout.size)
        self.panes = panes(show, time)
        camera = framing.aim(show, layout.framing, time)
        multisampled, resolved, *_ = self._owned
        self._renderer.pixel_ratio = layout.scale
        multisampled.use()
        if len(self.panes) > 1:
            multisampled.clear(1.0, 1.0, 1.0, 1.0)
        for pane, (left, top, width, height) in zip(self.panes, layout.boxes, strict=True):
            viewport = left, layout.size[1] - top - height, width, height
            self._renderer.draw(pane.scene, camera, viewport=viewport)
        self._context.copy_framebuffer(resolved, multisampled)
        self._context.screen.use()

    def clear(self) -> None:
        """Lets go of the last show. The renderer frees its meshes only when it next draws, so it does."""
        if self._drawn is not None:
            self._drawn, self.panes = None, []
            self._renderer.draw(Scene(floor=False), Camera(), viewport=(0, 0, 1, 1))

    def close(self) -> None:
        for each in self._owned:
            each.release()
        self._owned, self.texture = [], None

    def _resize(self, size: tuple[int, int]) -> None:
        self.close()
        context, samples = self._context, min(_SAMPLES, self._context.max_samples)
        color, depth = (
            context.renderbuffer(size, samples=samples),
            context.depth_renderbuffer(size, samples=samples),
        )
        self.texture = context.texture(size, 4)
        self.texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        self._owned = [
            context.framebuffer(color, depth),
            context.framebuffer(self.texture),
            color,
            depth,
            self.texture,
        ]
