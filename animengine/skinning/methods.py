"""The table of skinning methods, and skinning on the CPU."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple, overload
from weakref import WeakKeyDictionary

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.animation.pose import Pose
from animengine.errors import unknown_name
from animengine.skinning import dqs, lbs
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh
from animengine.skinning.palette import dual_quaternion_palette, matrix_palette


class Method(NamedTuple):
    """A way to skin. Its GLSL function is in shaders/skinning/NAME.glsl."""

    name: str
    title: str
    palette: Callable[[Mesh, Pose], Floats]
    # (positions, normals, joints, weights, prepared, palette, out) for one pose, where `out` is
    # (2, vertices, 3): positions, then unit normals.
    deform: Callable[[Floats, Floats, Ints, Floats, Floats, Floats, Floats], None]
    # What it works out once for a mesh: (vertices, texels, 4).
    prepare: Callable[[Mesh], Floats] | None = None


METHODS = {
    method.name: method
    for method in (
        Method("lbs", "Linear blend", matrix_palette, lbs.deform),
        Method("dqs", "Dual quaternion", dual_quaternion_palette, dqs.deform),
    )
}

_PREPARED: WeakKeyDictionary[Mesh, dict[str, Floats]] = WeakKeyDictionary()


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise unknown_name("skinning method", name, METHODS)
    return METHODS[name]


def method_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """Checked names, without repeats, from a list, from text such as "lbs,dqs", or from "all"."""
    if isinstance(names, str):
        names = METHODS if names == "all" else [name.strip().lower() for name in names.split(",")]
    found = tuple(dict.fromkeys(find_method(name).name for name in names))
    if not found:
        raise ValueError(f"Name at least one skinning method: {', '.join(METHODS)}.")
    return found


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
