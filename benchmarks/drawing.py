"""Whole frames, offscreen and in the viewer, beside clearing and drawing the same triangles."""

import time

import moderngl
import numpy as np

import animengine as ae
from animengine.math.transform import transform_points
from animengine.rendering import framing, pictures
from animengine.rendering.actor import Actor
from animengine.rendering.opening import Opener
from animengine.rendering.panes import panes
from animengine.rendering.settings import Settings
from animengine.rendering.show import Show
from animengine.viewer.display import opened_window
from animengine.viewer.session import Session
from benchmarks.timing import Work, best_times, costlier

SIZE, TIME = (1280, 720), 0.3


def whole_frames(character: ae.Character, renderer: ae.Renderer) -> None:
    with renderer.context as context, ae.Renderer(context=context) as guest:
        context.simple_framebuffer(SIZE, samples=min(4, context.max_samples)).use()
        for label, count in (("one character", 1), ("a crowd of 100", 100)):
            _compare(label, Show([Actor(character)], Settings(crowd=count)), guest)


def viewer_frame(character: ae.Character) -> None:
    """With its panels and its swap of buffers. The bare draw fills only the part where the scene is."""
    with opened_window(SIZE) as (window, context):
        from animengine.viewer.loop import opened_loop  # pyglet's window code needs a display.

        window.set_vsync(False)
        session = Session([character], Opener(), Settings(), time=TIME)
        session.wait(300)
        with opened_loop(window, context, session, panels=True) as loop:

            def ours() -> None:
                session.time += 1e-6  # Or the last picture of the scene would be used again.
                loop.draw(time.monotonic(), moving=False)
                context.finish()

            ours()
            layout = loop.desk.layout
            target = context.simple_framebuffer(layout.size, samples=min(4, context.max_samples))
            bare = _bare(target, session.show, framing.aim(session.show, layout.framing, TIME))
            whole, least = best_times(ours, bare)
    costlier(f"The viewer's {SIZE[0]}×{SIZE[1]} window, with panels", whole, "bare clear and draw", least)


def _compare(label: str, show: Show, renderer: ae.Renderer) -> None:
    camera = framing.aim(show, pictures.lay_out(show, framing.reach(show), SIZE).framing, TIME)

    def ours() -> None:
        renderer.draw(panes(show, TIME)[0].scene, camera)
        renderer.context.finish()

    whole, least = best_times(ours, _bare(renderer.context.fbo, show, camera))
    costlier(f"A {SIZE[0]}×{SIZE[1]} frame of {label}", whole, "bare clear and draw", least)


def _bare(target: moderngl.Framebuffer, show: Show, camera: ae.Camera) -> Work:
    context, projection = target.ctx, camera.projection_matrix(target.width / target.height)
    triangles = _plain_triangles(context, panes(show, TIME)[0].scene, projection @ camera.view_matrix())

    def work() -> None:
        target.use()
        context.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
        context.clear(0.5, 0.5, 0.5, 1.0)
        triangles.render()
        context.finish()

    return work


def _plain_triangles(context: moderngl.Context, scene: ae.Scene, to_clip: np.ndarray) -> moderngl.VertexArray:
    """The scene's figures, skinned and projected beforehand, to be filled with one colour."""
    mesh, posed = scene.figures[0].mesh, []
    points = np.column_stack([mesh.positions, np.ones(len(mesh.positions))])
    for figure in scene.figures:
        for rows in figure.palette:
            skinned = np.einsum("vk,vkrc,vc->vr", mesh.weights, rows[mesh.joints], points)
            posed.append(np.column_stack([transform_points(figure.transform, skinned), points[:, 3]]))
    projected = np.array(posed) @ to_clip.T
    faces = mesh.faces + len(points) * np.arange(len(posed))[:, None, None]
    program = context.program(
        vertex_shader="#version 330\nin vec4 point; void main() { gl_Position = point; }",
        fragment_shader="#version 330\nout vec4 pixel; void main() { pixel = vec4(1); }",
    )
    corners = context.buffer(projected.astype(np.float32))
    return context.vertex_array(program, [(corners, "4f", "point")], context.buffer(faces.astype(np.int32)))
