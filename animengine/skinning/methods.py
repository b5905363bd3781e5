"""Skinning on the CPU, by any method in the table."""

from typing import Literal, overload
from weakref import WeakKeyDictionary

import numpy as np

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh
from animengine.skinning.table import Method, find_method

_PREPARED: WeakKeyDictionary[Mesh, dict[str, Floats]] = WeakKeyDictionary()


def prepared(mesh: Mesh, method: Method) -> Floats:
    """The method's per-vertex data, float32, worked out on first use and kept as long as the mesh is."""
    known = _PREPARED.setdefault(mesh, {})
    if method.name not in known:
        data = np.empty((len(mesh.positions), 0, 4)) if method.prepare is None else method.prepare(mesh)
        known[method.name] = np.ascontiguousarray(data, dtype=np.float32)
    return known[method.name]


def posed_mesh(character: Character, pose: Pose) -> Mesh:
    """The character's mesh, once it is known that `pose` can move it."""
    character.skeleton.require_same_joints(pose.skeleton, "The pose")
    return character.require_mesh()


@overload
def skin(character: Character, pose: Pose, *, method: str = ..., normals: Literal[False] = ...) -> Floats: ...
@overload
def skin(
    character: Character, pose: Pose, *, method: str = ..., normals: Literal[True]
) -> tuple[Floats, Floats]: ...
def skin(
    character: Character, pose: Pose, *, method: str = "lbs", normals: bool = False
) -> Floats | tuple[Floats, Floats]:
    """(..., vertices, 3) float32 world positions under a pose, or under each of many.

    With `normals`, a pair: those positions, and their unit normals.
    """
    chosen, mesh = find_method(method), posed_mesh(character, pose)
    palettes, data = chosen.palette(mesh, pose), prepared(mesh, chosen)
    out = np.empty((*pose.shape, 2, *mesh.positions.shape), dtype=np.float32)
    for index in np.ndindex(pose.shape):
        bind = mesh.morphed(pose.morph_weights[index])
        chosen.deform(*bind, mesh.joints, mesh.weights, data, palettes[index], out[index])
    return (out[..., 0, :, :], out[..., 1, :, :]) if normals else out[..., 0, :, :]
