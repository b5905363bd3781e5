"""A frame as the viewer makes it, without its panels, beside clearing and drawing the same triangles."""

import moderngl
import numpy as np

import animengine as ae
from animengine.math.transform import transform_points
from animengine.rendering import framing, pictures
from animengine.rendering.actor import Actor
from animengine.rendering.panes import panes
from animengine.rendering.settings import Settings
from animengine.rendering.show import Show
from benchmarks.timing import best_times, costlier

SIZE, TIME = (1280, 720), 0.3


def whole_frames(character: ae.Character, renderer: ae.Renderer) -> None:
    with renderer.context as context, ae.Renderer(context=context) as guest:
        context.simple_framebuffer(SIZE, samples=min(4, context.max_samples)).use()
        for label, count in (("one character", 1), ("a crowd of 100", 100)):
            _compare(label, Show([Actor(character)], Settings(crowd=count)), guest)


def _compare(label: str, show: Show, renderer: ae.Renderer) -> None:
    context = renderer.context
    camera = framing.aim(show, pictures.lay_out(show, framing.reach(show), SIZE).framing, TIME)
    triangles = _plain_triangles(context, panes(show, TIME)[0].scene, camera)

    def ours() -> None:
        renderer.draw(panes(show, TIME)[0].scene, camera)
        context.finish()

    def bare() -> None:
        context.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
        context.clear(0.5, 0.5, 0.5, 1.0)
        triangles.render()
        context.finish()

    whole, least = best_times(ours, bare)
    costlier(f"A {SIZE[0]}×{SIZE[1]} frame of {label}", whole, "bare clear and draw", least)


def _plain_triangles(context: moderngl.Context, scene: ae.Scene, camera: ae.Camera) -> moderngl.VertexArray:
    """The scene's figures, skinned and projected beforehand, to be filled with one colour."""
    mesh, posed = scene.figures[0].mesh, []
    points = np.column_stack([mesh.positions, np.ones(len(mesh.positions))])
    for figure in scene.figures:
        for rows in figure.palette:
            skinned = np.einsum("vk,vkrc,vc->vr", mesh.weights, rows[mesh.joints], points)
            posed.append(np.column_stack([transform_points(figure.transform, skinned), points[:, 3]]))
    projected = np.array(posed) @ (camera.projection_matrix(SIZE[0] / SIZE[1]) @ camera.view_matrix()).T
    faces = mesh.faces + len(points) * np.arange(len(posed))[:, None, None]
    program = context.program(
        vertex_shader="#version 330\nin vec4 point; void main() { gl_Position = point; }",
        fragment_shader="#version 330\nout vec4 pixel; void main() { pixel = vec4(1); }",
    )
    corners = context.buffer(projected.astype(np.float32))
    return context.vertex_array(program, [(corners, "4f", "point")], context.buffer(faces.astype(np.int32)))
