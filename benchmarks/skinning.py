"""Skinning 100,000 vertices with normals and four random influences, on the CPU and in shaders."""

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
