"""Draws scenes, offscreen or in the caller's context."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, Literal, Self, overload

import moderngl
import numpy as np
from numpy.typing import ArrayLike, NDArray

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.rendering import light
from animengine.rendering.camera import Camera
from animengine.rendering.context import Viewport, borrowed, create_offscreen, no_opengl, switch
from animengine.rendering.culling import visible
from animengine.rendering.figures import UNITS, FigurePainter
from animengine.rendering.programs import Programs, set_uniforms
from animengine.rendering.scene import Figure, Scene
from animengine.skinning.character import Character
from animengine.skinning.methods import posed_mesh
from animengine.skinning.table import find_method

Pixels = NDArray[np.uint8]
View = Camera | tuple[ArrayLike, ArrayLike]  # Or the caller's own view and projection matrices.

_SHADOW_RESOLUTION = 1024
_SAMPLES = 4
_SOLID = 0.99  # The alpha above which a line hides what is behind it.
_GHOST_SETBACK = 0.01  # Of its own size.
# Straight colour over what is there, with coverage accumulating in alpha.
_OVER = (moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA)


class Renderer:
    """With no `context` it makes its own, which needs no display. Use it in a `with`, or call `close`."""

    def __init__(self, *, context: moderngl.Context | None = None) -> None:
        if context is not None and context.version_code < 330:
            raise no_opengl(f"the context has version {context.version_code / 100:.1f}")
        self._owns_context = context is None
        self.context = context = create_offscreen() if context is None else context
        self.pixel_ratio = 1.0  # Framebuffer pixels for each pixel of a line's width; 2 on a HiDPI screen.
        self._closed = False
        self._programs = Programs(context)
        self._figures = FigurePainter(context, self._programs)
        self._shadow_map = context.depth_texture((_SHADOW_RESOLUTION, _SHADOW_RESOLUTION))
        self._shadow_map.repeat_x = self._shadow_map.repeat_y = False
        self._shadow_target = context.framebuffer(depth_attachment=self._shadow_map)
        self._quad = context.buffer(np.array([-1, -1, 1, -1, -1, 1, 1, 1], dtype=np.float32))
        self._segments = context.buffer(reserve=44, dynamic=True)
        self._arrays: dict[str, moderngl.VertexArray] = {}
        self._image_targets: list[moderngl.Framebuffer] = []  # Multisampled, and resolved.

    @overload
    def skin(
        self, character: Character, pose: Pose, *, method: str = ..., normals: Literal[False] = ...
    ) -> Floats: ...
    @overload
    def skin(
        self, character: Character, pose: Pose, *, method: str = ..., normals: Literal[True]
    ) -> tuple[Floats, Floats]: ...
    def skin(
        self, character: Character, pose: Pose, *, method: str = "lbs", normals: bool = False
    ) -> Floats | tuple[Floats, Floats]:
        """What `animengine.skin` gives, but read back from the vertex shader that draws."""
        chosen, mesh = find_method(method), posed_mesh(character, pose)
        palettes = chosen.palette(mesh, pose)
        out = np.empty((*pose.shape, len(mesh.positions), 2, 3), dtype=np.float32)
        with self._current():
            self._shadow_target.use()  # Nothing is drawn, but OpenGL wants a complete framebuffer.
            for index in np.ndindex(pose.shape):
                out[index] = self._figures.read_back(mesh, chosen, palettes[index], pose.morph_weights[index])
        return (out[..., 0, :], out[..., 1, :]) if normals else out[..., 0, :]

    def draw(self, scene: Scene, camera: View, *, viewport: Viewport | None = None) -> None:
        """Draw into the framebuffer in use, by default over its whole viewport.

        `camera` is a `Camera`, or a pair of 4×4 view and projection matrices that act on column vectors.
        """
        target = self.context.fbo
        if target is None:
            raise ValueError("No framebuffer is in use. Call `use()` on one, or ask for an `image`.")
        with self._current() as whole:
            self._draw(scene, camera, target, viewport or whole)

    def image(self, scene: Scene, camera: View, *, size: tuple[int, int] = (960, 720)) -> Pixels:
        """(height, width, 4) anti-aliased sRGB and alpha, top row first."""
        with self._current():
            multisampled, resolved = self._targets(size)
            multisampled.clear()
            self._draw(scene, camera, multisampled, (0, 0, *size))
            self.context.copy_framebuffer(resolved, multisampled)
            pixels = np.frombuffer(resolved.read(components=4), dtype=np.uint8)
        pixels = pixels.reshape(size[1], size[0], 4)[::-1].copy()
        if (
            scene.background is None
        ):  # Blending left colour multiplied by alpha; image files want it straight.
            alpha = np.maximum(pixels[..., 3:], 1).astype(np.uint16)
            pixels[..., :3] = np.minimum((pixels[..., :3] * np.uint16(255) + alpha // 2) // alpha, 255)
        else:
            pixels[..., 3] = 255
        return pixels

    def close(self) -> None:
        """Free everything on the GPU, and the context if it is this renderer's own."""
        if self._closed:
            return
        self._closed = True
        with self.context if self._owns_context else ExitStack():
            self._release_image_targets()
            owned: list[Any] = [*self._arrays.values(), self._figures, self._programs, self._quad]
            for each in (*owned, self._segments, self._shadow_target, self._shadow_map):
                each.release()
        if self._owns_context:
            self.context.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Renderer: {'closed' if self._closed else self.context.info['GL_RENDERER']}>"

    @contextmanager
    def _current(self) -> Iterator[Viewport]:
        if self._closed:
            raise ValueError("The renderer is closed.")
        with self.context if self._owns_context else ExitStack(), borrowed(self.context) as viewport:
            yield viewport

    def _draw(self, scene: Scene, camera: View, target: moderngl.Framebuffer, viewport: Viewport) -> None:
        width, height = viewport[2:]
        if width <= 0 or height <= 0:  # A minimised window.
            return
        if isinstance(camera, Camera):
            view, projection = camera.view_matrix(), camera.projection_matrix(width / height)
        else:
            view, projection = (_as_matrix(each) for each in camera)
        eye = np.linalg.inv(view)[:3, 3]
        self._figures.start_frame()
        figures = visible(scene.figures, projection @ view)
        shadow = self._cast_shadows(figures)
        uniforms = UNITS | {
            "view_projection": projection @ view,
            "eye": eye,
            "to_light": light.TO_LIGHT,
            "shadow_matrix": shadow.lookup,
            "shadow_texel": shadow.texel,
            "viewport_size": (width / self.pixel_ratio, height / self.pixel_ratio),
        }

        target.viewport = viewport
        target.use()
        if scene.background is not None:
            red, green, blue = scene.background[:3]
            target.clear(red, green, blue, 1.0, viewport=viewport)
        self.context.blend_func = _OVER  # type: ignore[assignment]  # The stubs omit the four-factor form.
        for figure in figures:
            self._figures.draw(figure, uniforms, blended=False)
        if scene.floor and eye[1] > 0:  # From below, it would hide everything.
            self._draw_floor(scene, camera, eye, uniforms)
        self._draw_lines(scene, target, uniforms, on_top=False)
        for figure, matrix in _far_to_near(figures, eye, projection @ view):
            self._figures.draw(figure, uniforms | {"view_projection": matrix}, blended=True)
        self._draw_lines(scene, target, uniforms, on_top=True)

    def _cast_shadows(self, figures: list[Figure]) -> light.Shadow:
        shadow = light.fit_shadow(figures, _SHADOW_RESOLUTION)
        self._shadow_target.use()
        self._shadow_target.clear(depth=1.0)
        for figure in figures:
            self._figures.draw_shadow(figure, {"view_projection": shadow.view_projection})
        self._shadow_map.use(UNITS["shadow_map"])
        return shadow

    def _draw_floor(self, scene: Scene, camera: View, eye: Floats, uniforms: dict[str, Any]) -> None:
        focus = np.array(camera.target) if isinstance(camera, Camera) else eye * (1, 0, 1)
        radius = max(24 * scene.tile, 3 * float(np.linalg.norm(eye - focus)))
        array = self._quad_array("floor", [])
        own = {"centre": focus[::2], "radius": radius, "tile": scene.tile}
        set_uniforms(array.program, uniforms | own | {"shadow_only": scene.background is None})
        switch(depth_test=True, cull=False, blend=True)
        array.render(moderngl.TRIANGLE_STRIP, vertices=4)

    def _draw_lines(
        self, scene: Scene, target: moderngl.Framebuffer, uniforms: dict[str, Any], *, on_top: bool
    ) -> None:
        chosen = [lines.segments for lines in scene.lines if lines.on_top == on_top]
        if not chosen:
            return
        segments = np.concatenate(chosen)
        self._segments.orphan(segments.nbytes)
        self._segments.write(segments)
        inputs = (self._segments, "3f 3f 4f 1f/i", "in_start", "in_end", "in_color", "in_width")
        array = self._quad_array("lines", [inputs])
        switch(depth_test=not on_top, cull=False, blend=True)
        # Only solid pixels write depth. A soft edge that did would cut a gap in the next segment.
        passes = [((0.0, 1.0), False)] if on_top else [((_SOLID, 1.0), True), ((0.0, _SOLID), False)]
        usual = target.depth_mask
        for alpha_range, writes_depth in passes:
            target.depth_mask = writes_depth
            set_uniforms(array.program, uniforms | {"alpha_range": alpha_range})
            array.render(moderngl.TRIANGLE_STRIP, vertices=4, instances=len(segments))
        target.depth_mask = usual

    def _quad_array(self, name: str, inputs: list[Any]) -> moderngl.VertexArray:
        if name not in self._arrays:
            program = self._programs.get(f"{name}.vert", f"{name}.frag", {})
            self._arrays[name] = self.context.vertex_array(
                program, [(self._quad, "2f", "in_corner"), *inputs]
            )
        return self._arrays[name]

    def _targets(self, size: tuple[int, int]) -> list[moderngl.Framebuffer]:
        largest = int(self.context.info["GL_MAX_RENDERBUFFER_SIZE"])
        if not all(1 <= side <= largest for side in size):
            raise ValueError(f"A picture's sides are 1 to {largest} pixels here, not {size[0]}×{size[1]}.")
        if not self._image_targets or self._image_targets[0].size != tuple(size):
            self._shadow_target.use()  # moderngl binds the framebuffer in use again, even a released one.
            self._release_image_targets()
            samples = min(_SAMPLES, self.context.max_samples)
            self._image_targets = [self.context.simple_framebuffer(size, samples=n) for n in (samples, 0)]
        return self._image_targets

    def _release_image_targets(self) -> None:
        for target in self._image_targets:
            for each in (*target.color_attachments, target.depth_attachment, target):
                each.release()
        self._image_targets = []


