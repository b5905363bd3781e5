"""Skinning 100,000 vertices with normals and four random influences, on the CPU and in shaders."""

import moderngl
import numpy as np

import animengine as ae
from benchmarks import panda
from benchmarks.timing import best_times, costlier, faster, require_agreement

VERTICES = 100_000


def on_the_cpu(character: ae.Character) -> None:
    rng, mesh, joints = np.random.default_rng(0), character.mesh, len(character.skeleton)
    picks = rng.integers(len(mesh.positions), size=VERTICES)
    cloud = ae.Mesh(
        mesh.positions[picks],
        np.empty((0, 3), dtype=int),
        normals=mesh.normals[picks],
        joints=rng.random((VERTICES, joints)).argsort(axis=1)[:, :4],
        weights=rng.random((VERTICES, min(joints, 4))),
        inverse_binds=mesh.inverse_binds,
    )
    character = character.replace(mesh=cloud)
    pose = character.clips[0].sample(0.4 * character.clips[0].duration)
    theirs, matrices = panda.SkinnedVertices(cloud), pose.world_matrices() @ cloud.inverse_binds
    require_agreement("lbs and Panda3D", ae.skin(character, pose), theirs.skin(matrices))
    lbs, dqs, peer = best_times(
        lambda: ae.skin(character, pose, method="lbs", normals=True),
        lambda: ae.skin(character, pose, method="dqs", normals=True),
        lambda: theirs.skin(matrices),
    )
    faster("CPU lbs, 100,000 vertices with normals", lbs, "Panda3D", peer, 80)
    costlier("CPU dqs", dqs, "lbs", lbs, 1.5)


def in_shaders(character: ae.Character, renderer: ae.Renderer) -> None:
    """The character's own mesh, repeated, by transform feedback: the vertex shader with no rasterising."""
    mesh = character.mesh
    copies = np.arange(-(-VERTICES // len(mesh.positions)))
    picks = np.tile(np.arange(len(mesh.positions)), len(copies))
    many = ae.Mesh(
        mesh.positions[picks],
        np.concatenate([mesh.faces + copy * len(mesh.positions) for copy in copies]),
        normals=mesh.normals[picks],
        joints=mesh.joints[picks],
        weights=mesh.weights[picks],
        inverse_binds=mesh.inverse_binds,
    )
    character = character.replace(mesh=many)
    pose = character.clips[0].sample(0.4 * character.clips[0].duration)
    limits = {"dqs": 1.3, "qlb": None, "cor": 1.8, "ddm": None}
    for method in ("lbs", *limits):
        found = renderer.skin(character, pose, method=method)
        require_agreement(f"Shader and CPU {method}", found, ae.skin(character, pose, method=method))
    works = [
        lambda method=method: renderer.skin(character, pose, method=method) for method in ("lbs", *limits)
    ]
    lbs, *others = best_times(*works)
    for (method, limit), seconds in zip(limits.items(), others, strict=True):
        costlier(f"Shader {method}, {len(picks):,} vertices", seconds, "shader lbs", lbs, limit)


def whole_frames(character: ae.Character, renderer: ae.Renderer) -> None:
    """A frame as the viewer makes it, without the panels, beside clearing and drawing the same triangles."""
    from animengine.rendering.settings import Settings
    from animengine.rendering.show import Show

    context, size = renderer.context, (1280, 720)
    with context:
        target = context.simple_framebuffer(size, samples=min(4, context.max_samples))
        target.use()
        program = context.program(
            vertex_shader="#version 330\nin vec4 point; void main() { gl_Position = point; }",
            fragment_shader="#version 330\nout vec4 pixel; void main() { pixel = vec4(1); }",
        )
        for label, settings in (
            ("one character", Settings(skinning="lbs")),
            ("a crowd of 100", Settings(skinning="lbs", crowd=100)),
        ):
            show = Show([character], settings)
            camera, scene = show.camera(0.3, size[0] / size[1]), show.panes(0.3)[0].scene
            (figure,) = scene.figures
            mesh, view = figure.mesh, camera.projection_matrix(size[0] / size[1]) @ camera.view_matrix()
            points = np.column_stack([mesh.positions, np.ones(len(mesh.positions))])
            rows = figure.palette
            posed = np.einsum("vk,nvkrc,vc->nvr", mesh.weights, rows[:, mesh.joints], points, optimize=True)
            clipped = (
                np.concatenate([posed, np.ones((*posed.shape[:2], 1))], axis=2) @ (view @ figure.transform).T
            )
            faces = mesh.faces + len(points) * np.arange(len(posed))[:, None, None]
            buffers = context.buffer(clipped.astype("f4")), context.buffer(faces.astype("i4"))
            bare = context.vertex_array(program, [(buffers[0], "4f", "point")], buffers[1])

            def ours(show=show, camera=camera) -> None:
                renderer.draw(show.panes(0.3)[0].scene, camera)
                context.finish()

            def theirs(bare=bare) -> None:
                context.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
                target.clear(0.5, 0.5, 0.5, 1.0)
                bare.render()
                context.finish()

            times = best_times(ours, theirs)
            costlier(f"A 1280×720 frame of {label}", times[0], "bare clear and draw", times[1])
