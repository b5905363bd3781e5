"""Skinning on the CPU, by any method in the table."""

from itertools import product
from typing import Literal, overload
from weakref import WeakKeyDictionary

import numpy as np

from animengine._arrays import Floats
from animengine._lanes.layout import padded
from animengine.animation.pose import Pose
from animengine.skinning.blocks import Blocks, in_blocks, places_of
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh
from animengine.skinning.table import Method, find_method

_PREPARED: WeakKeyDictionary[Mesh, dict[str, Floats]] = WeakKeyDictionary()
_BLOCKS: WeakKeyDictionary[Mesh, dict[str, Blocks]] = WeakKeyDictionary()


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
    palettes, count = chosen.palette(mesh, pose), len(mesh.positions)
    out = np.empty((*pose.shape, 2, padded(count), 3), dtype=np.float32)
    for index in product(*map(range, pose.shape)) if count else ():
        blocks, bind = _blocks(mesh, chosen), mesh.morphed(pose.morph_weights[index])
        if bind[0] is not mesh.positions:
            blocks = blocks._replace(surface=in_blocks(np.hstack(bind)))
        chosen.deform(*blocks, palettes[index], out[index])
    return (out[..., 0, :count, :], out[..., 1, :count, :]) if normals else out[..., 0, :count, :]


def _blocks(mesh: Mesh, method: Method) -> Blocks:
    known = _BLOCKS.setdefault(mesh, {})
    if method.name not in known:
        own = in_blocks(prepared(mesh, method))
        if known:  # The other three arrays are the same for every method.
            known[method.name] = next(iter(known.values()))._replace(prepared=own)
        else:
            joints = places_of(mesh.joints)
            surface = np.hstack([mesh.positions, mesh.normals])
            known[method.name] = Blocks(in_blocks(surface), in_blocks(joints), in_blocks(mesh.weights), own)
    return known[method.name]