def _far_to_near(figures: list[Figure], eye: Floats, matrix: Floats) -> Iterator[tuple[Figure, Floats]]:
    """Each figure, with the view-projection `matrix` to draw its see-through parts by.

    Where a body is still, its ghosts lie on its skin and on each other, and rounding would pick the nearest
    pixel by pixel. So a ghost's depth is set back a little, and the more, the earlier it is drawn.
    """
    ghosts = left = sum(figure.opacity < 1 for figure in figures)
    for figure in sorted(figures, key=lambda each: -np.linalg.norm(each.bounds.mean(axis=0) - eye)):
        own = matrix.copy()
        if figure.opacity < 1:
            centre, size = figure.bounds.mean(axis=0), np.linalg.norm(np.ptp(figure.bounds, axis=0))
            away = matrix[2, :3] / np.linalg.norm(matrix[2, :3])
            behind = centre + _GHOST_SETBACK * (1 + left / ghosts) * size * away
            here, there = matrix @ (*centre, 1), matrix @ (*behind, 1)
            if here[3] > 0.5 * size or not matrix[3, :3].any():  # Not when the eye is inside it.
                own[2] += (there[2] / there[3] - here[2] / here[3]) * matrix[3]
            left -= 1
        yield figure, own


def _as_matrix(matrix: ArrayLike) -> Floats:
    """Sixteen numbers in a row, as pyglet's Mat4 is, are in OpenGL's order: column by column."""
    array = np.asarray(matrix, dtype=np.float64)
    if array.shape not in ((4, 4), (16,)):
        raise ValueError(f"A camera matrix is 4×4, not of shape {array.shape}.")
    return array.reshape(4, 4).T if array.ndim == 1 else array
